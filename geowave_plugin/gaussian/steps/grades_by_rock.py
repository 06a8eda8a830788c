"""Simulation of grades within simulated rock types, from the user's datasets to the arrays of the result.

Each rock type has a separate Gaussian simulation, whose histogram and variogram come from the data in that rock type
unless they are given. Grade realisation i takes, in every block, the value that was simulated for the rock type that
rock realisation i has there.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.categories import Categories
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
from ...runs.steps.simulation import Job, Recipe, require_storable
from ..grades_by_rock import ByRock, InRock, survey
from ..normal_score import NormalScore
from ..options import GradeOptions, TransformOptions
from ..registry import SIMULATORS
from .field_plan import PREPARING, Setting
from .simulation import recipe_for, require_sill


class _RockPlan(NamedTuple):
    """The plan for one rock type: the variables that are constant in it, and the recipe for the others."""

    constants: dict[str, float]
    recipe: Recipe | None

    def recorded(self, name: str) -> Any:
        """Return a variable's constant value, or its options without the normal-score table, for the record."""
        if self.recipe is None or name in self.constants:
            return self.constants[name]
        options = {**self.recipe.options, **(self.recipe.by_name or {}).get(name, {})}
        return {option: value for option, value in options.items() if option != "table"}

    def inputs(self) -> Any:
        """Return the inputs that a store digests, to recognise the run when it is resumed."""
        inputs = [*self.constants.values(), *([self.recipe.inputs] if self.recipe else [])]
        return inputs[0] if len(inputs) == 1 else inputs


def simulate(result: Any, data: Any, mask: Any, options: GradeOptions, progress: Progress) -> Arrays:
    """Check the inputs, plan a Gaussian simulation for every rock type, and draw the realisations."""
    rocks = read_ensemble(result, options.rocks)
    categories = rocks.categories
    if categories is None:
        raise InputError(f"{rocks.name!r} holds values. Name an ensemble of rock types with " + argument("rocks") + ".")
    variograms = _by_rock_code(options.variogram, categories, "variogram names")
    histograms = _by_rock_code(options.histograms or {}, categories, "histograms names")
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

    def prepared(report: Progress) -> ByRock:
        fields = {}
        for (code, (constants, recipe)), step in zip(plans.items(), parts(report, [1] * len(plans)), strict=True):
            fixed = {names.index(name): value for name, value in constants.items()}
            simulated = [place for place in range(len(names)) if place not in fixed]
            fields[code] = InRock(fixed, simulated, recipe.prepare(step) if recipe else None)
        return ByRock(rocks.members, fields, [job.target for job in jobs])

    options_by_name = {
        name: {"by_rock": {categories.names.get(code, str(code)): plan.recorded(name) for code, plan in plans.items()}}
        for name in names
    }
    inputs = {
        "rock types": (rocks.identity(), rock_of_cell),
        "variograms and histograms": {code: plan.inputs() for code, plan in plans.items()},
    }
    resolved = {"rocks": rocks.name, "method": options.method}
    uncertain = [name for _, recipe in plans.values() if recipe and recipe.facts for name in recipe.facts["uncertain"]]
    facts = {"uncertain": list(dict.fromkeys(uncertain))} | ({"together": names} if len(names) > 1 else {})
    return jobs[0].run(
        Recipe("grades_by_rock", resolved, inputs, prepared, PREPARING, facts, options_by_name), run_progress, jobs[1:]
    )


def _with_data_in(target: Target, cells: NDArray[np.int64]) -> Target:
    """Return the target with only those hard data that lie in `cells`."""
    kept = np.isin(target.hard.cells, cells)
    return replace(target, hard=HardData(target.hard.cells[kept], target.hard.values[kept]))


def _by_rock_code(given: Any, categories: Categories, subject: str) -> dict[int, Any]:
    """Return an option by rock code, given either a mapping from rock types or one value for all of them."""
    if isinstance(given, Mapping):
        return categories.by_code(given, "the ensemble", subject)
    return dict.fromkeys(categories.codes, given)


def _jobs(result: Any, data: Any, mask: Any, options: GradeOptions, rocks: Ensemble) -> list[Job]:
    """Return a checked job for every grade. All of them share one seed, and are masked to where there is rock."""
    count = options.n_realisations or len(rocks)
    if count > len(rocks):
        raise InputError(
            argument("n_realisations", count) + f" is too many: {rocks.name!r} has {len(rocks)}, and each serves once."
        )
    others = set(value_arrays(data)) - {rocks.name, rocks.source_array("data_scalars")}
    chosen = replace(options, data_scalars=options.data_scalars or (others.pop() if len(others) == 1 else None))
    active = ~np.isnan(rocks.values(0))
    shown = read_mask(result, mask)
    active = active if shown is None else active & shown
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
        job = replace(job, mask=mask if isinstance(mask, str) else job.mask)
        jobs.append(job.seeded_as(jobs[0]) if jobs else job)
    return jobs


def _plan(
    grid: Any,
    targets: Mapping[str, Target],
    variogram: Any,
    histogram: Any,
    options: GradeOptions,
    label: str,
    progress: Progress,
) -> _RockPlan:
    """Plan one rock type. A variable whose data, or whose given histogram, has a single value is not simulated."""
    constants = {}
    for name, target in targets.items():
        if histogram is None and not target.hard.cells.size:
            which = f" of {name!r}" * (len(targets) > 1)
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
        tails = {"lower_tail": options.lower_tail, "upper_tail": options.upper_tail}
        table = histogram if isinstance(histogram, NormalScore) else NormalScore(histogram, **tails)
        transform = TransformOptions(normal_score=table, parameter_uncertainty=options.parameter_uncertainty)
    method = options.method
    threads = thread_count(options.workers)
    setting = Setting(
        method, SIMULATORS[method].options(), variogram, transform, geometry_of(grid), threads, f" in {label}"
    )
    return _RockPlan(constants, recipe_for(setting, varying, progress))
