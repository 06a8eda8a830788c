"""The images that a run takes patterns from: one for each zone, and for each way that it is turned and stretched."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core import memory
from ..core.errors import InputError, by
from ..core.geometry import Shape, as_shape, axis_steps, places
from .image import TrainingImage

MOST_IMAGES = 64
_TURN_STEP, _STRETCH_STEP = 10.0, 0.25  # degrees, and powers of two
_ROUNDS = 30
_PIECE = 2**14
_MOST_CELLS = 2**31 - 1

if TYPE_CHECKING:
    from .library import PatternLibrary


class TransformedImage(NamedTuple):
    """An image made of the cells of the given ones, which are numbered end to end. -1 is a missing cell."""

    shape: Shape
    cells: NDArray[np.int32]


@dataclass(frozen=True)
class Sources:
    """A source is a cell of `image`, which holds the libraries' images end to end."""

    image: TrainingImage
    libraries: tuple["PatternLibrary", ...]
    zones: NDArray[np.uint8] | None = None  # for each of the target's cells, its library
    origins: tuple[int, ...] = (0,)  # for each library, the given image that it was made from
    label: str = "the training image"  # for messages

    @property
    def bases(self) -> list[int]:
        """The source of each image's first cell."""
        return np.cumsum([0, *(library.plan.image.symbols.size for library in self.libraries[:-1])]).tolist()

    def apportion(self, wanted: NDArray[np.float64], active: NDArray[np.bool_] | None) -> NDArray[np.float64]:
        """From the shares of each layer, or of all, to those of each zone there. The images keep their contrast."""
        if self.zones is None or len(set(self.origins)) == 1:
            return np.array([wanted] * len(self.libraries))
        shares = np.array([library.plan.image.shares() for library in self.libraries])[:, None] + np.zeros_like(wanted)
        zones = np.where(True if active is None else active, self.zones, len(shares)).reshape(len(wanted), -1)
        sizes = np.array([np.bincount(layer, minlength=len(shares) + 1)[:-1] for layer in zones]).T[..., None]
        for _ in range(_ROUNDS):  # iterative proportional fitting, with sums in a fixed order
            held = (shares * sizes).cumsum(axis=0)[-1] / np.maximum(sizes.sum(axis=0), 1)
            shares *= np.clip(np.maximum(wanted, 1e-6) / np.maximum(held, 1e-9), 0.5, 2)
            shares /= shares.cumsum(axis=2)[..., -1:]
        return shares

    def cells_of(self, zone: int, active: NDArray[np.bool_] | None) -> NDArray[np.bool_] | slice:
        """The target's active cells in a zone."""
        if self.zones is None:
            return slice(None) if active is None else active
        return (self.zones == zone) & (True if active is None else active)

    def first_of(self, image: TrainingImage) -> TrainingImage:
        """A variable by source, cut to the first image."""
        shape = self.libraries[0].plan.image.shape
        return image if image.shape == shape else image.taken(np.arange(math.prod(shape)), shape)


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
    rotation: NDArray | float,
    stretch: NDArray | float,
    scales: Sequence[NDArray[np.float64]],
    aspect: NDArray[np.float64],
) -> Layout:
    """`whole` has images of these `shapes`. Each of `images`, `rotation` and `stretch` is given for each cell or once.

    An image is first scaled along each axis by its own `scales`. `aspect` is the shape of the target's cells.
    Turns and stretches are rounded, as coarsely as it takes to keep to so many images.
    """
    for coarseness in (1, 1.5, 2, 3, 4.5):
        turns, turn = _rounded(np.mod(rotation, 360), _TURN_STEP * coarseness, 360)
        powers, power = _rounded(np.log2(stretch), _STRETCH_STEP * coarseness, math.inf)
        kinds, zones = np.unique(
            (np.asarray(images, np.int64) * turns.size + turn) * powers.size + power, return_inverse=True
        )
        if kinds.size <= MOST_IMAGES:
            break
    else:
        raise InputError(
            f"zones, rotation and stretch make {kinds.size} different images, even when turns are rounded to 45 "
            f"degrees, and the limit is {MOST_IMAGES}. Let fewer of them vary."
        )
    bases, transformed, total = np.cumsum([0, *map(math.prod, shapes)]), [], 0
    for image, way, size in zip(*np.unravel_index(kinds, (len(shapes), turns.size, powers.size)), strict=True):
        matrix = _matrix(shapes[image], turns[way], 2 ** float(powers[size]) * scales[image], aspect)
        extent = np.maximum(np.ceil((np.abs(matrix) * shapes[image]).sum(axis=1) - 1e-6), 1)
        if (total := total + extent.prod()) > _MOST_CELLS:
            raise InputError(
                f"Stretched and turned, the training images have over {_MOST_CELLS:,} cells. Stretch them less."
            )
        memory.require(80 * total, f"A training image stretched to {by(as_shape(extent))} cells", "Stretch it less.")
        transformed.append(_resampled(whole, int(bases[image]), shapes[image], as_shape(extent), matrix))
    origins = tuple((kinds // (turns.size * powers.size)).tolist())
    return Layout(transformed, zones.ravel().astype(np.uint8) if len(transformed) > 1 else None, origins)


def _rounded(values: NDArray | float, step: float, period: float) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """The distinct values and which each one is. They are kept as they are if rounding would leave no fewer."""
    distinct, which = np.unique(np.round(values, 6), return_inverse=True)
    steps = np.round(distinct / step) * step
    fewer, into = np.unique(np.where(steps >= period, 0, steps), return_inverse=True)
    return (fewer, into[which]) if fewer.size < distinct.size else (distinct, which)


def _matrix(shape: Shape, turn: float, scales: NDArray, aspect: NDArray) -> NDArray[np.float64]:
    """The map of the image's cells: stretch, then turn clockwise in plan, or in a 2D image's own plane."""
    first, second = (0, 1) if min(shape) > 1 else sorted(np.argsort(shape, kind="stable")[1:])
    sine, cosine = (round(function(math.radians(turn)), 12) for function in (math.sin, math.cos))
    matrix, ratio = np.eye(3), aspect[second] / aspect[first]
    matrix[np.ix_((first, second), (first, second))] = [[cosine, sine * ratio], [-sine / ratio, cosine]]
    return matrix * np.where(np.array(shape) > 1, scales, 1)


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
