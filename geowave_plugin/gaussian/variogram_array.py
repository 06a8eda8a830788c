"""A variogram as a plain array, which numba kernels can read."""

import math

import numpy as np
from numpy.typing import NDArray

from ..core.geometry import Points
from ..core.jit import float_helper, float_kernel
from ..core.variable import Values
from .variogram import Exponential, Gaussian, Power, Spherical, Structure, Variogram

Terms = NDArray[np.float64]
"""A row for the nugget and one for each structure: kind, factor, exponent, and the matrix that reduces a lag."""

NUGGET, SPHERICAL, EXPONENTIAL, GAUSSIAN, POWER = range(5)
_KINDS = {Spherical: SPHERICAL, Exponential: EXPONENTIAL, Gaussian: GAUSSIAN, Power: POWER}


def terms_of(model: Variogram, steps: Values | None = None) -> Terms:
    """Return a model's array for lags in world units, or in cells if the rows of `steps` lead to the next cell."""
    steps = np.eye(3) if steps is None else steps
    rows = [[NUGGET, model.nugget, 0, *np.eye(3).flat]]
    for structure in model.structures:
        reduction = steps @ structure.reduction
        rows.append([*_scalars(structure), *reduction.T.flat])
    return np.array(rows, np.float64)


def _scalars(structure: Structure) -> tuple[float, float, float]:
    """Return a structure's kind, factor and exponent."""
    kind = next(code for shape, code in _KINDS.items() if isinstance(structure, shape))
    if isinstance(structure, Power):
        return kind, structure.slope * structure.unit**structure.exponent, structure.exponent
    return kind, structure.sill, 0  # type: ignore[attr-defined]


@float_helper
def gamma(terms: Terms, x: float, y: float, z: float) -> float:
    """Return the variogram at the lag (x, y, z)."""
    if x == 0 and y == 0 and z == 0:
        return 0.0
    total = terms[0, 1]
    for row in range(1, len(terms)):
        square = 0.0
        for first in (3, 6, 9):
            along = terms[row, first] * x + terms[row, first + 1] * y + terms[row, first + 2] * z
            square += along**2
        kind = terms[row, 0]
        factor = terms[row, 1]
        if kind == SPHERICAL:
            total += factor if square >= 1 else factor * math.sqrt(square) * (1.5 - 0.5 * square)
        elif kind == POWER:
            total += factor * square ** (terms[row, 2] / 2)
        else:
            decay = square if kind == GAUSSIAN else math.sqrt(square)
            total += factor * (1 - math.exp(-3 * decay))
    return total


@float_helper
def gamma_of_pair(terms: Terms, tails: NDArray, tail: int, heads: NDArray, head: int) -> float:
    """Return the variogram between the points `tails[tail]` and `heads[head]`."""
    x = heads[head, 0] - tails[tail, 0]
    y = heads[head, 1] - tails[tail, 1]
    z = heads[head, 2] - tails[tail, 2]
    return gamma(terms, float(x), float(y), float(z))


@float_kernel
def _fill_matrix(terms: Terms, tails: Points, heads: Points, matrix: Values) -> None:
    for tail in range(len(tails)):
        for head in range(len(heads)):
            matrix[tail, head] = gamma_of_pair(terms, tails, tail, heads, head)


def gamma_matrix(terms: Terms, tails: NDArray, heads: NDArray) -> Values:
    """Return the variogram between every tail (rows) and every head (columns)."""
    matrix = np.empty((len(tails), len(heads)))
    _fill_matrix(terms, np.ascontiguousarray(tails, np.float64), np.ascontiguousarray(heads, np.float64), matrix)
    return matrix


def remoteness(model: Variogram) -> Values:
    """Return the matrix of an anisotropic distance for neighbour searches.

    The length of `lag @ matrix` ranks lags roughly as the variogram does, and goes on rising beyond the range.
    """
    square = np.zeros((3, 3))
    for structure in model.structures:
        _, factor, _ = _scalars(structure)
        square += factor**2 * structure.reduction @ structure.reduction.T
    scales, axes = np.linalg.eigh(square if square.any() else np.eye(3))
    return axes * np.sqrt(np.maximum(scales / scales.max(), 1e-8))
