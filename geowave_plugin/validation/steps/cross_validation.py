"""K-fold cross-validation that leaves out whole drillholes."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...core.capability import Capability
from ...core.categories import Categories, find_categories
from ...core.errors import DataWarning, InputError, argument, quietly
from ...core.hard_data import HardData, Samples, place
from ...core.progress import Progress
from ...core.random import shuffled, stream
from ...core.realisations import Ensemble
from ...core.variable import name_key
from ...domains.steps.masks import read_mask
from ...drillholes.steps.holes import hole_numbers, holes_of_cells
from ...gaussian.capabilities import DWSIM, PGSIM
from ...gaussian.options import ModelOptions, VariogramLike
from ...gaussian.truncated.options import PgsimOptions
from ...gaussian.truncated.rock_names import rock_types
from ...grids.building import with_arrays
from ...grids.cells import geometry_of
from ...grids.ensembles import read_ensemble
from ...grids.samples import read_samples
from ...grids.types import Grid, HardDataLike, MaskLike, TrainingLike
from ...patterns.capabilities import WAVESIM
from ...patterns.library import PatternLibrary
from ...patterns.options import LearnOptions
from ...patterns.steps.libraries import library_or_image
from ...patterns.steps.simulation import learn_patterns
from ...reports.report import Report
from ..indicator_kriging import indicator_kriging
from ..options import FoldOptions
from ..ranking import Fold, rank
from ..scores import ScoredPrediction, blind_scores, score_ensemble

Model: TypeAlias = TrainingLike | PatternLibrary | VariogramLike | Mapping[Any, VariogramLike]
"""What a simulator takes after the grid: an image, its library, a variogram, or pgsim's variograms by rock type."""

Simulate: TypeAlias = Callable[[Model, HardDataLike | Samples, int, str | None], Ensemble]
"""A function that simulates, given a model, the data, the number of realisations and the name of the data's array."""


class _ModelScope(NamedTuple):
    """The rock types, the active cells and the data array that a model uses when it is given all the data."""

    categories: Categories | None
    active: NDArray[np.bool_] | None
    array: str | None


def default_simulator(grid: Grid, data: HardDataLike, scalars: str | None, has_images: bool) -> Capability:
    """Return wavesim for training images. For variograms it is pgsim if the data are rock types, and else dwsim."""
    if has_images:
        return WAVESIM
    variable = read_samples(data, scalars, grid, None).variable
    return PGSIM if find_categories(variable, None) else DWSIM


def cross_validate(
    grid: Grid,
    data: HardDataLike,
    images: Sequence[Grid] | None,
    mask: MaskLike | None,
    options: FoldOptions,
    model: ModelOptions,
    progress: Progress,
) -> Report:
    """Cross-validate the default simulator with its default options, for each image or else for the variogram."""
    done = 0.0

    def fold_progress(share: float) -> None:
        nonlocal done
        done = share
        progress(share)

    def same_progress(_: float) -> None:
        """Report no advance, which still lets the user stop the run."""
        progress(done)

    simulator = default_simulator(grid, data, options.data_scalars, has_images=bool(images))
    models: dict[str, Model] = {"model": model.variogram}
    if images:
        models = {f"image {number}": _learned(image, same_progress) for number, image in enumerate(images, 1)}

    def simulate(tried: Model, kept: HardDataLike | Samples, count: int, scalars: str | None) -> Ensemble:
        model_argument = "training" if images else "variogram"
        arguments = {
            "grid": grid,
            model_argument: tried,
            "data": kept,
            "data_scalars": scalars,
            "mask": mask,
            "n_realisations": count,
            "seed": options.seed,
        }
        realisations = simulator.run(arguments, same_progress)
        return read_ensemble(with_arrays(grid, realisations), None)

    pgsim_options = {"mask": mask} if simulator is PGSIM else None
    return compare_models(grid, models, data, options, simulate, pgsim_options, fold_progress)


def _learned(image: Grid, progress: Progress) -> PatternLibrary:
    """Return the saved library that an image stands for, or else learn its patterns once for all the folds."""
    training = library_or_image(image)
    if isinstance(training, PatternLibrary):
        return training
    return learn_patterns(training, LearnOptions(), progress)


def compare_models(
    grid: Grid,
    models: Mapping[str, Model],
    data: HardDataLike,
    options: FoldOptions,
    simulate: Simulate,
    pgsim_options: Mapping[str, Any] | None,
    progress: Progress,
) -> Report:
    """Score every model on the holes that each fold leaves out, and rank the models.

    The score is the Brier score for rock types and the CRPS for grades, and indicator kriging of the same folds is the
    baseline. `options.seed` must be set. `pgsim_options` is None unless the simulator is pgsim.
    """
    if pgsim_options is None:
        scopes = [_trial_scope(simulate(model, data, 1, options.data_scalars)) for model in models.values()]
    else:
        scope = _pgsim_scope(grid, data, options.data_scalars, pgsim_options)
        if _keyed_by_rock(models, scope.categories):
            models = {"model": models}
        scopes = [scope] * len(models)
    categorical = scopes[0].categories is not None
    if any((scope.categories is not None) != categorical for scope in scopes):
        raise InputError("Some models hold rock types and some values, so their scores cannot be compared.")

    samples = read_samples(data, options.data_scalars, grid, scopes[0].array)
    hole_of_sample = hole_numbers(data, samples, options.holes, grid)
    samples = replace(samples, holes=hole_of_sample)
    holes = np.unique(hole_of_sample[~np.isnan(samples.variable.values)])
    groups = _deal_into_folds(holes, options)

    trials: dict[str, list[Fold]] = {name: [] for name in models}
    with warnings.catch_warnings(), quietly():
        warnings.simplefilter("ignore", DataWarning)
        for number, group in enumerate(groups, 1):
            left_out = np.isin(hole_of_sample, group)
            kriged: list[ScoredPrediction | None] = []  # It is found once, and is the same for every model.
            for (name, model), scope in zip(models.items(), scopes, strict=True):
                split = _split(samples, left_out, grid, scope)
                if split is None:
                    continue
                withheld, known = split
                ensemble = simulate(model, samples.where(~left_out), options.n_realisations, None)
                members = np.stack([ensemble.values(index, withheld.cells) for index in range(len(ensemble))])
                hole_of_cell = holes_of_cells(data, samples.where(left_out), grid, withheld.cells)
                if not kriged:
                    kriged.append(indicator_kriging(geometry_of(grid), known, withheld, categorical))
                scored = score_ensemble(members, withheld.values, known.values, hole_of_cell, categorical)
                blind = blind_scores(known.values, withheld.values, categorical)
                trials[name].append(Fold(scored, kriged[0], blind))
            progress(number / len(groups))
    if min(map(len, trials.values())) < 2:
        raise InputError("Fewer than two folds have cells of their own in the grid, so there is nothing to score.")
    return rank(trials, holes.size, "Brier score" if categorical else "CRPS")


def _deal_into_folds(holes: NDArray[np.intp], options: FoldOptions) -> list[NDArray[np.intp]]:
    """Return the holes that each fold leaves out. With fewer holes than folds, each hole is a fold."""
    if holes.size < 2:
        advice = "Name the array of holes with " + argument("holes") + "."
        raise InputError("The data are a single hole, so none can be left out. " + advice)
    assert options.seed is not None
    order = shuffled(stream(options.seed, "folds"), holes)
    return [order[fold :: options.folds] for fold in range(min(options.folds, holes.size))]


def _trial_scope(trial: Ensemble) -> _ModelScope:
    """Take a model's scope from a run with all the data, which has also checked them and warned of them once."""
    active = ~np.isnan(trial.values(0))
    return _ModelScope(trial.categories, active, trial.source_array("data_scalars"))


def _pgsim_scope(grid: Grid, data: HardDataLike, scalars: str | None, options: Mapping[str, Any]) -> _ModelScope:
    """Work out pgsim's scope without a trial run, which would take longer than any fold."""
    samples = read_samples(data, scalars, grid, None)
    active = read_mask(grid, options.get("mask"))
    categories = rock_types(samples.variable, PgsimOptions.among(options))
    place(samples.coded_as(categories, "the rock model"), geometry_of(grid), active, True)  # for its warnings
    return _ModelScope(categories, active, samples.variable.name)


def _keyed_by_rock(models: Mapping[str, Model], categories: Categories | None) -> bool:
    """Return whether the keys are rock types, so that `models` is the variograms of one rule and not rival models."""
    assert categories is not None
    rocks = {name_key(label) for label in categories.labels}
    for key in models:
        members = {name_key(rock) for rock in key.split("+")}
        if name_key(key) not in rocks and not members <= rocks:
            return False
    return True


def _split(
    samples: Samples, left_out: NDArray[np.bool_], grid: Grid, scope: _ModelScope
) -> tuple[HardData, HardData] | None:
    """Return the hard data of the cells that only left-out holes inform, and those of the holes that are kept.

    The result is None if the fold has nothing to predict, or nothing to predict from.
    """
    coded = samples.coded_as(scope.categories, "the model")
    geometry = geometry_of(grid)
    categorical = scope.categories is not None
    try:
        withheld = place(coded.where(left_out), geometry, scope.active, categorical)
        kept = place(coded.where(~left_out), geometry, scope.active, categorical)
    except InputError:  # all of one side lies outside the grid
        return None
    alone = ~np.isin(withheld.cells, kept.cells)
    if not alone.any():
        return None
    return HardData(withheld.cells[alone], withheld.values[alone]), kept
