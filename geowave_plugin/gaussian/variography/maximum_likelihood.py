"""Fitting a variogram to measured values whose mean is unknown, by maximum likelihood with weak priors."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...core.errors import InputError
from ...core.geometry import Points
from ...core.progress import Progress, parts, silent
from ...core.variable import Values
from ..likelihood.conditioning_sets import ABSENT, down_hole_weights, random_order, spread_over_scales
from ..likelihood.family import ScaledFrame, VariogramFamily
from ..likelihood.posterior import Fit, Posterior, with_kinds
from ..variogram import Variogram
from .least_squares import require_enough, require_room_for_nugget

MOST_STRUCTURES = 2  # nested structures; `family` has priors for one or two
# Neighbours in the rough fit and after it. They are a judgement: the nearest 20 are often all in the datum's own hole.
_NEIGHBOURS = 20, 40
_LAGS = 300  # the lags at which `plausible` compares models; a judgement, enough to cover every scale
# A limit on a step in the logarithm of a parameter, by judgement: the normal approximation does not hold further.
_LONGEST_STEP = 1.0
# The most data whose likelihood is summed, in the rough fit and after it. They are a judgement between time and
# precision.
_MOST_TARGETS = 1500, 6000
_STRUCTURE_PENALTY = 3.0  # the log posterior that a second structure must gain; a judgement, equal to odds of 20 to 1
# The same for a spherical over an exponential. Where the two fitted equally well, the exponential predicted left-out
# holes better.
_SPHERICAL_PENALTY = 3.0


@dataclass(frozen=True)
class _MeasuredValues:
    """The `Observations` of values scaled to a variance of 1. The only parameter is their mean."""

    values: Values

    @property
    def prior_mean(self) -> Values:
        return np.zeros(1)

    @property
    def prior_deviations(self) -> Values:
        return np.array([3.0])

    @property
    def holes(self) -> NDArray[np.int64]:
        return np.arange(self.values.size)

    def bounds(self, parameters: Values) -> tuple[Values, Values]:
        residuals = self.values - parameters[0]
        return residuals, residuals

    def chain(self, parameters: Values, by_lower: sparse.csr_matrix, by_upper: sparse.csr_matrix) -> Values:
        return by_lower @ np.full((self.values.size, 1), -1.0)


@dataclass(frozen=True)
class Fitted:
    """The best model, with the posterior in which it was found."""

    fit: Fit
    posterior: Posterior
    variance: float  # of the values

    @property
    def model(self) -> Variogram:
        return self.fit.family.variogram(self.fit.model, self.variance)

    def plausible(self) -> list[Variogram]:
        """Return three models that together have the posterior's mean and variance along its two main directions.

        Those directions are the principal components of gamma at the lags between the data and their neighbours. The
        models are the corners of an equilateral triangle around the best fit.
        """
        family = self.fit.family
        best = self.fit.model
        lags = self._typical_lags() @ family.frame.to_world
        covariance = self.posterior.covariance(self.fit)[: best.size, : best.size]
        variances, directions = np.linalg.eigh(covariance)
        deviations = np.sqrt(np.clip(variances, 0, _LONGEST_STEP**2))
        steps = (directions * deviations).T
        changes = [family.variogram(best + step)(lags) - family.variogram(best - step)(lags) for step in steps]
        components = np.linalg.svd(np.array(changes))[0]
        first, second = components.T[:2] @ steps
        for step in (first, second):
            step *= np.sign(step[np.abs(step).argmax()])  # builds of LAPACK differ in the signs
        corners = [
            math.sqrt(2) * first,
            (math.sqrt(3) * second - first) / math.sqrt(2),
            (-math.sqrt(3) * second - first) / math.sqrt(2),
        ]
        return [family.variogram(best + step, self.variance) for step in corners]

    def _typical_lags(self) -> Values:
        """Return the lags from some data to their nearest earlier neighbours, at every scale, in the fit's frame."""
        members = self.posterior.members
        n_targets, width = members.shape
        rows = members[members[:, 0] != ABSENT] if n_targets > 2 * width else members[1:]
        chosen = np.geomspace(1, len(rows), _LAGS).astype(np.intp) - 1
        rows = rows[np.unique(chosen)]
        points = self.posterior.points
        return points[rows[:, -1]] - points[rows[:, -2]]


def fit_values(
    points: Points,
    values: Values,
    progress: Progress,
    structures: Sequence[str] = (),
    nugget: float | None = None,
    sill: float | None = None,
    anisotropic: bool | None = None,
) -> Fitted:
    """Fit the model of greatest posterior density.

    By default it has one spherical or exponential structure, or two if they fit enough better. Samples at the same
    coordinates are replaced by their mean.
    """
    require_enough(values.size)
    require_room_for_nugget(nugget, sill)
    points, group = np.unique(points + 0.0, axis=0, return_inverse=True)  # adding 0.0 turns -0.0 into 0.0
    values = np.bincount(group.ravel(), values) / np.bincount(group.ravel())
    if not np.ptp(values):
        raise InputError("No variogram can be fitted, as the values are all equal. Give a model.")
    order = random_order(points)
    variance = float(values.var())
    frame = ScaledFrame.of(points, anisotropic is not False)
    world = points[order] - points[0]
    points = frame.place(points[order])
    observations = _MeasuredValues((values[order] - values.mean()) / math.sqrt(variance))
    nugget, sill = (None if given is None else given / variance for given in (nugget, sill))
    family = VariogramFamily(frame, ("exponential",), anisotropic is not False, nugget, sill)
    reports = iter(parts(progress, [1, 1, 4, 4, 6, 6]))

    def posterior(fit: Fit, stage: int) -> Posterior:
        targets = spread_over_scales(len(points), _MOST_TARGETS[stage])
        unweighted = Posterior.near(fit, points, observations, targets, _NEIGHBOURS[stage], next(reports))
        return replace(unweighted, weights=down_hole_weights(world, targets))

    best = Fit(family, family.prior_mean, np.zeros(1))
    rough = posterior(best, 0)
    best = rough.maximise(best, most_steps=4)
    best = rough.maximise(rough.best_orientation(best))
    best = posterior(best, 0).maximise(best)
    fine = posterior(best, 1)
    if structures:
        best = fine.maximise(with_kinds(best, tuple(structures)))
    else:
        exponential = fine.maximise(best)
        spherical = replace(fine, progress=next(reports)).maximise(with_kinds(exponential, ("spherical",)))
        best = min(exponential, spherical, key=_penalised_cost)
        single = best
        other = spherical if single is exponential else exponential
        for start in (single, other):
            doubled = with_kinds(start, start.family.kinds * 2)
            nested = replace(fine, progress=next(reports)).maximise(doubled)
            if nested.cost > single.cost - _STRUCTURE_PENALTY:
                break
            best = min(best, nested, key=_penalised_cost)
    progress(1.0)
    return Fitted(best, replace(fine, progress=silent), variance)


def _penalised_cost(fit: Fit) -> float:
    if "spherical" in fit.family.kinds:
        return fit.cost + _SPHERICAL_PENALTY
    return fit.cost
