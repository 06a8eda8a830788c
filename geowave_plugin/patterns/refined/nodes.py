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
        symbols[self.nodes], offsets[self.nodes] = self.symbols, (self.moves * axis_steps(image_shape)).sum(axis=1)
        return symbols, offsets


@dataclass(frozen=True)
class Nodes:
    """Node (i, j, k) is the target's cell (i, j, k) times the template's stride."""

    template: Template
    frame: PaddedGrid

    @classmethod
    def over(cls, target: Target, template: Template) -> "Nodes":
        """Enough of them to reach the target's last cell."""
        stride = np.array(template.stride)
        return cls(template, PaddedGrid.around(as_shape((target.shape + stride - 2) // stride + 1), template))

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
        return np.pad(active, [(0, nodes - held) for nodes, held in zip(self.frame.shape, active.shape, strict=True)])

    def place(self, target: Target, image: TrainingImage) -> Placed:
        """Each datum goes to its nearest node, and a node keeps its nearest datum."""
        cells = places(target.hard.cells, target.shape)
        stride = np.array(self.template.stride)
        nodes = (cells + stride // 2) // stride
        moves = cells - nodes * stride
        order = np.argsort((moves**2).sum(axis=1), kind="stable")
        flat, nearest = np.unique(self.frame.cells(nodes)[order], return_index=True)
        return Placed(flat, moves[order[nearest]], image.to_symbols(target.hard.values[order[nearest]]))

    def sample(self, values: NDArray, target: Target) -> NDArray:
        """Sample an array with a row for each of the target's cells at the canvas's nodes. The margin gets zeros."""
        along = zip(self.frame.shape, self.template.stride, target.shape, strict=True)
        x, y, z = (np.minimum(np.arange(nodes) * stride, cells - 1) for nodes, stride, cells in along)
        box = values.reshape(*target.shape[::-1], *values.shape[1:])[np.ix_(z, y, x)]
        widths = [(margin, margin) for margin in self.frame.margin[::-1]] + [(0, 0)] * (values.ndim - 1)
        return np.pad(box, widths).reshape(-1, *values.shape[1:])


NO_DATUM = np.iinfo(np.int32).min  # in place of a datum's offset from its node
