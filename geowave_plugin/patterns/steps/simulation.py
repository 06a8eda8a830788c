"""wavesim, filtersim and learn_patterns, from datasets to their results."""

from collections.abc import Sequence
from dataclasses import replace

from ...core.content import Arrays
from ...core.errors import InputError, argument, message_of, named
from ...core.progress import Progress, parts
from ...core.threads import thread_count
from ...drillholes.steps.holes import holes_of_cells
from ...grids.arrays import choose_name
from ...grids.cells import cell_shape
from ...grids.samples import array_like, read_samples, value_arrays
from ...grids.types import Grid, HardDataLike, MaskLike, TrainingLike
from ...runs.drawing import Alternating, Simulator
from ...runs.options import RunOptions
from ...runs.steps.simulation import Job, Recipe
from ..image import TrainingImage
from ..learning import learn, make_plan
from ..library import PatternLibrary
from ..options import AlternativeOptions, ControlOptions, LearnOptions, PatternOptions, SearchOptions, changed
from ..plan import Plan
from ..rotation import align
from ..variants import working_bytes
from .alternatives import (
    FIRST,
    FOLDS,
    REALISATIONS_A_FOLD,
    by_name,
    cross_validated_weights,
    require_alike,
    stated_weights,
)
from .controls import for_record, recorded_controls
from .image_model import ImageModel, Learner
from .training import ImageOrLibrary, ImagesLike, Training, read_training


def plan_learning(training: TrainingLike, options: PatternOptions) -> Plan:
    """Check a training image and choose what was left open. It is quick."""
    variable, shape = read_training(training, options.scalars)
    return make_plan(TrainingImage.of(variable, shape, options.categorical), options)


def learn_patterns(training: TrainingLike, options: LearnOptions, progress: Progress) -> PatternLibrary:
    """Classify the patterns of a training image."""
    return learn(plan_learning(training, options), progress, thread_count(None))


def filtersim(
    grid: Grid,
    training: ImageOrLibrary,
    data: HardDataLike | None,
    mask: MaskLike | None,
    run: RunOptions,
    learning: PatternOptions,
    search: SearchOptions,
    progress: Progress,
    learner: Learner = learn,
) -> Arrays:
    """Run the steps of wavesim without its controls. Options of learning that name no wavelet choose filter scores."""
    return wavesim(
        grid,
        training,
        data,
        zone_images=None,
        alternatives=None,
        mask=mask,
        run=run,
        learning=learning,
        search=search,
        control_options=ControlOptions(),
        weighting=AlternativeOptions(),
        progress=progress,
        learner=learner,
    )


def wavesim(
    grid: Grid,
    training: ImagesLike,
    data: HardDataLike | None,
    zone_images: Sequence[ImageOrLibrary] | None,
    alternatives: ImagesLike | None,
    mask: MaskLike | None,
    run: RunOptions,
    learning: PatternOptions,
    search: SearchOptions,
    control_options: ControlOptions,
    weighting: AlternativeOptions,
    progress: Progress,
    learner: Learner = learn,
) -> Arrays:
    """Check everything, then learn unless `training` is a library, then draw."""
    if zone_images:
        training = [training, *zone_images]
    shape = cell_shape(grid)
    first = ImageModel.read(training, "the training image", grid, mask, learning, search, control_options)
    models = {FIRST: first}
    for name, image in by_name(alternatives).items():
        try:
            models[name] = ImageModel.read(image, f"the image {name!r}", grid, mask, learning, search, control_options)
        except InputError as error:
            raise InputError(f"In the image {name!r}: " + message_of(error)) from None

    plans = [model.plans[0] for model in models.values()]
    working = max(working_bytes(plan, align(shape, plan.image.shape), control_options) for plan in plans)
    job, *joint_jobs = _jobs(grid, data, mask, run, first.training, working)
    targets = [each.target for each in (job, *joint_jobs)]
    for model in list(models.values())[1:]:
        require_alike(model, first, targets)
    models = {name: model.with_controls(control_options, grid, targets) for name, model in models.items()}

    given = weighting.image_weights
    if len(models) == 1:
        if given is not None:
            raise InputError(named("image_weights") + " is for alternative training images, and there are none.")
        return job.run(_recipe(models[FIRST], job, learner), progress, joint_jobs)
    if not isinstance(given, str):  # the only word is "cross-validation"
        weights = stated_weights(given, list(models))
    elif data is None or not job.target.hard.cells.size:
        raise InputError("Weighting images by cross-validation needs hard data.")
    else:
        trials = len(models) * FOLDS * REALISATIONS_A_FOLD
        weighing, progress = parts(progress, [trials, run.n_realisations])
        samples = read_samples(data, job.options.data_scalars, grid, None)
        holes = holes_of_cells(data, samples, grid, job.target.hard.cells)
        weights = cross_validated_weights(models, job.target, holes, run, learner, weighing)
    recipes = {name: _recipe(model, job, learner) for name, model in models.items()}
    return job.run(_alternating(recipes, weights), progress, joint_jobs)


def _recipe(model: ImageModel, job: Job, learner: Learner) -> Recipe:
    """Return the recipe for one training image.

    Options at their defaults are left out of the record, except for those that the plan or the variant resolves. So a
    new option does not stop the stores of earlier releases from resuming.
    """
    plan = model.plans[0]
    training = model.training
    controls = model.controls
    resolved = plan.options | for_record(changed(model.search))
    inputs: dict[str, object] = {
        "training image": (training.shapes, training.image),
        "controls": (model.layout, controls),
    }
    if model.takes_controls:
        resolved |= recorded_controls(controls, training.image)
        if controls.stated and controls.draws(job.target):  # version 0.2.0 did not krige the proportions
            inputs["way in which the hard data inform distant cells"] = "kriging"

    def prepare(progress: Progress) -> Simulator:
        return model.simulator(job.target, job.options, learner, progress)

    return Recipe(plan.method, resolved, inputs, prepare, sum(model.costs(job.target)))


def _alternating(recipes: dict[str, Recipe], weights: list[float]) -> Recipe:
    """Return the recipe that shares the realisations among several images. Its record has the first one's options."""
    names = list(recipes)
    first, *others = recipes.values()
    costs = [recipe.cost if weight else 0.0 for recipe, weight in zip(recipes.values(), weights, strict=True)]

    def prepare(progress: Progress) -> Simulator:
        steps = zip(recipes.values(), weights, parts(progress, costs), strict=True)
        simulators = [recipe.prepare(step) if weight else None for recipe, weight, step in steps]
        return Alternating(simulators, weights)

    other_inputs = [(recipe.inputs, recipe.options) for recipe in others]
    inputs = {**first.inputs, "alternative images": [names, *other_inputs]}
    options = {**first.options, "image_weights": weights}
    return Recipe(first.method, options, inputs, prepare, sum(costs), facts={"images": names})


def _jobs(
    grid: Grid, data: HardDataLike | None, mask: MaskLike | None, run: RunOptions, training: Training, working: float
) -> list[Job]:
    """Return a job for each variable. A joint variable takes the data's array of its name, if there is one."""
    image = training.image
    joint_arrays = [array_like(data, other.name) for other in training.joint]
    own_data = data
    if any(joint_arrays) and run.data_scalars is None:
        rest = [name for name in value_arrays(data) if name not in joint_arrays]
        if rest:
            chosen = choose_name(rest, None, "The hard data set", "data_scalars", image.name, None)
            run = replace(run, data_scalars=chosen)
        else:
            own_data = None
    first = Job.check(grid, own_data, mask, run, image.name, image.categories, working)
    if any(other.name == first.name for other in training.joint):
        raise InputError(argument("name", first.name) + " is that of a joint variable. Choose another.")
    jobs = [first]
    for other, array in zip(training.joint, joint_arrays, strict=True):
        options = replace(first.options, name=other.name, data_scalars=array)
        other_data = data if array else None
        taken = working + sum(job.bytes_held for job in jobs) / run.threads
        jobs.append(Job.check(grid, other_data, mask, options, other.name, other.categories, taken))
    return jobs
