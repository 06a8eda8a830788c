"""A sparse factor of the inverse of the data's covariance matrix, by the approximation of Vecchia (1988)."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...core.geometry import Points
from ...core.jit import float_kernel
from ...core.progress import Progress
from ...core.threads import in_pieces
from ...core.variable import Values
from ..kriging import local_weights
from ..variogram import Variogram
from ..variogram_array import Terms, terms_of
from .conditioning_sets import ABSENT

# A safety floor on a datum's kriging variance. With a smoother model, the steps of a Gibbs sampler would be too small
# for it to move.
_LEAST_VARIANCE = 1e-4
_PIECE = 5000  # rows for one thread's task; it does not affect the result


def root_of_precision(
    model: Variogram, points: Points, members: NDArray[np.int32], threads: int, progress: Progress
) -> sparse.csr_matrix:
    """Return the sparse lower triangular R for which R' R approximates the inverse covariance matrix.

    Row i times the values is datum i's simple kriging error from its neighbours, over the kriging standard deviation.
    """
    terms = terms_of(model)
    count, size = members.shape
    rows = np.zeros(members.shape)

    def work(piece: slice) -> None:
        near = np.empty((size, 3))
        matrix = np.empty((size, size))
        _fill_errors(terms, points, members[piece], near, matrix, rows[piece])

    in_pieces(work, count, _PIECE, threads, progress)
    columns = np.maximum(members, 0).ravel()
    starts = size * np.arange(count + 1)
    return sparse.csr_matrix((rows.ravel(), columns, starts), (count, count))


@float_kernel
def _fill_errors(terms: Terms, points: Points, members: NDArray, near: Points, matrix: Values, rows: Values) -> None:
    for target in range(len(members)):
        skipped = 0
        while members[target, skipped] == ABSENT:
            skipped += 1
        present = members[target, skipped:]
        row = rows[target, skipped:]
        for member in range(present.size):
            for axis in range(3):
                near[member, axis] = points[present[member], axis]
        variance = local_weights(terms, 1.0, near, present.size - 1, matrix, row)
        row[-1] = 1 / math.sqrt(max(variance, _LEAST_VARIANCE))
        for member in range(present.size - 1):
            row[member] *= -row[-1]
