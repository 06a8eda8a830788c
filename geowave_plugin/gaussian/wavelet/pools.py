"""The data as a coarse level sees them: the thesis's estimation stage, with exact covariances.

Data that share a bin are pooled into their mean, so a block meets a bounded number however dense they are.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...core.geometry import as_shape, axis_steps, expand
from ...core.jit import float_helper, float_kernel
from ...core.progress import Progress
from ...core.threads import in_pieces
from ..terms import Terms, gamma_of_pair
from ..variogram import Values

_PIECE = 32


class Pools(NamedTuple):
    """Pool i is the mean of the cells from `starts[i]` to `starts[i + 1]` of `members`."""

    bins: NDArray[np.int64]  # (i, j, k)
    starts: NDArray[np.int64]
    members: NDArray[np.int64]  # (i, j, k)
    values: Values
    sources: NDArray[np.int64]  # each member's position among the data

    def averaging(self, n_data: int) -> sparse.csr_matrix:
        """The matrix that turns any values at the data into the pools'."""
        counts = np.diff(self.starts)
        return sparse.csr_matrix((np.repeat(1 / counts, counts), self.sources, self.starts), (counts.size, n_data))

    def means(self, matrix: Values) -> Values:
        """From a row for each member, one for each pool."""
        return np.add.reduceat(matrix, self.starts[:-1], axis=0) / np.diff(self.starts)[:, None]


@float_helper
def pool_covariance(pools: Pools, first: int, second: int, terms: Terms) -> float:
    """Between two pools."""
    total, count = 0.0, 0
    for tail in range(pools.starts[first], pools.starts[first + 1]):
        for head in range(pools.starts[second], pools.starts[second + 1]):
            total += gamma_of_pair(terms, pools.members, tail, pools.members, head)
            count += 1
    return 1 - total / count


@float_kernel
def _fill_covariances(pools: Pools, terms: Terms, start: int, stop: int, matrix: Values) -> None:
    for first in range(start, stop):
        for second in range(first + 1):
            matrix[first, second] = matrix[second, first] = pool_covariance(pools, first, second, terms)


def pool_covariances(pools: Pools, terms: Terms, threads: int, progress: Progress) -> Values:
    """Between every two pools."""
    matrix = np.empty((pools.values.size,) * 2)
    in_pieces(
        lambda rows: _fill_covariances(pools, terms, rows.start, rows.stop, matrix),
        len(matrix),
        _PIECE,
        threads,
        progress,
    )
    return matrix


def pool(cells: NDArray[np.int64], values: Values, size: NDArray[np.int64], most: int) -> Pools:
    """In bins of so many cells. A crowded bin keeps `most` members, evenly spread."""
    bins = cells // size
    keys = bins @ axis_steps(as_shape(bins.max(axis=0) + 1))
    order = np.argsort(keys, kind="stable")
    _, firsts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    kept = np.minimum(counts, most)
    group, rank = expand(kept)
    members = order[firsts[group] + (2 * rank + 1) * counts[group] // (2 * kept[group])]
    means = np.bincount(group, values[members]) / kept
    return Pools(bins[order[firsts]], np.concatenate([[0], np.cumsum(kept)]), cells[members], means, members)
