"""wavesim and filtersim, from datasets to the arrays of its result."""

from collections.abc import Callable
from typing import Any

from ..core.content import Arrays
from ..core.progress import Progress, part
from ..core.run_options import RunOptions
from ..core.threads import thread_count
from ..patterns.controls import Controls
from ..patterns.image import TrainingImage
from ..patterns.library import PatternLibrary, learn
from ..patterns.options import PatternOptions, SearchOptions
from ..patterns.plan import Plan, make_plan
from ..patterns.simulators import align, prepare, working_bytes
from ..patterns.sources import Sources
from .grids import cell_shape, read_training
from .simulation import Job, require_storable

Learner = Callable[[Plan, Progress, int], PatternLibrary]

_LEARNING_IN_CELLS = 400_000  # learning takes about as long as simulating so many; only progress reads it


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
    run: RunOptions,
    progress: Progress,
    learner: Learner = learn,
) -> Arrays:
    """Check everything, then learn unless `training` is a library, then draw."""
    shape = cell_shape(grid)
    library = training if isinstance(training, PatternLibrary) else None
    if library is not None:
        library.require_agreement(learning)
    plan = library.plan if library else plan_learning(training, learning)
    image = plan.image
    job = Job.check(grid, data, mask, run, image.name, image.categories, working_bytes(plan, align(shape, image.shape)))
    require_storable(image.quantiles, job.target.dtype)
    cells = run.n_realisations * shape[0] * shape[1] * shape[2]
    learnt = 0.0 if library else _LEARNING_IN_CELLS / (_LEARNING_IN_CELLS + cells)
    library = library or learner(plan, part(progress, 0, learnt), thread_count(run.workers))
    weights = search.weights_for(plan.variant)
    simulator = prepare(Sources.single(library), job.target, Controls(), weights, run)
    return job.run(simulator, plan.method, {**library.options, "weights": weights}, part(progress, learnt, 1))
