"""Scaled, labelled sections on paper. They are drawn by matplotlib, and need no OpenGL."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon

from ..api.calling import documents
from ..core.errors import InputError
from ..core.files import PathLike, atomic, require_writable
from ..core.option_types import Real, checked
from ..reports.report import plain_style
from ..reports.tables import spell
from ..sections.holes import Corridors, HoleSegments
from ..sections.labels import compass, round_below, ticks, uncrowded
from ..sections.locator import Locator
from ..sections.options import SheetOptions
from ..sections.palette import Colouring
from ..sections.planes import Series, trace_of
from .arrays import Layer
from .inputs import Subject
from .single_section import GROUND, WIREFRAME

# Lengths on paper are in millimetres. Except for A3, these values are choices of layout and not standards.
_A3 = np.array([420, 297])  # ISO 216, in landscape; the default scale fits a section on it
_MARGINS = np.array([[32, 32], [72, 42]])  # left and bottom for the coordinates, right and top for the key and title
_LEAST_HEIGHT = 170  # of a page, so that the legend and the locator fit beside a low section
_LARGEST_SHEET = 2000  # a larger section is taken for a mistake in `scale`
_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5)  # the default scale is 1 to one of these times a power of ten
_USUAL_COUNT = 9  # sections by default; with an odd number, one passes through the middle of the model
_MOST_SECTIONS = 500  # more are taken for a mistake in `step`, and all their figures would be held in memory
_DPI = 130  # of PNG files, which makes an A3 page about 2,150 pixels wide


@documents(SheetOptions)
def plot_sections(
    result: Any,
    path: PathLike | None = None,
    *,
    data: Any = None,
    data_scalars: str | None = None,
    scalars: str | None = None,
    section: Any = None,
    at: Sequence[float] | float | None = None,
    dip: float = 90.0,
    corridor: float | None = None,
    step: float | None = None,
    scale: float | None = None,
    exaggeration: float = 1.0,
    cutoffs: Sequence[float] | float | None = None,
    clim: tuple[float, float] | None = None,
    cmap: str = "viridis",
    topography: Any = None,
    wireframes: Any = None,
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
    options = SheetOptions.among(locals())
    colouring = Colouring.of(clim, cmap, cutoffs)
    checked("exaggeration", exaggeration, Real(positive=True))
    if path is not None:
        if Path(path).suffix.lower() not in (".pdf", ".png"):
            raise InputError(f"Sections are saved as .pdf or .png, not as {str(path)!r}.")
        require_writable(path)
    subject = Subject(
        result, data, data_scalars, scalars, colouring, topography=topography, wireframes=wireframes, clip=clip_holes
    )
    thin = [name for name, count in zip(("x", "y", "plan"), subject.geometry.shape, strict=True) if count == 1]
    series = Series.of(
        subject.geometry, SheetOptions.among(vars(options) | {"section": options.section or [*thin, None][-2:][0]})
    )
    positions = _positions(series, options)
    sheet = _Sheet.of(subject, series, options.scale, exaggeration)
    with plain_style():
        figures = [sheet.draw(position) for position in positions]
        if path is not None:
            _save(figures, Path(path))
    return figures


def _positions(series: Series, options: SheetOptions) -> list[float]:
    if options.at is not None:
        return [series.start(each) for each in options.at]
    middle = series.start(None)
    (low, high) = series.span
    if options.step is None:
        evenly = low + (np.arange(_USUAL_COUNT) + 0.5) * (high - low) / _USUAL_COUNT
        return [middle] if series.kind == "line" else list(dict.fromkeys(map(series.centred, evenly)))
    if (high - low) / options.step > _MOST_SECTIONS:
        raise InputError(f"A step of {options.step:g} gives over {_MOST_SECTIONS} sections. Use a longer one.")
    steps = range(math.floor((low - middle) / options.step) + 1, math.ceil((high - middle) / options.step))
    return [middle + options.step * each for each in steps]


def _save(figures: list[Figure], path: Path) -> None:
    if path.suffix.lower() == ".pdf":
        with atomic(path) as draft, PdfPages(draft) as pages:
            for figure in figures:
                pages.savefig(figure)
        return
    for number, figure in enumerate(figures, 1):
        with atomic(path.with_stem(f"{path.stem}_{number:03d}") if len(figures) > 1 else path) as draft:
            figure.savefig(draft, dpi=_DPI)


@dataclass(frozen=True)
class _Sheet:
    """The model, scale and layout that all the pages of a set of sections share."""

    subject: Subject
    series: Series
    layer: Layer
    corridors: Corridors | None
    locator: Locator
    scale: float
    exaggeration: float
    frame: Any  # the section's size on paper, in millimetres

    @classmethod
    def of(cls, subject: Subject, series: Series, scale: float | None, exaggeration: float) -> "_Sheet":
        exaggeration = 1.0 if series.kind == "plan" else exaggeration
        size = 1000 * np.ptp(series.extent, axis=0) * (1, np.linalg.norm(series.up * (1, 1, exaggeration)))
        if scale is None:
            least = (size / (_A3 - _MARGINS.sum(axis=0))).max()
            scale = min(
                each
                for ladder in (1, 10)
                for step in _SCALES
                if (each := step * ladder * round_below(least, (1,))) >= least
            )
        if (size / scale).max() > _LARGEST_SHEET:
            raise InputError(f"At 1:{scale:,.6g} a section is over 2 m across on paper. Use a larger number.")
        pieces = subject.pieces
        layer = subject.first.layer(subject.first.first)
        corridors = None if pieces is None else Corridors(pieces, series)
        return cls(
            subject,
            series,
            layer,
            corridors,
            Locator.of(subject.geometry, series, pieces),
            scale,
            exaggeration,
            size / scale,
        )

    def draw(self, position: float) -> Figure:
        series = self.series
        subject = self.subject
        page = np.maximum(self.frame + _MARGINS.sum(axis=0), (260, _LEAST_HEIGHT))
        figure = Figure(page / 25.4)
        axes = figure.add_axes((*_MARGINS[0] / page, *self.frame / page))
        if subject.has_grid:
            picture = self.layer.picture(subject.geometry, series, position)
            (left, bottom), (right, top) = series.extent
            axes.imshow(picture, origin="lower", extent=(left, right, bottom, top), aspect="auto", interpolation="none")
        handles: list[Any] = []
        surfaces = {subject.ground_label: (subject.ground, GROUND)} if subject.ground else {}
        for name, (surface, colour) in (surfaces | {k: (v, WIREFRAME) for k, v in subject.wireframes.items()}).items():
            trace = trace_of(surface.points, surface.triangles, series, position)
            if len(trace):
                axes.add_collection(LineCollection(list(trace), colors=colour, linewidths=1.3))
                handles.append(Line2D([], [], color=colour, label=spell(name)))
        if self.corridors is not None:
            self._holes(axes, self.corridors.around(position, series.corridor), position)
        self._margins(axes, position)
        facts = [spell(subject.first.title(self.layer.name)), f"1:{self.scale:,.6g} if lengths are in metres"] + [
            f"holes within {series.corridor:.3g}"
        ] * bool(self.corridors)
        facts += [f"vertical exaggeration {self.exaggeration:g}"] * (self.exaggeration != 1)
        left = _MARGINS[0, 0] / page[0]
        top = 1 - 10 / page[1]
        figure.text(left, top, series.title(position), size=11)
        figure.text(left, top - 6 / page[1], "; ".join(facts), size=9, color="#555555")
        self._key(figure, page, position, handles)
        return figure

    def _holes(self, axes: Any, near: HoleSegments, position: float) -> None:
        series = self.series
        values = self.subject.hole_values(self.subject.first)
        flat = series.to_flat(near.ends, position)
        colours = values.colours(near) / 255 if values else np.zeros((len(near), 4))
        known = colours[:, 3] > 0
        axes.add_collection(LineCollection(list(flat), colors="#555555", linewidths=0.6, zorder=2))
        if near.are_points or series.kind == "plan":
            axes.scatter(*flat[known].mean(axis=1).T, 40, "black", linewidths=0, zorder=3)
            axes.scatter(*flat[known].mean(axis=1).T, 26, colours[known], linewidths=0, zorder=4)
        else:
            for order, (width, ink) in enumerate(((4.2, "black"), (3.2, colours[known])), 3):
                axes.add_collection(LineCollection(list(flat[known]), colors=ink, linewidths=width, zorder=order))
        names, tops = near.tops()
        at = series.to_flat(tops, position)
        upright = series.kind != "plan" and not near.are_points
        seen = np.flatnonzero(((at >= series.extent[0] - 1e-6) & (at <= series.extent[1] + 1e-6)).all(axis=1))
        sizes = np.array([(1.5 * len(names[each]), 2.6) for each in seen]).reshape(-1, 2)
        on_paper = at[seen] / np.ptp(series.extent, axis=0) * self.frame
        style = {"rotation": 90, "ha": "center", "xytext": (0, 3)} if upright else {"xytext": (4, 3)}
        for each in seen[uncrowded(on_paper, sizes[:, ::-1] if upright else sizes, 200)]:
            ground = {"color": "white", "alpha": 0.7, "pad": 0.4, "lw": 0}
            axes.annotate(
                spell(names[each]),
                at[each],
                textcoords="offset points",
                va="bottom",
                size=6.5,
                bbox=ground,
                zorder=1.5,
                annotation_clip=False,
                **style,
            )

    def _margins(self, axes: Any, position: float) -> None:
        series = self.series
        corner, across, _, above = series.to_world(series.outline(), position)
        for side, (end, marker) in enumerate(((across, axes.set_xticks), (above, axes.set_yticks))):
            marks = ticks(corner, end, self.frame[side] / (26, 16)[side], both=not side)
            marker(
                [np.interp(share, [0, 1], series.extent[:, side]) for share, _ in marks],
                [label for _, label in marks],
                size=8,
            )
        axes.set(xlim=series.extent[:, 0], ylim=series.extent[:, 1], ylabel="elevation" * (series.kind != "plan"))
        axes.spines[:].set_visible(True)
        axes.grid(color="#888888", linewidth=0.3, alpha=0.6)
        ends = {(1, 1): "N \N{UPWARDS ARROW}"}
        if series.kind != "plan":
            ends = {(0, 1): compass(-series.right, True), (1, 1): compass(series.right, True)}
        for at, label in ends.items():
            axes.annotate(label, at, (0, 4), "axes fraction", "offset points", weight="bold", ha="center")
        width = np.ptp(series.extent[:, 0])
        length = round_below(width / 4)
        below = -20 / self.frame[1]
        axes.plot(
            [0, length / width], [below] * 2, "k", lw=3, solid_capstyle="butt", transform=axes.transAxes, clip_on=False
        )
        axes.text(length / width, below, f"  {length:g}", size=8, va="center", transform=axes.transAxes)

    def _key(self, figure: Figure, page: Any, position: float, handles: list[Any]) -> None:
        """Draw the legend and the locator map in the right margin."""
        left = 1 - 62 / page[0]
        palette = self.subject.legend(self.subject.first, self.layer)
        if palette is not None and palette.labels:
            swatches = [
                Patch(color=c / 255, label=spell(label)[:30])
                for label, c in zip(palette.labels, palette.table, strict=False)
            ]
            handles = swatches[:: 1 if palette.categories else -1] + handles
        elif palette is not None:
            bar = figure.add_axes((left + 4 / page[0], 90 / page[1], 6 / page[0], 42 / page[1]))
            figure.colorbar(ScalarMappable(Normalize(*palette.limits), palette.cmap), bar).ax.tick_params(labelsize=8)
        figure.legend(
            handles=handles, loc="upper left", bbox_to_anchor=(left, 1 - 22 / page[1]), frameon=False, fontsize=8
        )
        inset = figure.add_axes((left, 28 / page[1], 50 / page[0], 50 / page[1]), aspect="equal")
        inset.add_patch(Polygon(self.locator.outline, fill=False, linewidth=0.8))
        inset.plot(*self.locator.holes.T, ".", color="#999999", markersize=1.5)
        inset.plot(*self.locator.line(position).T, color="#D55E00")
        inset.set_title(self.locator.label.replace("\n", " "), size=8)
        inset.set_axis_off()
