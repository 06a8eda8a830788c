"""Preparing a library's simulator for a grid."""

import math
from collections.abc import Mapping
from dataclasses import replace

from ..core.ensemble import Simulator
from ..core.errors import InputError, by
from ..core.geometry import Shape, as_shape
from ..core.target import Target
from .canvas import Frame
from .library import PatternLibrary
from .plan import Plan
from .published import PublishedSimulator
from .refined.simulator import RefinedSimulator

_BYTES_A_CELL = 40  # the canvas and that of the grid above it, the path, and the values on their way out


def align(grid: Shape, image: Shape) -> Shape:
    """The grid's shape in the image's axes. A 2D image serves a 2D grid in any plane, axis for axis in order.

    Moving an axis of one cell does not change the order of a flat array, so nothing else has to know.
    """
    if all(own > 1 or cells == 1 for cells, own in zip(grid, image, strict=True)):
        return grid
    sides = [cells for cells in grid if cells > 1]
    if len(sides) > sum(own > 1 for own in image):
        raise InputError(
            f"The grid, {by(grid)}, has more dimensions than the training image, {by(image)}, which says "
            "nothing of how one layer follows another. Use an image with as many dimensions."
        )
    return as_shape(sides.pop(0) if own > 1 and sides else 1 for own in image)


def working_bytes(plan: Plan, shape: Shape) -> int:
    """About what one thread needs while it draws."""
    return _BYTES_A_CELL * math.prod(Frame.around(shape, plan.templates[0]).padded)


def prepare(library: PatternLibrary, target: Target, weights: Mapping[str, float]) -> Simulator:
    """The simulator of the library's variant."""
    plan = library.plan
    target = replace(target, shape=align(target.shape, plan.image.shape))
    if plan.variant == "published":
        return PublishedSimulator.prepare(plan, library.databases[0], target, weights)
    return RefinedSimulator.prepare(plan, library.indexes, target, weights)
