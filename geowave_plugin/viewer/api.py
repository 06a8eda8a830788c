"""Opening a result in the viewer."""

import math
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, cast

import numpy as np
import pyvista as pv

from ..api.docstrings import documents
from ..core.errors import InputError, argument
from ..core.files import PathLike, atomic
from ..core.geometry import Geometry
from ..core.option_types import Integer, Real, Size, checked
from ..grids.types import Dataset, HardDataLike
from ..sections.options import SectionOptions
from ..sections.palette import Colouring
from .arrays import VariableArrays, codes_of
from .controller import Viewer
from .display import require_display
from .events import Events
from .inputs import Inputs, SectionLike, Surfaces, Topography

_PANEL = 240  # the width of the side panel in pixels, a choice of layout
_MOST_SIDE_BY_SIDE = 16  # a judgement: more scenes would be too small to read
_MOST_CELLS_ALONG = 16384  # OpenGL's usual largest texture


@documents(SectionOptions)
def view(
    result: Dataset | Surfaces,
    *,
    data: HardDataLike | None = None,
    data_scalars: str | None = None,
    scalars: str | None = None,
    fence: int | Sequence[int] | None = None,
    side_by_side: int | Sequence[int] | None = None,
    bodies: float | str | Sequence[float | str] = (),
    exaggeration: float = 1.0,
    clim: tuple[float, float] | None = None,
    cmap: str = "viridis",
    window_size: tuple[int, int] = (1280, 800),
    screenshot: PathLike | None = None,
    off_screen: bool | None = None,
    show: bool = True,
    section: SectionLike | None = None,
    at: float | None = None,
    dip: float = 90.0,
    corridor: float | None = None,
    step: float | None = None,
    cutoffs: Sequence[float] | float | None = None,
    shell: float | None = None,
    topography: Topography = None,
    wireframes: Surfaces | None = None,
    clip_holes: bool = True,
) -> Any:
    """Open a model in the interactive viewer.

    It shows three sections that can be dragged through the model, or one section face on with the holes near it.

    Parameters
    ----------
    result
        Any grid with cell arrays: realisations, a summary or a training image. Or drillholes, samples or wireframes,
        with no grid.
    data, data_scalars
        Hard data as a simulator takes them, drawn as tubes or points in the model's colours.
    scalars
        The array or the ensemble to start with. By default the active array.
    fence
        The number of vertical sections each way in a fence diagram, or a pair of numbers for x and y.
    side_by_side
        The number of realisations to show side by side, or a list of their numbers. Their cameras are linked.
    bodies
        Rock types, by code or name, to show as solids from the start.
    exaggeration
        The vertical exaggeration.
    clim, cmap
        For values, the limits of a linear colour scale and the name of a matplotlib colour map.
    window_size
        The width and height of the window, in pixels.
    screenshot
        A PNG or JPEG file to save the opening view in.
    off_screen
        With True, the view is rendered without opening a window.
    show
        With False, nothing is shown and the plotter is returned, for you to add to and `show()`.
        Its `geowave` attribute has the viewer's controls.
    {options}
    cutoffs
        For values, the limits of the colour classes. By default skewed grades get classes at round numbers.
    shell
        A grade or a probability. The blocks above it are shown as a solid.
    topography
        A surface or its file, whose trace is drawn on sections. By default it is the one through the collars, and
        with False there is none.
    wireframes
        Other wireframes or their files, which are drawn in 3D and traced on sections.
    clip_holes
        Whether to cut the holes off at the faces of the grid.

    Returns
    -------
    pyvista.Plotter or widget or None
        The plotter with `show=False`, the widget in a notebook, and otherwise None.

    See Also
    --------
    plot_sections : The same sections on paper, without OpenGL.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> grid, training, holes, truth = gw.datasets.olympic_dam_analogue()
    >>> plotter = gw.view(truth, data=holes, section="y", off_screen=True, show=False)
    >>> plotter.geowave.step_section(2)
    >>> plotter.geowave.series.kind
    'y'
    >>> _ = plotter.close()
    """
    section_options = SectionOptions(section=section, at=at, dip=dip, corridor=corridor, step=step)
    colouring = Colouring.of(clim, cmap, cutoffs)
    inputs = Inputs(
        result, data, data_scalars, scalars, colouring, topography=topography, wireframes=wireframes, clip=clip_holes
    )
    arrays = inputs.first_variable
    starts_on_a_realisation = arrays.first_name in arrays.realisations
    if side_by_side is not None and scalars is None and arrays.realisations and not starts_on_a_realisation:
        arrays.first_name = arrays.realisations[0]
    sections = _opening_sections(inputs.geometry, fence)
    offsets = _offsets(arrays, side_by_side)
    rocks = list(bodies) if isinstance(bodies, Iterable) and not isinstance(bodies, str) else [bodies]
    body_codes = codes_of(rocks, arrays.load(arrays.first_name).palette.categories)
    checked("exaggeration", exaggeration, Real(positive=True))
    if screenshot is not None and Path(screenshot).suffix.lower() not in (".png", ".jpg", ".jpeg"):
        raise InputError(f"screenshot must end in .png or .jpg, not {str(screenshot)!r}.")
    if section is None and at is not None:
        raise InputError("at needs a section, such as " + argument("section", "y") + ".")

    def build(hidden: bool | None) -> pv.Plotter:
        plotter = _plotter(len(offsets), window_size, hidden)
        try:
            viewer = Viewer(plotter, inputs, sections, offsets)
            viewer.exaggerate(exaggeration)
            if not viewer.is_flat or section is not None:
                viewer.show_section(**vars(section_options))
            for code in body_codes:
                viewer.show_body(code)
            if shell is not None:
                viewer.show_shell(shell)
        except InputError:
            plotter.close()
            raise
        Events(plotter, viewer)
        pv.set_new_attribute(plotter, "geowave", viewer)
        return plotter

    notebook = pv.global_theme.notebook or "ipykernel" in sys.modules
    require_display(window=show and not (off_screen or pv.OFF_SCREEN or notebook))
    if screenshot is not None:
        with atomic(screenshot) as draft:  # from a plotter of its own, as a window has no picture until it is shown
            build(hidden=True).show(screenshot=draft)
        if off_screen and show:
            return None
    plotter = build(hidden=off_screen)
    return plotter.show(title="GeoWave", return_viewer=plotter.notebook) if show else plotter


def _opening_sections(geometry: Geometry, fence: int | Sequence[int] | None) -> list[tuple[int, int]]:
    """Choose the opening sections, each as an axis and the index of a layer of cells."""
    shape = geometry.shape
    if max(shape) > _MOST_CELLS_ALONG:
        raise InputError(f"The viewer shows at most {_MOST_CELLS_ALONG:,} cells along an axis. Crop the grid.")
    if min(shape) == 1:
        if fence is not None:
            raise InputError("A fence diagram needs a 3D grid.")
        thin_axes = [axis for axis in range(3) if shape[axis] == 1]
        return [(thin_axes[-1], 0)]
    if fence is None:
        return [(axis, shape[axis] // 2) for axis in range(3)]
    counts = checked("fence", 3 if fence is True else fence, Size(20))
    if len(counts) == 1:
        counts = (counts[0], counts[0])
    sections = []
    for axis, count in enumerate(counts):
        sections += [(axis, int((number + 0.5) * shape[axis] / count)) for number in range(count)]
    return sections


def _offsets(arrays: VariableArrays, side_by_side: int | Sequence[int] | None) -> list[int]:
    """Return the number of each scene's realisation, relative to the one at which the slider starts."""
    if side_by_side is None:
        return [0]
    count = len(arrays.realisations)
    if arrays.first_name not in arrays.realisations:
        raise InputError(
            f"side_by_side shows realisations, and {arrays.first_name!r} is none. Choose one with "
            + argument("scalars")
            + "."
        )
    if isinstance(side_by_side, int | np.integer):
        most = min(count, _MOST_SIDE_BY_SIDE)
        return list(range(checked("side_by_side", side_by_side, Integer(1, most))))
    numbers = [checked("Each of side_by_side", each, Integer(0, count - 1)) for each in side_by_side]
    if not 1 <= len(numbers) <= _MOST_SIDE_BY_SIDE:
        raise InputError(f"side_by_side takes from 1 to {_MOST_SIDE_BY_SIDE} realisations, not {len(numbers)}.")
    start = arrays.realisations.index(arrays.first_name)
    return [number - start for number in numbers]


def _plotter(scenes: int, window_size: tuple[int, int], off_screen: bool | None) -> pv.Plotter:
    """Make a plotter with the scenes in rows, and the panel down the right side."""
    rows = max(round(math.sqrt(scenes / 1.5)), 1)
    columns = math.ceil(scenes / rows)
    scene_width = max(window_size[0] - _PANEL, _PANEL) // columns
    plotter = pv.Plotter(
        shape=(rows, columns + 1),
        groups=cast(Any, [(slice(None), columns)]),
        col_weights=[scene_width] * columns + [_PANEL],
        window_size=list(window_size),
        off_screen=off_screen,
        notebook=False if off_screen else None,
        border=False,
    )
    plotter.set_background("white")
    return plotter
