"""The scores and probabilities of a forecast of withheld cells, from which its calibration is assessed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.realisations import proper_scores
from . import scores as forecast
from .scores import Values

SURE = 0.8  # A forecast of at least this probability counts as sure. It is a choice of wording for the report.
_QUARTILES = (0.25, 0.5, 0.75)
_FEWEST_CELLS = 3  # With fewer cells in the average hole, the data are treated as loose samples. A judgement.
_FEWEST_SURE = 20  # With 20 sure forecasts, the standard error of their frequency is sqrt(0.8 * 0.2 / 20) = 0.09.
_FEWEST_COVERS = 16  # With 16 holes, the standard error of the coverage is sqrt(0.8 * 0.2 / 16) = 0.1.


class ScoredForecast(NamedTuple):
    """A forecast of withheld cells, beside what was observed.

    An event is that a cell holds a given rock type, or that its value lies on a given side of a quartile.
    """

    scores: Values  # the Brier score or CRPS of each cell
    probabilities: Values  # the forecast probability of each event
    happened: NDArray[np.bool_]
    covers: Values  # the chance that a hole's true mean, or its proportion of a rock type, lies within P10 to P90

    @classmethod
    def pooled(cls, parts: Sequence["ScoredForecast"]) -> "ScoredForecast":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    @property
    def hole_coverage(self) -> float:
        return float(self.covers.mean()) if self.covers.size >= _FEWEST_COVERS else np.nan

    def when_sure(self) -> tuple[float, float]:
        """Return the mean probability of the events that were given 80% or more, and the share that happened."""
        sure = self.probabilities >= SURE - 1e-9
        if np.count_nonzero(sure) < _FEWEST_SURE:
            return np.nan, np.nan
        return float(self.probabilities[sure].mean()), float(self.happened[sure].mean())

    def reliability(self) -> tuple[Values, Values]:
        """Return the reliability diagram: the mean probability and the observed frequency, in bins of 0.1."""
        _, tenth, counts = np.unique(np.round(self.probabilities, 1), return_inverse=True, return_counts=True)
        return np.bincount(tenth, self.probabilities) / counts, np.bincount(tenth, self.happened) / counts


def judge_ensemble(
    members: Values, truth: Values, known: Values, holes: NDArray[np.intp], categorical: bool
) -> ScoredForecast:
    """Score realisations against the truth, cell by cell and hole by hole.

    `members` has a row for each realisation. For values, the quartiles of `known` define the events.
    """
    rows = np.vstack([members, truth])
    if categorical:
        codes = np.unique(rows)
        judged = judge_probabilities(np.array([(members == code).mean(axis=0) for code in codes]), codes, truth)
        judged = judged._replace(scores=proper_scores(members, truth, True))
    else:
        judged = judge_distributions(members, truth, known, fair=True)
    drilled, hole_of = np.unique(holes, return_inverse=True)
    if truth.size < _FEWEST_CELLS * drilled.size:
        return judged
    quantities = (rows == code for code in codes) if categorical else [rows]
    sums: NDArray = np.hstack([[np.bincount(hole_of, row) for row in quantity] for quantity in quantities])
    sums = sums[:, np.ptp(sums, axis=0) > 0]  # a rock that neither a realisation nor the hole has says nothing
    return judged._replace(covers=forecast.within(sums[:-1], sums[-1], 0.1, 0.9))


def judge_probabilities(probabilities: Values, codes: Values, truth: Values) -> ScoredForecast:
    """Score forecast probabilities, which have a row for each of the codes, by the halved Brier score."""
    happened = truth == codes[:, None]
    scores = (((probabilities - happened) ** 2).sum(axis=0) + ~happened.any(axis=0)) / 2
    return ScoredForecast(scores, probabilities.ravel(), happened.ravel(), np.empty(0))


def judge_distributions(members: Values, truth: Values, known: Values, fair: bool) -> ScoredForecast:
    """Score forecasts of values by the CRPS. `members` are realisations if `fair`, and quantiles otherwise."""
    scores = proper_scores(members, truth, False)
    if not fair:
        scores += (np.abs(members - truth).mean(axis=0) - scores) / len(members)
    cutoffs = np.quantile(known, _QUARTILES)
    probabilities = np.array([(members > cutoff).mean(axis=0) for cutoff in cutoffs])
    happened = truth > cutoffs[:, None]
    return ScoredForecast(
        scores, np.append(probabilities, 1 - probabilities), np.append(happened, ~happened), np.empty(0)
    )
