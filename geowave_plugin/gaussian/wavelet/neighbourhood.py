"""The kriging neighbourhood of a level's details, and its simple kriging weights without data.

A detail is kriged from the scaling coefficients around it and from details that were drawn before it. The field is
stationary, so one set of neighbours and weights serves the whole level, apart from its edges.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from ...core.geometry import axis_steps
from ...core.variable import Values
from ..lattice import box_of_lags
from ..linear_algebra import JITTER
from .filter_bank import FilterBank, filter_covariances
from .levels import WaveletLevel

GROUP = 8  # neighbours that the kernel sums at once; `level_sampler._add_group` is written out for this number
# Another group of neighbours is added only if the last one explained this share of the detail's remaining variance. It
# is a judgement between accuracy and the time of every realisation.
_LEAST_GROUP_GAIN = 2e-3
# The ridges that `_ridge` tries in turn, as multiples of the variance that the scaling coefficients leave unexplained.
# They rise about threefold, and the last all but removes the earlier details.
_DAMPINGS = (0, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 100, 1e4)


@dataclass(frozen=True)
class DetailNeighbourhood:
    """The neighbours of a detail, and their kriging systems in factored form.

    Each neighbour is a lag in blocks, to a detail if `to_detail` and otherwise to a scaling coefficient. Near an edge
    of the grid some neighbours fall outside. Details that lack the same neighbours form one edge case, with its own
    weights; the interior is an edge case too.
    """

    lags: NDArray[np.int64]
    to_detail: NDArray[np.bool_]
    edge_cases: NDArray[np.int64]  # (axis, index): a detail's edge case is the sum of its three entries
    whiteners: Values  # (edge case, neighbour, neighbour): inverse Cholesky factors of the neighbours' covariance
    white_covariances: Values  # (edge case, neighbour): a detail's covariances with the whitened neighbours
    variances: Values  # (edge case): the kriging variance
    ridge: Values  # (neighbour): what is added to the diagonal of the kriging matrix

    @property
    def weights(self) -> Values:
        """The simple kriging weights, with the shape (edge case, neighbour)."""
        return np.einsum("kij,ki->kj", self.whiteners, self.white_covariances)


class _CoefficientCovariances:
    """The covariances among a level's scaling coefficients and details, from the finer level's table."""

    def __init__(self, table: Values, level: WaveletLevel, bank: FilterBank) -> None:
        reach = 2 * level.radius
        middle = np.array(table.shape) // 2
        wide = reach.copy()
        wide[level.axis] = 2 * reach[level.axis] + bank.low.size  # the finer level has twice the blocks along the axis
        wide = np.minimum(wide, middle)
        near = table[tuple(map(slice, middle - wide, middle + wide + 1))]
        filters = bank.low, bank.high
        tables = [
            filter_covariances(near, level.axis, tail, head, reach[level.axis]) for tail in filters for head in filters
        ]
        self._flat = np.concatenate([array.ravel(order="F") for array in tables])
        self._steps = axis_steps(tables[0].shape)
        self._size = tables[0].size

    def keys(self, lags: NDArray[np.int64], to_detail: NDArray[np.bool_]) -> tuple[NDArray, NDArray]:
        """Return two keys for each coefficient. One's tail key plus another's head key indexes their covariance."""
        moves = lags @ self._steps
        tail_keys = self._size // 2 + 2 * self._size * to_detail - moves
        head_keys = self._size * to_detail + moves
        return tail_keys, head_keys

    def __getitem__(self, keys: NDArray) -> Values:
        return self._flat[keys]


def choose_neighbourhood(
    table: Values, level: WaveletLevel, bank: FilterBank, parents: bool, most: int
) -> DetailNeighbourhood:
    """Choose at most `most` neighbours that best predict a detail, and solve for their weights.

    Without `parents`, the scaling coefficients are not candidates, and the neighbours are earlier details alone.
    """
    covariances = _CoefficientCovariances(table, level, bank)
    box = box_of_lags(level.radius)
    earlier = box[: len(box) // 2]
    earlier = earlier[earlier[:, 1:].any(axis=1) | (earlier[:, 0] >= -2)]  # the kernel keeps two from its own row
    if not parents:
        box = box[:0]
    lags = np.concatenate([box, earlier, np.zeros((1, 3), np.int64)])  # the detail itself comes last
    to_detail = np.arange(len(lags)) >= len(box)
    tails, heads = covariances.keys(lags, to_detail)

    # Adjacent coefficients are always kept. They may say nothing about a detail alone, but do once a datum is known.
    beside = np.abs(lags).sum(axis=1) <= 1
    along_axis = lags[:, level.axis] != 0
    is_needed = beside & (~to_detail | along_axis)
    needed = np.flatnonzero(is_needed[:-1])
    neighbours = _greedy(covariances, tails, heads, needed, most)
    both = np.append(neighbours, len(lags) - 1)
    matrix = covariances[tails[both][:, None] + heads[both]]
    ridge = _ridge(matrix, lags[neighbours], to_detail[neighbours])
    return _solve_edge_cases(matrix, ridge, lags[neighbours], to_detail[neighbours], level)


def _greedy(
    covariances: _CoefficientCovariances, tails: NDArray, heads: NDArray, needed: NDArray, most: int
) -> NDArray:
    """Choose neighbours by forward selection, which is a pivoted Cholesky factorisation.

    After those that are `needed`, each step takes the candidate that most reduces the kriging variance of the detail,
    which is the last entry of `tails` and `heads`.
    """
    residual_variances = covariances[tails + heads] + JITTER
    residual_covariances = covariances[tails + heads[-1]]
    most = min(most, len(tails) - 1)
    rows = np.zeros((most, len(tails)))
    neighbours = list(needed)
    for rank in range(most):
        if rank >= len(needed):
            if rank % GROUP == 0 and rank > GROUP:
                last_group_gain = (rows[rank - GROUP : rank, -1] ** 2).sum()
                if last_group_gain < _LEAST_GROUP_GAIN * residual_variances[-1]:
                    break
            gains = residual_covariances[:-1] ** 2 / np.maximum(residual_variances[:-1], JITTER)
            gains[neighbours] = -1
            neighbours.append(gains.argmax())
        neighbour = neighbours[rank]
        column = covariances[tails + heads[neighbour]] - rows[:rank, neighbour] @ rows[:rank]
        rows[rank] = column / np.sqrt(max(residual_variances[neighbour], JITTER))
        residual_variances -= rows[rank] ** 2
        residual_covariances -= rows[rank] * rows[rank, -1]
    return np.array(neighbours)


def _ridge(matrix: Values, lags: NDArray[np.int64], to_detail: NDArray[np.bool_]) -> Values:
    """Return the smallest ridge on the earlier details that keeps the simulation stable.

    Kriging each detail from earlier ones is a recursive filter, whose errors must die away across the grid. They do if
    the real part of the weights' frequency response stays below 1.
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


def _solve_edge_cases(
    matrix: Values, ridge: Values, lags: NDArray, to_detail: NDArray, level: WaveletLevel
) -> DetailNeighbourhood:
    """Factor the kriging system for every set of neighbours that the grid's edges leave."""
    edge_cases = np.zeros((3, max(level.shape)), np.int64)
    inside = np.ones((1, len(lags)), bool)
    for axis, count in enumerate(level.shape):
        index = np.arange(count)
        before = np.minimum(index, -lags[:, axis].min())
        after = np.minimum(index[::-1], lags[:, axis].max())
        _, firsts, edge_case = np.unique(before - after, return_index=True, return_inverse=True)
        edge_cases[axis, :count] = edge_case * len(inside)
        reached = firsts[:, None] + lags[:, axis]
        on_grid = (reached >= 0) & (reached < count)
        inside = (on_grid[:, None] & inside).reshape(-1, len(lags))
    both = inside[:, :, None] & inside[:, None]
    systems = np.where(both, matrix[:-1, :-1] + np.diag(ridge), np.eye(len(lags)))
    inverses = [lapack.dtrtri(factor, lower=True)[0] for factor in np.linalg.cholesky(systems)]
    whiteners = np.array(inverses) * both
    white_covariances = whiteners @ matrix[:-1, -1]
    variances = matrix[-1, -1] - (white_covariances**2).sum(axis=1)
    return DetailNeighbourhood(lags, to_detail, edge_cases, whiteners, white_covariances, variances, ridge)
