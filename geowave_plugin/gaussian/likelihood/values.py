"""Fitting a variogram to measured values whose mean is unknown."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...core.errors import InputError
from ...core.geometry import Points
from ...core.progress import Progress, parts
from ..fitting import require_enough, require_room_for_nugget
from ..variogram import Values, Variogram
from .family import Family, Frame
from .neighbours import down_hole_weights, random_order, spread_over_scales
from .posterior import Fit, Posterior, with_kinds

MOST_STRUCTURES = 2
_NEIGHBOURS = 20
_MOST_TARGETS = 1500, 6000  # whose likelihood is summed, in the first rough fit and after it
_WORTH_A_STRUCTURE = 3.0  # the gain in log posterior for which a second structure is kept
_WORTH_A_SPHERICAL = 3.0  # the same over an exponential, which forecast left-out holes better where they were level


@dataclass(frozen=True)
class _Measured:
    """Values with a variance of 1. The one parameter is their mean."""

    values: Values

    @property
    def usual(self) -> Values:
        return np.zeros(1)

    @property
    def spreads(self) -> Values:
        return np.array([3.0])

    @property
    def holes(self) -> NDArray[np.int64]:
        return np.arange(self.values.size)

    def bounds(self, parameters: Values) -> tuple[Values, Values]:
        return (self.values - parameters[0],) * 2

    def chain(self, parameters: Values, by_lower: sparse.csr_matrix, by_upper: sparse.csr_matrix) -> Values:
        return by_lower @ np.full((self.values.size, 1), -1.0)


def fit_values(
    points: Points,
    values: Values,
    progress: Progress,
    structures: Sequence[str] = (),
    nugget: float | None = None,
    sill: float | None = None,
    anisotropic: bool | None = None,
) -> Variogram:
    """The likeliest model. By default it has one spherical or exponential structure, or two if they earn their place.

    Samples in one place count as their mean.
    """
    require_enough(values.size)
    require_room_for_nugget(nugget, sill)
    points, group = np.unique(points + 0.0, axis=0, return_inverse=True)
    values = np.bincount(group.ravel(), values) / np.bincount(group.ravel())
    if not np.ptp(values):
        raise InputError("No variogram can be fitted, as the values are all equal. Give a model.")
    order, variance = random_order(points), float(values.var())
    frame = Frame.of(points, anisotropic is not False)
    world = points[order] - points[0]
    points, observations = frame.place(points[order]), _Measured((values[order] - values.mean()) / math.sqrt(variance))
    nugget, sill = (None if given is None else given / variance for given in (nugget, sill))
    family = Family(frame, ("exponential",), anisotropic is not False, nugget, sill)
    reports = iter(parts(progress, [1, 1, 4, 4, 6, 6]))

    def posterior(fit: Fit, most: int) -> Posterior:
        targets = spread_over_scales(len(points), most)
        whole = Posterior.near(fit, points, observations, targets, _NEIGHBOURS, next(reports))
        return replace(whole, weights=down_hole_weights(world, targets))

    best = Fit(family, family.usual, np.zeros(1))
    rough = posterior(best, _MOST_TARGETS[0])
    best = rough.maximise(rough.best_orientation(rough.maximise(best, 4)))
    best = posterior(best, _MOST_TARGETS[0]).maximise(best)
    fine = posterior(best, _MOST_TARGETS[1])
    if structures:
        best = fine.maximise(with_kinds(best, tuple(structures)))
    else:
        exponential = fine.maximise(best)
        spherical = replace(fine, progress=next(reports)).maximise(with_kinds(exponential, ("spherical",)))
        best = min(exponential, spherical, key=_handicapped)
        single = best
        for start in (single, spherical if single is exponential else exponential):
            nested = replace(fine, progress=next(reports)).maximise(with_kinds(start, start.family.kinds * 2))
            if nested.cost > single.cost - _WORTH_A_STRUCTURE:
                break
            best = min(best, nested, key=_handicapped)
    progress(1.0)
    return best.family.variogram(best.model, variance)


def _handicapped(fit: Fit) -> float:
    return fit.cost + _WORTH_A_SPHERICAL * ("spherical" in fit.family.kinds)
