"""The normal-score transform, with the tails of GSLIB (Deutsch and Journel, 1998)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr, ndtri

from ..core.errors import InputError, argument
from ..core.jit import kernel
from ..core.option_types import checked
from ..core.variable import Values, Variable
from .tails import LOWER_TAIL, UPPER_TAIL, Tail, TailLike

_RAREST = 1e-9  # the probability given to a tail's limit, so that its score is finite: about 6


class NormalScore:
    """A table between values and standard normal scores, made from a sample.

    Parameters
    ----------
    values
        The sample. NaN is skipped.
    weights
        One for each value, as from `decluster`.
    lower_tail, upper_tail
        How values go on beyond the sample's: `("linear", limit)`, `("power", limit, power)`, or for the upper tail
        `("hyperbolic", limit, power)`, whose limit may be infinite. By default they stay within the sample's range.

    Examples
    --------
    >>> table = gw.NormalScore([4.2, 4.6, 4.9, 5.1, 5.6], upper_tail=("linear", 6))
    >>> table.transform([4.9, 5.6]).round(2).tolist(), table.back_transform([-3, 0, 3]).round(2).tolist()
    ([0.0, 1.28], [4.2, 4.9, 5.99])
    """

    def __init__(
        self,
        values: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        lower_tail: TailLike | None = None,
        upper_tail: TailLike | None = None,
    ) -> None:
        sample = _numbers("values", values)
        shares = np.ones(sample.size) if weights is None else _numbers("weights", weights)
        if shares.size != sample.size:
            raise InputError(f"There are {shares.size:,} weights for {sample.size:,} values.")
        if (shares < 0).any() or (np.isnan(shares) & ~np.isnan(sample)).any():
            raise InputError("Every value needs a weight of at least 0.")
        used = ~np.isnan(sample) & (shares > 0)
        distinct, group, counts = np.unique(sample[used], return_inverse=True, return_counts=True)
        if distinct.size < 2:
            found = f"all {distinct[0]:g}" if distinct.size else "given"
            raise InputError(
                f"Normal scores need at least two different values, and {used.sum():,} are "
                f"{found}. To simulate them as they are, "
                "pass " + argument("normal_score", False) + " and a mean."
            )
        mass = np.bincount(group, shares[used]) / shares[used].sum()
        # Tied values span the scores that they would have if they were told apart.
        half_span = mass * (1 - 1 / counts) / 2
        middle = np.cumsum(mass) - mass / 2
        spans = np.column_stack([middle - half_span, middle + half_span])
        # A single value has one row in the table, and tied values have one for each end of their span.
        kept = np.column_stack([np.ones(counts.size, bool), counts > 1])
        probabilities = np.clip(spans[kept], _RAREST, 1 - _RAREST)
        self._set(np.repeat(distinct, kept.sum(axis=1)), ndtri(probabilities), lower_tail, upper_tail)

    @classmethod
    def from_table(
        cls,
        values: ArrayLike,
        scores: ArrayLike,
        *,
        lower_tail: TailLike | None = None,
        upper_tail: TailLike | None = None,
    ) -> "NormalScore":
        """Make a table from values and their scores, both in rising order, as in GSLIB's transformation table."""
        values = _numbers("values", values)
        scores = _numbers("scores", scores)
        has_rows = values.size == scores.size and values.size >= 2
        if not has_rows or not (np.diff([values, scores]) >= 0).all():
            raise InputError("A table needs two or more rows of a value and a score, neither of which may fall.")
        table = cls.__new__(cls)
        table._set(values, scores, lower_tail, upper_tail)
        return table

    def _set(self, values: Values, scores: Values, lower: TailLike | None, upper: TailLike | None) -> None:
        if lower is None:
            lower = ("linear", values[0])
        if upper is None:
            upper = ("linear", values[-1])
        self.values = values
        self.scores = scores
        self.lower_tail: Tail = checked("lower_tail", lower, LOWER_TAIL)
        self.upper_tail: Tail = checked("upper_tail", upper, UPPER_TAIL)
        if self.lower_tail.limit > values[0] or self.upper_tail.limit < values[-1]:
            raise InputError(
                f"The tails' limits, {self.lower_tail.limit:g} and {self.upper_tail.limit:g}, must enclose the "
                f"values, which run from {values[0]:g} to {values[-1]:g}."
            )
        if self.upper_tail.kind == "hyperbolic" and values[-1] <= 0:
            raise InputError(f"A hyperbolic tail needs a greatest value above 0, not {values[-1]:g}.")
        # Where to start looking for a score, so that a long table costs no more than a short one.
        even_scores = np.linspace(scores[0], scores[-1], 4 * scores.size)
        self._starts = np.searchsorted(scores, even_scores, "left")

    def __repr__(self) -> str:
        return f"NormalScore({self.values.size:,} rows from {self.values[0]:g} to {self.values[-1]:g})"

    def transform(self, values: ArrayLike, tie_breaker: ArrayLike | None = None) -> Values:
        """Return the normal scores of values. Tied values all get the middle of their span of scores.

        With a `tie_breaker`, which is a number for each value, tied values are spread over the span in its order.
        Values that tie in that too share one score.
        """
        given = np.asarray(values, np.float64)
        flat = given.ravel()
        scores = np.interp(flat, self.values, self.scores)
        first = np.searchsorted(self.values, flat, "left")
        last = np.searchsorted(self.values, flat, "right") - 1
        tied = np.flatnonzero(last > first)
        share: Values | float = 0.5  # of the way along the span
        if tie_breaker is not None:
            keys = np.ravel(tie_breaker)[tied]
            order = np.lexsort((keys, flat[tied]))
            tied = tied[order]
            share = _shares_of_span(flat[tied], keys[order])
        span_start = ndtr(self.scores[first[tied]])
        span_end = ndtr(self.scores[last[tied]])
        scores[tied] = ndtri((1 - share) * span_start + share * span_end)

        low = flat < self.values[0]
        high = flat > self.values[-1]
        lower = self.lower_tail
        upper = self.upper_tail
        least = self.values[0]
        most = self.values[-1]
        if lower.limit < least:
            position = (flat[low] - lower.limit) / (least - lower.limit)
            tail_share = np.maximum(position, 0) ** lower.power
            below = tail_share * ndtr(self.scores[0])
            scores[low] = ndtri(np.maximum(below, _RAREST))
        if upper.limit > most:
            beyond = np.minimum(flat[high], upper.limit)
            if upper.kind == "hyperbolic":
                tail_share = (most / beyond) ** upper.power
            else:
                position = (beyond - most) / (upper.limit - most)
                tail_share = 1 - position**upper.power
            above = tail_share * ndtr(-self.scores[-1])
            scores[high] = -ndtri(np.maximum(above, _RAREST))
        return scores.reshape(given.shape)

    def back_transform(self, scores: ArrayLike) -> Values:
        """Return the values of normal scores, by linear interpolation in the table and by the tail models beyond it."""
        given = np.asarray(scores, np.float64)
        flat = given.ravel()
        values = np.empty(given.size)
        _interpolate(flat, self.scores, self.values, self._starts, values)
        low = np.flatnonzero(flat < self.scores[0])
        high = np.flatnonzero(flat > self.scores[-1])
        lower = self.lower_tail
        upper = self.upper_tail
        least = self.values[0]
        most = self.values[-1]
        tail_share = ndtr(flat[low]) / ndtr(self.scores[0])
        values[low] = lower.limit + (least - lower.limit) * tail_share ** (1 / lower.power)
        tail_share = np.maximum(ndtr(-flat[high]) / ndtr(-self.scores[-1]), _RAREST)
        if upper.kind == "hyperbolic":
            values[high] = np.minimum(most * tail_share ** (-1 / upper.power), upper.limit)
        else:
            values[high] = most + (upper.limit - most) * (1 - tail_share) ** (1 / upper.power)
        return values.reshape(given.shape)


def _shares_of_span(values: Values, keys: NDArray) -> Values:
    """Spread each run of equal values from 0 to 1. The values are sorted, and equal ones are sorted by their keys."""
    _, starts, group, counts = np.unique(values, return_index=True, return_inverse=True, return_counts=True)
    new_value = np.diff(group, prepend=-1) != 0
    new_key = keys != np.roll(keys, 1)
    still_tied = np.cumsum(new_value | new_key)
    rank_sums = np.bincount(still_tied, np.arange(values.size))
    ranks = rank_sums[still_tied] / np.bincount(still_tied)[still_tied]
    ranks_in_run = np.where(counts[group] > 1, ranks - starts[group], 0.5)
    return ranks_in_run / np.maximum(counts[group] - 1, 1)


def _numbers(name: str, given: ArrayLike) -> Values:
    variable = Variable.of(name, np.ravel(given))  # type: ignore[arg-type]
    if variable.from_text:
        raise InputError(f"{name} must be numbers, not text.")
    return variable.values


@kernel
def _interpolate(at: Values, scores: Values, values: Values, starts: NDArray[np.int64], interpolated: Values) -> None:
    density = (starts.size - 1) / (scores[-1] - scores[0])
    for index in range(at.size):
        score = at[index]
        if not scores[0] < score < scores[-1]:
            if score <= scores[0]:
                interpolated[index] = values[0]
            elif score >= scores[-1]:
                interpolated[index] = values[-1]
            else:
                interpolated[index] = np.nan
            continue
        row = max(starts[int((score - scores[0]) * density)], 1)
        while scores[row] < score:
            row += 1
        share = (scores[row] - score) / (scores[row] - scores[row - 1])
        interpolated[index] = values[row] - share * (values[row] - values[row - 1])
