"""The cost's term for conditioning data that lie between the nodes of a coarse grid.

Moving such a datum to a node would move a contact by up to half a stride. Instead it is compared with the cell of
the image that lies where it does, relative to the pattern.

Such a comparison at a single cell, which bit planes cannot hold, is one of the `Points`. Secondary data use them too.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import Shape
from ...core.jit import helper, inline
from ..canvas import HARD
from ..database import add_distances
from ..image import TrainingImage
from . import tuning
from .data_event import Stencil
from .index import WORD, Index, gap
from .nodes import NO_DATUM, Nodes, Placed

VARIABLE, CELL, OFFSET, SYMBOL = range(4)


class Points(NamedTuple):
    """The single cells at which patterns are compared with a value. The first `size[0]` rows are in use."""

    size: NDArray[np.int64]
    rows: NDArray[np.int64]  # the variable, the template's cell, the offset in the image, and the wanted symbol
    weights: NDArray[np.float32]

    @classmethod
    def allocate(cls, kinds: int) -> "Points":
        most = kinds * tuning.MOST_POINTS
        return cls(
            size=np.zeros(1, np.int64),
            rows=np.zeros((most, 4), np.int64),
            weights=np.zeros(most, np.float32),
        )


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
        cell = min(max(centres[member] + offset, 0), last)
        held = symbols[np.uint64(cell)]
        costs[member] += weight * np.float32(gap(held, wanted, categorical))


class ConditioningData(NamedTuple):
    """By node of the canvas. The arrays are empty if every datum is on a node."""

    symbols: NDArray[np.uint8]
    offsets: NDArray[np.int32]  # from the node to its datum, in the image, or NO_DATUM
    unit: np.float32  # turns a gap between symbols into a distance, and weighs it against a datum on a node

    @classmethod
    def of(
        cls, data: Placed, nodes: Nodes, variable: TrainingImage, image_shape: Shape, weight: float
    ) -> "ConditioningData":
        n_nodes = nodes.count if data.nodes.size else 0
        symbols, offsets = data.by_node(n_nodes, image_shape)
        return cls(symbols, offsets, np.float32(weight * variable.distance_unit()))


@helper
def read_conditioning_data(points: Points, data: ConditioningData, index: Index, stencil: Stencil, site: int) -> bool:
    """Gather the data under the template. Returns whether there are any."""
    points.size[0] = 0
    if not data.offsets.size:
        return False
    for cell in range(stencil.offsets.size):
        node = site + stencil.offsets[cell]
        if data.offsets[node] != NO_DATUM and points.size[0] < tuning.MOST_POINTS:
            weight = data.unit * stencil.weights[cell // WORD, HARD]
            offset = index.offsets[cell] + data.offsets[node]
            append(points, 0, cell, offset, data.symbols[node], weight)
    return points.size[0] > 0


@inline
def add_conditioning_data(points: Points, index: Index, first: int, costs: NDArray[np.float32]) -> None:
    """Add the weighted distance between the data and each pattern from `first` on."""
    for point in range(points.size[0]):
        add_point(points, point, index.symbols, index.categorical, index, first, costs)


@helper
def add_conditioning_data_to_prototypes(points: Points, index: Index, costs: NDArray[np.float32]) -> None:
    """A prototype has no cells between nodes, so each datum is compared at its nearest node."""
    for point in range(points.size[0]):
        cell = points.rows[point, CELL]
        symbol = np.uint8(points.rows[point, SYMBOL])
        weight = points.weights[point] * (0.5 if index.categorical else 1)
        add_distances(index.table, index.categorical, cell, symbol, weight, costs)
