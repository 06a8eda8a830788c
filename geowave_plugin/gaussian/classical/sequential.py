"""Sequential Gaussian simulation, as in GSLIB with the data assigned to nodes. Each realisation has its own path."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import Shape, places
from ...core.hard_data import HardData
from ...core.jit import float_kernel
from ...core.progress import Progress
from ...core.random import normal, shuffled, stream
from ...core.variable import Values
from ..kriging import local_weights
from ..lattice import Lattice, box_of_lags
from ..method_options import SequentialOptions
from ..problem import Problem
from ..variogram import Spherical, Variogram
from ..variogram_array import Terms, gamma_matrix, remoteness

_MOST_LAGS = 100_000  # searched on the cells, and again on each coarser grid; a judgement between reach and time
_FEWEST_FOR_ORDINARY = 4  # with fewer neighbours simple kriging is used, as in GSLIB's sgsim
_COARSEST = 8  # the most nodes along the coarsest grid's longest axis, by default; a judgement


class _SearchSettings(NamedTuple):
    shape: Shape
    terms: Terms
    neighbours: int
    per_octant: int
    ordinary: bool


@dataclass(frozen=True)
class Sequential:
    """A prepared sgsim. Each of the multiple grids, coarsest first, has its cells and its lags in search order."""

    settings: _SearchSettings
    hard: HardData
    grids: list[tuple[NDArray[np.int64], NDArray[np.int32]]]

    def given(self, values: Values) -> "Sequential":
        """Return the simulator conditional on other values at the same data."""
        return replace(self, hard=HardData(self.hard.cells, values))

    def draw(self, key: int, progress: Progress) -> NDArray:
        field = np.zeros(math.prod(self.settings.shape))
        known = np.zeros(math.prod(self.settings.shape), bool)
        field[self.hard.cells] = self.hard.values
        known[self.hard.cells] = True
        size = self.settings.neighbours + 1
        done = 0
        total = sum(cells.size for cells, _ in self.grids)
        points = np.empty((size, 3))
        matrix = np.empty((size, size))
        values = np.empty(size)
        weights = np.empty(size)
        octants = np.empty(8, np.int64)
        noise = stream(key, "noise")
        for level, (cells, lags) in enumerate(self.grids):
            path = shuffled(stream(key, "path", level), cells)
            n_pieces = path.size * size**2 // 2_000_000 + 1
            for piece in np.array_split(path, n_pieces):
                _visit(noise, piece, lags, self.settings, field, known, points, matrix, values, weights, octants)
                done += piece.size
                progress(done / max(total, 1))
        return field


def levels_for(shape: Shape, asked: int | None) -> int:
    """Return the number of coarser grids: that asked for, or else enough to reach `_COARSEST`."""
    if asked is not None:
        return asked
    return max(math.ceil(math.log2(max(shape) / _COARSEST)), 0)


def prepare(problem: Problem, options: SequentialOptions, progress: Progress) -> Sequential:
    """Assign the cells to the multiple grids, and sort each grid's lags by their variogram value."""
    lattice = problem.lattice
    levels = levels_for(problem.lattice.shape, options.levels)
    cells = np.setdiff1d(problem.active_cells(), problem.hard.cells, assume_unique=True)
    # A cell belongs to the coarsest grid whose stride, a power of two, divides all its indices: their lowest set bit.
    bits = np.bitwise_or.reduce(places(cells, lattice.shape), axis=1) | 1 << levels
    strides = bits & -bits
    metric = remoteness(problem.model)
    reach = lattice.support(problem.model)
    if options.search is not None:
        ellipsoid = Spherical(1, options.search, options.search_angles)
        metric = ellipsoid.reduction
        reach = lattice.support(Variogram(ellipsoid))
    near = _nearest_lags(lattice, metric, reach, 1)
    grids = []
    for level in range(levels, -1, -1):
        stride = 2**level
        # Data may lie in any cell, and earlier nodes only on this grid.
        far = _nearest_lags(lattice, metric, reach, stride)
        beyond_near = (np.abs(far) > near.max(axis=0, initial=0)).any(axis=1)
        lags = np.concatenate([near, far[beyond_near]])
        lengths = np.linalg.norm(lags @ lattice.steps @ metric, axis=1)
        gammas = gamma_matrix(problem.terms, np.zeros((1, 3)), lags)[0]
        order = np.lexsort((lengths.round(9), gammas.round(9)))
        if options.search is not None:
            order = order[lengths[order] <= 1]
        grids.append((cells[strides == stride], lags[order].astype(np.int32)))
        progress(len(grids) / (levels + 1))
    per_octant = options.per_octant or options.neighbours
    settings = _SearchSettings(lattice.shape, problem.terms, options.neighbours, per_octant, options.kind == "ordinary")
    return Sequential(settings, problem.hard, grids)


def _nearest_lags(lattice: Lattice, metric: Values, reach: Values, stride: int) -> NDArray[np.int64]:
    """Return the lags within reach that are multiples of the stride. Too large a box is cut back by the metric."""
    reach = np.minimum(reach, np.array(lattice.shape) - 1).astype(np.int64) // stride
    lengths = np.linalg.norm(lattice.steps @ metric, axis=1)
    while np.prod(2.0 * reach + 1) > _MOST_LAGS:
        longest = np.argmax((reach > 0) * (reach * lengths + 1e-12 * reach))
        reach[longest] = reach[longest] * 9 // 10
    lags = box_of_lags(reach) * stride
    return lags[lags.any(axis=1)]


@float_kernel
def _visit(
    key: int,
    path: NDArray[np.int64],
    lags: NDArray[np.int32],
    settings: _SearchSettings,
    field: Values,
    known: NDArray[np.bool_],
    points: Values,
    matrix: Values,
    values: Values,
    weights: Values,
    octants: NDArray[np.int64],
) -> None:
    """Simulate each cell of the path as its kriging estimate plus a normal error with the kriging variance."""
    nx, ny, nz = settings.shape
    for cell in path:
        x = cell % nx
        y = cell // nx % ny
        z = cell // (nx * ny)
        count = 0
        octants[:] = 0
        for lag in range(len(lags)):
            dx = lags[lag, 0]
            dy = lags[lag, 1]
            dz = lags[lag, 2]
            other = cell + dx + nx * (dy + ny * dz)
            if not (0 <= x + dx < nx and 0 <= y + dy < ny and 0 <= z + dz < nz):
                continue
            if not known[other]:
                continue
            octant = (dx > 0) + 2 * (dy > 0) + 4 * (dz > 0)
            if octants[octant] < settings.per_octant:
                octants[octant] += 1
                points[count, 0] = dx
                points[count, 1] = dy
                points[count, 2] = dz
                values[count] = field[other]
                count += 1
                if count == settings.neighbours:
                    break
        points[count] = 0
        sill = 0.0 if settings.ordinary and count >= _FEWEST_FOR_ORDINARY else 1.0
        variance = local_weights(settings.terms, sill, points, count, matrix, weights)
        value = math.sqrt(variance) * normal(key, cell)
        for rank in range(count):
            value += weights[rank] * values[rank]
        field[cell] = value
        known[cell] = True
