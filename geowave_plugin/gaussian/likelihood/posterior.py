"""Finding the variogram and the mean of greatest posterior density together.

    cost = -sum over targets of weight * log p(target | its neighbours) + |prior residuals|^2 / 2

The prior residuals are the parameters' departures from their prior means, in prior standard deviations.
"""

import itertools
import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, optimize, sparse
from scipy.special import expit

from ...core.geometry import Points
from ...core.progress import Progress
from ...core.variable import Values
from ..variogram import principal_axes
from .conditioning_sets import earlier_neighbours
from .family import FixedVariogram, VariogramFamily
from .vecchia import Evaluation, evaluate, with_hole_effect

_STEP = 1e-5  # of the finite differences that give the coefficients' derivatives; small, but far above rounding
_LEAST_GAIN = 0.02  # the search stops at a smaller gain in log-likelihood; a judgement, as one standard error is 0.5
_MOST_STEPS = 40  # evaluations of the cost in one search, by default; a limit on time, by judgement
_START_RATIO = 5.0  # of the longest range to the shortest, in the ellipsoids that are tried first; a judgement
_START_TARGETS = 400  # the most targets on which those ellipsoids are compared; a judgement, for speed
_THINNING = 3  # one in so many of the uninformative targets is kept; a judgement between time and precision
# The prior mean and standard deviation of the hole effect's logit. By judgement the median share is small, about 3%, so
# that the data must show a larger one.
PRIOR_HOLE_LOGIT = -3.5
_HOLE_SPREAD = 1.5
# The logarithm of the range at which each shape roughly resembles an exponential of range 1. These only start a search.
_LOG_RANGE_RATIOS = {"exponential": 0.0, "spherical": -0.5, "gaussian": -1.0}


class Observations(Protocol):
    """The data, as bounds on a field with a mean of 0. The bounds depend on the parameters of the mean."""

    @property
    def prior_mean(self) -> Values:
        """The mean of each parameter's normal prior."""

    @property
    def prior_deviations(self) -> Values:
        """The standard deviation of each parameter's normal prior."""

    @property
    def holes(self) -> NDArray[np.int64]:
        """The hole of each datum."""

    def bounds(self, parameters: Values) -> tuple[Values, Values]:
        """Return the lower and the upper bound of the field at each datum."""

    def chain(self, parameters: Values, by_lower: sparse.csr_matrix, by_upper: sparse.csr_matrix) -> Values:
        """Turn rows of derivatives by the data's bounds into derivatives by the parameters (the chain rule)."""


class Fit(NamedTuple):
    """The parameters of the variogram (`model`), the mean and the hole effect, with their negative log posterior."""

    family: VariogramFamily | FixedVariogram
    model: Values
    mean: Values
    hole: Values = np.empty(0)  # the logit of the hole effect, if there is one
    cost: float = math.inf

    @property
    def hole_effect(self) -> float:
        """The share of the variance that is common to the data of one hole."""
        return float(expit(self.hole).sum())


@dataclass(frozen=True)
class Posterior:
    """The data in their random order, with the conditioning sets of the targets, whose likelihoods are summed."""

    points: Points  # in the family's frame
    observations: Observations
    members: NDArray[np.int32]
    weights: Values  # of the rows of `members`
    progress: Progress

    @classmethod
    def near(
        cls, fit: Fit, points: Points, observations: Observations, targets: NDArray, count: int, progress: Progress
    ) -> "Posterior":
        """Condition each target on the `count` earlier data that are nearest under the fit's anisotropy."""
        scaled = points @ fit.family.search_metric(fit.model)
        members = earlier_neighbours(scaled, targets, count, lambda _: progress(0))
        return cls(points, observations, members, np.ones(len(members)), progress)

    def thinned(self, uninformative: NDArray[np.bool_]) -> "Posterior":
        """Keep only a sample of the uninformative targets, weighted to stand for them all."""
        kept = ~uninformative | (uninformative.cumsum() % _THINNING == 1)
        weights = self.weights * np.where(uninformative, _THINNING, 1)
        return replace(self, members=self.members[kept], weights=weights[kept])

    def _terms(self, members: NDArray[np.int32], fit: Fit, mean: Values, coefficients: Values) -> Evaluation:
        bounds = self.observations.bounds(mean)
        return evaluate(self.points, self.observations.holes, members, bounds, fit.family.codes, coefficients)

    def _linearise(self, fit: Fit, parameters: Values, by_target: bool) -> tuple[float, Values, Values]:
        """Return the cost, its gradient, and a matrix J. If `by_target`, J' J approximates the cost's Hessian."""
        model, mean = np.split(parameters, [fit.model.size + fit.hole.size])

        # Row 0 is for the parameters as they are. Each later row has one of them nudged, for a finite difference.
        nudges = _STEP * np.vstack([np.zeros(model.size), np.eye(model.size)])
        nudged, hole = np.hsplit(model + nudges, [fit.model.size])
        hole_effects = expit(hole).sum(axis=1, keepdims=True)
        coefficients = with_hole_effect(fit.family.coefficients(nudged), hole_effects)
        hole_residuals = (hole - PRIOR_HOLE_LOGIT) / _HOLE_SPREAD
        prior_residuals = np.hstack([fit.family.prior_residuals(nudged), hole_residuals])

        # The scores are the derivatives of the log-likelihood, in a row for each target or summed in one row.
        terms = self._terms(self.members, fit, mean, coefficients[0])
        count, size = self.members.shape
        if by_target:
            weights = np.sqrt(self.weights)
            starts = size * np.arange(count + 1)
            by_coefficient = terms.by_coefficient * weights[:, None]
        else:
            weights = self.weights
            starts = np.array([0, size * count])
            by_coefficient = weights[None] @ terms.by_coefficient

        def by_datum(by_member: Values) -> sparse.csr_matrix:
            entries = (by_member * weights[:, None]).ravel()
            columns = np.maximum(self.members, 0).ravel()
            return sparse.csr_matrix((entries, columns, starts), (starts.size - 1, len(self.points)))

        by_model = by_coefficient @ (coefficients[1:] - coefficients[0]).T / _STEP
        by_mean = self.observations.chain(mean, by_datum(terms.by_lower), by_datum(terms.by_upper))
        scores = np.hstack([by_model, by_mean])
        total_score = weights @ scores if by_target else scores[0]

        prior_deviations = self.observations.prior_deviations
        mean_residuals = (mean - self.observations.prior_mean) / prior_deviations
        residuals = np.append(prior_residuals[0], mean_residuals)
        model_slopes = (prior_residuals[1:] - prior_residuals[0]).T / _STEP
        prior_slopes = linalg.block_diag(model_slopes, np.diag(1 / prior_deviations))

        cost = residuals @ residuals / 2 - self.weights @ terms.log_likelihood
        gradient = residuals @ prior_slopes - total_score
        return float(cost), gradient, np.vstack([scores, prior_slopes])

    def maximise(self, start: Fit, most_steps: int = _MOST_STEPS) -> Fit:
        """Search by L-BFGS, in coordinates whitened by the outer product of the scores (Berndt and others, 1974)."""
        origin = np.concatenate([start.model, start.hole, start.mean])
        first_cost, first_gradient, rows = self._linearise(start, origin, by_target=True)
        curvatures, directions = np.linalg.eigh(rows.T @ rows)
        whitener = directions / np.sqrt(np.maximum(curvatures, 1.0))
        steps = itertools.count()

        def cost_at(step: Values) -> tuple[float, Values]:
            self.progress(min(next(steps) / most_steps, 1.0))
            if not step.any():
                return first_cost, first_gradient @ whitener
            cost, gradient, _ = self._linearise(start, origin + whitener @ step, by_target=False)
            if not math.isfinite(cost + gradient.sum()):
                return 1e30, 0 * step
            return cost, gradient @ whitener

        limits = {"maxfun": most_steps, "maxcor": 20, "ftol": _LEAST_GAIN / (abs(first_cost) + 1), "gtol": 0.02}
        result = optimize.minimize(cost_at, 0 * origin, jac=True, method="L-BFGS-B", options=limits)
        parameters = origin + whitener @ result.x
        model, hole, mean = np.split(parameters, np.cumsum([start.model.size, start.hole.size]))
        return Fit(start.family, model, mean, hole, float(result.fun))

    def covariance(self, fit: Fit) -> Values:
        """Return the covariance of the variogram's, hole effect's and mean's parameters, as if they were normal."""
        parameters = np.concatenate([fit.model, fit.hole, fit.mean])
        _, _, rows = self._linearise(fit, parameters, by_target=True)
        return linalg.inv(rows.T @ rows)

    def covariance_of_mean(self, fit: Fit) -> Values:
        """Return the block of `covariance` that belongs to the mean's parameters."""
        return self.covariance(fit)[-fit.mean.size :, -fit.mean.size :]

    def best_orientation(self, start: Fit) -> Fit:
        """Try flattened ellipsoids in many orientations, since the likelihood of a thin layer has several peaks."""
        family = start.family
        if isinstance(family, FixedVariogram) or len(family.basis) == 1:
            return start
        if family.frame.axes == 2:
            normals = [principal_axes((azimuth, 0, 0))[0, :2] for azimuth in range(0, 180, 30)]
        else:
            normals = []
            for plunge, step in [(90, 360), (65, 60), (35, 40), (0, 30)]:
                for azimuth in range(0, 360 if plunge else 180, step):
                    normals.append(principal_axes((azimuth, plunge, 0))[0])
        trials = np.tile(start.model, (len(normals) + 1, 1))
        for trial, normal in zip(trials[1:], normals, strict=True):
            flattening = -math.log(_START_RATIO) * np.outer(normal, normal)
            family.rows(trial)[:, 2:] = np.tensordot(family.basis[1:], flattening, 2)
        sample = slice(None, None, len(self.members) // _START_TARGETS + 1)
        members = self.members[sample].copy()
        likelihoods = []
        for coefficients in with_hole_effect(family.coefficients(trials), start.hole_effect):
            terms = self._terms(members, start, start.mean, coefficients)
            likelihoods.append(terms.log_likelihood @ self.weights[sample])
        prior_costs = (family.prior_residuals(trials) ** 2).sum(axis=1) / 2
        return start._replace(model=trials[np.argmax(likelihoods - prior_costs)])


def with_kinds(fit: Fit, kinds: tuple[str, ...]) -> Fit:
    """Turn a fit of one structure into a start for other kinds. For two kinds it is split into two ranges."""
    family = fit.family
    assert isinstance(family, VariogramFamily)
    rows = np.repeat(family.rows(fit.model), len(kinds), axis=0)
    old_ratio = _LOG_RANGE_RATIOS[family.kinds[0]]
    rows[:, 1] += [_LOG_RANGE_RATIOS[kind] - old_ratio for kind in kinds]
    if len(kinds) == 2:
        rows[:, :2] += [(math.log(0.3), -0.8), (math.log(0.7), 0.6)]  # to the log sills and the log ranges
    log_nugget = fit.model[0]
    return Fit(replace(family, kinds=kinds), np.append(log_nugget, rows), fit.mean, fit.hole)
