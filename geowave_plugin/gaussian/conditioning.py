"""Making any simulator conditional, by kriging its residuals at the data.

conditional = unconditional + kriging of (data - unconditional at the data)
"""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from ..core import memory
from ..core.geometry import Points, Shape, as_shape, places
from ..core.hard_data import HardData
from ..core.progress import Progress, part
from ..core.threads import in_pieces
from ..core.variable import Values
from .kriging import Global, Moving
from .lattice import covariance_table, wrapped
from .linear_algebra import times
from .problem import Field, Problem
from .variogram_array import gamma_matrix

MOST_AT_ONCE = 5000  # data in one kriging system, by default; a limit on memory, as their matrix takes 200 MB


class _Kriging(Protocol):
    def add(self, residuals: Values, field: NDArray, progress: Progress) -> None:
        """Add the kriged residuals to a field."""


@dataclass(frozen=True)
class Conditioned:
    """An unconditional simulator, with the kriging that conditions it on the hard data."""

    unconditional: Field
    hard: HardData
    kriging: _Kriging

    def given(self, values: Values) -> "Conditioned":
        """Return the simulator conditional on other values at the same data."""
        return replace(self, hard=HardData(self.hard.cells, values))

    def draw(self, key: int, progress: Progress) -> NDArray:
        field = self.unconditional.draw(key, part(progress, 0, 0.5))
        residuals = self.hard.values - field[self.hard.cells]
        self.kriging.add(residuals, field, part(progress, 0.5, 1))
        return field


def conditioned(
    unconditional: Field, problem: Problem, progress: Progress, *, neighbours: int, ordinary: bool = False
) -> Field:
    """Return a simulator that honours the problem's data, or the unconditional one if there are none."""
    if not problem.hard.cells.size:
        return unconditional
    kriging = kriging_of(problem, progress, neighbours=neighbours, ordinary=ordinary)
    return Conditioned(unconditional, problem.hard, kriging)


def kriging_of(problem: Problem, progress: Progress, *, neighbours: int, ordinary: bool) -> _Kriging:
    """Prepare kriging from the data's cells to all active cells, for any values at the data."""
    points = problem.centres(problem.hard.cells)
    if neighbours < len(points):
        return _MovingKriging.of(Moving(problem.model, points, ordinary, neighbours), problem, progress)
    system = Global.of(problem.model, points, ordinary, progress)
    if problem.cells_alike is None:
        cells = problem.active_cells()
        return _DirectKriging(system, cells, problem.centres(cells))
    return _FftKriging.of(system, problem, part(progress, 1, 1))


@dataclass(frozen=True)
class _FftKriging:
    """Dual kriging with all the data on equal cells, where the sum over the data is a convolution, done by FFT."""

    system: Global
    shape: Shape  # (z, y, x), as are the rest
    padded: Shape
    at: tuple[NDArray, ...]  # the indices of the data's cells
    spectrum: Values

    @classmethod
    def of(cls, system: Global, problem: Problem, progress: Progress) -> "_FftKriging":
        shape = problem.lattice.shape
        reach = np.minimum(problem.lattice.support(problem.model), np.array(shape) - 1).astype(np.int64)
        padded = as_shape(fft.next_fast_len(int(size), True) for size in shape + reach)
        memory.require(
            (16 + 32 * problem.threads) * np.prod(padded, dtype=float),
            "Kriging with all the data at once",
            "Give a smaller number of neighbours, or use dwsim.",
        )
        table = covariance_table(problem.terms, reach, problem.threads, progress)
        table = wrapped(table, padded)
        spectrum = fft.rfftn(table.T).real.copy()
        at = tuple(places(problem.hard.cells, shape).T[::-1])
        return cls(system, shape[::-1], padded[::-1], at, spectrum)

    def add(self, residuals: Values, field: NDArray, progress: Progress) -> None:
        constant, dual_weights = self.system.dual(residuals)
        spikes = np.zeros(self.padded)
        spikes[self.at] = dual_weights
        waves = fft.rfftn(spikes)
        waves *= self.spectrum
        progress(0.5)
        nz, ny, nx = self.shape
        sums = fft.irfftn(waves, self.padded, overwrite_x=True)[:nz, :ny, :nx]
        field.reshape(self.shape)[...] += sums + (constant - dual_weights.sum())


@dataclass(frozen=True)
class _DirectKriging:
    """Dual kriging with all the data on cells of any shape, by summing over the data for each cell."""

    system: Global
    cells: NDArray[np.int64]
    targets: Points

    def add(self, residuals: Values, field: NDArray, progress: Progress) -> None:
        constant, dual_weights = self.system.dual(residuals)

        def work(piece: slice) -> None:
            gammas = gamma_matrix(self.system.terms, self.targets[piece], self.system.points)
            field[self.cells[piece]] += constant - times(gammas, dual_weights)

        in_pieces(work, self.cells.size, self.system.piece, 1, progress)


@dataclass(frozen=True)
class _MovingKriging:
    """Kriging in a moving neighbourhood. Each piece holds some cells, their nearest data and the weights."""

    pieces: list[tuple[NDArray[np.int64], NDArray[np.int32], NDArray[np.float32]]]

    @classmethod
    def of(cls, system: Moving, problem: Problem, progress: Progress) -> "_MovingKriging":
        cells = problem.active_cells()
        memory.require(
            8.0 * cells.size * (system.count + 1),
            f"The weights of {system.count} neighbours for each of {cells.size:,} cells",
            "Give fewer neighbours, or use dwsim.",
        )

        def work(piece: slice) -> tuple[NDArray, NDArray, NDArray]:
            nearest, weights, _ = system.weigh(problem.centres(cells[piece]))
            return cells[piece], nearest.astype(np.int32), weights.astype(np.float32)

        return cls(in_pieces(work, cells.size, system.piece, problem.threads, progress))

    def add(self, residuals: Values, field: NDArray, progress: Progress) -> None:
        for done, (cells, nearest, weights) in enumerate(self.pieces):
            field[cells] += np.einsum("ij,ij->i", weights, residuals[nearest])
            progress(done / len(self.pieces))
