"""The stepwise conditional transform (Leuangthong and Deutsch, 2003), by Gaussian mixtures (Silva and Deutsch, 2016).

The factor of a variable is its normal score given the variables before it:

    factor_k = Phi^-1(F(score_k | score_1, ..., score_(k-1)))

F is the conditional distribution function under the mixture. The factors are independent and standard normal whatever
the shape of the scatter plot, and none needs the later variables, which may not have been assayed.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from ...core.jit import float_helper, float_kernel
from ...core.progress import Progress
from ...core.ties import lots
from ...core.variable import Values

# The numbers of components among which the Bayesian information criterion chooses. They are spaced out by judgement, to
# save fits.
_COMPONENTS = (1, 2, 3, 5, 8, 12)
_MOST_ROWS = 6000  # the size of the sample that a mixture is fitted to; a judgement between precision and time
_ITERATIONS = 60  # of expectation-maximisation; a fixed number by judgement, with no test of convergence
# Each component has one imaginary sample with this variance. It is a safety margin that keeps a component from
# shrinking to a point.
_PRIOR_VARIANCE = 0.1
_RAREST = 1e-9  # probabilities are kept this far from 0 and 1, so that scores stay within about 6
_TOLERANCE = 1e-6  # the search for a quantile ends at a smaller step in score, near the precision of float32
# The rows of the kernel's scratch array: each component's share and mean, and each earlier variable's whitened score.
_SHARE, _MEAN, _WHITE = range(3)


@dataclass(frozen=True)
class Mixture:
    """The joint density of the normal scores of several variables, of which the last is the one to transform."""

    shares: Values  # (components,)
    means: Values  # (components, variables)
    covariances: Values  # (components, variables, variables)

    @classmethod
    def independent(cls, n_variables: int) -> "Mixture":
        return cls(np.ones(1), np.zeros((1, n_variables)), np.eye(n_variables)[None])

    @classmethod
    def fitted(cls, scores: Values, weights: Values, progress: Progress) -> "Mixture":
        """Fit a mixture by expectation-maximisation, to rows with no missing values."""
        sample = np.argsort(lots(np.arange(len(scores))))[:_MOST_ROWS]
        scores = scores[sample]
        weights = weights[sample] / weights[sample].mean()
        size = scores.shape[1]
        best = cls.independent(size)
        least = math.inf
        for count in _COMPONENTS:
            n_parameters = count * (size + 1) * (size + 2) / 2
            penalty = n_parameters * math.log(len(scores)) / 2
            if count > 1 and 2 * penalty > len(scores):
                break
            # The first rows of the sample are the starting centres.
            squared_distances = ((scores - scores[:count, None]) ** 2).sum(axis=2)
            nearest = squared_distances.argmin(axis=0)
            memberships = (nearest == np.arange(count)[:, None]).astype(np.float64)
            for _ in range(_ITERATIONS if count > 1 else 1):
                mixture = cls._of_members(scores, memberships * weights)
                by_component = mixture._log_densities(scores, np.ones(size, bool))
                total = _log_sum(by_component)
                memberships = np.exp(by_component - total)
                progress(count / _COMPONENTS[-1])
            cost = penalty - np.sum(weights * total)
            if cost < least:
                best = mixture
                least = cost
        return best

    @classmethod
    def _of_members(cls, scores: Values, weights: Values) -> "Mixture":
        """Return the mixture for given weights of each row in each component (the maximisation step)."""
        masses = weights.sum(axis=1) + 1e-9
        means = weights @ scores / masses[:, None]
        centred = scores - means[:, None]
        weighted = centred * weights[:, :, None]
        scatter = weighted.swapaxes(1, 2) @ centred + _PRIOR_VARIANCE * np.eye(scores.shape[1])
        return cls(masses / masses.sum(), means, scatter / (masses[:, None, None] + 1))

    def _log_densities(self, scores: Values, used: NDArray[np.bool_]) -> Values:
        """Return the weighted log density of the `used` variables by component and row, up to a constant."""
        roots = np.linalg.cholesky(self.covariances[:, used][:, :, used])
        centred = scores[:, used] - self.means[:, None, used]
        white = centred @ np.linalg.inv(roots).swapaxes(1, 2)
        deviations = np.diagonal(roots, axis1=1, axis2=2)
        log_weights = np.log(self.shares) - np.log(deviations).sum(axis=1)
        return log_weights[:, None] - np.einsum("kij,kij->ki", white, white) / 2

    def log_density(self, scores: Values, used: NDArray[np.bool_]) -> Values:
        """Return the marginal log density of the `used` variables, up to a constant."""
        return _log_sum(self._log_densities(scores, used))

    def factor(self, earlier: Values, scores: Values) -> Values:
        """Return the last variable's factors, from its scores and the earlier variables' scores in the same rows."""
        probabilities = self._convert(earlier, scores, invert=False)
        return ndtri(np.clip(probabilities, _RAREST, 1 - _RAREST))

    def score(self, earlier: NDArray, factors: Values) -> Values:
        """Return the last variable's scores from its factors. This is the inverse of `factor`."""
        probabilities = np.clip(ndtr(factors), _RAREST, 1 - _RAREST)
        return self._convert(earlier, probabilities, invert=True)

    def _convert(self, earlier: Values, given: Values, invert: bool) -> Values:
        roots = np.asarray(np.linalg.cholesky(self.covariances), np.float64)
        earlier_deviations = np.diagonal(roots, axis1=1, axis2=2)[:, :-1]
        log_weights = np.log(self.shares) - np.log(earlier_deviations).sum(axis=1)
        earlier = np.ascontiguousarray(earlier, np.float64)
        converted = np.array(given, np.float64)
        scratch = np.empty((3, max(self.means.shape)))
        _convert(earlier, self.means, roots, log_weights, invert, scratch, converted)
        return converted


def _log_sum(logs: Values) -> Values:
    highest = logs.max(axis=0)
    return highest + np.log(np.exp(logs - highest).sum(axis=0))


@float_helper
def _probability(score: float, roots: Values, scratch: Values) -> tuple[float, float]:
    """Return the distribution function and the density at a score, for the shares and means in `scratch`."""
    below = 0.0
    density = 0.0
    for component in range(len(roots)):
        share = scratch[_SHARE, component]
        if share > _RAREST:
            deviation = roots[component, -1, -1]
            reduced = (score - scratch[_MEAN, component]) / deviation
            below += share * math.erfc(-reduced / math.sqrt(2)) / 2
            density += share * math.exp(-(reduced**2) / 2) / deviation
    return below, density / math.sqrt(2 * math.pi)


@float_helper
def _condition(earlier: Values, row: int, means: Values, roots: Values, log_weights: Values, scratch: Values) -> float:
    """Put each component's share and mean given the earlier scores in `scratch`, and return the mixture's mean."""
    last = earlier.shape[1]
    highest = -1e300
    total = 0.0
    mean = 0.0
    for component in range(len(means)):
        scratch[_SHARE, component] = log_weights[component]
        for variable in range(last + 1):
            expected = means[component, variable]
            for before in range(variable):
                expected += roots[component, variable, before] * scratch[_WHITE, before]
            if variable == last:
                scratch[_MEAN, component] = expected
            else:
                residual = earlier[row, variable] - expected
                scratch[_WHITE, variable] = residual / roots[component, variable, variable]
                scratch[_SHARE, component] -= scratch[_WHITE, variable] ** 2 / 2
        highest = max(highest, scratch[_SHARE, component])
    for component in range(len(means)):
        scratch[_SHARE, component] = math.exp(scratch[_SHARE, component] - highest)
        total += scratch[_SHARE, component]
    for component in range(len(means)):
        scratch[_SHARE, component] /= total
        mean += scratch[_SHARE, component] * scratch[_MEAN, component]
    return mean


@float_kernel
def _convert(
    earlier: Values,
    means: Values,
    roots: Values,
    log_weights: Values,
    invert: bool,
    scratch: Values,
    converted: Values,
) -> None:
    """Convert scores to probabilities in place, or with `invert` go back by Newton's method within a bracket."""
    for row in range(converted.size):
        score = _condition(earlier, row, means, roots, log_weights, scratch)
        if not invert:
            converted[row] = _probability(converted[row], roots, scratch)[0]
            continue
        low = score - 16.0
        high = score + 16.0
        for _ in range(60):
            below, density = _probability(score, roots, scratch)
            if below < converted[row]:
                low = score
            else:
                high = score
            step = (converted[row] - below) / max(density, 1e-300)
            if abs(step) < _TOLERANCE:
                break
            score = score + step if low < score + step < high else (low + high) / 2
        converted[row] = score
