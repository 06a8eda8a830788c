"""Linear algebra for covariance matrices, which smooth models and close samples make nearly singular."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from ..core.errors import InputError
from ..core.jit import float_helper
from ..core.progress import Progress, silent
from ..core.variable import Values

# This share of the variance is added to every diagonal, as a nugget too small to see. It is a safety margin, well above
# the rounding error of float64.
JITTER = 1e-10
_BLOCK = 512  # columns factored between two reports of progress; a judgement, large enough to keep BLAS efficient


def cholesky(matrix: Values, variance: float, progress: Progress = silent) -> Values:
    """Overwrite the matrix with its lower Cholesky factor. The work is done in blocks, so that it can be stopped."""
    size = len(matrix)
    matrix[np.diag_indices(size)] += JITTER * variance
    for first in range(0, size, _BLOCK):
        last = min(first + _BLOCK, size)
        factored = matrix[first:, :first] @ matrix[first:last, :first].T
        panel = matrix[first:, first:last] - factored
        try:
            corner = linalg.cholesky(panel[: last - first], lower=True, check_finite=False)
        except linalg.LinAlgError:
            raise InputError("The variogram is too smooth for these cells and samples. Add a small nugget.") from None
        matrix[first:last, first:last] = corner
        matrix[first:last, last:] = 0
        matrix[last:, first:last] = whiten(corner, panel[last - first :].T).T
        progress(last / size)
    return matrix


def times(matrix: NDArray, vector: NDArray) -> NDArray:
    """Return matrix @ vector without BLAS, whose rounding depends on its number of threads.

    That number differs on a cluster's workers, and a realisation must be the same wherever it is drawn.
    """
    return np.einsum("ij,j->i", matrix, vector)


def whiten(factor: Values, columns: Values) -> Values:
    """Return the inverse of a lower triangular factor times the columns."""
    return linalg.solve_triangular(factor, columns, lower=True, check_finite=False) if columns.size else columns


@float_helper
def dot(first: Values, second: Values, count: int) -> float:
    """Return the dot product of the first `count` entries."""
    total = 0.0
    for index in range(count):
        total += first[index] * second[index]
    return total


@float_helper
def solve(matrix: Values, side: Values, count: int, floor: float) -> float:
    """Solve a small kriging system by Cholesky factorisation, and return the variance that the weights explain.

    The right-hand `side` becomes the weights. Only the lower triangle of `matrix` is read, and it is overwritten. A
    datum that the earlier ones determine to within a variance of `floor` gets no weight.
    """
    explained = 0.0
    for row in range(count):
        entries = matrix[row]
        for column in range(row):
            known = dot(entries, matrix[column], column)
            entries[column] = (entries[column] - known) * matrix[column, column]
        pivot = entries[row] - dot(entries, entries, row)
        entries[row] = 1 / math.sqrt(pivot) if pivot > floor else 0.0  # the diagonal holds reciprocals
        side[row] = (side[row] - dot(entries, side, row)) * entries[row]
        explained += side[row] ** 2
    for row in range(count - 1, -1, -1):
        side[row] *= matrix[row, row]
        weight = side[row]
        for column in range(row):
            side[column] -= weight * matrix[row, column]
    return explained
