"""The uncertainty of the mean and the histogram, given few and correlated data.

A normal-score table made from such data differs from the true one. In Hermite polynomials, the true score of a datum
whose score in the table is y is

    y + c1 + c2 y + c3 (y^2 - 1)

where the c are uncorrelated, and c_k has the variance w' R^k w / k! for declustering weights w and correlations R,
raised to the power k entry by entry. This is the spatial bootstrap (Journel and Bitanov, 2004) in closed form. Each
realisation draws its own c, is conditioned on the changed scores, and is changed back, so it honours the data. The
mean, c1, is taken from kriging (Matheron, 1971), which also allows for drilling that follows the ore.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.geometry import Points
from ..core.progress import Progress, parts
from ..core.random import generator
from ..core.ties import lots
from ..core.variable import Values
from .likelihood.conditioning_sets import earlier_neighbours, random_order
from .likelihood.precision import root_of_precision
from .notation import with_unit_sill
from .variogram import Variogram
from .variogram_array import gamma_matrix, remoteness, terms_of

_NEIGHBOURS = 24  # earlier data that each datum is conditioned on; a judgement between accuracy and time
# A share of the sill, used in kriging the mean. It is a safety margin: without a nugget, a smooth model gives extreme
# weights.
_LEAST_NUGGET = 0.02
_MOST_DATA = 600  # the size of the sample whose correlations are summed; a judgement between precision and time
_CURVED = 2.0  # The change of scores is linear beyond this score, so that it always rises. The value is a judgement.
# The scores at which the change is tabulated: every half unit where it curves, and two far ends that no score reaches.
_KNOTS = np.concatenate([[-1e4], np.linspace(-_CURVED, _CURVED, 9), [1e4]])
# Upper limits on the standard deviations of c2 and c3. They are a judgement, near what five data would give.
_MOST_SPREAD = 0.35
_MOST_SKEW = 0.1


class Rescoring(NamedTuple):
    """An increasing function from the table's scores to one realisation's, given by its values at `_KNOTS`."""

    at_knots: Values

    def forward(self, scores: NDArray) -> Values:
        return np.interp(scores, _KNOTS, self.at_knots)

    def back(self, scores: NDArray) -> Values:
        return np.interp(scores, self.at_knots, _KNOTS)


@dataclass(frozen=True)
class HistogramUncertainty:
    """The standard deviations of c1, c2 and c3, for scores divided by the square root of the variogram's sill."""

    mean_weights: Values  # of the data
    mean_deviation: float
    spread_deviation: float
    skew_deviation: float

    @classmethod
    def of(
        cls, model: Variogram, points: Points, weights: Values, krige_mean: bool, threads: int, progress: Progress
    ) -> "HistogramUncertainty":
        """Compute them for a model with a sill of 1. Without `krige_mean`, the mean uses the declustering `weights`."""
        order = random_order(points)
        points = points[order] - points[order[0]]
        shares = weights[order] / weights.sum()
        variances = _hermite_variances(model, points, shares)
        if krige_mean:
            shares, variances[0] = _kriged_mean(model, points, threads, progress)
        deviations = np.minimum(np.sqrt(variances), [1.0, _MOST_SPREAD, _MOST_SKEW])
        return cls(shares[np.argsort(order)], *deviations.tolist())

    def draw(self, key: int, scores: Values) -> Rescoring:
        """Draw the change of scores for one realisation, given the data's scores."""
        mean, spread, skew = generator(key).standard_normal(3)
        middles = np.clip((_KNOTS[1:] + _KNOTS[:-1]) / 2, -_CURVED, _CURVED)
        slopes = np.exp(spread * self.spread_deviation + 2 * skew * self.skew_deviation * middles)
        at_knots = np.append(0, np.cumsum(slopes * np.diff(_KNOTS)))
        at_knots -= at_knots[_KNOTS.size // 2]
        estimate = np.sum(self.mean_weights * Rescoring(at_knots).forward(scores))
        return Rescoring(at_knots - estimate - mean * self.mean_deviation)


def _kriged_mean(model: Variogram, points: Points, threads: int, progress: Progress) -> tuple[Values, float]:
    """Return the data's weights in kriging the mean, and its variance, under a standard normal prior.

    variance = 1 / (1 + 1' C^-1 1),    weights = variance * C^-1 1
    """
    searching, solving = parts(progress, [1, 1])
    scaled = points @ remoteness(model)
    members = earlier_neighbours(scaled, np.arange(len(points)), _NEIGHBOURS, searching)
    nugget = max(model.nugget, _LEAST_NUGGET)
    with_nugget = with_unit_sill(Variogram(*model.structures, nugget=nugget))
    root = root_of_precision(with_nugget, points, members, threads, solving)
    precisions = root.T @ (root @ np.ones(len(points)))
    variance = 1 / (1 + precisions.sum())
    return precisions * variance, float(variance)


def _hermite_variances(model: Variogram, points: Points, shares: Values) -> Values:
    """Return the variances of c1, c2 and c3. The last two are for the scores less their mean, standardised."""
    # Priority sampling (Duffield and others, 2007) favours heavy data. Each stands for its weight over its chance.
    priorities = lots(np.arange(len(points))) / shares
    sample = np.argsort(priorities)[:_MOST_DATA]
    limit = priorities[sample].max() if sample.size < len(points) else math.inf
    sampled = np.maximum(shares[sample], 1 / limit)

    # The weight of each pair in the sample. The diagonal has the same total as it has among all the data.
    diagonal_weight = np.sum(shares**2)
    pairs = np.outer(sampled, sampled) / sampled.sum() ** 2
    np.fill_diagonal(pairs, 0)
    pairs *= (1 - diagonal_weight) / pairs.sum()
    np.fill_diagonal(pairs, sampled / sampled.sum() * diagonal_weight)

    correlations = 1 - gamma_matrix(terms_of(model), points[sample], points[sample])
    of_mean = np.sum(pairs * correlations)
    with_mean = (correlations * sampled).sum(axis=1) / sampled.sum()
    centred = (correlations - with_mean - with_mean[:, None] + of_mean) / max(1 - of_mean, 1e-9)
    of_spread = np.sum(pairs * centred**2) / 2
    of_skew = np.sum(pairs * centred**3) / 6
    return np.maximum([of_mean, of_spread, of_skew], 0)
