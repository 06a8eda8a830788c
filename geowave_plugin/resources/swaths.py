"""Swath plots: the model's mean grade in slices along an axis, against that of the holes."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.geometry import Geometry, centres, places
from ..core.hard_data import HardData
from ..core.progress import Progress
from ..core.realisations import Ensemble
from ..reports.figures import INKS, legend, panels
from ..reports.report import ReportSection
from ..reports.tables import ReportTable
from .tonnage import PERCENTILES

_SLICES = 20  # The default number of slices. A judgement: more show finer trends, with fewer holes in each.
_CELLS_AT_ONCE = 1 << 20  # Cells whose nearest datum is sought at once, which bounds the memory used.


class _Slices(NamedTuple):
    axis: int
    blocks: int  # the width of a slice
    positions: NDArray[np.float64]
    label: str

    def total(self, box: NDArray) -> NDArray[np.float64]:
        """Return the sum of an (x, y, z) array in each slice."""
        along = box.sum(axis=tuple({0, 1, 2} - {self.axis}))
        return np.add.reduceat(along, np.arange(0, along.size, self.blocks))


def swath_section(
    ensemble: Ensemble,
    geometry: Geometry,
    volumes: NDArray,
    hard: HardData,
    axes: list[int],
    width: float | None,
    progress: Progress,
) -> ReportSection:
    """Compare the realisations' volume-weighted mean in each slice with the holes' and the nearest-neighbour mean."""
    slices = [_slices(geometry, axis, width) for axis in axes]
    shape = ensemble.shape
    active = ~np.isnan(ensemble.values(0))
    weights = (volumes * active).reshape(shape, order="F")

    def means(values: NDArray) -> list[NDArray]:
        metal = np.nan_to_num(values).reshape(shape, order="F") * weights
        return [
            swath.total(metal) / np.where(total > 0, total, np.nan) for swath, total in zip(slices, totals, strict=True)
        ]

    totals = [swath.total(weights) for swath in slices]
    simulated = []
    for index in range(len(ensemble)):
        progress(index / len(ensemble))
        simulated.append(means(ensemble.values(index)))
    nearest = means(_nearest_values(geometry, active, hard))
    rows = []
    for number, swath in enumerate(slices):
        within = places(hard.cells, shape)[:, swath.axis] // swath.blocks
        counts = np.bincount(within, minlength=swath.positions.size)
        in_holes = np.bincount(within, hard.values, counts.size) / np.where(counts, counts, np.nan)
        band = np.percentile([realisation[number] for realisation in simulated], PERCENTILES, axis=0)
        columns = [swath.positions, *band, in_holes, nearest[number], counts]
        rows += [[swath.label, *row] for row in zip(*(c[totals[number] > 0].tolist() for c in columns), strict=True)]
    table = ReportTable(
        ["axis", "position", "P10", "P50", "P90", "holes", "nearest hole", "drilled blocks"], rows, True
    )
    overall = [
        np.nansum(mean * totals[0]) / totals[0].sum() for mean in (np.mean([d[0] for d in simulated], 0), nearest[0])
    ]
    note = (
        f"The mean of {ensemble.name} in slices of the model. Holes is the plain mean of the drilled blocks, which is "
        "too high where drilling followed the ore. Nearest hole gives every block the nearest datum, which declusters "
        f"them. The band should follow that curve, and be smoother. Over the whole model the mean is {overall[0]:.3g}, "
        f"and that of the nearest holes {overall[1]:.3g}."
        + " They differ by over 10%, so check the domain, the top cuts and the variogram."
        * bool(abs(overall[0] - overall[1]) > 0.1 * abs(overall[1]))
    )
    return ReportSection(f"Swaths of {ensemble.name}", note, {}, table, partial(_draw, table.columns(), ensemble.name))


def _slices(geometry: Geometry, axis: int, width: float | None) -> _Slices:
    """Divide an axis into slices.

    Their positions are world coordinates if the grid's axis is parallel to a world axis, and distances along it
    otherwise.
    """
    count = geometry.shape[axis]
    indices = np.tile(np.array(geometry.shape) / 2, (count + 1, 1))
    indices[:, axis] = np.arange(count + 1)
    line = geometry.at(indices)
    distances = np.append(0, np.linalg.norm(np.diff(line, axis=0), axis=1).cumsum())
    blocks = max(round(count / _SLICES if width is None else width * count / distances[-1]), 1)
    follows = np.flatnonzero(np.isclose(np.ptp(line, axis=0), distances[-1], 1e-9, 0))
    edges = (line[:, follows[0]] if follows.size else distances)[np.append(np.arange(0, count, blocks), count)]
    label = "xyz"[follows[0]] if follows.size else f"distance along the grid's {'xyz'[axis]}"
    return _Slices(axis, blocks, (edges[1:] + edges[:-1]) / 2, label)


def _nearest_values(geometry: Geometry, active: NDArray[np.bool_], hard: HardData) -> NDArray[np.float64]:
    from scipy.spatial import cKDTree

    tree = cKDTree(centres(geometry, hard.cells))
    values = np.zeros(active.size)
    for cells in np.array_split(np.flatnonzero(active), active.size // _CELLS_AT_ONCE + 1):
        values[cells] = hard.values[tree.query(centres(geometry, cells))[1]]
    return values


def _draw(columns: dict[str, NDArray], name: str, figure: Any) -> None:
    labels = list(dict.fromkeys(columns["axis"].tolist()))
    for axes, label in zip(panels(figure, len(labels), 1, 2.2)[:, 0], labels, strict=True):
        shown = {heading: values[columns["axis"] == label] for heading, values in columns.items()}
        at = shown["position"]
        sizes = 4 + 50 * shown["drilled blocks"] / shown["drilled blocks"].max()
        axes.fill_between(at, shown["P10"], shown["P90"], color=INKS["realisations"], label="P10 to P90")
        axes.plot(at, shown["P50"], color=INKS["model"], linewidth=1, label="P50")
        axes.plot(at, shown["nearest hole"], color=INKS["image"], linewidth=1, label="nearest hole")
        axes.scatter(at, shown["holes"], sizes, INKS["data"], label="holes, by their number", zorder=3)
        axes.set(xlabel=label, ylabel=name)
        axes.ticklabel_format(axis="x", style="plain", useOffset=False)
    figure.set_figwidth(9.6)
    legend(figure)
