"""The images that a run takes patterns from: one for each zone, and for each way that it is turned and stretched."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core import memory
from ..core.errors import InputError, by
from ..core.geometry import Shape, as_shape, axis_steps, places
from ..core.progress import Progress, parts
from .image import TrainingImage
from .library import PatternLibrary
from .options import PatternOptions
from .plan import Plan, fit_together, make_plan

MOST_SHEETS = 64
_TURN_STEP, _STRETCH_STEP = 10.0, 0.25  # degrees, and powers of two
_ROUNDS = 30
_PIECE = 2**14
_MOST_CELLS = 2**31 - 1

Learner = Callable[[Plan, Progress, int], PatternLibrary]


class Sheet(NamedTuple):
    """An image made of the cells of the given ones, which are numbered end to end. -1 is a missing cell."""

    shape: Shape
    cells: NDArray[np.int32]


@dataclass(frozen=True)
class Sources:
    """A source is a cell of `image`, which holds the libraries' images end to end."""

    image: TrainingImage
    libraries: tuple[PatternLibrary, ...]
    zones: NDArray[np.uint8] | None = None  # for each of the target's cells, its library
    origins: tuple[int, ...] = (0,)  # for each library, the given image that it was made from

    @property
    def bases(self) -> list[int]:
        """The source of each image's first cell."""
        return np.cumsum([0, *(each.plan.image.symbols.size for each in self.libraries[:-1])]).tolist()

    def apportion(self, wanted: NDArray[np.float64], active: NDArray[np.bool_] | None) -> NDArray[np.float64]:
        """From the shares of each layer, or of all, to those of each zone there. The images keep their contrast."""
        if self.zones is None or len(set(self.origins)) == 1:
            return np.array([wanted] * len(self.libraries))
        own = np.array([each.plan.image.shares() for each in self.libraries])[:, None] + np.zeros_like(wanted)
        zones = np.where(True if active is None else active, self.zones, len(own)).reshape(len(wanted), -1)
        sizes = np.array([np.bincount(layer, minlength=len(own) + 1)[:-1] for layer in zones]).T[..., None]
        for _ in range(_ROUNDS):  # iterative proportional fitting, with sums in a fixed order
            held = (own * sizes).cumsum(axis=0)[-1] / np.maximum(sizes.sum(axis=0), 1)
            own *= np.clip(np.maximum(wanted, 1e-6) / np.maximum(held, 1e-9), 0.5, 2)
            own /= own.cumsum(axis=2)[..., -1:]
        return own

    def first_of(self, image: TrainingImage) -> TrainingImage:
        """A variable by source, cut to the first image."""
        shape = self.libraries[0].plan.image.shape
        return image if image.shape == shape else image.taken(np.arange(math.prod(shape)), shape)


class Layout(NamedTuple):
    """The sheets that a target needs, and the one that serves each of its cells."""

    sheets: list[Sheet]
    zones: NDArray[np.uint8] | None
    origins: tuple[int, ...]  # of each sheet: the given image

    def by_source(self, image: TrainingImage) -> TrainingImage:
        """A variable of the given images, on the sheets end to end."""
        cells = np.concatenate([each.cells for each in self.sheets])
        return image.taken(cells, (cells.size, 1, 1))

    def plans(self, image: TrainingImage, options: PatternOptions) -> list[Plan]:
        """With one template and one set of nested grids."""
        images = [image.taken(each.cells, each.shape) for each in self.sheets]
        smallest = min(images, key=lambda each: np.count_nonzero(each.known))
        return fit_together(make_plan(smallest, options), images, getattr(options, "levels", None) is not None)

    def learn(
        self, image: TrainingImage, plans: list[Plan], learner: Learner, threads: int, progress: Progress
    ) -> Sources:
        """A library for each sheet."""
        libraries = map(learner, plans, parts(progress, [1] * len(plans)), [threads] * len(plans))
        return Sources(self.by_source(image), tuple(libraries), self.zones)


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
    Turns and stretches are rounded, as coarsely as it takes to keep to so many sheets.
    """
    for coarseness in (1, 1.5, 2, 3, 4.5):
        turns, turn = _rounded(np.mod(rotation, 360), _TURN_STEP * coarseness, 360)
        powers, power = _rounded(np.log2(stretch), _STRETCH_STEP * coarseness, math.inf)
        kinds, zones = np.unique(
            (np.asarray(images, np.int64) * turns.size + turn) * powers.size + power, return_inverse=True
        )
        if kinds.size <= MOST_SHEETS:
            break
    else:
        raise InputError(
            f"zones, rotation and stretch make {kinds.size} different images, even when turns are rounded to 45 "
            f"degrees, and the limit is {MOST_SHEETS}. Let fewer of them vary."
        )
    bases, sheets, total = np.cumsum([0, *map(math.prod, shapes)]), [], 0
    for image, way, size in zip(*np.unravel_index(kinds, (len(shapes), turns.size, powers.size)), strict=True):
        matrix = _matrix(shapes[image], turns[way], 2 ** float(powers[size]) * scales[image], aspect)
        extent = np.maximum(np.ceil((np.abs(matrix) * shapes[image]).sum(axis=1) - 1e-6), 1)
        if (total := total + extent.prod()) > _MOST_CELLS:
            raise InputError(
                f"Stretched and turned, the training images have over {_MOST_CELLS:,} cells. Stretch them less."
            )
        memory.require(80 * total, f"A training image stretched to {by(as_shape(extent))} cells", "Stretch it less.")
        sheets.append(_resampled(whole, int(bases[image]), shapes[image], as_shape(extent), matrix))
    origins = tuple((kinds // (turns.size * powers.size)).tolist())
    return Layout(sheets, zones.ravel().astype(np.uint8) if len(sheets) > 1 else None, origins)


def _rounded(values: NDArray | float, step: float, period: float) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """The distinct values and which each one is. They are kept as they are if rounding would leave no fewer."""
    distinct, which = np.unique(np.round(values, 6), return_inverse=True)
    steps = np.round(distinct / step) * step
    fewer, into = np.unique(np.where(steps >= period, 0, steps), return_inverse=True)
    return (fewer, into[which]) if fewer.size < distinct.size else (distinct, which)


def _matrix(shape: Shape, turn: float, scales: NDArray, aspect: NDArray) -> NDArray[np.float64]:
    """From the image's cells to the sheet's: stretch, then turn clockwise in plan, or in a 2D image's own plane."""
    first, second = (0, 1) if min(shape) > 1 else sorted(np.argsort(shape, kind="stable")[1:])
    sine, cosine = (round(each(math.radians(turn)), 12) for each in (math.sin, math.cos))
    matrix, ratio = np.eye(3), aspect[second] / aspect[first]
    matrix[np.ix_((first, second), (first, second))] = [[cosine, sine * ratio], [-sine / ratio, cosine]]
    return matrix * np.where(np.array(shape) > 1, scales, 1)


def _resampled(image: TrainingImage, base: int, shape: Shape, extent: Shape, matrix: NDArray) -> Sheet:
    """Of the image's cells around it, each takes the one most like them all. The nearest would leave steps."""
    inverse, sheet = np.linalg.inv(matrix).round(10), np.empty(math.prod(extent), np.int32)
    for first in range(0, sheet.size, _PIECE):
        x, y, z = (places(np.arange(first, min(first + _PIECE, sheet.size)), extent) + 0.5 - np.divide(extent, 2)).T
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
        sheet[first : first + _PIECE] = np.where(inside, np.choose(costs.argmin(axis=0), cells), -1)
    return Sheet(extent, sheet)
