"""The coarse lattice of blocks on which local proportions are drawn."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import Shape, as_shape, axis_steps, places
from ...core.jit import kernel
from ..image import TrainingImage

MOST_BLOCKS = 2**17  # A limit on the time and memory of each realisation's FFTs.
_FEWEST_IN_IMAGE = 12  # Blocks along an axis of the image, below which its covariance is too noisy. A judgement.


@dataclass(frozen=True)
class Blocks:
    """Boxes of `size` cells that tile a grid from its first cell. Like cells, they are numbered with x fastest."""

    cells: Shape
    size: Shape

    @classmethod
    def choose(cls, cells: Shape, image: TrainingImage, most: float) -> "Blocks":
        """Double the block's sides until there are about `most` blocks, first along the most continuous axes."""
        size = np.ones(3, np.int64)
        roughness = np.array([image.gamma(axis, 1) + 1e-9 for axis in range(3)])
        blocks = cls(cells, as_shape(size))
        while blocks.count > min(most, MOST_BLOCKS):
            growing = size < cells
            if blocks.count <= MOST_BLOCKS:
                growing &= 2 * size * _FEWEST_IN_IMAGE <= image.shape
            if not growing.any():
                break
            variation = np.where(growing, size * roughness, np.inf)
            size[variation.argmin()] *= 2
            blocks = cls(cells, as_shape(size))
        return blocks

    @property
    def shape(self) -> Shape:
        return as_shape(math.ceil(cells / size) for cells, size in zip(self.cells, self.size, strict=True))

    @property
    def count(self) -> int:
        return math.prod(self.shape)

    def of(self, cells: NDArray[np.int64]) -> NDArray[np.int64]:
        """Return the block that holds each of these cells."""
        ijk = places(cells, self.cells) // self.size
        return (ijk * axis_steps(self.shape)).sum(axis=1)

    def along(self, axis: int, cells: NDArray[np.int64]) -> NDArray[np.int64]:
        """Return what a cell's index on one axis adds to its block's number. An index off the grid is clipped."""
        on_grid = np.clip(cells, 0, self.cells[axis] - 1)
        return on_grid // self.size[axis] * axis_steps(self.shape)[axis]

    def sums(self, labels: NDArray[np.integer], rows: NDArray[np.floating], counted: NDArray[np.bool_]) -> NDArray:
        """Return, for each block, the sum of `rows[label]` over its counted cells."""
        x, y, z = (self.along(axis, np.arange(self.cells[axis])) for axis in range(3))
        sums = np.zeros((self.count, rows.shape[1]))
        lines = (z[:, None] + y).ravel()
        _add_rows(labels, rows, counted, lines, x, sums)
        return sums


@kernel
def _add_rows(labels: NDArray, rows: NDArray, counted: NDArray, lines: NDArray, along: NDArray, sums: NDArray) -> None:
    for line in range(lines.size):
        for place in range(along.size):
            cell = line * along.size + place
            if counted[cell]:
                for column in range(rows.shape[1]):
                    sums[lines[line] + along[place], column] += rows[labels[cell], column]
