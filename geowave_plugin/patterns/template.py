"""The template that cuts patterns, the places in an image where it fits, and how it is chosen from the image."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ..core.errors import InputError, argument, by
from ..core.geometry import Shape, as_shape, axis_steps
from ..core.jit import kernel
from .image import TrainingImage
from .options import LearnOptions
from .proportions.connectivity import excess_connectivity

# `cut` copies a run of at least 8 consecutive centres as a slice, and gathers other patterns 32 at a time. These affect
# speed only.
_SHORTEST_RUN = 8
_SCATTERED = 32
MOST_TEMPLATE_CELLS = 4096  # A limit on time and memory. It allows 64 x 64 or 16 x 16 x 16.
# In an image with missing cells, a template must fit at this share of the positions. It is a judgement: with fewer
# patterns, realisations repeat the same few places.
_ENOUGH_PATTERNS = 0.02
# `lost_categories` samples about 4,999 patches. A category is lost if it fills over 1% of the image, and the patches
# hold under 0.3 of its proportion. These are judgements.
_SAMPLED = 4999
_RAREST = 0.01
_LEAST_KEPT = 0.3
_USUAL_STRIDE = 8  # The coarsest stride, unless the image's range is long. It gives four nested grids.
_WIDE = 19  # The template's side along long bodies. `_default_patch` gives the measurement.
# The least `excess_connectivity` of long bodies. Compact 3D bodies measure 1 to 4, and channels 10 to 21.
_CHANNELLED = 9
# Bodies are also long if gamma at lag 1 is this many times less along x or y than along any other axis. Lenses measure
# 1.7, and straight channels 3.
_ELONGATED = 2.5
# An image is layered if gamma at lag 1 is this many times greater along one axis than along the next. A judgement.
_LAYERED = 1.5


@dataclass(frozen=True)
class Template:
    """A box of cells that lie `stride` apart in the image. Its centre is at `size // 2`.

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
        first = -(patch // 2)
        outside = ((lags < first) | (lags >= first + patch)).any(axis=1)
        scaled = lags * (self.n_cells // np.array(self.size))  # as if the box were a cube
        radius = (scaled**2).sum(axis=1)
        return np.lexsort((radius, outside))

    @property
    def lags(self) -> NDArray[np.int64]:
        """Each cell's (i, j, k) from the centre, in nodes."""
        return self._box()[self.order]

    def offsets(self, shape: Shape, strided: bool = True) -> NDArray[np.int64]:
        """Return each cell's offset from the centre in the flat array of a grid with this shape."""
        lags = self.lags * self.stride if strided else self.lags
        return (lags * axis_steps(shape)).sum(axis=1)

    def centres(self, image: TrainingImage) -> NDArray[np.int64]:
        """Return the cells at which the template lies within the image and covers no missing cell."""
        if image.known.all():
            before = np.array(self.size) // 2 * self.stride
            after = (np.array(self.size) - 1) * self.stride - before
            ends = image.shape - after
            steps = axis_steps(image.shape)
            x, y, z = (np.arange(before[axis], ends[axis]) * steps[axis] for axis in range(3))
            return (z[:, None, None] + y[:, None] + x).ravel()
        fitting = image.known.reshape(image.shape, order="F")
        for axis, (size, stride) in enumerate(zip(self.size, self.stride, strict=True)):
            eroded = np.empty_like(fitting)
            for phase in range(min(stride, image.shape[axis])):
                slices = [slice(None)] * 3
                slices[axis] = slice(phase, None, stride)
                nodes = tuple(slices)
                eroded[nodes] = ndimage.minimum_filter1d(fitting[nodes], size, axis, mode="constant")
            fitting = eroded
        return np.flatnonzero(fitting.ravel(order="F"))

    def unfold(self, cells: NDArray) -> NDArray:
        """Rearrange an array whose last axis runs over the template's cells into boxes of (..., x, y, z)."""
        x_fastest = cells[..., np.argsort(self.order)]
        boxes = x_fastest.reshape(*cells.shape[:-1], *self.size[::-1])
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


class DefaultSides(NamedTuple):
    """A variant's default sides of the template, in cells."""

    flat: int  # in 2D
    long: int  # in 3D, along the layers
    short: int  # in 3D, across the layers


def has_long_bodies(image: TrainingImage) -> bool:
    """Return whether a 3D image holds channels, veins or prisms, which coarse grids would skip and so break."""
    if min(image.shape) == 1 or not image.categories:
        return False
    roughness = [image.gamma(axis, 1) for axis in range(3)]
    if sorted(roughness)[1] > _ELONGATED * min(roughness[:2]):
        return True
    return excess_connectivity(image, image.bins()) > _CHANNELLED


def choose_template(image: TrainingImage, options: LearnOptions, defaults: DefaultSides, long_bodies: bool) -> Template:
    """Return the finest grid's template and patch: the user's, or defaults that shrink until the image has room."""
    patch = along_axes("patch", options.patch, image.shape) if options.patch else None
    if options.template:
        size = along_axes("template", options.template, image.shape)
    else:
        size = _default_size(image, defaults, long_bodies)
        while max(size) > 3 and not _has_enough_patterns(image, Template(size, size)):
            size = as_shape(side - 2 if side == max(size) else side for side in size)
        size = as_shape(np.maximum(size, patch or 1))
    template = Template(size, patch or _default_patch(size, long_bodies))
    if np.greater(size, image.shape).any():
        raise InputError(f"The template, {by(size)}, is larger than the training image, {by(image.shape)}.")
    if np.greater(template.patch, size).any():
        raise InputError(f"The patch, {by(template.patch)}, is larger than the template, {by(size)}.")
    if not 1 < template.n_cells <= MOST_TEMPLATE_CELLS:
        raise InputError(
            f"The template, {by(size)}, has {template.n_cells:,} cells. It needs from 2 to {MOST_TEMPLATE_CELLS:,}."
        )
    if not image.known.all() and not template.centres(image).size:
        raise InputError(
            f"The {by(size)} template covers a missing cell wherever it lies in the training image. "
            "Use a smaller template, or fill the image's gaps."
        )
    return template


def _default_patch(size: Shape, long_bodies: bool) -> Shape:
    """Return odd sides of about half the template's.

    Long bodies need a wide overlap, so their patch is a third of the template. With a patch of half of 17 cells in
    place of a third of 19, channels came out 0.12 octaves (8%) shorter.
    """
    sides = np.array(size) // 2
    if long_bodies:
        thirds = np.maximum(np.array(size) // 3, 3)
        sides = np.minimum(sides, thirds)
    return as_shape(sides | 1)


def _default_size(image: TrainingImage, defaults: DefaultSides, long_bodies: bool) -> Shape:
    """Return the default sides. They are short across the layers of a 3D image, and at most about half the image."""
    sides = [defaults.flat] * 3
    if min(image.shape) > 1:
        roughness = np.array([image.gamma(axis, 1) for axis in range(3)])
        layered = roughness.max() > _LAYERED * np.median(roughness)
        if long_bodies:  # They lie in plan, unless they are layered otherwise or run down.
            vertical = _LAYERED * roughness[2] < roughness[:2].min()
            across = roughness.argmax() if layered or vertical else 2
            sides = [defaults.short if axis == across else _WIDE for axis in range(3)]
        elif layered:
            sides = [defaults.short if along == roughness.max() else defaults.long for along in roughness]
        else:
            sides = [(defaults.long + defaults.short) // 2] * 3
    odd_halves = np.array(image.shape) // 2 | 1
    longest = np.minimum(np.maximum(odd_halves, 3), image.shape)
    return as_shape(np.minimum(sides, longest))


def _has_enough_patterns(image: TrainingImage, template: Template) -> bool:
    if image.known.all():
        return True
    if lost_categories(image, template):
        return False
    spans = np.subtract(template.size, 1) * template.stride
    n_positions = int(np.prod(image.shape - spans))
    n_known = int(np.count_nonzero(image.known))
    return template.centres(image).size > _ENOUGH_PATTERNS * min(n_positions, n_known)


def lost_categories(image: TrainingImage, template: Template) -> list[tuple[str, float, float]]:
    """Return the categories that lie mostly where the template does not fit.

    Each comes as its label, its proportion in the image, and its proportion in the patches.
    """
    if not image.categories:
        return []
    centres = template.centres(image)
    if not centres.size:
        return []
    sampled = centres[:: centres.size // _SAMPLED + 1]
    patch = template.offsets(image.shape)[: template.n_patch]
    cells = sampled[:, None] + patch
    in_patches = np.bincount(image.symbols[cells].ravel(), minlength=image.n_categories) / cells.size
    shares = zip(image.categories.labels, image.shares().tolist(), in_patches.tolist(), strict=True)
    return [(label, whole, kept) for label, whole, kept in shares if whole > _RAREST and kept < _LEAST_KEPT * whole]


def nest(image: TrainingImage, finest: Template, levels: int | None) -> tuple[Template, ...]:
    """Return the template of each nested grid, the finest first.

    The stride doubles along each axis for as long as the template spans at most half of the image. For a 2D image the
    limit is a third, unless its range is long or the user set `levels`. A wider template would fit only near the middle
    of the image, whose shapes would then recur in the realisations.
    """
    widest = 2 ** (levels - 1) if levels else max(_USUAL_STRIDE, _longest_range(image) // 2)
    templates = [finest]
    up_to_half = levels or widest > _USUAL_STRIDE or min(image.shape) > 1
    longest_spans = np.array(image.shape) // (2 if up_to_half else 3)
    while max(templates[-1].stride) < widest:
        stride = np.array(templates[-1].stride)
        doubled_spans = 2 * stride * np.subtract(finest.size, 1)
        has_room = (doubled_spans > 0) & (doubled_spans < longest_spans)
        stride[has_room] *= 2
        coarser = replace(finest, stride=as_shape(stride))
        if coarser == templates[-1] or not _has_enough_patterns(image, coarser):
            break
        templates.append(coarser)
    if levels and len(templates) < levels:
        raise InputError(
            argument("levels", levels) + f" is too many: a {by(image.shape)} image has room for {len(templates)} "
            f"with a {by(finest.size)} template."
        )
    return tuple(templates)


def _longest_range(image: TrainingImage) -> int:
    """Return the first lag among 16, 32, ..., 256 at which the variogram reaches 80% of its sill on every axis.

    An axis counts only while the image is over eight lags long on it.
    """
    lag = _USUAL_STRIDE * 2
    near_sill = 0.8 * image.sill()
    while lag < 256:
        axes = [axis for axis in range(3) if image.shape[axis] > 8 * lag]
        if not any(image.gamma(axis, lag) < near_sill for axis in axes):
            break
        lag *= 2
    return lag


def fits(image: TrainingImage, template: Template) -> bool:
    """Return whether the template fits at enough positions in the image."""
    return template.centres(image).size > _ENOUGH_PATTERNS * int(np.count_nonzero(image.known))


def along_axes(name: str, sizes: tuple[int, ...], shape: Shape) -> Shape:
    """Return sizes for x, y and z from three sizes, from one for all axes, or from two for a 2D image."""
    if len(sizes) == 3:
        return as_shape(sizes)
    axes = [axis for axis in range(3) if shape[axis] > 1]
    if len(sizes) not in (1, len(axes)):
        raise InputError(
            argument(name, sizes) + f" has two sizes, and the training image is {by(shape)}. Give one or three."
        )
    sides = np.ones(3, np.int64)
    sides[axes] = sizes
    return as_shape(sides)
