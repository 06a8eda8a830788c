"""The data averaged in bins, for conditioning the coarse levels.

Data that share a bin are replaced by their mean, so a block is kriged from a bounded number of values however dense the
data are. This is the estimation stage of DWSIM (Tran, 2003), except that the covariances of the means are computed
exactly, as averages of point covariances.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...core.geometry import as_shape, axis_steps, expand
from ...core.jit import float_helper, float_kernel
from ...core.progress import Progress
from ...core.threads import in_pieces
from ...core.variable import Values
from ..variogram_array import Terms, gamma_of_pair

_ROWS_PER_TASK = 32  # rows of the matrix that a thread fills at a time; it does not affect the result


class BinMeans(NamedTuple):
    """The means of the data in the occupied bins. Mean i is that of `members[starts[i] : starts[i + 1]]`."""

    bins: NDArray[np.int64]  # the (i, j, k) of each occupied bin
    starts: NDArray[np.int64]
    members: NDArray[np.int64]  # the (i, j, k) of the cell of each datum that is averaged
    values: Values
    sources: NDArray[np.int64]  # each member's position among the data

    def averaging(self, n_data: int) -> sparse.csr_matrix:
        """Return the matrix that turns any values at the data into the bins' means."""
        counts = np.diff(self.starts)
        return sparse.csr_matrix((np.repeat(1 / counts, counts), self.sources, self.starts), (counts.size, n_data))

    def means(self, matrix: Values) -> Values:
        """Average a matrix with a row for each member into one with a row for each bin."""
        return np.add.reduceat(matrix, self.starts[:-1], axis=0) / np.diff(self.starts)[:, None]


@float_helper
def bin_covariance(bin_means: BinMeans, first: int, second: int, terms: Terms) -> float:
    """Return the covariance of two bin means: 1 less the mean variogram between their members."""
    total = 0.0
    count = 0
    for tail in range(bin_means.starts[first], bin_means.starts[first + 1]):
        for head in range(bin_means.starts[second], bin_means.starts[second + 1]):
            total += gamma_of_pair(terms, bin_means.members, tail, bin_means.members, head)
            count += 1
    return 1 - total / count


@float_kernel
def _fill_covariances(bin_means: BinMeans, terms: Terms, start: int, stop: int, matrix: Values) -> None:
    for first in range(start, stop):
        for second in range(first + 1):
            matrix[first, second] = matrix[second, first] = bin_covariance(bin_means, first, second, terms)


def bin_covariances(bin_means: BinMeans, terms: Terms, threads: int, progress: Progress) -> Values:
    """Return the covariance matrix of all the bin means."""
    matrix = np.empty((bin_means.values.size,) * 2)

    def fill(rows: slice) -> None:
        _fill_covariances(bin_means, terms, rows.start, rows.stop, matrix)

    in_pieces(fill, len(matrix), _ROWS_PER_TASK, threads, progress)
    return matrix


def average_in_bins(cells: NDArray[np.int64], values: Values, size: NDArray[np.int64], most: int) -> BinMeans:
    """Average the data in bins of `size` cells. A crowded bin uses only `most` of its data, evenly spread."""
    bins = cells // size
    keys = bins @ axis_steps(as_shape(bins.max(axis=0) + 1))
    order = np.argsort(keys, kind="stable")
    _, firsts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    kept = np.minimum(counts, most)
    group, rank = expand(kept)
    within_bin = (2 * rank + 1) * counts[group] // (2 * kept[group])
    members = order[firsts[group] + within_bin]
    means = np.bincount(group, values[members]) / kept
    starts = np.concatenate([[0], np.cumsum(kept)])
    return BinMeans(bins[order[firsts]], starts, cells[members], means, members)
