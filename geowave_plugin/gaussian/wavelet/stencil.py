"""How a level's details follow from the scaling coefficients around them and the details before them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from ...core.geometry import axis_steps
from ..lattice import box_of_lags
from ..solving import JITTER
from ..variogram import Values
from .bank import Bank, lagged
from .levels import Level

GROUP = 8  # taps that the kernel sums at once
_WORTH = 2e-3  # the share of a detail's variance that a group must explain for another to be tried
_DAMPINGS = (0, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 100, 1e4)


@dataclass(frozen=True)
class Stencil:
    """A tap is a lag in blocks, to a scaling coefficient or to a detail.

    Near an edge some taps fall outside. Details that lack the same taps are of one kind, with its own weights.
    """

    lags: NDArray[np.int64]
    to_detail: NDArray[np.bool_]
    kinds: NDArray[np.int64]  # (axis, index): a detail's kind is the sum of three
    whiteners: Values  # (kind, tap, tap): they turn the taps into independent numbers of variance 1
    loads: Values  # (kind, tap): a detail's covariance with those numbers
    variances: Values  # (kind): what is left of a detail's
    ridge: Values  # (tap): variance that is added to the taps'

    @property
    def weights(self) -> Values:
        """(kind, tap)."""
        return np.einsum("kij,ki->kj", self.whiteners, self.loads)


class _Covariances:
    """Between a level's scaling coefficients and details, from the finer level's table."""

    def __init__(self, table: Values, level: Level, bank: Bank) -> None:
        reach, middle = 2 * level.radius, np.array(table.shape) // 2
        wide = np.minimum(np.where(np.arange(3) == level.axis, 2 * reach + bank.low.size, reach), middle)
        near = table[tuple(slice(m - w, m + w + 1) for m, w in zip(middle, wide, strict=True))]
        filters = bank.low, bank.high
        tables = [lagged(near, level.axis, tail, head, reach[level.axis]) for tail in filters for head in filters]
        self._flat = np.concatenate([each.ravel(order="F") for each in tables])
        self._steps, self._size = axis_steps(tables[0].shape), tables[0].size

    def keys(self, lags: NDArray[np.int64], to_detail: NDArray[np.bool_]) -> tuple[NDArray, NDArray]:
        """For each coefficient, a number as a tail and one as a head. Their sum finds a pair's covariance."""
        moves = lags @ self._steps
        return self._size // 2 + 2 * self._size * to_detail - moves, self._size * to_detail + moves

    def __getitem__(self, keys: NDArray) -> Values:
        return self._flat[keys]


def choose_stencil(table: Values, level: Level, bank: Bank, parents: bool, most: int) -> Stencil:
    """The taps that tell most about a detail, and their weights. Without `parents`, they are earlier details alone."""
    covariances, box = _Covariances(table, level, bank), box_of_lags(level.radius)
    earlier = box[: len(box) // 2]
    earlier = earlier[earlier[:, 1:].any(axis=1) | (earlier[:, 0] >= -2)]  # the kernel keeps two from its own row
    box = box if parents else box[:0]
    lags = np.concatenate([box, earlier, np.zeros((1, 3), np.int64)])  # the detail itself comes last
    to_detail = np.arange(len(lags)) >= len(box)
    tails, heads = covariances.keys(lags, to_detail)

    # These may say nothing of a detail alone, but they do once a datum is known.
    beside = np.abs(lags).sum(axis=1) <= 1
    needed = np.flatnonzero((beside & (~to_detail | (lags[:, level.axis] != 0)))[:-1])
    taps = _greedy(covariances, tails, heads, needed, most)
    both = np.append(taps, len(lags) - 1)
    matrix = covariances[tails[both][:, None] + heads[both]]
    ridge = _ridge(matrix, lags[taps], to_detail[taps])
    return _for_every_kind(matrix, ridge, lags[taps], to_detail[taps], level)


def _greedy(covariances: _Covariances, tails: NDArray, heads: NDArray, needed: NDArray, most: int) -> NDArray:
    """After those that are needed, each time the candidate that explains most of what is left of the last."""
    left, shared = covariances[tails + heads] + JITTER, covariances[tails + heads[-1]]
    most = min(most, len(tails) - 1)
    rows, taps = np.zeros((most, len(tails))), list(needed)
    for rank in range(most):
        if rank >= len(needed):
            if rank % GROUP == 0 and rank > GROUP and (rows[rank - GROUP : rank, -1] ** 2).sum() < _WORTH * left[-1]:
                break
            gains = shared[:-1] ** 2 / np.maximum(left[:-1], JITTER)
            gains[taps] = -1
            taps.append(gains.argmax())
        tap = taps[rank]
        column = covariances[tails + heads[tap]] - rows[:rank, tap] @ rows[:rank]
        rows[rank] = column / np.sqrt(max(left[tap], JITTER))
        left -= rows[rank] ** 2
        shared -= rows[rank] * rows[rank, -1]
    return np.array(taps)


def _ridge(matrix: Values, lags: NDArray[np.int64], to_detail: NDArray[np.bool_]) -> Values:
    """The least distrust of earlier details under which their errors die away across the grid.

    They do if the real part of the weights' frequency response stays below 1.
    """

    def weights_with(ridge: Values) -> NDArray:
        return np.linalg.solve(matrix[:-1, :-1] + np.diag(ridge), matrix[:-1, -1])

    alone = weights_with(JITTER + 1e6 * to_detail)
    unexplained = max(matrix[-1, -1] - alone @ matrix[:-1, -1], JITTER)
    for damping in _DAMPINGS:
        ridge = JITTER + damping * unexplained * to_detail
        feedback = weights_with(ridge)[to_detail]
        if np.abs(feedback).sum() < 1:
            break
        impulse = np.zeros(np.where(lags.any(axis=0), 32, 1))
        impulse[tuple(lags[to_detail].T)] = feedback
        if np.fft.rfftn(impulse).real.max() < 1:
            break
    return ridge


def _for_every_kind(matrix: Values, ridge: Values, lags: NDArray, to_detail: NDArray, level: Level) -> Stencil:
    kinds, inside = np.zeros((3, max(level.shape)), np.int64), np.ones((1, len(lags)), bool)
    for axis, count in enumerate(level.shape):
        index = np.arange(count)
        before, after = np.minimum(index, -lags[:, axis].min()), np.minimum(index[::-1], lags[:, axis].max())
        _, firsts, kind = np.unique(before - after, return_index=True, return_inverse=True)
        kinds[axis, :count] = kind * len(inside)
        reached = firsts[:, None] + lags[:, axis]
        inside = (((reached >= 0) & (reached < count))[:, None] & inside).reshape(-1, len(lags))
    both = inside[:, :, None] & inside[:, None]
    systems = np.where(both, matrix[:-1, :-1] + np.diag(ridge), np.eye(len(lags)))
    whiteners = np.array([lapack.dtrtri(factor, lower=True)[0] for factor in np.linalg.cholesky(systems)]) * both
    loads = whiteners @ matrix[:-1, -1]
    return Stencil(lags, to_detail, kinds, whiteners, loads, matrix[-1, -1] - (loads**2).sum(axis=1), ridge)
