"""Grids of equal cells, on which the covariance of two cells depends only on the difference of their indices."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.geometry import Geometry, Shape, as_shape, places
from ..core.jit import float_kernel
from ..core.progress import Progress, silent
from ..core.threads import in_pieces
from ..core.variable import Values
from .variogram import Exponential, Spherical, Variogram
from .variogram_array import Terms, gamma

_UNEVEN = 1e-3  # a tolerance, as a share of a cell: coordinates stored as float32 are off by about this much
_PIECE = 1_000_000  # entries of a table for one thread's task; it does not affect the result


@dataclass(frozen=True)
class Lattice:
    """A grid of equal cells. The rows of `steps` are the vectors to the next cell along each axis.

    Axes of one cell are moved to the end, which leaves the cells' flat order as it is.
    """

    shape: Shape
    steps: Values
    spans: NDArray[np.int64]  # cells from the first to the last, along the grid's own axes

    @classmethod
    def of(cls, geometry: Geometry) -> "Lattice | None":
        """Return the grid's lattice, or None if its cells differ in size or direction."""
        shape = np.array(geometry.shape)
        first = geometry.at(np.full((1, 3), 0.5))
        lasts = geometry.at(0.5 + np.diag(shape - 1.0))
        steps = (lasts - first) / np.maximum(shape - 1, 1)[:, None]

        # Check the cells along three edges of the grid, and a sample of the rest.
        edges = [np.outer(np.arange(size), unit) for size, unit in zip(shape, np.eye(3), strict=True)]
        sample = np.random.default_rng(0).integers(shape.prod(), size=2000)
        checked_cells = np.concatenate([*edges, places(sample, geometry.shape)])
        departures = geometry.at(checked_cells + 0.5) - first - checked_cells @ steps
        shortest_step = np.linalg.norm(steps[shape > 1], axis=1).min(initial=np.inf)
        if np.abs(departures).max() > _UNEVEN * shortest_step:
            return None
        order = np.argsort(shape == 1, kind="stable")
        return cls(as_shape(shape[order]), steps[order], shape - 1)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def axes(self) -> range:
        """The axes that have more than one cell."""
        return range(sum(size > 1 for size in self.shape))

    def support(self, model: Variogram) -> Values:
        """Return the lag along each axis, in cells, beyond which the covariance is negligible.

        It is practically infinite along the direction of a zonal anisotropy.
        """
        reach = np.zeros(3)
        if not self.axes:
            return reach
        for structure in model.structures:
            if isinstance(structure, Spherical):
                ranges = 1.0
            elif isinstance(structure, Exponential):
                ranges = 5.4  # exp(-3 * 5.4) is 1e-7
            else:
                ranges = 3.5  # a Gaussian gives huge kriging weights, so it must fade to exp(-3 * 3.5^2) = 1e-16
            reduced = self.steps[: len(self.axes)] @ structure.reduction
            scales, axes = np.linalg.eigh(reduced @ reduced.T)
            widths = ranges * np.sqrt(axes**2 @ (1 / np.maximum(scales, 1e-30)))
            reach[: len(widths)] = np.maximum(reach[: len(widths)], widths)
        return np.ceil(reach)


@float_kernel
def _fill_rows(terms: Terms, sill: float, reach: NDArray[np.int64], first: int, rows: Values) -> None:
    for row in range(len(rows)):
        z, y = divmod(first + row, 2 * reach[1] + 1)
        for x in range(rows.shape[1]):
            lag_x = float(x - reach[0])
            lag_y = float(y - reach[1])
            lag_z = float(z - reach[2])
            rows[row, x] = sill - gamma(terms, lag_x, lag_y, lag_z)


def covariance_table(
    terms: Terms, reach: ArrayLike, threads: int = 1, progress: Progress = silent
) -> NDArray[np.float64]:
    """Return the covariance at lags from -reach to reach, as an (x, y, z) array with x fastest."""
    reach = np.asarray(reach, np.int64)
    table = np.empty(tuple(2 * reach + 1), order="F")
    rows = table.T.reshape(-1, len(table))
    sill = terms[:, 1].sum()

    def fill(piece: slice) -> None:
        _fill_rows(terms, sill, reach, piece.start, rows[piece])
        rows[::-1, ::-1][piece] = rows[piece]  # the covariance is the same at the opposite lag

    in_pieces(fill, len(rows) // 2 + 1, _PIECE // len(table) + 1, threads, progress)
    return table


def wrapped(table: Values, shape: Shape) -> Values:
    """Wrap a centred table onto a periodic grid of this shape, with the lag 0 first. Entries that meet are added."""
    for axis, size in enumerate(shape):
        along = np.moveaxis(table, axis, 0)
        wound = np.zeros((size, *along.shape[1:]))
        middle = len(along) // 2
        wound[: middle + 1] = along[middle:]
        wound[size - middle :] += along[:middle]
        table = np.moveaxis(wound, 0, axis)
    return table


def box_of_lags(reach: ArrayLike) -> NDArray[np.int64]:
    """Return every (i, j, k) lag from -reach to reach, with x fastest."""
    shape = as_shape(2 * np.asarray(reach) + 1)
    return places(np.arange(math.prod(shape)), shape) - np.asarray(reach, np.int64)
