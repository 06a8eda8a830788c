"""Simulation of grades within simulated rock types, from the user's datasets to the arrays of the result.

Each rock type has a separate Gaussian simulation, whose histogram and variogram come from the data in that rock type
unless they are given. Grade realisation i takes, in every block, the value that was simulated for the rock type that
rock realisation i has there.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.content import Arrays
from ...core.errors import InputError, argument, message_of
from ...core.hard_data import HardData, Target
from ...core.progress import Progress, parts
from ...core.realisations import Ensemble
from ...core.threads import thread_count
from ...domains.steps.masks import read_mask
from ...grids.cells import geometry_of
from ...grids.ensembles import read_ensemble
from ...grids.samples import data_arrays, value_arrays
from ...grids.types import Grid, HardDataLike, MaskLike
from ...runs.steps.simulation import Job, Recipe, require_storable
from ..grades_by_rock import ByRock, InRock, survey
from ..normal_score import NormalScore
from ..options import GradeOptions, TransformOptions
from ..registry import SIMULATORS
from ..variogram import Variogram
from .field_plan import PREPARING, Setting
from .simulation import recipe_for, require_sill


class _RockPlan(NamedTuple):
    """The plan for one rock type: the variables that are constant in it, and the recipe for the others."""

    constants: dict[str, float]
    recipe: Recipe | None

    def recorded(self, name: str) -> float | dict[str, Any]:
        """Return a variable's constant value, or its options without the normal-score table, for the record."""
        if self.recipe is None or name in self.constants:
            return self.constants[name]
        options = self.recipe.options_of(name)
        return {option: value for option, value in options.items() if option != "table"}

    def inputs(self) -> object:
        """Return the inputs that a store digests, to recognise the run when it is resumed."""
        inputs: list[object] = list(self.constants.values())
        if self.recipe:
            inputs.append(self.recipe.inputs)
        return inputs[0] if len(inputs) == 1 else inputs


def simulate(
    result: Grid, data: HardDataLike | None, mask: MaskLike | None, options: GradeOptions, progress: Progress
) -> Arrays:
    """Check the inputs, plan a Gaussian simulation for every rock type, and draw the realisations."""
    rocks = read_ensemble(result, options.rocks)
    categories = rocks.categories
    if categories is None:
        raise InputError(f"{rocks.name!r} holds values. Name an ensemble of rock types with " + argument("rocks") + ".")
    if isinstance(options.variogram, Mapping):
        variograms = categories.by_code(options.variogram, "the ensemble", "variogram names")
    else:
        variograms = dict.fromkeys(categories.codes, options.variogram)
    histograms = categories.by_code(options.histograms or {}, "the ensemble", "histograms names")
    jobs = _jobs(result, data, mask, options, rocks)
    names = [job.name for job in jobs]
    cells = np.unique(np.concatenate([job.target.hard.cells for job in jobs]))
    surveying, fitting, run_progress = parts(progress, [1, 2, PREPARING + jobs[0].options.n_realisations])
    codes, rock_of_cell = survey(rocks, cells, surveying)
    plans: dict[int, _RockPlan] = {}
    for code, report in zip(codes, parts(fitting, [1] * len(codes)), strict=True):
        targets = {job.name: _with_data_in(job.target, cells[rock_of_cell == code]) for job in jobs}
        label = repr(categories.names.get(code, code))
        try:
            plans[code] = _plan(result, targets, variograms.get(code), histograms.get(code), options, label, report)
        except InputError as error:
            raise InputError(f"For the rock type {label}: " + message_of(error)) from None

    def prepare(report: Progress) -> ByRock:
        fields = {}
        for (code, plan), step in zip(plans.items(), parts(report, [1] * len(plans)), strict=True):
            fixed = {names.index(name): value for name, value in plan.constants.items()}
            simulated = [number for number in range(len(names)) if number not in fixed]
            simulator = plan.recipe.prepare(step) if plan.recipe else None
            fields[code] = InRock(fixed, simulated, simulator)
        return ByRock(rocks.members, fields, [job.target for job in jobs])

    options_by_name = {}
    for name in names:
        by_rock = {categories.names.get(code, str(code)): plan.recorded(name) for code, plan in plans.items()}
        options_by_name[name] = {"by_rock": by_rock}
    inputs = {
        "rock types": (rocks.identity(), rock_of_cell),
        "variograms and histograms": {code: plan.inputs() for code, plan in plans.items()},
    }
    resolved = {"rocks": rocks.name, "method": options.method}
    facts = {"uncertain": _uncertain_in_any(plans.values())}
    if len(names) > 1:
        facts["together"] = names
    recipe = Recipe("grades_by_rock", resolved, inputs, prepare, PREPARING, facts, options_by_name)
    return jobs[0].run(recipe, run_progress, jobs[1:])


def _uncertain_in_any(plans: Iterable[_RockPlan]) -> list[str]:
    """Return the names of the parameters that are drawn for each realisation in at least one rock type."""
    names = []
    for plan in plans:
        if plan.recipe and plan.recipe.facts:
            names += plan.recipe.facts["uncertain"]
    return list(dict.fromkeys(names))


def _with_data_in(target: Target, cells: NDArray[np.int64]) -> Target:
    """Return the target with only those hard data that lie in `cells`."""
    kept = np.isin(target.hard.cells, cells)
    return replace(target, hard=HardData(target.hard.cells[kept], target.hard.values[kept]))


def _jobs(
    result: Grid, data: HardDataLike | None, mask: MaskLike | None, options: GradeOptions, rocks: Ensemble
) -> list[Job]:
    """Return a checked job for every grade. All of them share one seed, and are masked to where there is rock."""
    count = options.n_realisations or len(rocks)
    if count > len(rocks):
        raise InputError(
            argument("n_realisations", count) + f" is too many: {rocks.name!r} has {len(rocks)}, and each serves once."
        )
    others = set(value_arrays(data)) - {rocks.name, rocks.source_array("data_scalars")}
    only_other = others.pop() if len(others) == 1 else None
    chosen = replace(options, data_scalars=options.data_scalars or only_other)
    active = ~np.isnan(rocks.values(0))
    shown = read_mask(result, mask)
    if shown is not None:
        active &= shown
    working = (SIMULATORS[options.method].bytes_per_cell + 12) * math.prod(rocks.shape)
    jobs: list[Job] = []
    runs = chosen.of_each(data_arrays(data), n_realisations=count)
    for run in runs:
        job = Job.check(result, data, active, run, None, None, working, "a variogram", len(runs))
        if job.options.data_scalars == rocks.source_array("data_scalars") and options.data_scalars is None:
            raise InputError(
                f"The data's array {job.options.data_scalars!r} holds the rock types. "
                "Choose the grade with " + argument("data_scalars") + "."
            )
        if job.name == rocks.name:
            raise InputError(
                f"The grades would replace the rock types, {rocks.name!r}. Give them another name with "
                + argument("name")
                + "."
            )
        if isinstance(mask, str):
            job = replace(job, mask=mask)
        jobs.append(job.seeded_as(jobs[0]) if jobs else job)
    return jobs


def _plan(
    grid: Grid,
    targets: Mapping[str, Target],
    variogram: Variogram | str | None,
    histogram: NDArray[np.float64] | NormalScore | None,
    options: GradeOptions,
    label: str,
    progress: Progress,
) -> _RockPlan:
    """Plan one rock type. A variable whose data, or whose given histogram, has a single value is not simulated."""
    constants = {}
    for name, target in targets.items():
        if histogram is None and not target.hard.cells.size:
            which = f" of {name!r}" if len(targets) > 1 else ""
            raise InputError(f"It has no data{which}. Give it a sample of values, or one constant, in histograms.")
        sample = target.hard.values if histogram is None else histogram
        if not isinstance(sample, NormalScore) and sample.min() == sample.max():
            require_storable(sample, target.dtype)
            constants[name] = float(sample[0])
    varying = {name: target for name, target in targets.items() if name not in constants}
    if not varying:
        return _RockPlan(constants, None)
    if histogram is not None and len(targets) > 1:
        raise InputError("A histogram is in the units of one variable. With several, histograms takes only constants.")
    if variogram is None:
        raise InputError("variogram has no entry for it. Give it a model or 'auto', or one constant in histograms.")
    require_sill(options.method, variogram)
    transform = TransformOptions.among(vars(options))
    if histogram is not None:
        if not isinstance(histogram, NormalScore):
            histogram = NormalScore(histogram, lower_tail=options.lower_tail, upper_tail=options.upper_tail)
        transform = TransformOptions(normal_score=histogram, parameter_uncertainty=options.parameter_uncertainty)
    setting = Setting(
        method=options.method,
        method_options=SIMULATORS[options.method].options(),
        variogram=variogram,
        transform=transform,
        geometry=geometry_of(grid),
        threads=thread_count(options.workers),
        where=f" in {label}",
    )
    return _RockPlan(constants, recipe_for(setting, varying, progress))
