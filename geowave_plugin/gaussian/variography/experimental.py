"""Experimental variograms, covariances and correlograms, along directions and as a surface."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...core.errors import InputError
from ...core.geometry import Points, places
from ...core.progress import Progress
from ...core.variable import Values
from ..lattice import Lattice
from ..variogram import Variogram, principal_axes
from . import pairs
from .options import PLANES, CurveOptions, SurfaceOptions

# The signs that turn a class's principal components into the four vectors of `typical_lags`.
_SIGNS = np.array([(1, 1, 1), (1, 1, -1), (1, -1, 1), (1, -1, -1)])


@dataclass(frozen=True)
class Measured:
    """Values at points, or else in the cells of a lattice, where NaN marks a missing value."""

    name: str
    values: Values
    points: Points | None = None
    lattice: Lattice | None = None
    holes: NDArray[np.intp] | None = None  # of the points

    def scattered(self) -> tuple[Points, Values]:
        """Return the coordinates that have a value, and those values."""
        if self.lattice is None:
            assert self.points is not None
            return self.points, self.values
        cells = np.flatnonzero(~np.isnan(self.values))
        return places(cells, self.lattice.shape) @ self.lattice.steps, self.values[cells]

    @property
    def extent(self) -> Values:
        """The size of the data's bounding box along x, y and z."""
        if self.lattice is not None:
            return (np.array(self.lattice.shape) - 1) @ np.abs(self.lattice.steps)
        points, _ = self.scattered()
        return np.ptp(points, axis=0)


@dataclass(frozen=True, repr=False)
class ExperimentalVariogram:
    """Experimental variograms in one or more directions.

    `pairs`, `distance`, `gamma`, `covariance` and `correlogram` are arrays of shape (directions, lags). All but `pairs`
    are NaN where a class has no pair. Each of `directions` is (azimuth, dip), or None for an omnidirectional curve.
    `variance` is that of all the values.
    """

    name: str
    directions: tuple[tuple[float, ...] | None, ...]
    variance: float
    sums: Values
    titles: tuple[str, ...] = ()  # in place of the directions' own words

    def __repr__(self) -> str:
        return f"ExperimentalVariogram({self.name!r}, {', '.join(self.labels)}; {self.pairs.sum():,} pairs)"

    def _mean(self, which: int | slice | list[int]) -> Values:
        counts = self.sums[..., pairs.COUNT, None]
        return (self.sums / np.where(counts, counts, np.nan))[..., which]

    @property
    def labels(self) -> list[str]:
        """The directions in words."""
        return list(self.titles) or [_label(angles) for angles in self.directions]

    @property
    def pairs(self) -> NDArray[np.int64]:
        """The number of pairs in each class."""
        return self.sums[..., pairs.COUNT].astype(np.int64)

    @property
    def distance(self) -> Values:
        """The mean distance between the two points of a pair."""
        return self._mean(pairs.DISTANCE)

    @property
    def gamma(self) -> Values:
        """The semivariogram: half the mean squared difference between head and tail."""
        return self._mean(pairs.SQUARED_DIFFERENCE) / 2

    @property
    def covariance(self) -> Values:
        """The covariance: mean(tail * head) - mean(tail) * mean(head)."""
        product = self._mean([pairs.TAIL_SQUARED, pairs.HEAD_SQUARED]).mean(axis=-1) - self.gamma
        return product - self._mean([pairs.TAIL, pairs.HEAD]).prod(axis=-1)

    @property
    def correlogram(self) -> Values:
        """The covariance over the standard deviations of the tails and of the heads."""
        means = self._mean([pairs.TAIL, pairs.HEAD])
        variances = self._mean([pairs.TAIL_SQUARED, pairs.HEAD_SQUARED]) - means**2
        variances = np.where(variances > 1e-12 * self.variance, variances, np.nan)
        return self.covariance / np.sqrt(variances.prod(axis=-1))

    def typical_lags(self) -> Values:
        """Return four lag vectors for each class, which have its mean distance and its spread of directions."""
        moments = np.nan_to_num(self._mean(pairs.MOMENTS)).reshape(*self.sums.shape[:-1], 3, 3)
        scales, axes = np.linalg.eigh(moments)
        shares = np.maximum(scales, 0) / np.maximum(scales.sum(axis=-1, keepdims=True), 1e-300)
        components = np.sqrt(shares) * self.distance[..., None]
        return (_SIGNS * components[..., None, :]) @ axes.swapaxes(-1, -2)

    def expected(self, model: Variogram) -> Values:
        """Return a model's gamma for each class, averaged over the class's typical lags."""
        return model(self.typical_lags()).mean(axis=-1)


@dataclass(frozen=True)
class Surface:
    """A variogram map: a square of lags, in which the rows of `steps` lead to the next lag along either side."""

    steps: Values
    measured: ExperimentalVariogram


def along_directions(data: Measured, options: CurveOptions, progress: Progress) -> ExperimentalVariogram:
    """Compute directional variograms. On a grid, lags are rounded to whole cells and tolerances do not apply."""
    if data.lattice is not None:
        return _on_lattice(data, data.lattice, options, progress)
    assert data.points is not None
    lag = options.lag or float(np.linalg.norm(data.extent)) / 2 / options.n_lags
    if options.directions:
        directions = options.directions
        cosine = math.cos(math.radians(min(options.angle_tolerance, 90))) - 1e-12
    else:
        directions = ((45, 30),)  # which only tells a pair's head from its tail
        cosine = 0.0
    units, _, uppers = np.stack([principal_axes((*angles, 0)) for angles in directions], axis=1)
    if (options.bandwidth or options.vertical_bandwidth) and not options.directions:
        raise InputError("A bandwidth is the distance from a direction's line. Give directions, or leave it out.")
    width = options.bandwidth or math.inf
    thickness = options.vertical_bandwidth or math.inf
    cones = pairs.Cones(units, cosine, width, uppers, thickness, lag, options.lag_tolerance or lag / 2)
    sums = pairs.in_cones(data.points, _centred(data), cones, options.n_lags + 1, progress)
    return _result(data, options.directions or (None,), sums)


def _on_lattice(data: Measured, lattice: Lattice, options: CurveOptions, progress: Progress) -> ExperimentalVariogram:
    limited = options.lag_tolerance or options.bandwidth or options.vertical_bandwidth
    if limited or options.angle_tolerance != CurveOptions().angle_tolerance:
        raise InputError("Tolerances and bandwidth are for points. On a grid every pair of a class has the same lag.")
    steps = lattice.steps[lattice.axes]
    directions = []
    offsets = []
    for direction in options.directions or map(direction_of, steps):
        unit = principal_axes((*direction, 0))[0]
        cells = unit @ np.linalg.pinv(steps)
        if np.linalg.norm(cells @ steps - unit) > 1e-3:
            raise InputError(f"The direction {direction} leaves the grid's one layer.")
        step = options.lag or 1 / np.abs(cells).max()
        lengths = np.arange(1, options.n_lags + 1) * step
        directions.append(direction)
        offsets.append(_whole_cells(np.outer(lengths, cells), lattice))
    sums = pairs.at_offsets(lattice, _centred(data), np.concatenate(offsets), progress)
    sums[sums[:, pairs.DISTANCE] == 0] = 0
    return _result(data, tuple(directions), sums.reshape(len(directions), options.n_lags, -1))


def as_surface(data: Measured, options: SurfaceOptions, progress: Progress) -> Surface:
    """Compute a variogram map. On a grid, the planes are those of the grid's own axes."""
    count = options.n_lags
    lattice = data.lattice
    spans = data.extent if lattice is None else lattice.spans
    spanned = [name for name, (first, second, _) in PLANES.items() if spans[first] and spans[second]]
    plane = options.plane or next(iter(spanned), "xy")
    first, second, _ = PLANES[plane]
    if plane not in spanned:
        raise InputError(f"The data do not spread over the {plane} plane, so it has no surface.")
    if lattice is None:
        lag = options.lag or spans[[first, second]].max() / 2 / count
        axes = np.eye(3)[list(PLANES[plane])]
        points, _ = data.scattered()
        sums = pairs.in_squares(points, _centred(data), axes, lag, count, progress)
        return Surface(lag * axes[:2], _result(data, (None,), sums))

    # The lattice has moved axes of one cell to the end, so it numbers the others differently.
    lattice_axes = [np.count_nonzero(spans[:axis]) for axis in (first, second)]
    cell_sizes = np.linalg.norm(lattice.steps[lattice_axes], axis=1)
    cells_per_lag = np.maximum(np.round((options.lag or 0) / cell_sizes), 1)
    moves = cells_per_lag[:, None] * np.eye(3)[lattice_axes]
    side = 2 * count + 1
    lags = np.indices((side, side)).reshape(2, -1).T - count
    offsets = _whole_cells(lags @ moves, lattice)
    sums = pairs.at_offsets(lattice, _centred(data), offsets, progress).reshape(side, side, -1)
    return Surface(moves @ lattice.steps, _result(data, (None,), sums))


def indicator(data: Measured, threshold: float) -> Measured:
    """Return the data's indicator, which is 1 at or below the threshold and 0 above it."""
    return replace(data, values=np.where(np.isnan(data.values), np.nan, data.values <= threshold))


def _whole_cells(offsets: Values, lattice: Lattice) -> NDArray[np.int64]:
    """Round offsets to whole cells (i, j, k), no further than just past the grid."""
    padded = np.pad(np.round(offsets), ((0, 0), (0, 3 - offsets.shape[1])))
    return np.clip(padded, -np.array(lattice.shape), lattice.shape).astype(np.int64)


def _centred(data: Measured) -> Values:
    return data.values - np.nanmean(data.values)


def direction_of(step: Values) -> tuple[float, float]:
    """Return a vector's azimuth and dip, in degrees."""
    azimuth = math.atan2(step[0], step[1])
    dip = math.atan2(step[2], math.hypot(step[0], step[1]))
    return round(math.degrees(azimuth) % 360, 9), round(math.degrees(dip), 9)


def _label(angles: tuple[float, ...] | None) -> str:
    if angles is None:
        return "all directions"
    azimuth, dip = angles
    if abs(dip) == 90:
        return "vertical"
    if dip:
        return f"azimuth {azimuth:.4g}, dip {dip:.4g}"
    return f"azimuth {azimuth:.4g}"


def _result(data: Measured, directions: tuple, sums: Values) -> ExperimentalVariogram:
    return ExperimentalVariogram(data.name, directions, float(np.nanvar(data.values)), sums)
