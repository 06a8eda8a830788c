"""The images that a run takes patterns from: one for each zone, and for each way that it is turned and stretched."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core import memory
from ..core.errors import InputError, by
from ..core.geometry import Shape, as_shape, axis_steps
from ..core.progress import Progress, parts
from .image import TrainingImage
from .library import PatternLibrary
from .options import PatternOptions
from .plan import Plan, fit_together, make_plan

MOST_SHEETS = 64
_TURN_STEP, _STRETCH_STEP = 10.0, 0.25  # degrees, and powers of two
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

    @classmethod
    def single(cls, library: PatternLibrary) -> "Sources":
        return cls(library.plan.image, (library,))

    @property
    def bases(self) -> list[int]:
        """The source of each image's first cell."""
        return np.cumsum([0, *(each.plan.image.symbols.size for each in self.libraries[:-1])]).tolist()

    def first_of(self, image: TrainingImage) -> TrainingImage:
        """A variable by source, cut to the first image."""
        shape = self.libraries[0].plan.image.shape
        return image if image.shape == shape else image.taken(np.arange(math.prod(shape)), shape)


class Layout(NamedTuple):
    """The sheets that a target needs, and the one that serves each of its cells."""

    sheets: list[Sheet]
    zones: NDArray[np.uint8] | None

    def by_source(self, image: TrainingImage) -> TrainingImage:
        """A variable of the given images, on the sheets end to end."""
        cells = np.concatenate([each.cells for each in self.sheets])
        return image.taken(cells, (cells.size, 1, 1))

    def plans(self, image: TrainingImage, options: PatternOptions) -> list[Plan]:
        """With one template and one set of nested grids."""
        images = [image.taken(each.cells, each.shape) for each in self.sheets]
        smallest = min(images, key=lambda each: np.count_nonzero(each.known))
        return fit_together(make_plan(smallest, options), images, options.levels is not None)  # type: ignore[attr-defined]

    def learn(
        self, image: TrainingImage, plans: list[Plan], learner: Learner, threads: int, progress: Progress
    ) -> Sources:
        """A library for each sheet."""
        libraries = map(learner, plans, parts(progress, [1] * len(plans)), [threads] * len(plans))
        return Sources(self.by_source(image), tuple(libraries), self.zones)


def lay_out(
    shapes: Sequence[Shape],
    images: NDArray | int,
    rotation: NDArray | float,
    stretch: NDArray | float,
    scales: Sequence[NDArray[np.float64]],
    aspect: NDArray[np.float64],
) -> Layout:
    """Each of `images`, `rotation` and `stretch` is given for each cell or once.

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
        sheet = _resampled(shapes[image], as_shape(extent), matrix)
        sheets.append(sheet._replace(cells=np.where(sheet.cells < 0, -1, sheet.cells + bases[image]).astype(np.int32)))
    return Layout(sheets, zones.ravel().astype(np.uint8) if len(sheets) > 1 else None)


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


def _resampled(shape: Shape, extent: Shape, matrix: NDArray) -> Sheet:
    """Each cell takes the nearest of the image."""
    inverse = np.linalg.inv(matrix).round(10)
    z, y, x = np.ix_(*(np.arange(size) + 0.5 - size / 2 for size in extent[::-1]))
    cells, inside = np.zeros(extent[::-1], np.int64), np.ones(extent[::-1], bool)
    for row, size, step in zip(inverse, shape, axis_steps(shape), strict=True):
        along = np.floor(row[0] * x + row[1] * y + row[2] * z + size / 2 + 1e-6).astype(np.int64)
        cells += step * along
        inside &= (along >= 0) & (along < size)
    return Sheet(extent, np.where(inside, cells, -1).ravel())
