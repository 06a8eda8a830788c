"""Scaled, labelled sections on paper. They are drawn by matplotlib, and need no OpenGL."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon
from numpy.typing import NDArray

from ..api.docstrings import documents
from ..core.errors import InputError
from ..core.files import PathLike, atomic, require_writable
from ..core.option_types import Real, checked
from ..grids.types import Dataset, HardDataLike
from ..reports.report import plain_style
from ..reports.tables import spell
from ..sections.holes import Corridors, HoleSegments
from ..sections.labels import compass, round_below, ticks, uncrowded
from ..sections.locator import Locator
from ..sections.options import SheetOptions
from ..sections.palette import Colouring
from ..sections.planes import Series, trace_of
from .arrays import ColouredArray
from .inputs import Inputs, SectionLike, Surfaces, Topography, hole_colours
from .single_section import GROUND, WIREFRAME

# Lengths on paper are in millimetres. Except for A3, these values are choices of layout and not standards.
_A3 = np.array([420, 297])  # ISO 216, in landscape; the default scale fits a section on it
_MARGINS = np.array([[32, 32], [72, 42]])  # left and bottom for the coordinates, right and top for the key and title
_SMALLEST_PAGE = (260, 170)  # so that the title, the legend and the locator fit beside a small section
_KEY_WIDTH = 62  # from the left of the legend and the locator to the right edge of the page
_MOST_NAMES = 200  # the most holes that are labelled on a page
_LARGEST_SHEET = 2000  # a larger section is taken for a mistake in `scale`
_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5)  # the default scale is 1 to one of these times a power of ten
_USUAL_COUNT = 9  # sections by default; with an odd number, one passes through the middle of the model
_MOST_SECTIONS = 500  # more are taken for a mistake in `step`, and all their figures would be held in memory
_DPI = 130  # of PNG files, which makes an A3 page about 2,150 pixels wide


@documents(SheetOptions)
def plot_sections(
    result: Dataset | Surfaces,
    path: PathLike | None = None,
    *,
    data: HardDataLike | None = None,
    data_scalars: str | None = None,
    scalars: str | None = None,
    section: SectionLike | None = None,
    at: Sequence[float] | float | None = None,
    dip: float = 90.0,
    corridor: float | None = None,
    step: float | None = None,
    scale: float | None = None,
    exaggeration: float = 1.0,
    cutoffs: Sequence[float] | float | None = None,
    clim: tuple[float, float] | None = None,
    cmap: str = "viridis",
    topography: Topography = None,
    wireframes: Surfaces | None = None,
    clip_holes: bool = True,
) -> list[Figure]:
    """Draw a set of sections at one scale, each with the holes near it, a legend and a locator map.

    By default there are up to nine sections across y, or one section if `section` is a line. With `step`, the sections
    cover the whole model.

    Parameters
    ----------
    result, data, data_scalars, scalars, exaggeration, cutoffs, clim, cmap, topography, wireframes, clip_holes
        As in `view`.
    path
        A PDF file with a page for each section, or a PNG file. Several PNG files are numbered.
    {options}

    Returns
    -------
    list of matplotlib.figure.Figure
        A figure for each section.

    See Also
    --------
    view : The same sections in a window.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> grid, training, holes, truth = gw.datasets.olympic_dam_analogue()
    >>> len(gw.plot_sections(truth, "sections.pdf", data=holes, section="x"))
    9
    """
    options = SheetOptions.of(section=section, at=at, dip=dip, corridor=corridor, step=step, scale=scale)
    colouring = Colouring.of(clim, cmap, cutoffs)
    checked("exaggeration", exaggeration, Real(positive=True))
    if path is not None:
        if Path(path).suffix.lower() not in (".pdf", ".png"):
            raise InputError(f"Sections are saved as .pdf or .png, not as {str(path)!r}.")
        require_writable(path)
    inputs = Inputs(
        result, data, data_scalars, scalars, colouring, topography=topography, wireframes=wireframes, clip=clip_holes
    )
    thin_axes = [name for name, count in zip("xyz", inputs.geometry.shape, strict=True) if count == 1]
    if options.section is None and thin_axes:  # a 2D grid is its own section
        options = replace(options, section=thin_axes[-1])
    series = Series.of(inputs.geometry, options)
    positions = _positions(series, options)
    sheet = _Sheet.of(inputs, series, options.scale, exaggeration)
    with plain_style():
        figures = [sheet.draw(position) for position in positions]
        if path is not None:
            _save(figures, Path(path))
    return figures


def _positions(series: Series, options: SheetOptions) -> list[float]:
    """Return where the sections lie: where the user says, or at every step, or spread evenly."""
    if options.at is not None:
        return [series.start(each) for each in options.at]
    middle = series.start(None)
    low, high = series.span
    if options.step is None:
        if series.kind == "line":
            return [middle]
        evenly = low + (np.arange(_USUAL_COUNT) + 0.5) * (high - low) / _USUAL_COUNT
        centred = [series.centred(position) for position in evenly]
        return list(dict.fromkeys(centred))  # in a thin model, several fall in one layer of blocks
    if (high - low) / options.step > _MOST_SECTIONS:
        raise InputError(f"A step of {options.step:g} gives over {_MOST_SECTIONS} sections. Use a longer one.")
    first = math.floor((low - middle) / options.step) + 1
    stop = math.ceil((high - middle) / options.step)
    return [middle + options.step * number for number in range(first, stop)]


def _round_scale(size: NDArray[np.float64]) -> float:
    """Return the largest round scale at which a section of this size, in millimetres, fits on A3."""
    least = (size / (_A3 - _MARGINS.sum(axis=0))).max()
    power = round_below(least, leading=(1,))
    candidates = [leading * power for leading in (*_SCALES, 10)]
    return min(scale for scale in candidates if scale >= least)


def _save(figures: list[Figure], path: Path) -> None:
    if path.suffix.lower() == ".pdf":
        with atomic(path) as draft, PdfPages(draft) as pages:
            for figure in figures:
                pages.savefig(figure)
        return
    for number, figure in enumerate(figures, 1):
        file = path.with_stem(f"{path.stem}_{number:03d}") if len(figures) > 1 else path
        with atomic(file) as draft:
            figure.savefig(draft, dpi=_DPI)


@dataclass(frozen=True)
class _Sheet:
    """The model, scale and layout that all the pages of a set of sections share."""

    inputs: Inputs
    series: Series
    array: ColouredArray
    corridors: Corridors | None
    locator: Locator
    scale: float
    exaggeration: float
    frame: NDArray[np.float64]  # the section's size on paper, in millimetres

    @classmethod
    def of(cls, inputs: Inputs, series: Series, scale: float | None, exaggeration: float) -> "_Sheet":
        if series.kind == "plan":
            exaggeration = 1.0
        stretch = np.linalg.norm(series.up * (1, 1, exaggeration))  # down the dip of the section
        size = 1000 * np.ptp(series.extent, axis=0) * (1, stretch)
        if scale is None:
            scale = _round_scale(size)
        if (size / scale).max() > _LARGEST_SHEET:
            raise InputError(f"At 1:{scale:,.6g} a section is over 2 m across on paper. Use a larger number.")
        arrays = inputs.first_variable
        return cls(
            inputs=inputs,
            series=series,
            array=arrays.load(arrays.first_name),
            corridors=None if inputs.segments is None else Corridors(inputs.segments, series),
            locator=Locator.of(inputs.geometry, series, inputs.segments),
            scale=scale,
            exaggeration=exaggeration,
            frame=size / scale,
        )

    @property
    def page(self) -> NDArray[np.float64]:
        """The width and height of a page, in millimetres."""
        return np.maximum(self.frame + _MARGINS.sum(axis=0), _SMALLEST_PAGE)

    def draw(self, position: float) -> Figure:
        """Draw the page of the section at a position."""
        series = self.series
        figure = Figure(tuple(self.page / 25.4))
        left, bottom = _MARGINS[0] / self.page
        width, height = self.frame / self.page
        axes = figure.add_axes((left, bottom, width, height))
        if self.inputs.has_grid:
            picture = self.array.picture(self.inputs.geometry, series, position)
            low, high = series.extent
            extent = (low[0], high[0], low[1], high[1])
            axes.imshow(picture, origin="lower", extent=extent, aspect="auto", interpolation="none")
        traces = self._draw_surfaces(axes, position)
        if self.corridors is not None:
            near = self.corridors.around(position, series.corridor)
            self._draw_holes(axes, near, position)
            self._name_holes(axes, near, position)
        self._draw_coordinates(axes, position)
        self._draw_scale_bar(axes)
        self._draw_title(figure, position)
        self._draw_legend(figure, traces)
        self._draw_locator(figure, position)
        return figure

    def _draw_surfaces(self, axes: Axes, position: float) -> list[Artist]:
        """Draw the traces of the ground and the wireframes, and return an entry of the legend for each that is cut."""
        surfaces = {}
        if self.inputs.ground:
            surfaces[self.inputs.ground_label] = (self.inputs.ground, GROUND)
        for name, wireframe in self.inputs.wireframes.items():
            surfaces[name] = (wireframe, WIREFRAME)
        entries: list[Artist] = []
        for name, (surface, colour) in surfaces.items():
            trace = trace_of(surface.points, surface.triangles, self.series, position)
            if len(trace):
                axes.add_collection(LineCollection(list(trace), colors=colour, linewidths=1.3))
                entries.append(Line2D([], [], color=colour, label=spell(name)))
        return entries

    def _draw_holes(self, axes: Axes, near: HoleSegments, position: float) -> None:
        """Draw each hole as a thin line, and over it its values with a black border."""
        flat = self.series.to_flat(near.ends, position)
        colours = hole_colours(near, self.inputs.hole_values(self.inputs.first_variable)) / 255
        known = colours[:, 3] > 0
        axes.add_collection(LineCollection(list(flat), colors="#555555", linewidths=0.6, zorder=2))
        if near.are_points or self.series.kind == "plan":
            u, v = flat[known].mean(axis=1).T
            axes.scatter(u, v, 40, "black", linewidths=0, zorder=3)
            axes.scatter(u, v, 26, colours[known], linewidths=0, zorder=4)
        else:
            axes.add_collection(LineCollection(list(flat[known]), colors="black", linewidths=4.2, zorder=3))
            axes.add_collection(LineCollection(list(flat[known]), colors=colours[known], linewidths=3.2, zorder=4))

    def _name_holes(self, axes: Axes, near: HoleSegments, position: float) -> None:
        """Write each hole's name above its top, where there is room."""
        series = self.series
        names, tops = near.tops()
        at = series.to_flat(tops, position)
        inside = (at >= series.extent[0] - 1e-6) & (at <= series.extent[1] + 1e-6)
        seen = np.flatnonzero(inside.all(axis=1))
        on_paper = at[seen] / np.ptp(series.extent, axis=0) * self.frame
        sizes = np.array([(1.5 * len(names[hole]), 2.6) for hole in seen]).reshape(-1, 2)
        upright = series.kind != "plan" and not near.are_points
        if upright:
            sizes = sizes[:, ::-1]
        for hole in seen[uncrowded(on_paper, sizes, _MOST_NAMES)]:
            axes.annotate(
                spell(names[hole]),
                at[hole],
                xytext=(0, 3) if upright else (4, 3),
                textcoords="offset points",
                rotation=90 if upright else 0,
                ha="center" if upright else "left",
                va="bottom",
                size=6.5,
                bbox={"color": "white", "alpha": 0.7, "pad": 0.4, "lw": 0},
                zorder=1.5,
                annotation_clip=False,
            )

    def _draw_coordinates(self, axes: Axes, position: float) -> None:
        """Draw the ticks, the grid lines, and the compass points at the section's ends."""
        series = self.series
        corner, across, _, above = series.to_world(series.outline(), position)
        along_u = ticks(corner, across, self.frame[0] / 26, both=True)
        along_v = ticks(corner, above, self.frame[1] / 16)
        for axis, marks, limits in zip((axes.xaxis, axes.yaxis), (along_u, along_v), series.extent.T, strict=True):
            places = [np.interp(fraction, [0, 1], limits) for fraction, _ in marks]
            labels = [label for _, label in marks]
            axis.set_ticks(places, labels, size=8)
        axes.set(xlim=series.extent[:, 0], ylim=series.extent[:, 1])
        axes.spines[:].set_visible(True)
        axes.grid(color="#888888", linewidth=0.3, alpha=0.6)
        if series.kind == "plan":
            corner_labels = {(1, 1): "N \N{UPWARDS ARROW}"}
        else:
            axes.set_ylabel("elevation")
            corner_labels = {(0, 1): compass(-series.right, short=True), (1, 1): compass(series.right, short=True)}
        for at, label in corner_labels.items():
            axes.annotate(label, at, (0, 4), "axes fraction", "offset points", weight="bold", ha="center")

    def _draw_scale_bar(self, axes: Axes) -> None:
        width = np.ptp(self.series.extent[:, 0])
        length = round_below(width / 4)
        right = length / width
        y = -20 / self.frame[1]
        axes.plot([0, right], [y, y], "k", lw=3, solid_capstyle="butt", transform=axes.transAxes, clip_on=False)
        axes.text(right, y, f"  {length:g}", size=8, va="center", transform=axes.transAxes)

    def _draw_title(self, figure: Figure, position: float) -> None:
        facts = [spell(self.inputs.first_variable.title(self.array.name))]
        facts.append(f"1:{self.scale:,.6g} if lengths are in metres")
        if self.corridors:
            facts.append(f"holes within {self.series.corridor:.3g}")
        if self.exaggeration != 1:
            facts.append(f"vertical exaggeration {self.exaggeration:g}")
        width, height = self.page
        left = _MARGINS[0, 0] / width
        top = 1 - 10 / height
        figure.text(left, top, self.series.title(position), size=11)
        figure.text(left, top - 6 / height, "; ".join(facts), size=9, color="#555555")

    def _draw_legend(self, figure: Figure, traces: list[Artist]) -> None:
        """Draw the swatches or the colour bar in the right margin, with the entries of the surfaces' traces."""
        width, height = self.page
        left = 1 - _KEY_WIDTH / width
        palette = self.inputs.legend(self.inputs.first_variable, self.array)
        swatches = []
        if palette is not None and palette.labels:
            for label, colour in zip(palette.labels, palette.table, strict=False):
                swatches.append(Patch(color=colour / 255, label=spell(label)[:30]))
            if not palette.categories:  # the highest class comes first
                swatches.reverse()
        elif palette is not None:
            bar = figure.add_axes((left + 4 / width, 90 / height, 6 / width, 42 / height))
            figure.colorbar(ScalarMappable(Normalize(*palette.limits), palette.cmap), bar)
            bar.tick_params(labelsize=8)
        corner = (left, 1 - 22 / height)
        figure.legend(handles=[*swatches, *traces], loc="upper left", bbox_to_anchor=corner, frameon=False, fontsize=8)

    def _draw_locator(self, figure: Figure, position: float) -> None:
        width, height = self.page
        inset = figure.add_axes((1 - _KEY_WIDTH / width, 28 / height, 50 / width, 50 / height), aspect="equal")
        inset.add_patch(Polygon(self.locator.outline, fill=False, linewidth=0.8))
        inset.plot(*self.locator.holes.T, ".", color="#999999", markersize=1.5)
        inset.plot(*self.locator.line(position).T, color="#D55E00")
        inset.set_title(self.locator.label.replace("\n", " "), size=8)
        inset.set_axis_off()
