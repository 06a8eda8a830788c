"""Single cells at which patterns are compared with a value, for the terms that bit planes cannot hold."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.jit import inline
from . import tuning
from .index import Index, gap

NO_DATUM = np.iinfo(np.int32).min  # in place of a datum's offset from its node
VARIABLE, CELL, OFFSET, SYMBOL = range(4)


class Points(NamedTuple):
    """The first `size[0]` rows are in use."""

    size: NDArray[np.int64]
    rows: NDArray[np.int64]  # the variable, the template's cell, the offset in the image, and the wanted symbol
    weights: NDArray[np.float32]

    @classmethod
    def allocate(cls, kinds: int) -> "Points":
        most = kinds * tuning.MOST_POINTS
        return cls(np.zeros(1, np.int64), np.zeros((most, 4), np.int64), np.zeros(most, np.float32))


@inline
def append(points: Points, variable: int, cell: int, offset: int, symbol: int, weight: np.float32) -> None:
    row = points.rows[points.size[0]]
    row[VARIABLE] = variable
    row[CELL] = cell
    row[OFFSET] = offset
    row[SYMBOL] = symbol
    points.weights[points.size[0]] = weight
    points.size[0] += 1


@inline
def add_point(
    points: Points, point: int, symbols: NDArray, categorical: bool, index: Index, first: int, costs: NDArray
) -> None:
    """Add one point's weighted distance from the patterns from `first` on. `symbols` is its variable in the image."""
    centres = index.centres[first:]
    last = index.symbols.size - 1
    weight = points.weights[point]
    offset = points.rows[point, OFFSET]
    wanted = np.uint8(points.rows[point, SYMBOL])
    for member in range(costs.size):
        held = symbols[np.uint64(min(max(centres[member] + offset, 0), last))]
        costs[member] += weight * np.float32(gap(held, wanted, categorical))
