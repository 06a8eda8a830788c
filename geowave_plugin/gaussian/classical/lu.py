"""LU simulation, by a Cholesky factor L of the whole covariance matrix. It is exact, but only for small grids.

    field = L w

The data's cells come first. Their entries of w are solved for from the data, and the rest are standard normal.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...core import memory
from ...core.errors import InputError
from ...core.progress import Progress, parts
from ...core.random import generator
from ...core.threads import in_pieces
from ...core.variable import Values
from ..linear_algebra import cholesky, times, whiten
from ..problem import Problem
from ..variogram_array import gamma_matrix, terms_of

MOST_CELLS = 20_000  # a limit on memory: the matrix then takes 3.2 GB


@dataclass(frozen=True)
class Factored:
    """A prepared lusim. `cells` gives the order of the factor's rows, and `solved` the data's entries of w."""

    size: int
    cells: NDArray[np.int64]
    factor: Values
    solved: Values

    def given(self, values: Values) -> "Factored":
        """Return the simulator conditional on other values at the same data."""
        return replace(self, solved=whiten(self.factor[: values.size, : values.size], values))

    def draw(self, key: int, progress: Progress) -> NDArray:
        field = np.zeros(self.size)
        fresh = generator(key).standard_normal(self.cells.size - self.solved.size)
        field[self.cells] = times(self.factor, np.concatenate([self.solved, fresh]))
        return field


def prepare(problem: Problem, progress: Progress) -> Factored:
    """Factor the covariance matrix of the active cells."""
    count = problem.size if problem.active is None else int(problem.active.sum())
    known = problem.hard.cells.size
    if count > MOST_CELLS:
        raise InputError(f"lusim takes at most {MOST_CELLS:,} active cells, and there are {count:,}. Use dwsim.")
    memory.require(9 * count**2, f"The covariance matrix of {count:,} cells", "Use dwsim.")
    cells = np.concatenate([problem.hard.cells, np.setdiff1d(problem.active_cells(), problem.hard.cells)])
    points = problem.centres(cells)
    terms = terms_of(problem.model)
    matrix = np.zeros((count, count))

    def fill(rows: slice) -> None:
        matrix[rows, : rows.stop] = 1 - gamma_matrix(terms, points[rows], points[: rows.stop])

    filling, factoring = parts(progress, [1000, count])
    in_pieces(fill, count, 256, problem.threads, filling)
    factor = cholesky(matrix, 1, factoring)
    solved = whiten(factor[:known, :known], problem.hard.values)
    return Factored(problem.size, cells, factor, solved)
