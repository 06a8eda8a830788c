"""The grid while it is being simulated."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.geometry import Shape, as_shape, axis_steps
from .template import Template

# The states of a cell. A PASTED cell has a provisional value from a patch, a SIMULATED one is frozen, a HARD one holds
# a datum, and an OUTSIDE one is inactive or in the margin. A pattern may be pasted over the first two states.
EMPTY, PASTED, SIMULATED, HARD, OUTSIDE = range(5)


class Canvas(NamedTuple):
    """A realisation in progress, as flat arrays over the cells of a padded grid."""

    state: NDArray[np.uint8]
    value: NDArray  # in the form that the search compares
    source: NDArray[np.int32]  # the image's cell that was pasted here, also under a hard datum; else -1


@dataclass(frozen=True)
class PaddedGrid:
    """A grid with a margin wide enough that kernels need not test whether the template leaves the array.

    Elsewhere it is called the frame. A site is the flat position in it on which the template is centred.
    """

    shape: Shape
    margin: Shape

    @classmethod
    def around(cls, shape: Shape, template: Template) -> "PaddedGrid":
        """Pad a grid so that the template fits wherever its patch touches the grid, with a cell to spare."""
        margin = []
        for size, patch in zip(template.size, template.patch, strict=True):
            spare = 1 if size > 1 else 0
            margin.append(size // 2 + patch // 2 + spare)
        return cls(shape, as_shape(margin))

    @property
    def padded(self) -> Shape:
        return as_shape(size + 2 * margin for size, margin in zip(self.shape, self.margin, strict=True))

    def inner(self, flat: NDArray) -> NDArray:
        """Return an (x, y, z) view of a flat array, without the margin."""
        interior = tuple(slice(margin, margin + size) for size, margin in zip(self.shape, self.margin, strict=True))
        return flat.reshape(self.padded, order="F")[interior]

    def cells(self, places: NDArray[np.integer]) -> NDArray[np.int64]:
        """Return the positions in the padded flat array of rows of (i, j, k)."""
        return ((places + self.margin) * axis_steps(self.padded)).sum(axis=1)

    def blank(self, active: NDArray[np.bool_] | None, hard: NDArray[np.int64], values: NDArray) -> Canvas:
        """Return a canvas that holds only the hard data. `active` is (x, y, z), and `hard` has flat positions."""
        size = math.prod(self.padded)
        canvas = Canvas(
            state=np.full(size, OUTSIDE, np.uint8),
            value=np.zeros(size, values.dtype),
            source=np.full(size, -1, np.int32),
        )
        to_simulate = True if active is None else active
        np.copyto(self.inner(canvas.state), np.uint8(EMPTY), where=to_simulate)
        canvas.state[hard] = HARD
        canvas.value[hard] = values
        return canvas


def weights_by_state(weights: Mapping[str, float]) -> NDArray[np.float32]:
    """Return the data event's weights as an array that is indexed by a cell's state."""
    table = np.zeros(OUTSIDE + 1, np.float32)
    table[PASTED] = weights["pasted"]
    table[SIMULATED] = weights["simulated"]
    table[HARD] = weights["hard"]
    return table
