"""A forecast of withheld cells, reduced to what its calibration is judged by."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import forecast
from .forecast import Values

SURE = 0.8
_QUARTILES = (0.25, 0.5, 0.75)
_FEWEST_CELLS = 3  # in the average hole, for it to count as more than a sample
_FEWEST_SURE = 20
_FEWEST_COVERS = 16  # with fewer, the standard error of the coverage is over 0.1


class Judged(NamedTuple):
    """A forecast of withheld cells. An event is that a cell holds a rock type, or is on one side of a quartile."""

    scores: Values  # of each cell
    chances: Values  # of each event
    happened: NDArray[np.bool_]
    covers: Values  # for each hole's mean, or its share of each rock type: how much of it lies within P10 to P90

    @classmethod
    def pooled(cls, parts: Sequence["Judged"]) -> "Judged":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    @property
    def hole_coverage(self) -> float:
        return float(self.covers.mean()) if self.covers.size >= _FEWEST_COVERS else np.nan

    def when_sure(self) -> tuple[float, float]:
        """The mean probability of the events that were given 80% or more, and the share of them that happened."""
        sure = self.chances >= SURE - 1e-9
        if np.count_nonzero(sure) < _FEWEST_SURE:
            return np.nan, np.nan
        return float(self.chances[sure].mean()), float(self.happened[sure].mean())

    def reliability(self) -> tuple[Values, Values]:
        """For each tenth of probability, the mean probability and the share of events that happened."""
        _, tenth, counts = np.unique(np.round(self.chances, 1), return_inverse=True, return_counts=True)
        return np.bincount(tenth, self.chances) / counts, np.bincount(tenth, self.happened) / counts


def judge_ensemble(members: Values, truth: Values, known: Values, holes: NDArray[np.intp], categorical: bool) -> Judged:
    """`members` has a row for each realisation. `known` are the values whose quartiles are the events."""
    rows = np.vstack([members, truth])
    if categorical:
        codes = np.unique(rows)
        judged = judge_probabilities(np.array([(members == code).mean(axis=0) for code in codes]), codes, truth)
        judged = judged._replace(scores=forecast.scores(members, truth, True))
    else:
        judged = judge_distributions(members, truth, known, fair=True)
    drilled, hole_of = np.unique(holes, return_inverse=True)
    if truth.size < _FEWEST_CELLS * drilled.size:
        return judged
    quantities = (rows == code for code in codes) if categorical else [rows]
    sums: NDArray = np.hstack([[np.bincount(hole_of, row) for row in quantity] for quantity in quantities])
    sums = sums[:, np.ptp(sums, axis=0) > 0]  # a rock that neither a realisation nor the hole has says nothing
    return judged._replace(covers=forecast.within(sums[:-1], sums[-1], 0.1, 0.9))


def judge_probabilities(chances: Values, codes: Values, truth: Values) -> Judged:
    """`chances` has a row for each of the codes."""
    happened = truth == codes[:, None]
    scores = (((chances - happened) ** 2).sum(axis=0) + ~happened.any(axis=0)) / 2
    return Judged(scores, chances.ravel(), happened.ravel(), np.empty(0))


def judge_distributions(members: Values, truth: Values, known: Values, fair: bool) -> Judged:
    """`members` are realisations if `fair`, and else the quantiles of each cell's distribution."""
    scores = forecast.scores(members, truth, False)
    if not fair:
        scores += (np.abs(members - truth).mean(axis=0) - scores) / len(members)
    cutoffs = np.quantile(known, _QUARTILES)
    chances, happened = np.array([(members > cutoff).mean(axis=0) for cutoff in cutoffs]), truth > cutoffs[:, None]
    return Judged(scores, np.append(chances, 1 - chances), np.append(happened, ~happened), np.empty(0))
