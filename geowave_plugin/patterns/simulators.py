"""Preparing a library's simulator for a grid."""

import math
from collections.abc import Mapping
from dataclasses import replace

from ..core.ensemble import Simulator
from ..core.errors import InputError, by
from ..core.geometry import Shape, as_shape
from ..core.progress import Progress, silent
from ..core.run_options import RunOptions
from ..core.target import Target
from ..core.threads import thread_count
from .canvas import Frame
from .control_options import ControlOptions
from .controls import Controls
from .plan import Plan
from .published import PublishedSimulator
from .refined.simulator import RefinedSimulator
from .sources import Sources

_BYTES_A_CELL = 40  # the canvas and that of the grid above it, the path, and the values on their way out
_BYTES_A_GUIDE = 24  # for each rock type of soft data, and each further variable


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


def aligned_axes(grid: Shape, image: Shape) -> list[int]:
    """The grid's axis that lies along each of the image's."""
    sides, flat = ([axis for axis in range(3) if (grid[axis] > 1) == long] for long in (True, False))
    return [0, 1, 2] if (shape := align(grid, image)) == grid else [(sides if n > 1 else flat).pop(0) for n in shape]


def working_bytes(plan: Plan, shape: Shape, controls: ControlOptions) -> int:
    """About what one thread needs while it draws."""
    guides = (
        (controls.auxiliary is not None)
        + len(controls.joint or ())
        + plan.image.n_categories * (controls.soft is not None)
    )
    return (_BYTES_A_CELL + _BYTES_A_GUIDE * guides) * math.prod(Frame.around(shape, plan.templates[0]).padded)


def prepare(
    sources: Sources,
    target: Target,
    controls: Controls,
    weights: Mapping[str, float],
    run: RunOptions,
    progress: Progress = silent,
) -> Simulator:
    """The simulator of the libraries' variant. Threads that have no realisation of their own share the others'."""
    library = sources.libraries[0]
    shape = align(target.shape, library.plan.image.shape)
    target, cores = replace(target, shape=shape), thread_count(run.workers)
    if library.plan.variant == "published":
        return PublishedSimulator.prepare(library.plan, library.databases[0], target, weights)
    joint = tuple(each._replace(target=replace(each.target, shape=shape)) for each in controls.joint)
    spare = cores // run.threads if run.executor is None else 1
    simulator = RefinedSimulator.prepare(sources, target, replace(controls, joint=joint), weights, spare)
    return simulator.calibrated(sources, cores, progress)
