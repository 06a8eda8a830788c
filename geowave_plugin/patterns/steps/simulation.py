"""wavesim and filtersim, from datasets to the arrays of its result."""

from dataclasses import asdict, replace
from typing import Any

from ...core.content import Arrays
from ...core.errors import InputError, argument, message_of, named
from ...core.progress import Progress, parts
from ...core.threads import thread_count
from ...drillholes.steps.holes import holes_of_cells
from ...grids.arrays import choose_name
from ...grids.cells import cell_shape
from ...grids.samples import array_like, read_samples, value_arrays
from ...runs.drawing import Alternating, Simulator
from ...runs.options import RunOptions
from ...runs.steps.simulation import Job, Recipe
from ..image import TrainingImage
from ..learning import learn, make_plan
from ..library import PatternLibrary
from ..options import CROSS_VALIDATION, AlternativeOptions, ControlOptions, LearnOptions, PatternOptions, SearchOptions
from ..plan import Plan
from ..rotation import align
from ..variants import working_bytes
from . import alternatives as rivals
from .controls import recorded
from .image_model import ImageModel, Learner
from .training import Training, read_training


def plan_learning(training: Any, options: PatternOptions) -> Plan:
    """Check a training image and choose what was left open. It is quick."""
    variable, shape = read_training(training, options.scalars)
    return make_plan(TrainingImage.of(variable, shape, options.categorical), options)


def learn_patterns(training: Any, options: LearnOptions, progress: Progress) -> PatternLibrary:
    """Classify the patterns of a training image."""
    return learn(plan_learning(training, options), progress, thread_count(None))


def filtersim(
    grid: Any,
    training: Any,
    data: Any,
    mask: Any,
    run: RunOptions,
    learning: PatternOptions,
    search: SearchOptions,
    progress: Progress,
    learner: Learner = learn,
) -> Arrays:
    """Run the steps of wavesim without its controls. Options of learning that name no wavelet choose filter scores."""
    no_controls = ControlOptions()
    no_weights = AlternativeOptions()
    return wavesim(
        grid, training, data, None, None, mask, run, learning, search, no_controls, no_weights, progress, learner
    )


def wavesim(
    grid: Any,
    training: Any,
    data: Any,
    zone_images: Any,
    alternatives: Any,
    mask: Any,
    run: RunOptions,
    learning: PatternOptions,
    search: SearchOptions,
    asked: ControlOptions,
    weighting: AlternativeOptions,
    progress: Progress,
    learner: Learner = learn,
) -> Arrays:
    """Check everything, then learn unless `training` is a library, then draw."""
    if zone_images:
        training = [training, *zone_images]
    shape = cell_shape(grid)
    options = (grid, mask, learning, search, asked)
    first = ImageModel.read(training, "the training image", *options)
    models = {rivals.FIRST: first}
    for name, image in rivals.by_name(alternatives).items():
        try:
            models[name] = ImageModel.read(image, f"the image {name!r}", *options)
        except InputError as error:
            raise InputError(f"In the image {name!r}: " + message_of(error)) from None
    plans = [model.plans[0] for model in models.values()]
    working = max(working_bytes(plan, align(shape, plan.image.shape), asked) for plan in plans)
    jobs = _jobs(grid, data, mask, run, first.training, working)
    targets = [job.target for job in jobs]
    for model in list(models.values())[1:]:
        rivals.require_alike(model, first, targets)
    models = {name: model.controlled(asked, grid, targets) for name, model in models.items()}
    given = weighting.image_weights
    if len(models) == 1:
        if given is not None:
            raise InputError(named("image_weights") + " is for alternative training images, and there are none.")
        return jobs[0].run(_recipe(models[rivals.FIRST], jobs[0], asked, learner), progress, jobs[1:])
    if given != CROSS_VALIDATION:
        weights = rivals.stated_weights(given, list(models))
    elif not targets[0].hard.cells.size:
        raise InputError("Weighting images by cross-validation needs hard data.")
    else:
        trials = len(models) * rivals.FOLDS * rivals.REALISATIONS_A_FOLD
        weighing, progress = parts(progress, [trials, run.n_realisations])
        samples = read_samples(data, jobs[0].options.data_scalars, grid, None)
        holes = holes_of_cells(data, samples, grid, targets[0].hard.cells)
        weights = rivals.cross_validated_weights(models, targets[0], holes, run, learner, weighing)
    recipes = {name: _recipe(model, jobs[0], asked, learner) for name, model in models.items()}
    return jobs[0].run(_alternating(recipes, weights), progress, jobs[1:])


def _recipe(model: ImageModel, job: Job, asked: ControlOptions, learner: Learner) -> Recipe:
    plan = model.plans[0]
    training = model.training
    controls = model.controls
    resolved: dict[str, Any] = plan.options | asdict(model.search)
    inputs: dict[str, Any] = {"training image": (training.shapes, training.image), "controls": (model.layout, controls)}
    if model.takes_controls:
        resolved |= recorded(asked, controls, training.image)
        if asked.stated_proportions is not None and controls.draws(job.target):  # version 0.2.0 did not krige them
            inputs["way in which the hard data inform distant cells"] = "kriging"

    def prepare(progress: Progress) -> Simulator:
        return model.simulator(job.target, job.options, learner, progress)

    return Recipe(plan.method, resolved, inputs, prepare, sum(model.costs(job.target)))


def _alternating(recipes: dict[str, Recipe], weights: list[float]) -> Recipe:
    """The record has the first image's options."""
    first, *others = recipes.values()
    costs = [recipe.cost * (weight > 0) for recipe, weight in zip(recipes.values(), weights, strict=True)]

    def prepare(progress: Progress) -> Simulator:
        steps = zip(recipes.values(), weights, parts(progress, costs), strict=True)
        return Alternating([recipe.prepare(step) if weight else None for recipe, weight, step in steps], weights)

    inputs = {**first.inputs, "alternative images": [list(recipes), *((r.inputs, r.options) for r in others)]}
    options = {**first.options, "image_weights": weights}
    return Recipe(first.method, options, inputs, prepare, sum(costs), {"images": list(recipes)})


def _jobs(grid: Any, data: Any, mask: Any, run: RunOptions, images: Training, working: float) -> list[Job]:
    """One for each variable. With joint variables, each takes the data's array of its name, if there is one."""
    image = images.image
    named = [array_like(data, other.name) for other in images.joint]
    own_data = data
    if any(named) and run.data_scalars is None:
        rest = [name for name in value_arrays(data) if name not in named]
        chosen = choose_name(rest, None, "The hard data set", "data_scalars", image.name, None) if rest else None
        own_data = data if rest else None
        run = replace(run, data_scalars=chosen)
    first = Job.check(grid, own_data, mask, run, image.name, image.categories, working)
    if first.options.name in (each.name for each in images.joint):
        raise InputError(argument("name", first.options.name) + " is that of a joint variable. Choose another.")
    jobs = [first]
    for each, array in zip(images.joint, named, strict=True):
        options = replace(first.options, name=each.name, data_scalars=array)
        taken = working + sum(job.bytes_held for job in jobs) / run.threads
        jobs.append(Job.check(grid, data if array else None, mask, options, each.name, each.categories, taken))
    return jobs
