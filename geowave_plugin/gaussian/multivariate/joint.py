"""Simulating several variables together, by the stepwise conditional transform (see `mixture`).

Each variable's factor is simulated as an independent field. The factors are then transformed back in order, each given
the variables before it.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.hard_data import Target
from ...core.progress import Progress, part, parts
from ...core.random import stream
from ...core.variable import Values
from ..anamorphosis import Scores, pieces_of
from ..normal_score import NormalScore
from .imputation import Imputer
from .mixture import Mixture


class Step(NamedTuple):
    """One variable of the transform. Its field has data wherever it or a later variable was assayed."""

    position: int  # among the variables as they were asked for
    target: Target
    table: NormalScore
    mixture: Mixture | None  # of the variables up to this one; None for the first, which is its own factor
    rows: NDArray[np.intp]  # of the assays that are its field's data
    field: Scores
    imputer: Imputer | None  # for the rows in which this variable is missing


@dataclass(frozen=True)
class JointSimulator:
    """A simulator of several correlated variables, with a step for each in the order of the transform."""

    steps: list[Step]
    assays: Values  # normal scores, with a row for each cell that has any, a column for each step, and NaN for gaps

    def compile(self) -> None:
        """Do nothing, since the kernels are compiled on their first use."""

    def draw(self, index: int, key: int, progress: Progress) -> list[NDArray]:
        assays = self.assays.copy()
        size = math.prod(self.steps[0].target.shape)
        scores = np.zeros((size, len(self.steps)), np.float32)
        results = {}
        reports = parts(progress, [1] * len(self.steps))
        for number, (step, report) in enumerate(zip(self.steps, reports, strict=True)):
            factors = self._factors(number, assays, stream(key, "gaps", number))
            values, restored = step.field.draw(index, stream(key, number), part(report, 0, 0.5), factors)
            result = np.empty(size, step.target.dtype)
            for piece in pieces_of(step.target):
                piece_scores = values[piece] if restored is None else restored(values[piece])
                if step.mixture is not None:
                    piece_scores = step.mixture.score(scores[piece, :number], piece_scores)
                scores[piece, number] = piece_scores
                result[piece] = step.table.back_transform(piece_scores)
                report(0.75)
            results[step.position] = step.target.finish(result)
        return [results[position] for position in sorted(results)]

    def _factors(self, number: int, assays: Values, key: int) -> Values:
        """Return a step's factor at its data, and impute its missing values in `assays`, as earlier steps have done."""
        step = self.steps[number]
        rows = assays[step.rows]
        missing = np.isnan(rows[:, number])
        factors = np.nan_to_num(rows[:, number])
        if step.mixture is not None:
            factors = step.mixture.factor(rows[:, :number], factors)
        if step.imputer is not None:
            step.imputer.fill(factors, key, partial(self._log_likelihood, number, rows))
            imputed = factors[missing]
            if step.mixture is not None:
                imputed = step.mixture.score(rows[missing, :number], imputed)
            assays[step.rows[missing], number] = imputed
        return factors

    def _log_likelihood(self, number: int, rows: Values, chosen: NDArray[np.intp], factors: Values) -> Values:
        """Return the log-likelihood of the later variables' assays in the chosen rows, for each candidate factor."""
        trials = np.repeat(rows[chosen], factors.shape[1], axis=0)
        mixture = self.steps[number].mixture
        trials[:, number] = factors.ravel()
        if mixture is not None:
            trials[:, number] = mixture.score(trials[:, :number], factors.ravel())
        logs = np.empty(len(trials))
        patterns, group = np.unique(~np.isnan(rows[chosen]), axis=0, return_inverse=True)
        for kind, assayed in enumerate(patterns):
            last = np.flatnonzero(assayed)[-1]
            alike = np.repeat(group.ravel() == kind, factors.shape[1])
            joint = self.steps[last].mixture
            given = np.arange(last + 1) <= number
            trial_rows = trials[alike, : last + 1]
            assert joint is not None
            with_later = joint.log_density(trial_rows, given | assayed[: last + 1])
            logs[alike] = with_later - joint.log_density(trial_rows, given)
        return logs.reshape(factors.shape)
