"""Hard data: assigning samples and drillhole intervals to cells, one datum a cell, and keeping them in realisations."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .categories import Categories
from .errors import InputError, argument, listing, warn
from .geometry import Geometry, Points, Shape, centres, places
from .ties import lots
from .variable import Variable

_GRAZE = 1e-6  # A piece shorter than this share of its interval only touches a cell, and is dropped.
_ROUNDING = 1e-12  # A margin for float64 rounding, as a share of the largest coordinate.
_FEW = 4  # Up to this many data may all lie at z = 0 without a warning, as in a small trial. A judgement.
_DIGITS = 6  # lengths and distances that agree to a millionth of the world's unit are tied


@dataclass(frozen=True)
class Samples:
    """Values at points, or along intervals from `points` to `ends`. An absent coordinate is NaN throughout.

    Without points, there is one value for each cell of the grid.
    """

    variable: Variable
    points: Points | None = None
    ends: Points | None = None
    holes: NDArray[np.intp] | None = None  # each sample's hole, if that is already known

    def where(self, kept: NDArray[np.bool_]) -> "Samples":
        """Return the samples with NaN as the value of those that are not kept."""
        return replace(self, variable=replace(self.variable, values=np.where(kept, self.variable.values, np.nan)))

    def at_centres(self, geometry: Geometry) -> "Samples":
        """Convert values given for each cell of a grid to points at the centres of the cells that have a value."""
        cells = np.flatnonzero(~np.isnan(self.variable.values))
        return Samples(replace(self.variable, values=self.variable.values[cells]), centres(geometry, cells))

    def coded_as(self, categories: Categories | None, owner: str) -> "Samples":
        """Recode the samples to the categories of `owner`, such as the training image.

        If `owner` is continuous and has no categories, the samples must be numbers.
        """
        if categories is not None:
            return replace(self, variable=categories.adopt(self.variable, owner))
        if self.variable.from_text:
            raise InputError(
                f"The data's array {self.variable.name!r} holds text, and {owner} is of values. "
                "For rock types, use pgsim."
            )
        return self


@dataclass(frozen=True)
class HardData:
    """Distinct flat cell numbers in rising order, and the code or value in each."""

    cells: NDArray[np.int64]
    values: NDArray[np.float64]

    def digest_values(self) -> tuple[object, ...]:
        """Return the values that identify it in a store. See `core.digest`."""
        return "HardData", [self.cells, self.values]

    @classmethod
    def none(cls) -> "HardData":
        return cls(np.empty(0, np.int64), np.empty(0))


@dataclass(frozen=True)
class Target:
    """A grid's shape, its active cells and its hard data, and how its realisations are stored."""

    shape: Shape
    active: NDArray[np.bool_] | None  # flat, or None if every cell is active
    hard: HardData
    dtype: np.dtype
    nodata: int | None  # the code of inactive cells; continuous variables use NaN

    def digest_values(self) -> tuple[object, ...]:
        """Return the values that identify it in a store. See `core.digest`."""
        return "Target", [self.shape, self.active, self.hard, self.dtype, self.nodata]

    def active_box(self) -> NDArray[np.bool_] | None:
        """Return the mask of active cells as an (x, y, z) array."""
        return None if self.active is None else self.active.reshape(self.shape, order="F")

    def finish(self, values: NDArray) -> NDArray:
        """Convert a realisation to its stored type, set the hard data exactly, and blank the inactive cells."""
        values = values.astype(self.dtype, copy=False)
        values[self.hard.cells] = self.hard.values
        if self.active is not None:
            values[~self.active] = np.nan if self.nodata is None else self.nodata
        return values


class _Pieces(NamedTuple):
    """The parts of samples that lie within one cell. A point is a piece with a weight of 1 and no length."""

    sample: NDArray[np.int64]
    cells: NDArray[np.int64]
    weights: NDArray[np.float64]
    tails: Points
    heads: Points


def place(samples: Samples, geometry: Geometry, mask: NDArray[np.bool_] | None, categorical: bool) -> HardData:
    """Assign the samples to the grid's active cells, and warn of those that are left out or overruled.

    For rock types, a cell takes the code with the most samples or the greatest length in it. For values, it takes the
    point nearest its centre, or the length-weighted mean of its intervals. A tie between codes goes to the one nearest
    the centre, and a tie in distance is broken by `ties.lots`.
    """
    samples, present = _present(samples)
    values = samples.variable.values
    if samples.points is None:
        kept = _keep_active(samples, np.arange(present.size), present, geometry, mask)
        return HardData(present[kept], values[kept])
    if samples.ends is None:
        points = _with_all_coordinates(samples.points, geometry)
        pieces = _Pieces(np.arange(values.size), geometry.locate(points), np.ones(values.size), points, points)
    else:
        both = _with_all_coordinates(np.concatenate([samples.points, samples.ends]), geometry)
        pieces = _split_intervals(both[: values.size], both[values.size :], geometry)

    kept = _keep_active(samples, pieces.sample, pieces.cells, geometry, mask)
    sample, cells, weights, tails, heads = _Pieces._make(column[kept] for column in pieces)
    if samples.ends is not None and not categorical:
        return _weighted_mean(cells, values[sample], weights)
    offsets = _from_centre(tails, heads, centres(geometry, cells))
    if not categorical:
        return _nearest_value(cells, values[sample], offsets)
    if samples.ends is None:
        _report_conflicts(cells, values[sample], geometry)
    return _majority(cells, values[sample], weights, offsets)


def located(samples: Samples, geometry: Geometry) -> tuple[Points, NDArray[np.float64]]:
    """Return the coordinates and values of point samples, without moving them to cells.

    Samples may lie around the grid. It is an error if they all lie far outside it, which suggests wrong units or a
    wrong origin.
    """
    samples, _ = _present(samples)
    points = _with_all_coordinates(samples.points, geometry)  # type: ignore[arg-type]
    cells = geometry.locate(points)
    low, high = geometry.bounds()
    gaps_by_axis = np.maximum(points.min(axis=0) - high, low - points.max(axis=0))
    gap = np.linalg.norm(np.maximum(gaps_by_axis, 0))
    if gap > max(np.linalg.norm(high - low), np.linalg.norm(np.ptp(points, axis=0))):
        _require_inside(samples, cells, geometry)
    # With a nugget, a datum at a centre is honoured only if the two agree to the last bit.
    middles = centres(geometry, np.maximum(cells, 0))
    margin = _ROUNDING * np.abs([low, high]).max()
    at_centre = (np.abs(points - middles) <= margin).all(axis=1)
    return np.where(at_centre[:, None], middles, points), samples.variable.values


def _present(samples: Samples) -> tuple[Samples, NDArray[np.int64]]:
    """Return the samples that have a value and coordinates, and their indices."""
    present = ~np.isnan(samples.variable.values)
    if not present.any():
        label = f" in {samples.variable.name!r}" if samples.variable.name else ""
        raise InputError(f"The data have no values{label}. Leave out data for an unconditional run.")
    for points in (samples.points, samples.ends):
        if points is not None:
            given_axes = ~np.isnan(points).all(axis=0)
            present &= np.isfinite(points[:, given_axes]).all(axis=1)
    if not present.any():
        raise InputError("No sample has both a value and all its coordinates.")
    points = None if samples.points is None else samples.points[present]
    ends = None if samples.ends is None else samples.ends[present]
    variable = replace(samples.variable, values=samples.variable.values[present])
    return Samples(variable, points, ends), np.flatnonzero(present)


def _with_all_coordinates(points: Points, geometry: Geometry) -> Points:
    points = geometry.into_layer(points)
    absent = [name for name, column in zip("xyz", points.T, strict=True) if np.isnan(column).any()]
    if absent:
        raise InputError(
            f"The data have no {' or '.join(absent)} coordinate, and the grid has more than one layer that way."
        )
    if len(points) > _FEW and min(geometry.shape) > 1 and not points[:, 2].any():
        warn(
            "All the data lie at z = 0, in a 3D grid. If their file has elevations, name that column with "
            + argument("columns")
            + "."
        )
    return points


def _split_intervals(starts: Points, ends: Points, geometry: Geometry) -> _Pieces:
    """Cut the intervals at cell faces, and weight each piece by its length."""
    interval, share = geometry.cuts(starts, ends)
    whole = np.arange(len(starts))
    interval = np.concatenate([interval, whole, whole])
    share = np.concatenate([share, np.zeros(whole.size), np.ones(whole.size)])
    order = np.lexsort((share, interval))
    interval = interval[order]
    share = share[order]
    piece = np.flatnonzero((np.diff(interval) == 0) & (np.diff(share) > _GRAZE))
    interval = interval[piece]
    tail = share[piece]
    head = share[piece + 1]
    run = (ends - starts)[interval]
    tails = starts[interval] + run * tail[:, None]
    heads = starts[interval] + run * head[:, None]
    lengths = np.maximum(np.linalg.norm(run, axis=1) * (head - tail), np.finfo(float).eps)
    return _Pieces(interval, geometry.locate((tails + heads) / 2), lengths, tails, heads)


def _require_inside(samples: Samples, cells: NDArray, geometry: Geometry) -> None:
    if (cells < 0).all():
        points = np.concatenate([xyz for xyz in (samples.points, samples.ends) if xyz is not None])
        raise InputError(
            f"All the data lie outside the grid. They span {_extent(points)}, and the grid spans "
            f"{_extent(geometry.bounds())}. Check the grid's origin and the data's units."
        )


def _keep_active(
    samples: Samples, sample: NDArray, cells: NDArray, geometry: Geometry, mask: NDArray[np.bool_] | None
) -> NDArray[np.bool_]:
    """Return which pieces lie in active cells, and warn of the samples that have no such piece."""
    _require_inside(samples, cells, geometry)
    inside = cells >= 0
    kept = inside if mask is None else inside & mask[cells]
    total = samples.variable.values.size
    if not kept.any():
        raise InputError(f"None of the {total:,} data lies in an active cell. Check the mask.")
    in_grid = np.count_nonzero(np.bincount(sample[inside]))
    in_mask = np.count_nonzero(np.bincount(sample[kept]))
    if in_mask < total:
        counts = {"the grid": total - in_grid, "the mask": in_grid - in_mask}
        reasons = " and ".join(f"{count:,} outside {what}" for what, count in counts.items() if count)
        warn(f"{total - in_mask:,} of {total:,} data were left out: {reasons}.")
    return kept


def _extent(points: Points) -> str:
    spans = zip("xyz", points.min(axis=0), points.max(axis=0), strict=True)
    texts = [f"{name} {low:.10g} to {high:.10g}" for name, low, high in spans if not np.isnan(low)]
    return ", ".join(texts)


def _report_conflicts(cells: NDArray, codes: NDArray, geometry: Geometry) -> None:
    order = np.lexsort((codes, cells))
    cells = cells[order]
    codes = codes[order]
    disagrees = (np.diff(cells) == 0) & (np.diff(codes) != 0)
    disputed = np.unique(cells[1:][disagrees])
    if disputed.size:
        named = listing(map(tuple, places(disputed, geometry.shape).tolist()))
        warn(
            f"Samples disagree in {disputed.size:,} cell(s), at (i, j, k) = {named}. "
            "Each takes its majority code, or in a tie the one nearest its centre."
        )


def _from_centre(tails: Points, heads: Points, middles: Points) -> Points:
    """Return the vector from each cell's centre to the nearest point of its piece."""
    run = heads - tails
    start = tails - middles
    squared_lengths = np.maximum((run * run).sum(axis=1), np.finfo(float).tiny)
    along = -(start * run).sum(axis=1) / squared_lengths
    # Two intervals that meet at the centre are told apart by the sides on which they lie.
    return start + run * np.clip(along, 0.01, 0.99)[:, None]


def _majority(cells: NDArray, codes: NDArray, weights: NDArray, offsets: Points) -> HardData:
    """Give each cell the code with the greatest total weight."""
    order = np.lexsort((*_by_nearness(offsets), codes, cells))
    firsts = _run_starts(cells[order], codes[order])
    votes = np.round(np.add.reduceat(weights[order], firsts), _DIGITS)
    nearest = order[firsts]  # of each code in each cell
    return _winners(cells[nearest], codes[nearest], votes, offsets[nearest])


def _nearest_value(cells: NDArray, values: NDArray, offsets: Points) -> HardData:
    """Give each cell the value nearest its centre. Samples at the same location count as their mean."""
    position = np.round(offsets, _DIGITS).T
    order = np.lexsort((values, *position, cells))
    firsts = _run_starts(cells[order], *position[:, order])
    group = np.searchsorted(firsts, np.arange(order.size), "right") - 1
    means = _weighted_mean(group, values[order], np.ones(order.size)).values
    return _winners(cells[order[firsts]], means, np.ones(firsts.size), offsets[order[firsts]])


def _weighted_mean(cells: NDArray, values: NDArray, weights: NDArray) -> HardData:
    distinct, first, group = np.unique(cells, return_index=True, return_inverse=True)
    excess = values - values[first][group]  # so that a cell with one value keeps it exactly
    mean_excess = np.bincount(group, weights * excess) / np.bincount(group, weights)
    return HardData(distinct, values[first] + mean_excess)


def _winners(cells: NDArray, values: NDArray, votes: NDArray, offsets: Points) -> HardData:
    """Give each cell the candidate with most votes. Ties go to the nearest to the centre, and then by lot."""
    *position, distance = _by_nearness(offsets)
    order = np.lexsort((*position, distance, -votes, cells))
    ties = _run_starts(cells[order], votes[order], distance[order])
    distinct, leading = np.unique(cells[order[ties]], return_index=True)
    counts = np.diff(ties, append=order.size)[leading]
    drawn = (lots(distinct) * counts).astype(np.int64)
    return HardData(distinct, values[order[ties[leading] + drawn]])


def _by_nearness(offsets: Points) -> list[NDArray]:
    """Return keys for `np.lexsort` that order offsets by their length, and then by their components."""
    return [*np.round(offsets, _DIGITS).T, np.round(np.linalg.norm(offsets, axis=1), _DIGITS)]


def _run_starts(*keys: NDArray) -> NDArray[np.intp]:
    """Return the positions at which any of the sorted keys changes."""
    changes = np.any([np.diff(key) != 0 for key in keys], axis=0)
    return np.flatnonzero(np.append(True, changes))
