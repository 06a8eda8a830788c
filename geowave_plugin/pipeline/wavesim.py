"""wavesim and filtersim, from datasets to the arrays of its result."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..core.content import Arrays
from ..core.ensemble import Simulator
from ..core.errors import InputError
from ..core.progress import Progress, parts
from ..core.run_options import RunOptions
from ..core.threads import thread_count
from ..patterns.control_options import ControlOptions
from ..patterns.image import TrainingImage
from ..patterns.library import PatternLibrary, learn, with_scale
from ..patterns.options import PatternOptions, SearchOptions
from ..patterns.plan import Plan
from ..patterns.planning import make_plan, plans_for
from ..patterns.simulators import align, prepare, working_bytes
from ..patterns.sources import Sources
from ..patterns.variants import VARIANTS, variant_of
from .arrays import choose_name
from .controls import read_controls, recorded
from .grids import cell_shape, read_training
from .samples import array_like, value_arrays
from .simulation import Job, Recipe, require_storable
from .training import Training

_LEARNING_IN_CELLS = 400_000  # learning takes about as long as simulating so many; only progress reads it
_TRIALS = 3  # realisations that proportions take to calibrate, likewise

Learner = Callable[[Plan, Progress, int], PatternLibrary]


def plan_learning(training: Any, options: PatternOptions) -> Plan:
    """Check a training image and choose what was left open. It is quick."""
    variable, shape = read_training(training, options.scalars)
    return make_plan(TrainingImage.of(variable, shape, options.categorical), options)


def simulate(
    grid: Any,
    training: Any,
    data: Any,
    mask: Any,
    learning: PatternOptions,
    search: SearchOptions,
    asked: ControlOptions,
    run: RunOptions,
    progress: Progress,
    learner: Learner = learn,
) -> Arrays:
    """Check everything, then learn unless `training` is a library, then draw."""
    shape, library = cell_shape(grid), training if isinstance(training, PatternLibrary) else None
    images = Training.read(training, grid, mask, learning, asked)
    variant = VARIANTS[library.plan.variant] if library else variant_of(learning)
    if asked.given and not variant.takes_controls:
        raise InputError(f"{asked.given[0]} needs variant='refined'. The published variant has no controls.")
    image, layout = images.image, images.layout(grid, mask, asked) if variant.takes_controls else None
    plans = (
        [library.plan] if library else plans_for(layout, image, learning) if layout else [make_plan(image, learning)]
    )
    working = working_bytes(plans[0], align(shape, plans[0].image.shape), asked)
    jobs = _jobs(grid, data, mask, run, images, working)
    controls = read_controls(asked, grid, images, [job.target for job in jobs])
    for job, own in zip(jobs, [controls.in_result_units(image), *images.joint], strict=True):
        require_storable(own.quantiles, job.target.dtype)
    plans, weights = [with_scale(plan) for plan in plans], {**variant.defaults.weights, **(search.weights or {})}
    cells = math.prod(shape)
    costs = [
        _LEARNING_IN_CELLS / cells * len(plans) * (library is None),
        _TRIALS * (controls.proportions is not None) + 1e-6,
    ]

    def prepared(report: Progress) -> Simulator:
        studying, calibrating = parts(report, costs)
        libraries = (
            [library]
            if library
            else [
                learner(plan, each, thread_count(run.workers))
                for plan, each in zip(plans, parts(studying, [1] * len(plans)), strict=True)
            ]
        )
        if layout is None:
            return prepare(Sources(image, tuple(libraries)), jobs[0].target, controls, weights, run, calibrating)
        sources = Sources(layout.by_source(image), tuple(libraries), layout.zones, layout.origins)
        return prepare(sources, jobs[0].target, controls.laid_out(layout), weights, run, calibrating)

    resolved = {**plans[0].options, "weights": weights, **recorded(asked, controls, image)}
    inputs = {"training image": (images.shapes, image), "controls": (layout, controls)}
    return jobs[0].run(Recipe(plans[0].method, resolved, inputs, prepared, sum(costs)), progress, jobs[1:])


def _jobs(grid: Any, data: Any, mask: Any, run: RunOptions, images: Training, working: float) -> list[Job]:
    """One for each variable. With joint variables, each takes the data's array of its name, if there is one."""
    image, named = images.image, [array_like(data, each.name) for each in images.joint]
    own_data = data
    if any(named) and run.data_scalars is None:
        rest = [name for name in value_arrays(data) if name not in named]
        chosen = choose_name(rest, None, "The hard data set", "data_scalars", image.name, None) if rest else None
        own_data, run = data if rest else None, replace(run, data_scalars=chosen)
    first = Job.check(grid, own_data, mask, run, image.name, image.categories, working)
    if first.options.name in (each.name for each in images.joint):
        raise InputError(f"name={first.options.name!r} is that of a joint variable. Choose another.")
    jobs = [first]
    for each, array in zip(images.joint, named, strict=True):
        own = replace(first.options, name=each.name, data_scalars=array)
        taken = working + sum(job.bytes_held for job in jobs) / run.threads
        jobs.append(Job.check(grid, data if array else None, mask, own, each.name, each.categories, taken))
    return jobs
