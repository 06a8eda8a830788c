"""Grades within simulated rock types, from datasets to the arrays of the result."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.categories import Categories
from ..core.content import Arrays
from ..core.errors import InputError
from ..core.hard_data import HardData
from ..core.progress import Progress, parts
from ..core.realisations import Ensemble
from ..core.run_options import RunOptions
from ..core.target import Target
from ..gaussian.by_rock import ByRock, survey
from ..gaussian.methods import METHODS
from ..gaussian.normal_score import NormalScore
from ..gaussian.options import OWN_OPTIONS, GradeOptions, TransformOptions
from .ensembles import read_ensemble
from .gaussian import recipe_for, require_sill
from .grids import read_mask
from .samples import value_arrays
from .simulation import Job, Recipe, require_storable


def simulate(result: Any, data: Any, mask: Any, options: GradeOptions, progress: Progress) -> Arrays:
    """Check everything, then prepare a field for each rock type, then draw."""
    rocks = read_ensemble(result, options.rocks)
    if (categories := rocks.categories) is None:
        raise InputError(f"{rocks.name!r} holds values. Name an ensemble of rock types with rocks=.")
    variograms = _for_each(options.variogram, categories, "variogram names")
    histograms = _for_each(options.histograms or {}, categories, "histograms names")
    job = _job(result, data, mask, options, rocks)
    surveying, fitting, rest = parts(progress, [1, 2, 4 + job.options.n_realisations])
    codes, owners = survey(rocks, job.target.hard.cells, surveying)
    fields: dict[int, Recipe | float] = {}
    for code, report in zip(codes, parts(fitting, [1] * len(codes)), strict=True):
        hard, label = job.target.hard, categories.names.get(code, code)
        target = replace(job.target, hard=HardData(hard.cells[owners == code], hard.values[owners == code]))
        try:
            fields[code] = _field(job, target, variograms.get(code), histograms.get(code), options, repr(label), report)
        except InputError as error:
            raise InputError(f"For the rock type {label!r}: {error}") from None

    def prepared(report: Progress) -> ByRock:
        steps = zip(fields.items(), parts(report, [1] * len(fields)), strict=True)
        made = {code: own.prepare(step) if isinstance(own, Recipe) else own for (code, own), step in steps}
        return ByRock(rocks.members, made, job.target)

    described = {
        categories.names.get(code, str(code)): (
            {name: value for name, value in own.options.items() if name != "table"} if isinstance(own, Recipe) else own
        )
        for code, own in fields.items()
    }
    inputs = {
        "rock types": (rocks.identity(), owners),
        "variograms and histograms": {
            code: own.inputs if isinstance(own, Recipe) else own for code, own in fields.items()
        },
    }
    resolved = {"rocks": rocks.name, "method": options.method, "by_rock": described}
    return job.run(Recipe("grades_by_rock", resolved, inputs, prepared, 4), rest)


def _for_each(given: Any, categories: Categories, subject: str) -> dict[int, Any]:
    if isinstance(given, Mapping):
        return categories.by_code(given, "the ensemble", subject)
    return dict.fromkeys(categories.codes, given)


def _job(result: Any, data: Any, mask: Any, options: GradeOptions, rocks: Ensemble) -> Job:
    count = options.n_realisations or len(rocks)
    if count > len(rocks):
        raise InputError(f"n_realisations={count} is too many: {rocks.name!r} has {len(rocks)}, and each serves once.")
    others = set(value_arrays(data)) - {rocks.name, rocks.source_array("data_scalars")}
    chosen = options.data_scalars or (others.pop() if len(others) == 1 else None)
    run = RunOptions.among({**vars(options), "n_realisations": count, "data_scalars": chosen})
    active, shown = ~np.isnan(rocks.values(0)), read_mask(result, mask)
    working = (METHODS[options.method].bytes_per_cell + 12) * math.prod(rocks.shape)
    job = Job.check(result, data, active if shown is None else active & shown, run, None, None, working, "a variogram")
    if job.options.data_scalars == rocks.source_array("data_scalars") and options.data_scalars is None:
        raise InputError(
            f"The data's array {job.options.data_scalars!r} holds the rock types. Choose the grade with data_scalars=."
        )
    if job.name == rocks.name:
        raise InputError(f"The grades would replace the rock types, {rocks.name!r}. Give them another name with name=.")
    return replace(job, mask=mask if isinstance(mask, str) else job.mask)


def _field(
    job: Job, target: Target, variogram: Any, histogram: Any, options: GradeOptions, label: str, progress: Progress
) -> Recipe | float:
    """A constant if there is only one value to take."""
    if histogram is None and not target.hard.cells.size:
        raise InputError("It has no data. Give it a sample of values, or one constant, in histograms.")
    sample = target.hard.values if histogram is None else histogram
    if not isinstance(sample, NormalScore) and sample.min() == sample.max():
        require_storable(sample, target.dtype)
        return float(sample[0])
    if variogram is None:
        raise InputError("variogram has no entry for it. Give it a model or 'auto', or one constant in histograms.")
    require_sill(options.method, variogram)
    tails = {"lower_tail": options.lower_tail, "upper_tail": options.upper_tail}
    if histogram is None:
        transform = TransformOptions.among({"decluster": options.decluster, **tails})
    else:
        transform = TransformOptions(
            normal_score=histogram if isinstance(histogram, NormalScore) else NormalScore(histogram, **tails)
        )
    own = OWN_OPTIONS[options.method]()
    return recipe_for(options.method, job, target, variogram, own, transform, progress, f" in {label}")
