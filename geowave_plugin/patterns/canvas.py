"""The grid while it is being simulated."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.geometry import Shape, as_shape, axis_steps
from .template import Template

EMPTY, PASTED, SIMULATED, HARD, OUTSIDE = range(5)  # a pattern may be pasted over the first two


class Canvas(NamedTuple):
    """Flat arrays over the cells of a frame."""

    state: NDArray[np.uint8]
    value: NDArray  # in the form that the search compares
    source: NDArray[np.int32]  # the image's cell that was pasted here, also under a hard datum; else -1


@dataclass(frozen=True)
class Frame:
    """A grid with a margin so wide that kernels never test whether a template leaves it."""

    shape: Shape
    margin: Shape

    @classmethod
    def around(cls, shape: Shape, template: Template) -> "Frame":
        """Room for the template wherever its patch touches the grid, and for the patch's neighbours."""
        return cls(
            shape,
            as_shape(
                size // 2 + patch // 2 + (size > 1) for size, patch in zip(template.size, template.patch, strict=True)
            ),
        )

    @property
    def padded(self) -> Shape:
        return as_shape(size + 2 * margin for size, margin in zip(self.shape, self.margin, strict=True))

    def inner(self, flat: NDArray) -> NDArray:
        """A view of the grid's own cells as (x, y, z)."""
        own = tuple(slice(margin, margin + size) for size, margin in zip(self.shape, self.margin, strict=True))
        return flat.reshape(self.padded, order="F")[own]

    def cells(self, places: NDArray[np.integer]) -> NDArray[np.int64]:
        """The flat positions of rows of (i, j, k)."""
        return ((places + self.margin) * axis_steps(self.padded)).sum(axis=1)

    def blank(self, active: NDArray[np.bool_] | None, hard: NDArray[np.int64], values: NDArray) -> Canvas:
        """A canvas that holds the hard data alone. `active` is (x, y, z), and `hard` has flat positions."""
        size = math.prod(self.padded)
        canvas = Canvas(np.full(size, OUTSIDE, np.uint8), np.zeros(size, values.dtype), np.full(size, -1, np.int32))
        np.copyto(self.inner(canvas.state), np.uint8(EMPTY), where=True if active is None else active)
        canvas.state[hard], canvas.value[hard] = HARD, values
        return canvas


def weights_by_state(weights: Mapping[str, float]) -> NDArray[np.float32]:
    """The weights as an array that a cell's state indexes."""
    table = np.zeros(OUTSIDE + 1, np.float32)
    table[[PASTED, SIMULATED, HARD]] = weights["pasted"], weights["simulated"], weights["hard"]
    return table
