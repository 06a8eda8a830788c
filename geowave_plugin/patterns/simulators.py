"""Preparing a library's simulator for a grid."""

import math
from collections.abc import Mapping
from dataclasses import replace

from ..core.errors import InputError, by
from ..core.geometry import Shape, as_shape
from ..core.hard_data import Target
from ..core.progress import Progress, silent
from ..runs.drawing import Simulator
from ..runs.options import RunOptions
from .canvas import PaddedGrid
from .controls import Controls
from .options import ControlOptions
from .plan import Plan
from .sources import Sources
from .variants import VARIANTS

# Estimates for the memory check. A cell needs room in the canvas, in the coarser grid's canvas, in the path and in the
# output.
_BYTES_A_CELL = 40
_BYTES_A_VARIABLE = 24  # for each rock type of soft data, and each further variable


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
    return as_shape(sides.pop(0) if side > 1 and sides else 1 for side in image)


def aligned_axes(grid: Shape, image: Shape) -> list[int]:
    """Return the grid's axis that lies along each of the image's axes."""
    sides, flat = ([axis for axis in range(3) if (grid[axis] > 1) == long] for long in (True, False))
    shape = align(grid, image)
    return [0, 1, 2] if shape == grid else [(sides if n > 1 else flat).pop(0) for n in shape]


def working_bytes(plan: Plan, shape: Shape, controls: ControlOptions) -> int:
    """Estimate the memory that one thread needs to simulate a realisation."""
    variables = (
        (controls.auxiliary is not None)
        + len(controls.joint or ())
        + plan.image.n_categories * (controls.soft is not None)
    )
    return (_BYTES_A_CELL + _BYTES_A_VARIABLE * variables) * math.prod(
        PaddedGrid.around(shape, plan.templates[0]).padded
    )


def prepare(
    sources: Sources,
    target: Target,
    controls: Controls,
    weights: Mapping[str, float],
    run: RunOptions,
    progress: Progress = silent,
) -> Simulator:
    """Return the simulator of the libraries' variant, for the target aligned with the image's axes."""
    plan = sources.libraries[0].plan
    shape = align(target.shape, plan.image.shape)
    joint = tuple(variable._replace(target=replace(variable.target, shape=shape)) for variable in controls.joint)
    aligned = replace(target, shape=shape), replace(controls, joint=joint)
    return VARIANTS[plan.variant].simulator(sources, *aligned, weights, run, progress)
