"""Experimental variograms, covariances and correlograms, along directions and as a surface."""

import math
from dataclasses import dataclass, replace
from typing import Any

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
        return np.ptp(self.points, axis=0)  # type: ignore[arg-type]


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

    def _mean(self, which: Any) -> Values:
        counts = self.sums[..., pairs.COUNT, None]
        return (self.sums / np.where(counts, counts, np.nan))[..., which]

    @property
    def labels(self) -> list[str]:
        """The directions in words."""
        return list(self.titles) or [
            "all directions"
            if angles is None
            else "vertical"
            if abs(angles[1]) == 90
            else f"azimuth {angles[0]:.4g}" + f", dip {angles[1]:.4g}" * bool(angles[1])
            for angles in self.directions
        ]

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
        spreads = self._mean([pairs.TAIL_SQUARED, pairs.HEAD_SQUARED]) - self._mean([pairs.TAIL, pairs.HEAD]) ** 2
        return self.covariance / np.sqrt(np.where(spreads > 1e-12 * self.variance, spreads, np.nan).prod(axis=-1))

    def typical_lags(self) -> Values:
        """Return four lag vectors for each class, which have its mean distance and its spread of directions."""
        moments = np.nan_to_num(self._mean(pairs.MOMENTS)).reshape(*self.sums.shape[:-1], 3, 3)
        scales, axes = np.linalg.eigh(moments)
        shares = np.maximum(scales, 0) / np.maximum(scales.sum(axis=-1, keepdims=True), 1e-300)
        return (_SIGNS * (np.sqrt(shares) * self.distance[..., None])[..., None, :]) @ axes.swapaxes(-1, -2)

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
    units, _, uppers = np.stack([principal_axes((*angles, 0)) for angles in options.directions or [(45, 30)]], axis=1)
    cosine = math.cos(math.radians(min(options.angle_tolerance, 90))) - 1e-12 if options.directions else 0.0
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
        lengths = np.arange(1, options.n_lags + 1) * (options.lag or 1 / np.abs(cells).max())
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
    plane = options.plane or next((name for name, (a, b, _) in PLANES.items() if spans[a] and spans[b]), "xy")
    first, second, _ = PLANES[plane]
    if not (spans[first] and spans[second]):
        raise InputError(f"The data do not spread over the {plane} plane, so it has no surface.")
    if lattice is None:
        lag = options.lag or spans[[first, second]].max() / 2 / count
        axes = np.eye(3)[list(PLANES[plane])]
        sums = pairs.in_squares(data.points, _centred(data), axes, lag, count, progress)  # type: ignore[arg-type]
        return Surface(lag * axes[:2], _result(data, (None,), sums))
    lattice_axes = [
        np.count_nonzero(spans[:axis]) for axis in (first, second)
    ]  # the lattice leaves out axes of one cell
    cells = np.maximum(np.round((options.lag or 0) / np.linalg.norm(lattice.steps[lattice_axes], axis=1)), 1)
    moves = cells[:, None] * np.eye(3)[lattice_axes]
    offsets = _whole_cells((np.indices((2 * count + 1,) * 2).reshape(2, -1).T - count) @ moves, lattice)
    sums = pairs.at_offsets(lattice, _centred(data), offsets, progress).reshape(2 * count + 1, 2 * count + 1, -1)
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


def _result(data: Measured, directions: tuple, sums: Values) -> ExperimentalVariogram:
    return ExperimentalVariogram(data.name, directions, float(np.nanvar(data.values)), sums)
