"""Covariance matrices, which smooth models and close samples make all but singular."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from ..core.errors import InputError
from ..core.jit import float_helper
from ..core.progress import Progress, silent
from .variogram import Values

JITTER = 1e-10  # of the variance: it is added to every diagonal, as a nugget too small to see
_BLOCK = 512


def cholesky(matrix: Values, variance: float, progress: Progress = silent) -> Values:
    """The lower factor, in place of the matrix. It works in blocks, so that it can be stopped."""
    size = len(matrix)
    matrix[np.diag_indices(size)] += JITTER * variance
    for first in range(0, size, _BLOCK):
        last = min(first + _BLOCK, size)
        panel = matrix[first:, first:last] - matrix[first:, :first] @ matrix[first:last, :first].T
        try:
            corner = linalg.cholesky(panel[: last - first], lower=True, check_finite=False)
        except linalg.LinAlgError:
            raise InputError("The variogram is too smooth for these cells and samples. Add a small nugget.") from None
        matrix[first:last, first:last], matrix[first:last, last:] = corner, 0
        matrix[last:, first:last] = whiten(corner, panel[last - first :].T).T
        progress(last / size)
    return matrix


def times(matrix: NDArray, vector: NDArray) -> NDArray:
    """Their product, for a draw. That of BLAS rounds by its count of threads, which differs on a cluster's workers."""
    return np.einsum("ij,j->i", matrix, vector)


def whiten(factor: Values, columns: Values) -> Values:
    """The factor's inverse times the columns."""
    return linalg.solve_triangular(factor, columns, lower=True, check_finite=False) if columns.size else columns


@float_helper
def dot(first: Values, second: Values, count: int) -> float:
    """Of the first entries."""
    total = 0.0
    for index in range(count):
        total += first[index] * second[index]
    return total


@float_helper
def solve(matrix: Values, side: Values, count: int, floor: float) -> float:
    """Turn `side` into the weights of a small system, and return the variance that they explain.

    Only the lower triangle is read, and it is overwritten. An unknown that those before it determine to within
    a variance of `floor` gets no weight.
    """
    explained = 0.0
    for row in range(count):
        own = matrix[row]
        for column in range(row):
            own[column] = (own[column] - dot(own, matrix[column], column)) * matrix[column, column]
        left = own[row] - dot(own, own, row)
        own[row] = 1 / math.sqrt(left) if left > floor else 0.0  # the diagonal holds reciprocals
        side[row] = (side[row] - dot(own, side, row)) * own[row]
        explained += side[row] ** 2
    for row in range(count - 1, -1, -1):
        side[row] *= matrix[row, row]
        weight = side[row]
        for column in range(row):
            side[column] -= weight * matrix[row, column]
    return explained
