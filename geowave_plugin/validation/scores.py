"""Scores of how well an ensemble predicts values that it did not see. Equation numbers are those of Tran (2003).

`members` has a row for each realisation and a column for each of the true values in `truth`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from ..core.realisations import proper_scores
from ..core.variable import Values

_LEVELS = (np.arange(100) + 0.5) / 100  # The probabilities of the 100 quantiles by which histograms are compared.
_INTERVALS = 50  # Points of the accuracy plot, which puts them 0.02 apart.
_QUARTILES = (0.25, 0.5, 0.75)

SURE = 0.8  # A prediction of at least this probability counts as sure. It is a choice of wording for the report.
_FEWEST_SURE = 20  # With 20 sure predictions, the standard error of their frequency is sqrt(0.8 * 0.2 / 20) = 0.09.
_FEWEST_HOLES = 16  # With 16 holes, the standard error of the coverage is sqrt(0.8 * 0.2 / 16) = 0.1.
_FEWEST_CELLS = 3  # With fewer cells in the average hole, the data are treated as loose samples. A judgement.
# A score below this share of the histogram's is called better. It is a judgement, so that a gain of 1% is not praised.
_BETTER_THAN_BLIND = 0.98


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
    inside = np.zeros(p.size)
    width = np.full(p.size, np.nan)
    for step, (first, last) in enumerate(zip((1 - p) / 2, (1 + p) / 2, strict=True)):
        share = _overlap(low, high, first, last)
        inside[step] = share.mean()
        if share.any():
            widths = _quantile(ranked, last) - _quantile(ranked, first)
            width[step] = np.average(widths, weights=share)
    accurate = inside >= p - 1e-9
    goodness = 1 - np.mean((3 * accurate - 2) * (inside - p))
    return Accuracy(p, inside, width, float(accurate.mean()), float(goodness))


def coverage(members: Values, truth: Values, first: float, last: float) -> Values:
    """Return the chance that each true value lies between two probability levels, as `accuracy` defines it."""
    return _overlap(*_gaps(members, truth), first, last)


def _gaps(members: Values, truth: Values) -> tuple[Values, Values]:
    """Return the probability levels that bound each true value's gap. Ties with realisations widen the gap."""
    count = len(members) + 1
    below = (members < truth).sum(axis=0)
    at_or_below = (members <= truth).sum(axis=0)
    return below / count, (at_or_below + 1) / count


def _overlap(low: Values, high: Values, first: float, last: float) -> Values:
    """Return the share of each gap that lies between the levels `first` and `last`."""
    shared = np.minimum(high, last) - np.maximum(low, first)
    return np.maximum(shared, 0) / (high - low)


def _quantile(ranked: Values, level: float) -> Values:
    place = np.clip(level * (len(ranked) + 1) - 1, 0, len(ranked) - 1)
    below = int(place)
    above = min(below + 1, len(ranked) - 1)
    return ranked[below] + (place - below) * (ranked[above] - ranked[below])


def misclassification(members: Values, truth: Values, cutoff: float) -> tuple[float, float, float]:
    """Return the share of simulated values on the wrong side of a cutoff, and alpha and beta (eqs. 117 and 118).

    Alpha is the share that is wrong among the values simulated above the cutoff, and beta among the others.
    """
    above = members > cutoff
    wrong = above != (truth > cutoff)
    alpha, beta = (float(wrong[side].mean()) if side.any() else np.nan for side in (above, ~above))
    return float(wrong.mean()), alpha, beta


def blind_scores(known: Values, truth: Values, categorical: bool) -> Values:
    """Return the Brier score or CRPS of a blind prediction, which is the histogram of `known` everywhere."""
    if categorical:
        codes, counts = np.unique(known, return_counts=True)
        shares = counts / known.size
        return (1 + shares @ shares) / 2 - (truth[:, None] == codes) @ shares
    levels = np.quantile(known, _LEVELS)
    error = np.abs(levels[:, None] - truth).mean(axis=0)
    spread = np.abs(levels[:, None] - levels).mean()
    return error - spread / 2


def gain_over_blind(ratio: float) -> str:
    """Put the ratio of a score to the blind one into words, such as "12% better than"."""
    return f"{1 - ratio:.0%} better than" if ratio < _BETTER_THAN_BLIND else "no better than"


def quantile_deviation(values: Values, reference: Values) -> float:
    """Return the MAD (eq. 119): the mean absolute difference between 100 quantiles of the two samples."""
    return float(np.abs(np.quantile(values, _LEVELS) - np.quantile(reference, _LEVELS)).mean())


def normal_scores(values: Values, reference: Values) -> Values:
    """Return the normal scores of values under the reference's histogram. Values beyond its range take its ends'."""
    distinct, counts = np.unique(reference, return_counts=True)
    levels = (np.cumsum(counts) - counts / 2) / reference.size
    return np.interp(values, distinct, ndtri(levels))


class ScoredPrediction(NamedTuple):
    """A prediction of withheld cells, beside what was observed.

    An event is that a cell holds a given rock type, or that its value lies on a given side of a quartile.
    """

    scores: Values  # the Brier score or CRPS of each cell
    probabilities: Values  # the predicted probability of each event
    happened: NDArray[np.bool_]
    coverages: Values  # the chance that a hole's true mean, or its proportion of a rock type, lies within P10 to P90

    @classmethod
    def pooled(cls, parts: Sequence["ScoredPrediction"]) -> "ScoredPrediction":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    @property
    def hole_coverage(self) -> float:
        return float(self.coverages.mean()) if self.coverages.size >= _FEWEST_HOLES else np.nan

    def when_sure(self) -> tuple[float, float]:
        """Return the mean probability of the events that were given 80% or more, and the share that happened."""
        sure = self.probabilities >= SURE - 1e-9
        if np.count_nonzero(sure) < _FEWEST_SURE:
            return np.nan, np.nan
        return float(self.probabilities[sure].mean()), float(self.happened[sure].mean())


def reliability(probabilities: Values, happened: NDArray[np.bool_]) -> tuple[Values, Values]:
    """Return the reliability diagram: the mean probability and the observed frequency, in bins of 0.1."""
    _, tenth, counts = np.unique(np.round(probabilities, 1), return_inverse=True, return_counts=True)
    return np.bincount(tenth, probabilities) / counts, np.bincount(tenth, happened) / counts


def score_ensemble(
    members: Values, truth: Values, known: Values, holes: NDArray[np.intp], categorical: bool
) -> ScoredPrediction:
    """Score realisations against the truth, cell by cell and hole by hole.

    `members` has a row for each realisation. For values, the quartiles of `known` define the events.
    """
    rows = np.vstack([members, truth])
    if categorical:
        codes = np.unique(rows)
        probabilities = np.array([(members == code).mean(axis=0) for code in codes])
        scored = score_probabilities(probabilities, codes, truth)
        scored = scored._replace(scores=proper_scores(members, truth, True))
    else:
        scored = score_distributions(members, truth, known, fair=True)
    drilled, hole_of = np.unique(holes, return_inverse=True)
    if truth.size < _FEWEST_CELLS * drilled.size:
        return scored
    quantities = (rows == code for code in codes) if categorical else [rows]
    by_quantity = []
    for quantity in quantities:
        by_quantity.append([np.bincount(hole_of, row) for row in quantity])
    sums: NDArray = np.hstack(by_quantity)  # a row for each realisation and the truth, and a column for each hole's sum
    sums = sums[:, np.ptp(sums, axis=0) > 0]  # a rock that neither a realisation nor the hole has says nothing
    return scored._replace(coverages=coverage(sums[:-1], sums[-1], 0.1, 0.9))


def score_probabilities(probabilities: Values, codes: Values, truth: Values) -> ScoredPrediction:
    """Score predicted probabilities, which have a row for each of the codes, by the halved Brier score."""
    happened = truth == codes[:, None]
    squares = ((probabilities - happened) ** 2).sum(axis=0)
    unlisted = ~happened.any(axis=0)  # a true code that is not among the codes was given a probability of 0
    scores = (squares + unlisted) / 2
    return ScoredPrediction(scores, probabilities.ravel(), happened.ravel(), np.empty(0))


def score_distributions(members: Values, truth: Values, known: Values, fair: bool) -> ScoredPrediction:
    """Score predictions of values by the CRPS. `members` are realisations if `fair`, and quantiles otherwise."""
    scores = proper_scores(members, truth, False)
    if not fair:
        error = np.abs(members - truth).mean(axis=0)
        scores += (error - scores) / len(members)
    cutoffs = np.quantile(known, _QUARTILES)
    probabilities = np.array([(members > cutoff).mean(axis=0) for cutoff in cutoffs])
    happened = truth > cutoffs[:, None]
    either_side = np.append(probabilities, 1 - probabilities)
    return ScoredPrediction(scores, either_side, np.append(happened, ~happened), np.empty(0))
