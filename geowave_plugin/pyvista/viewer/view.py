"""Opening a result in the viewer."""

import math
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import matplotlib
import numpy as np
import pyvista as pv

from ...core.errors import InputError
from ...core.geometry import Geometry
from ...core.kinds import Integer, Numbers, Real, Size, checked
from ...formats.files import PathLike, atomic
from ...pipeline.grids import geometry_of
from ...pipeline.samples import read_samples
from .controller import Viewer
from .display import require_display
from .layers import Decks, codes_of
from .meshes import directions, facing
from .scene import holes_mesh

_PANEL = 240  # pixels
_MOST_SIDE_BY_SIDE = 16
_MOST_CELLS_ALONG = 16384  # OpenGL's usual largest texture


def view(
    result: pv.DataSet,
    *,
    data: Any = None,
    data_scalars: str | None = None,
    scalars: str | None = None,
    fence: int | Sequence[int] | None = None,
    side_by_side: int | Sequence[int] | None = None,
    bodies: int | str | Sequence[int | str] = (),
    exaggeration: float = 1.0,
    clim: tuple[float, float] | None = None,
    cmap: str = "viridis",
    window_size: tuple[int, int] = (1280, 800),
    screenshot: PathLike | None = None,
    off_screen: bool | None = None,
    show: bool = True,
) -> Any:
    """Show a grid in three sections that can be dragged, or a 2D grid as a map.

    Parameters
    ----------
    result
        Any grid with cell arrays: realisations, a summary or a training image.
    data, data_scalars
        Hard data as a simulator takes them, drawn as tubes or points in the model's colours.
    scalars
        The array or the ensemble to start with. By default the active array.
    fence
        A fence diagram: so many upright sections each way, or (along x, along y).
    side_by_side
        So many realisations, or those with these numbers, with linked cameras and sections.
    bodies
        Rock types, by code or name, to show as solids from the start.
    exaggeration
        The factor that stretches the vertical.
    clim, cmap
        For values: the range of the colours, and a matplotlib colour map.
    window_size
        In pixels.
    screenshot
        A PNG or JPEG file to save the opening view in.
    off_screen
        Open no window.
    show
        With False, nothing is shown and the plotter is returned, for you to add to and `show()`.
        Its `geowave` attribute has the viewer's controls.
    """
    if isinstance(result, pv.ImageData) and result.point_data and not result.cell_data:  # a picture's points are cells
        result = result.points_to_cells(dimensionality="3D")
    decks, geometry = Decks(result, scalars, _checked_limits(clim, cmap), cmap), geometry_of(result)
    if side_by_side is not None and scalars is None and decks.first not in decks.realisations:
        decks.first = next(iter(decks.realisations), decks.first)
    cuts, offsets = _cuts(geometry, fence), _offsets(decks, side_by_side)
    solids = codes_of(
        [bodies] if isinstance(bodies, int | str) else list(bodies), decks.layer(decks.first).palette.categories
    )
    checked("exaggeration", exaggeration, Real(positive=True))
    if screenshot is not None and Path(screenshot).suffix.lower() not in (".png", ".jpg", ".jpeg"):
        raise InputError(f"screenshot must end in .png or .jpg, not {str(screenshot)!r}.")
    holes = None if data is None else _holes(data, data_scalars, result, geometry, decks)

    def build(hidden: bool | None) -> pv.Plotter:
        plotter = _plotter(len(offsets), window_size, hidden)
        viewer = Viewer(plotter, geometry, result.IsA("vtkImageData"), decks, cuts, holes, offsets, solids)
        pv.set_new_attribute(plotter, "geowave", viewer)
        _aim(plotter, viewer, geometry, exaggeration)
        return plotter

    notebook = pv.global_theme.notebook or "ipykernel" in sys.modules
    require_display(window=show and not (off_screen or pv.OFF_SCREEN or notebook))
    if screenshot is not None:
        with atomic(screenshot) as draft:  # from a plotter of its own, as a window has no picture until it is shown
            build(True).show(screenshot=draft)
        if off_screen and show:
            return None
    plotter = build(off_screen)
    return plotter.show(title="GeoWave", return_viewer=plotter.notebook) if show else plotter


def _checked_limits(clim: Any, cmap: str) -> tuple[float, float] | None:
    if cmap not in matplotlib.colormaps:
        raise InputError(f"cmap must name a matplotlib colour map, such as 'viridis' or 'cividis', not {cmap!r}.")
    if clim is None:
        return None
    limits = Numbers().clean(clim) or ()
    if len(limits) != 2:
        raise InputError(f"clim must be two different numbers, not {clim!r}.")
    return limits[0], limits[1]


def _cuts(geometry: Geometry, fence: int | Sequence[int] | None) -> list[tuple[int, int]]:
    """Each section's axis and layer."""
    shape = geometry.shape
    if max(shape) > _MOST_CELLS_ALONG:
        raise InputError(f"The viewer shows at most {_MOST_CELLS_ALONG:,} cells along an axis. Crop the grid.")
    if min(shape) == 1:
        if fence is not None:
            raise InputError("A fence diagram needs a 3D grid.")
        return [(max(axis for axis in range(3) if shape[axis] == 1), 0)]
    if fence is None:
        return [(axis, shape[axis] // 2) for axis in range(3)]
    counts = checked("fence", 3 if fence is True else fence, Size(20))
    counts = counts * 2 if len(counts) == 1 else counts
    return [(axis, int((n + 0.5) * shape[axis] / count)) for axis, count in enumerate(counts) for n in range(count)]


def _offsets(decks: Decks, side_by_side: int | Sequence[int] | None) -> list[int]:
    """Each scene's realisation, counted from the one that the slider starts at."""
    if side_by_side is None:
        return [0]
    count = len(decks.realisations)
    if decks.first not in decks.realisations:
        raise InputError(f"side_by_side shows realisations, and {decks.first!r} is none. Choose one with scalars=.")
    if isinstance(side_by_side, int | np.integer):
        return list(range(checked("side_by_side", side_by_side, Integer(1, min(count, _MOST_SIDE_BY_SIDE)))))
    numbers = [checked("Each of side_by_side", each, Integer(0, count - 1)) for each in side_by_side]
    if not 1 <= len(numbers) <= _MOST_SIDE_BY_SIDE:
        raise InputError(f"side_by_side takes from 1 to {_MOST_SIDE_BY_SIDE} realisations, not {len(numbers)}.")
    return [number - decks.realisations.index(decks.first) for number in numbers]


def _holes(data: Any, scalars: str | None, result: pv.DataSet, geometry: Geometry, decks: Decks) -> pv.PolyData:
    like = decks.ensemble.source_array("data_scalars") if decks.ensemble else decks.first
    samples = read_samples(data, scalars, result, like).coded_as(decks.palette.categories, "the model")
    if samples.points is None:
        samples = samples.at_centres(geometry)
    elif samples.ends is None:
        samples = replace(samples, points=geometry.into_layer(samples.points))
    return holes_mesh(samples, data, decks.palette)


def _plotter(scenes: int, window_size: tuple[int, int], off_screen: bool | None) -> pv.Plotter:
    """The scenes in rows, and the panel down the right side."""
    rows = max(round(math.sqrt(scenes / 1.5)), 1)
    columns = -(-scenes // rows)
    plotter = pv.Plotter(
        shape=(rows, columns + 1),
        groups=cast(Any, [(slice(None), columns)]),
        col_weights=[max(window_size[0] - _PANEL, _PANEL) // columns] * columns + [_PANEL],
        window_size=list(window_size),
        off_screen=off_screen,
        notebook=False if off_screen else None,
        border=False,
    )
    plotter.set_background("white")
    return plotter


def _aim(plotter: pv.Plotter, viewer: Viewer, geometry: Geometry, exaggeration: float) -> None:
    """Look squarely at a 2D grid, and down on a 3D one from the south-east of its own axes."""
    first = viewer.scenes[0].renderer
    for scene in viewer.scenes[1:]:
        scene.renderer.camera = first.camera
    if min(geometry.shape) == 1:
        side = facing(geometry, viewer.sections[0][0])
        first.view_vector(side, (0, 1, 0) if side[2] == 1 else (0, 0, 1), render=False)
        first.enable_parallel_projection()
        plotter.enable_2d_style()
    else:
        axes = directions(geometry)
        first.view_vector(0.6 * axes[0] - axes[1] + (0, 0, 0.62), (0, 0, 1), render=False)
        first.add_axes(xlabel="E", ylabel="N", zlabel="Z", color="black")
    viewer.exaggerate(exaggeration)
