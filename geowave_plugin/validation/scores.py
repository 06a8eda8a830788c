"""How well an ensemble forecasts values that it did not see (Tran, 2003, chapter 4).

`members` has a row for each realisation and a column for each of the true values in `truth`.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ..core.variable import Values

_LEVELS = (np.arange(100) + 0.5) / 100  # The probabilities of the 100 quantiles by which histograms are compared.
_INTERVALS = 50  # Points of the accuracy plot, which puts them 0.02 apart.


class Accuracy(NamedTuple):
    """The accuracy plot and its scores."""

    p: Values
    inside: Values  # the share of true values in the symmetric interval of probability p (eq. 122)
    width: Values  # the mean width of the intervals that hold their true value
    a: float  # eq. 124
    g: float  # eq. 125, which is misprinted: the integrand is (3a(p) - 2)(inside - p)


def accuracy(members: Values, truth: Values) -> Accuracy:
    """Return the accuracy plot, with the accuracy A and the goodness G (eqs. 122 to 125).

    With xi(p) the share of true values in the symmetric interval of probability p, and a(p) = 1 where xi(p) >= p and 0
    elsewhere,

        A = integral of a(p) dp
        G = 1 - integral of (3 a(p) - 2) (xi(p) - p) dp

    L realisations divide the number line into L + 1 equally likely gaps. The probability level of a true value is taken
    as uniform over the gap that it falls in. A correct ensemble then plots on the diagonal however small it is, whereas
    with plain ranks it would plot below.
    """
    p = np.arange(1, _INTERVALS + 1) / _INTERVALS
    low, high = _gaps(members, truth)
    ranked = np.sort(members, axis=0)
    inside, width = np.zeros((2, p.size))
    for step, (first, last) in enumerate(zip((1 - p) / 2, (1 + p) / 2, strict=True)):
        share = _overlap(low, high, first, last)
        inside[step] = share.mean()
        width[step] = (
            np.average(_quantile(ranked, last) - _quantile(ranked, first), weights=share) if share.any() else np.nan
        )
    accurate = inside >= p - 1e-9
    return Accuracy(p, inside, width, float(accurate.mean()), float(1 - np.mean((3 * accurate - 2) * (inside - p))))


def within(members: Values, truth: Values, first: float, last: float) -> Values:
    """Return the chance that each true value lies between two probability levels, as `accuracy` defines it."""
    return _overlap(*_gaps(members, truth), first, last)


def _gaps(members: Values, truth: Values) -> tuple[Values, Values]:
    """Return the probability levels that bound each true value's gap. Ties with realisations widen the gap."""
    count = len(members) + 1
    return (members < truth).sum(axis=0) / count, ((members <= truth).sum(axis=0) + 1) / count


def _overlap(low: Values, high: Values, first: float, last: float) -> Values:
    return np.maximum(np.minimum(high, last) - np.maximum(low, first), 0) / (high - low)


def _quantile(ranked: Values, level: float) -> Values:
    place = np.clip(level * (len(ranked) + 1) - 1, 0, len(ranked) - 1)
    below = int(place)
    return ranked[below] + (place - below) * (ranked[min(below + 1, len(ranked) - 1)] - ranked[below])


def misclassification(members: Values, truth: Values, cutoff: float) -> tuple[float, float, float]:
    """Return the share of simulated values on the wrong side of a cutoff, and alpha and beta (eqs. 117 and 118).

    Alpha is the share that is wrong among the values simulated above the cutoff, and beta among the others.
    """
    above = members > cutoff
    wrong = above != (truth > cutoff)
    alpha, beta = (float(wrong[side].mean()) if side.any() else np.nan for side in (above, ~above))
    return float(wrong.mean()), alpha, beta


def blind_scores(known: Values, truth: Values, categorical: bool) -> Values:
    """Return the same scores for a forecast that ignores location and uses the histogram of `known` everywhere."""
    if categorical:
        codes, counts = np.unique(known, return_counts=True)
        shares = counts / known.size
        return (1 + shares @ shares) / 2 - (truth[:, None] == codes) @ shares
    levels = np.quantile(known, _LEVELS)
    return np.abs(levels[:, None] - truth).mean(axis=0) - np.abs(levels[:, None] - levels).mean() / 2


def quantile_deviation(values: Values, reference: Values) -> float:
    """Return the MAD (eq. 119): the mean absolute difference between 100 quantiles of the two samples."""
    return float(np.abs(np.quantile(values, _LEVELS) - np.quantile(reference, _LEVELS)).mean())


def normal_scores(values: Values, reference: Values) -> Values:
    """Return the normal scores of values under the reference's histogram. Values beyond its range take its ends'."""
    distinct, counts = np.unique(reference, return_counts=True)
    return np.interp(values, distinct, ndtri((np.cumsum(counts) - counts / 2) / reference.size))
