"""Swath plots: the model's mean grade in slices along an axis, against that of the holes."""

from functools import partial
from typing import TYPE_CHECKING, NamedTuple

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

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SLICES = 20  # The default number of slices. A judgement: more show finer trends, with fewer holes in each.
_CELLS_AT_ONCE = 1 << 20  # Cells whose nearest datum is sought at once, which bounds the memory used.


class _Slices(NamedTuple):
    """The slices across one of the grid's axes."""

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
    totals = [swath.total(weights) for swath in slices]

    def means(values: NDArray) -> list[NDArray]:
        """Return the mean in each slice, for each axis."""
        metal = np.nan_to_num(values).reshape(shape, order="F") * weights
        return [
            swath.total(metal) / np.where(total > 0, total, np.nan) for swath, total in zip(slices, totals, strict=True)
        ]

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
        percentiles = np.percentile([realisation[number] for realisation in simulated], PERCENTILES, axis=0)
        columns = [swath.positions, *percentiles, in_holes, nearest[number], counts]
        filled = [column[totals[number] > 0].tolist() for column in columns]
        rows += [[swath.label, *row] for row in zip(*filled, strict=True)]
    header = ["axis", "position", "P10", "P50", "P90", "holes", "nearest hole", "drilled blocks"]
    table = ReportTable(header, rows, True)

    e_type = np.mean([realisation[0] for realisation in simulated], axis=0)
    model_mean = np.nansum(e_type * totals[0]) / totals[0].sum()
    nearest_mean = np.nansum(nearest[0] * totals[0]) / totals[0].sum()
    note = (
        f"The mean of {ensemble.name} in slices of the model. Holes is the plain mean of the drilled blocks, which is "
        "too high where drilling followed the ore. Nearest hole gives every block the nearest datum, which declusters "
        f"them. The band should follow that curve, and be smoother. Over the whole model the mean is {model_mean:.3g}, "
        f"and that of the nearest holes {nearest_mean:.3g}."
    )
    if abs(model_mean - nearest_mean) > 0.1 * abs(nearest_mean):
        note += " They differ by over 10%, so check the domain, the top cuts and the variogram."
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
    sizes = np.linalg.norm(np.diff(line, axis=0), axis=1)
    distances = np.append(0, sizes.cumsum())
    blocks_wanted = count / _SLICES if width is None else width * count / distances[-1]
    blocks = max(round(blocks_wanted), 1)
    parallel = np.flatnonzero(np.isclose(np.ptp(line, axis=0), distances[-1], rtol=1e-9, atol=0))
    if parallel.size:
        coordinates = line[:, parallel[0]]
        label = "xyz"[parallel[0]]
    else:
        coordinates = distances
        label = f"distance along the grid's {'xyz'[axis]}"
    edges = coordinates[np.append(np.arange(0, count, blocks), count)]
    return _Slices(axis, blocks, (edges[1:] + edges[:-1]) / 2, label)


def _nearest_values(geometry: Geometry, active: NDArray[np.bool_], hard: HardData) -> NDArray[np.float64]:
    from scipy.spatial import cKDTree

    tree = cKDTree(centres(geometry, hard.cells))
    values = np.zeros(active.size)
    for cells in np.array_split(np.flatnonzero(active), active.size // _CELLS_AT_ONCE + 1):
        _, nearest = tree.query(centres(geometry, cells))
        values[cells] = hard.values[nearest]
    return values


def _draw(columns: dict[str, NDArray], name: str, figure: "Figure") -> None:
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
