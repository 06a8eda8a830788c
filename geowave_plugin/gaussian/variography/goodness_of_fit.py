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
    curves = list(_along_axes(data.name, points[sample], values[sample] - values.mean(), float(values.var()), model))
    if data.holes is not None and 1 <= np.unique(data.holes).size <= values.size / 3:
        curves += _down_holes(data.name, points, values - values.mean(), data.holes, model)
    return [curve for curve in curves if curve.pairs.any()]


def _along_axes(
    name: str, points: Points, values: Values, variance: float, model: Variogram
) -> Iterator[ExperimentalVariogram]:
    """Yield a curve for each axis. Lags are classed in units of the ranges, so that a cone follows a thin layer."""
    largest = max(model.structures, key=lambda structure: getattr(structure, "sill", 0))
    reduced = (points - points[0]) @ largest.reduction
    to_world = np.linalg.inv(largest.reduction)
    for axis, (unit, direction) in enumerate(zip(np.eye(3), principal_axes(largest.angles), strict=True)):
        reach = min(1.2, 1.5 * reduced[:, axis].std())  # about half across the data
        if reach < 1e-3 * min(1, reduced.std(axis=0).max()):
            continue
        lag = reach / _LAGS
        across = np.roll(unit, 1)[None]
        cones = pairs.Cones(unit[None], _COSINE, math.inf, across, math.inf, lag, lag / 2)
        sums = pairs.in_cones(reduced, values, cones, _LAGS + 1, silent)
        moments = to_world.T @ sums[..., pairs.MOMENTS].reshape(1, -1, 3, 3) @ to_world
        sums[..., pairs.MOMENTS] = moments.reshape(1, -1, 9)
        sums[..., pairs.DISTANCE] = np.sqrt(np.trace(moments, axis1=2, axis2=3) * sums[..., pairs.COUNT])
        azimuth, dip = (round(angle) for angle in direction_of(-direction if direction[2] > 0 else direction))
        title = f"{_AXES[axis]} axis (azimuth {azimuth}, dip {dip})"
        yield ExperimentalVariogram(name, (direction_of(direction),), variance, sums, (title,))


def _down_holes(
    name: str, points: Points, values: Values, holes: NDArray, model: Variogram
) -> list[ExperimentalVariogram]:
    """Return the downhole variogram. The holes are moved far apart, so that every near pair lies within one hole."""
    _, hole, counts = np.unique(holes, return_inverse=True, return_counts=True)
    centred = points - np.column_stack([np.bincount(hole, along) / counts for along in points.T])[hole]
    radii = np.linalg.norm(centred, axis=1)
    reach = min(2 * float(np.median(radii)), max(np.max(structure.ranges) for structure in model.structures))
    if not reach:
        return []
    centred[:, 0] += hole * (2 * radii.max() + 2 * reach)
    lag = reach / (2 * _LAGS)
    unit = np.eye(3)[:1]
    sums = pairs.in_cones(
        centred, values, pairs.Cones(unit, 0.0, math.inf, unit, math.inf, lag, lag / 2), 2 * _LAGS + 1, silent
    )
    return [ExperimentalVariogram(name, (None,), float(values.var()), sums, ("down the holes",))]


def ratios(curves: Sequence[ExperimentalVariogram], model: Variogram) -> dict[str, float]:
    """Return, by direction, the geometric mean of experimental value / model value. Short lags count most."""
    logs: dict[str, list[tuple[Values, Values]]] = {}
    for curve in curves:
        floor = _FLOOR * curve.variance
        expected = curve.expected(model)
        for direction_index, label in enumerate(curve.labels):
            used = (curve.pairs[direction_index] >= _FEWEST_PAIRS) & (curve.distance[direction_index] > 0)
            if used.sum() >= 3:
                log_ratios = np.log(
                    (curve.gamma[direction_index, used] + floor) / (expected[direction_index, used] + floor)
                )
                logs.setdefault(label, []).append((log_ratios, curve.distance[direction_index, used] ** -0.5))
    joined = {label: np.concatenate(rows, axis=1) for label, rows in logs.items()}
    return {label: math.exp(np.average(log_ratios, weights=weights)) for label, (log_ratios, weights) in joined.items()}


def warn_of_misses(curves: Sequence[ExperimentalVariogram], model: Variogram, where: str = "") -> None:
    """Warn if a curve lies far above or below the model."""
    missed = {label: ratio for label, ratio in ratios(curves, model).items() if max(ratio, 1 / ratio) > _WORST_RATIO}
    if missed:
        listed = ", and ".join(f"{ratio:.2g} times the model for {label!r}" for label, ratio in missed.items())
        warn(
            f"The fitted variogram{where} misses the data, whose curves are about {listed}. A trend, mixed "
            "domains or extreme values can cause that. Look at fit_variogram's plot, or give a model."
        )
