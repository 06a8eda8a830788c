"""Checking a fitted model against experimental variograms along the model's axes and down the holes."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ...core.errors import warn
from ...core.geometry import Points
from ...core.progress import silent
from ...core.variable import Values
from ..likelihood.conditioning_sets import random_order
from ..variogram import Variogram, principal_axes
from . import pairs
from .experimental import ExperimentalVariogram, Measured, direction_of

_LAGS = 10  # in each curve; a judgement between resolution and pairs in each class
# The angle tolerance, after the anisotropy has been scaled away. It is the usual 22.5 degrees, with which four
# directions cover a plane.
_COSINE = math.cos(math.radians(22.5))
_AXES = "major", "minor", "third"
_FEWEST_PAIRS = 100  # for a class to count against a model; high by judgement, so that noise gives no warning
# This share of the variance is added to both sides of the ratio, by judgement, so that tiny values near the origin do
# not count.
_FLOOR = 0.1
# The ratio between a curve and the model above which the user is warned. In 108 fits to Gaussian fields, with 10 holes
# or more, the worst ratio was 1.68.
_WORST_RATIO = 1.75


def along_model_axes(data: Measured, model: Variogram, most: int) -> list[ExperimentalVariogram]:
    """Return curves along the axes of the model's largest structure, and one down the holes.

    The curves along the axes use a sample of at most `most` data.
    """
    points, values = data.scattered()
    sample = random_order(points)[:most]
    centred = values - values.mean()
    curves = list(_along_axes(data.name, points[sample], centred[sample], float(values.var()), model))
    if data.holes is not None and 1 <= np.unique(data.holes).size <= values.size / 3:
        curves += _down_holes(data.name, points, centred, data.holes, model)
    return [curve for curve in curves if curve.pairs.any()]


def _along_axes(
    name: str, points: Points, values: Values, variance: float, model: Variogram
) -> Iterator[ExperimentalVariogram]:
    """Yield a curve for each axis. Lags are classed in units of the ranges, so that a cone follows a thin layer."""
    largest = max(model.structures, key=lambda structure: getattr(structure, "sill", 0))
    reduced = (points - points[0]) @ largest.reduction
    to_world = np.linalg.inv(largest.reduction)
    for axis, direction in enumerate(principal_axes(largest.angles)):
        reach = min(1.2, 1.5 * reduced[:, axis].std())  # about half across the data
        if reach < 1e-3 * min(1, reduced.std(axis=0).max()):
            continue
        lag = reach / _LAGS
        unit = np.eye(3)[[axis]]
        across = np.roll(unit, 1)
        cones = pairs.Cones(unit, _COSINE, math.inf, across, math.inf, lag, lag / 2)
        sums = pairs.in_cones(reduced, values, cones, _LAGS + 1, silent)

        # Turn the lags back into world units.
        moments = to_world.T @ sums[..., pairs.MOMENTS].reshape(1, -1, 3, 3) @ to_world
        squared_distances = np.trace(moments, axis1=2, axis2=3)
        sums[..., pairs.MOMENTS] = moments.reshape(1, -1, 9)
        sums[..., pairs.DISTANCE] = np.sqrt(squared_distances * sums[..., pairs.COUNT])

        downward = -direction if direction[2] > 0 else direction
        azimuth, dip = map(round, direction_of(downward))
        title = f"{_AXES[axis]} axis (azimuth {azimuth}, dip {dip})"
        yield ExperimentalVariogram(name, (direction_of(direction),), variance, sums, (title,))


def _down_holes(
    name: str, points: Points, values: Values, holes: NDArray, model: Variogram
) -> list[ExperimentalVariogram]:
    """Return the downhole variogram. The holes are moved far apart, so that every near pair lies within one hole."""
    _, hole, counts = np.unique(holes, return_inverse=True, return_counts=True)
    middles = np.column_stack([np.bincount(hole, along) / counts for along in points.T])
    centred = points - middles[hole]
    radii = np.linalg.norm(centred, axis=1)
    longest_range = max(np.max(structure.ranges) for structure in model.structures)
    reach = min(2 * float(np.median(radii)), longest_range)
    if not reach:
        return []
    centred[:, 0] += hole * (2 * radii.max() + 2 * reach)
    lag = reach / (2 * _LAGS)
    unit = np.eye(3)[:1]
    all_directions = pairs.Cones(unit, 0.0, math.inf, unit, math.inf, lag, lag / 2)
    sums = pairs.in_cones(centred, values, all_directions, 2 * _LAGS + 1, silent)
    return [ExperimentalVariogram(name, (None,), float(values.var()), sums, ("down the holes",))]


def ratios(curves: Sequence[ExperimentalVariogram], model: Variogram) -> dict[str, float]:
    """Return, by direction, the geometric mean of experimental value / model value. Short lags count most."""
    logs: dict[str, list[tuple[Values, Values]]] = {}
    for curve in curves:
        floor = _FLOOR * curve.variance
        expected = curve.expected(model)
        for row, label in enumerate(curve.labels):
            used = (curve.pairs[row] >= _FEWEST_PAIRS) & (curve.distance[row] > 0)
            if used.sum() >= 3:
                ratio = (curve.gamma[row, used] + floor) / (expected[row, used] + floor)
                weights = curve.distance[row, used] ** -0.5
                logs.setdefault(label, []).append((np.log(ratio), weights))
    means = {}
    for label, rows in logs.items():
        log_ratios, weights = np.concatenate(rows, axis=1)
        means[label] = math.exp(np.average(log_ratios, weights=weights))
    return means


def warn_of_misses(curves: Sequence[ExperimentalVariogram], model: Variogram, where: str = "") -> None:
    """Warn if a curve lies far above or below the model."""
    missed = {label: ratio for label, ratio in ratios(curves, model).items() if max(ratio, 1 / ratio) > _WORST_RATIO}
    if missed:
        listed = ", and ".join(f"{ratio:.2g} times the model for {label!r}" for label, ratio in missed.items())
        warn(
            f"The fitted variogram{where} misses the data, whose curves are about {listed}. A trend, mixed "
            "domains or extreme values can cause that. Look at fit_variogram's plot, or give a model."
        )
