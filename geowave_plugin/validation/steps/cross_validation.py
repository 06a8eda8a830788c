"""K-fold cross-validation that leaves out whole drillholes."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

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
from ...gaussian.options import ModelOptions
from ...gaussian.truncated.options import PgsimOptions
from ...gaussian.truncated.rock_names import rock_types
from ...grids.building import with_arrays
from ...grids.cells import geometry_of
from ...grids.ensembles import read_ensemble
from ...grids.samples import read_samples
from ...patterns.capabilities import WAVESIM
from ...patterns.library import PatternLibrary
from ...patterns.options import LearnOptions
from ...patterns.steps.libraries import library_or_image
from ...patterns.steps.simulation import learn_patterns
from ...reports.report import Report
from .. import scores
from ..indicator_kriging import indicator_kriging
from ..options import FoldOptions
from ..ranking import Fold, rank
from ..scores import ScoredPrediction, score_ensemble

Simulate = Callable[[Any, Any, int, str | None], Ensemble]
"""A function that simulates, given a model, the data, the number of realisations and the name of the data's array."""


class _ModelScope(NamedTuple):
    """The rock types, the active cells and the data array that a model uses when it is given all the data."""

    categories: Categories | None
    active: NDArray[np.bool_] | None
    array: str | None


def cross_validate_usual_method(
    grid: Any, data: Any, images: Any, mask: Any, options: FoldOptions, model: ModelOptions, progress: Progress
) -> Report:
    """Cross-validate wavesim for each training image. Without one, it is pgsim for rock types and dwsim for grades."""
    done = 0.0

    def fold_progress(share: float) -> None:
        nonlocal done
        done = share
        progress(share)

    def same_progress(_: float) -> None:
        """Report no advance, which still lets the user stop the run."""
        progress(done)

    models: dict[str, Any] = {"model": model.variogram}
    if images:
        method = WAVESIM
        models = {f"image {number}": _learned(image, same_progress) for number, image in enumerate(images, 1)}
    elif find_categories(read_samples(data, options.data_scalars, grid, None).variable, None):
        method = PGSIM
    else:
        method = DWSIM

    def simulate(tried: Any, kept: Any, count: int, scalars: str | None) -> Ensemble:
        inputs = {"grid": grid, "data": kept, "mask": mask, "training" if images else "variogram": tried}
        run = {"data_scalars": scalars, "n_realisations": count, "seed": options.seed}
        return read_ensemble(with_arrays(grid, method.run(inputs | run, same_progress)), None)

    pgsim_options = {"mask": mask} if method is PGSIM else None
    return cross_validate(grid, models, data, options, simulate, pgsim_options, fold_progress)


def _learned(image: Any, progress: Progress) -> PatternLibrary:
    """Return the saved library that an image stands for, or else learn its patterns once for all the folds."""
    training = library_or_image(image)
    if isinstance(training, PatternLibrary):
        return training
    return learn_patterns(training, LearnOptions(), progress)


def cross_validate(
    grid: Any,
    models: Mapping[str, Any],
    data: Any,
    options: FoldOptions,
    simulate: Simulate,
    pgsim_options: Mapping[str, Any] | None,
    progress: Progress,
) -> Report:
    """Score every model on the holes that each fold leaves out, and rank the models.

    The score is the Brier score for rock types and the CRPS for grades, and indicator kriging of the same folds is the
    baseline. `options.seed` must be set. `pgsim_options` is None unless the simulator is pgsim.
    """
    data_scalars, holes, folds, n_realisations, seed = vars(options).values()
    if pgsim_options is not None:
        scope = _pgsim_scope(grid, data, data_scalars, pgsim_options)
        models = {"model": models} if _names_fields(models, scope.categories) else models
        scopes = [scope] * len(models)
    else:  # a trial with all the data checks them, warns of them once, and says which array and which cells count
        runs = (simulate(model, data, 1, data_scalars) for model in models.values())
        scopes = [
            _ModelScope(run.categories, ~np.isnan(run.values(0)), run.source_array("data_scalars")) for run in runs
        ]
    if len({scope_of_model.categories is None for scope_of_model in scopes}) > 1:
        raise InputError("Some models hold rock types and some values, so their scores cannot be compared.")
    samples = read_samples(data, data_scalars, grid, scopes[0].array)
    hole_of_sample = hole_numbers(data, samples, holes, grid)
    samples = replace(samples, holes=hole_of_sample)
    drilled = np.unique(hole_of_sample[~np.isnan(samples.variable.values)])
    if drilled.size < 2:
        raise InputError(
            "The data are a single hole, so none can be left out. Name the array of holes with "
            + argument("holes")
            + "."
        )
    shuffled_holes = shuffled(stream(seed, "folds"), drilled)
    groups = [np.isin(hole_of_sample, shuffled_holes[fold::folds]) for fold in range(min(folds, drilled.size))]

    scored: dict[str, list[Fold]] = {name: [] for name in models}
    with warnings.catch_warnings(), quietly():
        warnings.simplefilter("ignore", DataWarning)
        for done, left_out in enumerate(groups):
            kriged: list[ScoredPrediction | None] = []  # the same for every model
            for (name, model), scope_of_model in zip(models.items(), scopes, strict=True):
                split = _split(samples, left_out, grid, scope_of_model)
                if split:
                    (withheld, known) = split
                    categorical = scope_of_model.categories is not None
                    ensemble = simulate(model, samples.where(~left_out), n_realisations, None)
                    members = np.stack([ensemble.values(index, withheld.cells) for index in range(len(ensemble))])
                    hole_of_cell = holes_of_cells(data, samples.where(left_out), grid, withheld.cells)
                    kriged = kriged or [indicator_kriging(geometry_of(grid), known, withheld, categorical)]
                    judged = score_ensemble(members, withheld.values, known.values, hole_of_cell, categorical)
                    blind = scores.blind_scores(known.values, withheld.values, categorical)
                    scored[name].append(Fold(judged, kriged[0], blind))
            progress((done + 1) / len(groups))
    if min(map(len, scored.values())) < 2:
        raise InputError("Fewer than two folds have cells of their own in the grid, so there is nothing to score.")
    return rank(scored, drilled.size, "Brier score" if scopes[0].categories else "CRPS")


def _pgsim_scope(grid: Any, data: Any, scalars: str | None, options: Mapping[str, Any]) -> _ModelScope:
    """Work out pgsim's scope without a trial run, which would take longer than any fold."""
    samples = read_samples(data, scalars, grid, None)
    active = read_mask(grid, options.get("mask"))
    categories = rock_types(samples.variable, PgsimOptions.among(options))
    place(samples.coded_as(categories, "the rock model"), geometry_of(grid), active, True)  # for its warnings
    return _ModelScope(categories, active, samples.variable.name)


def _names_fields(models: Mapping[str, Any], categories: Categories | None) -> bool:
    """Return whether the keys are rock types, so that `models` is the variograms of one rule and not rival models."""
    assert categories is not None
    rocks = {name_key(label) for label in categories.labels}
    return all(name_key(key) in rocks or set(map(name_key, key.split("+"))) <= rocks for key in models)


def _split(samples: Samples, left_out: Any, grid: Any, scope: _ModelScope) -> tuple[HardData, HardData] | None:
    """Return the hard data of the cells that only left-out holes inform, and those of the holes that are kept.

    The result is None if the fold has nothing to predict, or nothing to predict from.
    """
    coded = samples.coded_as(scope.categories, "the model")
    active = scope.active
    try:
        withheld, kept = (
            place(coded.where(side), geometry_of(grid), active, scope.categories is not None)
            for side in (left_out, ~left_out)
        )
    except InputError:  # all of one side lies outside the grid
        return None
    alone = ~np.isin(withheld.cells, kept.cells)
    return (HardData(withheld.cells[alone], withheld.values[alone]), kept) if alone.any() else None
