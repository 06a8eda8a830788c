"""The turned and stretched copies of the training images that a grid needs."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core import memory
from ..core.errors import InputError, by
from ..core.geometry import Shape, as_shape, axis_steps, places
from .image import TrainingImage

MOST_IMAGES = 64
_TURN_STEP, _STRETCH_STEP = 10.0, 0.25  # degrees, and powers of two
_PIECE = 2**14
_MOST_CELLS = 2**31 - 1


class TransformedImage(NamedTuple):
    """An image made of the cells of the given ones, which are numbered end to end. -1 is a missing cell."""

    shape: Shape
    cells: NDArray[np.int32]


class Layout(NamedTuple):
    """The transformed images that a target needs, and the one that serves each of its cells."""

    images: list[TransformedImage]
    zones: NDArray[np.uint8] | None
    origins: tuple[int, ...]  # of each of them: the given image

    def digest_values(self) -> tuple[object, ...]:
        """What a store remembers it by. See `core.digest`."""
        return [(image.shape, image.cells) for image in self.images], self.zones, self.origins

    def by_source(self, image: TrainingImage) -> TrainingImage:
        """A variable of the given images, on the transformed ones end to end."""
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
) -> Layout:
    """`whole` has images of these `shapes`. `images`, `stretch` and the three `angles` are by cell or constant.

    An image is first scaled along each axis by its own `scales`. `aspect` is the shape of the target's cells.
    Turns and stretches are rounded, as coarsely as it takes to keep to so many images.
    """
    for coarseness in (1, 1.5, 2, 3, 4.5):
        turns = [_rounded(np.mod(angle, 360), _TURN_STEP * coarseness, 360) for angle in angles]
        distinct, which = zip(*turns, _rounded(np.log2(stretch), _STRETCH_STEP * coarseness, math.inf), strict=True)
        counts = (len(shapes), *map(len, distinct))
        kinds, zones = np.unique(np.ravel_multi_index((images, *which), counts), return_inverse=True)
        if kinds.size <= MOST_IMAGES:
            break
    else:
        raise InputError(
            f"zones, rotation and stretch make {kinds.size} different images, even when turns are rounded to 45 "
            f"degrees, and the limit is {MOST_IMAGES}. Let fewer of them vary."
        )
    bases, transformed, total = np.cumsum([0, *map(math.prod, shapes)]), [], 0
    origins, *choices = np.unravel_index(kinds, counts)
    for image, *chosen in zip(origins, *choices, strict=True):
        *turn, power = (float(values[number]) for values, number in zip(distinct, chosen, strict=True))
        matrix = _matrix(shapes[image], turn, 2**power * scales[image], aspect)
        extent = np.maximum(np.ceil((np.abs(matrix) * shapes[image]).sum(axis=1) - 1e-6), 1)
        if (total := total + extent.prod()) > _MOST_CELLS:
            raise InputError(
                f"Stretched and turned, the training images have over {_MOST_CELLS:,} cells. Stretch them less."
            )
        memory.require(80 * total, f"A training image stretched to {by(as_shape(extent))} cells", "Stretch it less.")
        transformed.append(_resampled(whole, int(bases[image]), shapes[image], as_shape(extent), matrix))
    return Layout(
        transformed, zones.ravel().astype(np.uint8) if len(transformed) > 1 else None, tuple(origins.tolist())
    )


def _rounded(values: NDArray | float, step: float, period: float) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """The distinct values and which each one is. They are kept as they are if rounding would leave no fewer."""
    distinct, which = np.unique(np.round(values, 6), return_inverse=True)
    steps = np.round(distinct / step) * step
    fewer, into = np.unique(np.where(steps >= period, 0, steps), return_inverse=True)
    return (fewer, into[which]) if fewer.size < distinct.size else (distinct, which)


def _matrix(shape: Shape, angles: Sequence[float], scales: NDArray, aspect: NDArray) -> NDArray[np.float64]:
    """The map of the image's cells: stretch, tilt about y, dip about x, and then turn clockwise in plan.

    These are GSLIB's angles, with the image's y as the major axis. A 2D image turns in its own plane.
    """
    azimuth, dip, tilt = angles
    plane = (0, 1) if min(shape) > 1 else sorted(np.argsort(shape, kind="stable")[1:])
    matrix = np.diag(np.where(np.array(shape) > 1, scales, 1.0))
    for (first, second), angle in (((0, 2), tilt), ((2, 1), dip), (plane, azimuth)):
        sine, cosine = (round(function(math.radians(angle)), 12) for function in (math.sin, math.cos))
        ratio, (a, b) = aspect[second] / aspect[first], matrix[[first, second]]
        matrix[first], matrix[second] = cosine * a + sine * ratio * b, -sine / ratio * a + cosine * b
    return matrix


def _resampled(image: TrainingImage, base: int, shape: Shape, extent: Shape, matrix: NDArray) -> TransformedImage:
    """Of the image's cells around it, each takes the one most like them all. The nearest would leave steps."""
    inverse, chosen = np.linalg.inv(matrix).round(10), np.empty(math.prod(extent), np.int32)
    for first in range(0, chosen.size, _PIECE):
        x, y, z = (places(np.arange(first, min(first + _PIECE, chosen.size)), extent) + 0.5 - np.divide(extent, 2)).T
        corners, inside = [(np.full(x.size, base), np.ones(x.size))], np.ones(x.size, bool)
        for row, size, step in zip(inverse, shape, axis_steps(shape), strict=True):
            along = row[0] * x + row[1] * y + row[2] * z + (size - 1) / 2 + 1e-6
            low = np.floor(along).astype(np.int64)
            inside &= (along >= -0.5) & (along < size - 0.5)
            sides = [(low, 1 - (along - low)), (low + 1, along - low)][: 1 + ((along - low).max() > 1e-5)]
            corners = [(c + step * np.clip(at, 0, size - 1), w * share) for c, w in corners for at, share in sides]
        cells, weights = map(np.array, zip(*corners, strict=True))
        symbols, known = image.symbols[cells].astype(np.float64), image.known[cells]
        inside &= np.choose(weights.argmax(axis=0), known)
        costs = np.where(known, -1e-3 * weights, np.inf)
        for other, weight in zip(symbols, weights * known, strict=True):
            costs += weight * (symbols != other if image.categories else (symbols - other) ** 2)
        chosen[first : first + _PIECE] = np.where(inside, np.choose(costs.argmin(axis=0), cells), -1)
    return TransformedImage(extent, chosen)
