"""The nodes of one nested grid, and bringing a target's data and cell arrays to them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import Shape, as_shape, axis_steps, places
from ...core.hard_data import Target
from ..canvas import PaddedGrid
from ..image import TrainingImage
from ..template import Template
from .path import any_in_runs


class Placed(NamedTuple):
    """Data at their nearest nodes."""

    nodes: NDArray[np.int64]  # flat positions in the frame
    moves: NDArray[np.int64]  # from there to the data, as (i, j, k)
    symbols: NDArray[np.uint8]

    def select(self, chosen: NDArray[np.bool_] | np.bool_) -> "Placed":
        return Placed(self.nodes[chosen], self.moves[chosen], self.symbols[chosen])

    def by_node(self, n_nodes: int, image_shape: Shape) -> tuple[NDArray[np.uint8], NDArray[np.int32]]:
        """For every node, its datum's symbol, and its datum's offset from it in an image of this shape."""
        symbols = np.zeros(n_nodes, np.uint8)
        offsets = np.full(n_nodes, NO_DATUM, np.int32)
        symbols[self.nodes] = self.symbols
        offsets[self.nodes] = (self.moves * axis_steps(image_shape)).sum(axis=1)
        return symbols, offsets


@dataclass(frozen=True)
class Nodes:
    """Node (i, j, k) is the target's cell (i, j, k) times the template's stride."""

    template: Template
    frame: PaddedGrid

    @classmethod
    def over(cls, target: Target, template: Template) -> "Nodes":
        """Return enough nodes to reach the target's last cell."""
        stride = np.array(template.stride)
        last_cell = np.subtract(target.shape, 1)
        last_node = (last_cell + stride - 1) // stride
        return cls(template, PaddedGrid.around(as_shape(last_node + 1), template))

    @property
    def count(self) -> int:
        """The number of nodes, including those in the margin."""
        return math.prod(self.frame.padded)

    def active(self, target: Target) -> NDArray[np.bool_] | None:
        """As (x, y, z), the nodes that have an active cell before the next node."""
        active = target.active_box()
        if active is None:
            return None
        for axis in range(3):
            active = any_in_runs(active, axis, self.template.stride[axis])
        lacking = np.subtract(self.frame.shape, active.shape)
        return np.pad(active, [(0, count) for count in lacking])

    def place(self, target: Target, image: TrainingImage) -> Placed:
        """Each datum goes to its nearest node, and a node keeps its nearest datum."""
        cells = places(target.hard.cells, target.shape)
        stride = np.array(self.template.stride)
        nodes = (cells + stride // 2) // stride
        moves = cells - nodes * stride
        order = np.argsort((moves**2).sum(axis=1), kind="stable")
        flat, first = np.unique(self.frame.cells(nodes)[order], return_index=True)
        nearest = order[first]
        return Placed(flat, moves[nearest], image.to_symbols(target.hard.values[nearest]))

    def sample(self, values: NDArray, target: Target) -> NDArray:
        """Sample an array with a row for each of the target's cells at the canvas's nodes. The margin gets zeros."""
        along = zip(self.frame.shape, self.template.stride, target.shape, strict=True)
        x, y, z = (np.minimum(np.arange(nodes) * stride, cells - 1) for nodes, stride, cells in along)
        row_shape = values.shape[1:]
        box = values.reshape(*target.shape[::-1], *row_shape)
        widths = [(margin, margin) for margin in self.frame.margin[::-1]]
        widths += [(0, 0) for _ in row_shape]
        padded = np.pad(box[np.ix_(z, y, x)], widths)
        return padded.reshape(-1, *row_shape)


NO_DATUM = np.iinfo(np.int32).min  # in place of a datum's offset from its node
