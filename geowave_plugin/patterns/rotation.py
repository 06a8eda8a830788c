"""Turning the training images to suit a grid: matching their axes to its own, and rotating and stretching them.

Patterns are never rotated one by one. The image is resampled for each rotation and stretch that the grid needs, and
each copy is learned like any other image.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core import memory
from ..core.errors import InputError, by
from ..core.geometry import Shape, as_shape, axis_steps, places
from .image import TrainingImage


def align(grid: Shape, image: Shape) -> Shape:
    """Return the grid's shape in the image's axes.

    A 2D image serves a 2D grid in any plane, with their axes matched in order. Moving an axis of one cell does not
    change the order of a flat array, so no array has to be transposed.
    """
    if all(side > 1 or cells == 1 for cells, side in zip(grid, image, strict=True)):
        return grid
    sides = [cells for cells in grid if cells > 1]
    if len(sides) > sum(side > 1 for side in image):
        raise InputError(
            f"The grid, {by(grid)}, has more dimensions than the training image, {by(image)}, which says "
            "nothing of how one layer follows another. Use an image with as many dimensions."
        )
    aligned = [1, 1, 1]
    image_axes = [axis for axis in range(3) if image[axis] > 1]
    for axis, cells in zip(image_axes, sides, strict=False):
        aligned[axis] = cells
    return as_shape(aligned)


def aligned_axes(grid: Shape, image: Shape) -> list[int]:
    """Return the grid's axis that lies along each of the image's axes."""
    shape = align(grid, image)
    if shape == grid:
        return [0, 1, 2]
    long_axes = [axis for axis in range(3) if grid[axis] > 1]
    flat_axes = [axis for axis in range(3) if grid[axis] == 1]
    return [long_axes.pop(0) if cells > 1 else flat_axes.pop(0) for cells in shape]


MOST_IMAGES = 64  # A limit on time and memory, as every copy is learned separately. Zones must also fit in a byte.
# Rotations are rounded to this many degrees, and stretches to this many powers of two (19%). Both are judgements: finer
# steps follow the user's field more closely and need more copies.
_TURN_STEP = 10.0
_STRETCH_STEP = 0.25
_CELLS_AT_ONCE = 2**14  # Cells that are resampled at once, which bounds the memory used.
_MOST_CELLS = 2**31 - 1  # Sources are 32-bit integers.


class TransformedImage(NamedTuple):
    """A rotated and stretched image. Each cell holds its position in the user's images, laid end to end, or -1."""

    shape: Shape
    cells: NDArray[np.int32]


class ImageLayout(NamedTuple):
    """The transformed images that a target needs, and the one that serves each of its cells."""

    images: list[TransformedImage]
    zones: NDArray[np.uint8] | None
    origins: tuple[int, ...]  # for each transformed image, the user's image that it was made from

    def digest_values(self) -> tuple[object, ...]:
        """Return the values that identify it in a store. See `core.digest`."""
        return [(image.shape, image.cells) for image in self.images], self.zones, self.origins

    def by_source(self, image: TrainingImage) -> TrainingImage:
        """Resample a variable of the user's images onto the transformed images, laid end to end."""
        cells = np.concatenate([part.cells for part in self.images])
        return image.taken(cells, (cells.size, 1, 1))


def lay_out(
    whole: TrainingImage,
    shapes: Sequence[Shape],
    images: NDArray | int,
    angles: Sequence[NDArray | float],
    stretch: NDArray | float,
    scales: Sequence[NDArray[np.float64]],
    aspect: NDArray[np.float64],
) -> ImageLayout:
    """Make a transformed image for each combination of image, rotation and stretch that occurs in the grid.

    `whole` holds the user's images end to end, and `shapes` their shapes. `images`, `stretch` and the three `angles`
    are constants or arrays over the target's cells. Each image is first scaled along its axes by its entry in `scales`.
    `aspect` gives the relative sides of the target's cells. Angles and stretches are rounded as coarsely as it takes to
    stay within `MOST_IMAGES`.
    """
    for coarseness in (1, 1.5, 2, 3, 4.5):
        turns = [_rounded(np.mod(angle, 360), _TURN_STEP * coarseness, 360) for angle in angles]
        powers = _rounded(np.log2(stretch), _STRETCH_STEP * coarseness, math.inf)
        distinct, which = zip(*turns, powers, strict=True)
        counts = (len(shapes), *map(len, distinct))
        combination_of_cell = np.ravel_multi_index((images, *which), counts)
        combinations, zones = np.unique(combination_of_cell, return_inverse=True)
        if combinations.size <= MOST_IMAGES:
            break
    else:
        raise InputError(
            f"zones, rotation and stretch make {combinations.size} different images, even when turns are rounded to 45 "
            f"degrees, and the limit is {MOST_IMAGES}. Let fewer of them vary."
        )
    bases = np.cumsum([0, *map(math.prod, shapes)])
    transformed = []
    total = 0
    origins, *choices = np.unravel_index(combinations, counts)
    for image, *chosen in zip(origins, *choices, strict=True):
        *turn, power = (float(values[number]) for values, number in zip(distinct, chosen, strict=True))
        matrix = _matrix(shapes[image], turn, 2**power * scales[image], aspect)
        spans = (np.abs(matrix) * shapes[image]).sum(axis=1)
        extent = np.maximum(np.ceil(spans - 1e-6), 1)
        total += extent.prod()
        if total > _MOST_CELLS:
            raise InputError(
                f"Stretched and turned, the training images have over {_MOST_CELLS:,} cells. Stretch them less."
            )
        memory.require(80 * total, f"A training image stretched to {by(as_shape(extent))} cells", "Stretch it less.")
        transformed.append(_resampled(whole, int(bases[image]), shapes[image], as_shape(extent), matrix))
    zone_of_cell = zones.ravel().astype(np.uint8) if len(transformed) > 1 else None
    return ImageLayout(transformed, zone_of_cell, tuple(origins.tolist()))


def _rounded(values: NDArray | float, step: float, period: float) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """Round values to a step, and return the distinct ones and each value's index among them.

    They are left unrounded if rounding would not reduce their number.
    """
    distinct, which = np.unique(np.round(values, 6), return_inverse=True)
    steps = np.round(distinct / step) * step
    fewer, into = np.unique(np.where(steps >= period, 0, steps), return_inverse=True)
    if fewer.size < distinct.size:
        return fewer, into[which]
    return distinct, which


def _matrix(shape: Shape, angles: Sequence[float], scales: NDArray, aspect: NDArray) -> NDArray[np.float64]:
    """Return the matrix that stretches the image, tilts it about y, dips it about x, and turns it clockwise in plan.

    These are GSLIB's angles, with the image's y as the major axis. A 2D image turns in its plane.
    """
    azimuth, dip, tilt = angles
    plane = (0, 1) if min(shape) > 1 else sorted(np.argsort(shape, kind="stable")[1:])
    matrix = np.diag(np.where(np.array(shape) > 1, scales, 1.0))
    for (first, second), angle in (((0, 2), tilt), ((2, 1), dip), (plane, azimuth)):
        sine = round(math.sin(math.radians(angle)), 12)
        cosine = round(math.cos(math.radians(angle)), 12)
        ratio = aspect[second] / aspect[first]
        a, b = matrix[[first, second]]
        matrix[first] = cosine * a + sine * ratio * b
        matrix[second] = -sine / ratio * a + cosine * b
    return matrix


def _resampled(image: TrainingImage, base: int, shape: Shape, extent: Shape, matrix: NDArray) -> TransformedImage:
    """Resample an image under a linear map, without creating new values.

    Each new cell falls among up to eight cells of the image. It copies the one that is least dissimilar to them all,
    with trilinear weights. Copying the nearest would leave staircase edges.
    """
    inverse = np.linalg.inv(matrix).round(10)
    chosen = np.empty(math.prod(extent), np.int32)
    for first in range(0, chosen.size, _CELLS_AT_ONCE):
        last = min(first + _CELLS_AT_ONCE, chosen.size)
        from_middle = places(np.arange(first, last), extent) + 0.5 - np.divide(extent, 2)
        cells, weights, inside = _surrounding_cells(from_middle, inverse, base, shape)
        symbols = image.symbols[cells].astype(np.float64)
        known = image.known[cells]
        inside &= np.choose(weights.argmax(axis=0), known)
        costs = np.where(known, -1e-3 * weights, np.inf)  # a tie goes to the nearest
        for other, weight in zip(symbols, weights * known, strict=True):
            dissimilarity = symbols != other if image.categories else (symbols - other) ** 2
            costs += weight * dissimilarity
        best = np.choose(costs.argmin(axis=0), cells)
        chosen[first:last] = np.where(inside, best, -1)
    return TransformedImage(extent, chosen)


def _surrounding_cells(
    points: NDArray[np.float64], inverse: NDArray, base: int, shape: Shape
) -> tuple[NDArray[np.int64], NDArray[np.float64], NDArray[np.bool_]]:
    """Map points, measured from the middle of the transformed image, back into the image whose first cell is `base`.

    Return the cells around them and their trilinear weights, both as (corners, points), and which points are inside.
    """
    x, y, z = points.T
    corners = [(np.full(x.size, base), np.ones(x.size))]
    inside = np.ones(x.size, bool)
    for row, size, step in zip(inverse, shape, axis_steps(shape), strict=True):
        from_middle = row[0] * x + row[1] * y + row[2] * z
        along = from_middle + (size - 1) / 2 + 1e-6
        inside &= (along >= -0.5) & (along < size - 0.5)
        low = np.floor(along).astype(np.int64)
        fraction = along - low
        sides = [(low, 1 - fraction)]
        if fraction.max() > 1e-5:
            sides.append((low + 1, fraction))
        corners = [
            (cell + step * np.clip(side, 0, size - 1), weight * share)
            for (cell, weight), (side, share) in itertools.product(corners, sides)
        ]
    cells, weights = zip(*corners, strict=True)
    return np.array(cells), np.array(weights), inside
