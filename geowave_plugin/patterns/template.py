"""The template that cuts patterns, and the places in an image where it fits."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ..core.geometry import Shape, axis_steps
from ..core.jit import kernel
from .image import TrainingImage

# `cut` copies a run of at least 8 consecutive centres as a slice, and gathers other patterns 32 at a time. These affect
# speed only.
_SHORTEST_RUN = 8
_SCATTERED = 32


@dataclass(frozen=True)
class Template:
    """A box of cells that lie `stride` apart in the image. Its centre is at `size

    2`.

    The whole template is compared with the data event, and only its inner `patch` is pasted. Cells are numbered from
    the centre outward, with those of the patch first. So cell 0 is the centre, the patch is a slice, and cells with
    close numbers lie about equally far out.
    """

    size: Shape
    patch: Shape
    stride: Shape = (1, 1, 1)

    @property
    def n_cells(self) -> int:
        return math.prod(self.size)

    @property
    def n_patch(self) -> int:
        return math.prod(self.patch)

    @cached_property
    def order(self) -> NDArray[np.intp]:
        """For each cell, its number in the box counted with x fastest."""
        lags = self._box()
        patch = np.array(self.patch)
        outside = ((lags < -(patch // 2)) | (lags >= patch - patch // 2)).any(axis=1)
        radius = ((lags * (self.n_cells // np.array(self.size))) ** 2).sum(axis=1)
        return np.lexsort((radius, outside))

    @property
    def lags(self) -> NDArray[np.int64]:
        """Each cell's (i, j, k) from the centre, in nodes."""
        return self._box()[self.order]

    def offsets(self, shape: Shape, strided: bool = True) -> NDArray[np.int64]:
        """Return each cell's offset from the centre in the flat array of a grid with this shape."""
        return (self.lags * (self.stride if strided else 1) * axis_steps(shape)).sum(axis=1)

    def centres(self, image: TrainingImage) -> NDArray[np.int64]:
        """Return the cells at which the template lies within the image and covers no missing cell."""
        if image.known.all():
            before = np.array(self.size) // 2 * self.stride
            after = (np.array(self.size) - 1) * self.stride - before
            x, y, z = (np.arange(before[a], image.shape[a] - after[a]) * axis_steps(image.shape)[a] for a in range(3))
            return (z[:, None, None] + y[:, None] + x).ravel()
        fits = image.known.reshape(image.shape, order="F")
        for axis, (size, stride) in enumerate(zip(self.size, self.stride, strict=True)):
            eroded = np.empty_like(fits)
            for phase in range(min(stride, image.shape[axis])):
                nodes = (slice(None),) * axis + (slice(phase, None, stride),)
                eroded[nodes] = ndimage.minimum_filter1d(fits[nodes], size, axis, mode="constant")
            fits = eroded
        return np.flatnonzero(fits.ravel(order="F"))

    def unfold(self, cells: NDArray) -> NDArray:
        """Rearrange an array whose last axis runs over the template's cells into boxes of (..., x, y, z)."""
        boxes = cells[..., np.argsort(self.order)].reshape(*cells.shape[:-1], *self.size[::-1])
        return np.swapaxes(boxes, -1, -3)

    def _box(self) -> NDArray[np.int64]:
        places = np.unravel_index(np.arange(self.n_cells), self.size, order="F")
        return np.stack(places, axis=1).astype(np.int64) - np.array(self.size) // 2


@kernel
def cut(field: NDArray, centres: NDArray[np.int64], offsets: NDArray[np.int64], block: NDArray) -> None:
    """Copy the patterns at these centres into `block`, which is (cells, patterns)."""
    first = 0
    while first < centres.size:
        last = first + 1
        while last < centres.size and centres[last] == centres[last - 1] + 1:
            last += 1
        if last - first < _SHORTEST_RUN:
            last = min(first + _SCATTERED, centres.size)
            for cell in range(offsets.size):
                row = block[cell, first:last]
                scattered = centres[first:last]
                for pattern in range(row.size):
                    row[pattern] = field[np.uint64(scattered[pattern] + offsets[cell])]
        else:
            for cell in range(offsets.size):
                row = block[cell, first:last]
                run = field[centres[first] + offsets[cell] :]
                for pattern in range(row.size):
                    row[pattern] = run[pattern]
        first = last
