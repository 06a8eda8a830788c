"""The Gaussian simulators, from datasets to the arrays of their results."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...core.categories import find_categories
from ...core.content import Arrays
from ...core.errors import InputError, listing, warn
from ...core.hard_data import HardData, Target
from ...core.options import Options
from ...core.progress import Progress, parts
from ...core.threads import thread_count
from ...core.variable import Variable
from ...grids.cells import cell_shape, geometry_of
from ...grids.samples import data_arrays, read_samples
from ...grids.types import Grid, HardDataLike, MaskLike
from ...runs.options import JointRunOptions
from ...runs.steps.simulation import Job, Recipe, require_storable
from .. import anamorphosis
from ..options import ModelOptions, TransformOptions
from ..registry import SIMULATORS
from ..variogram import Variogram
from .field_plan import PREPARING, FieldPlan, Setting, to_gaussian
from .joint import joint_recipe

# Whole numbers are taken for rock codes if each occurs at least this often, on average.
_DATA_PER_CODE = 5


def simulate(
    grid: Grid,
    data: HardDataLike | None,
    mask: MaskLike | None,
    model: ModelOptions,
    run: JointRunOptions,
    transform: TransformOptions,
    method_options: Options,
    progress: Progress,
    method: str,
) -> Arrays:
    """Check the inputs, plan the simulation of each variable by the registered `method`, and draw the realisations."""
    variogram = model.variogram
    require_sill(method, variogram)
    working = SIMULATORS[method].bytes_per_cell * math.prod(cell_shape(grid))
    jobs: list[Job] = []
    runs = run.of_each(data_arrays(data))
    for options in runs:
        samples = None if data is None else read_samples(data, options.data_scalars, grid, None)
        job = Job.check(grid, samples, mask, options, None, None, working, "a variogram", len(runs))
        jobs.append(job.seeded_as(jobs[0]) if jobs else job)
        if samples is not None:
            _warn_of_rock_codes(method, samples.variable)
    fitting_time = 1 if isinstance(variogram, str) else 0
    fitting, simulating = parts(progress, [fitting_time, PREPARING + run.n_realisations])
    setting = Setting(method, method_options, variogram, transform, geometry_of(grid), thread_count(run.workers))
    targets = {job.name: job.target for job in jobs}
    recipe = recipe_for(setting, targets, fitting)
    return jobs[0].run(recipe, simulating, jobs[1:])


def _warn_of_rock_codes(method: str, variable: Variable) -> None:
    """Warn if the data are known to be rock codes, or are a few whole numbers that each occur again and again."""
    values = variable.values[~np.isnan(variable.values)]
    distinct = np.unique(values)
    repeated = 1 < distinct.size <= values.size / _DATA_PER_CODE
    like_codes = repeated and find_categories(Variable(None, distinct), None)
    if variable.categorical or (like_codes and variable.categorical is None):
        subject = repr(variable.name) if variable.name else "The data"
        rocks = listing(variable.names.values() or map(int, distinct))
        warn(
            f"{subject} looks like rock codes ({rocks}), and {method} treats them as grades that lie "
            "in order, with values between them. For rock types, use pgsim."
        )


def require_sill(method: str, variogram: Variogram | str) -> None:
    """Raise for a power model, which has no covariance."""
    if isinstance(variogram, Variogram) and math.isinf(variogram.sill):
        raise InputError(
            f"{method} needs a covariance, and a power structure has no sill to give one. "
            "Use a spherical or exponential structure with a range beyond the grid."
        )


def recipe_for(setting: Setting, targets: Mapping[str, Target], progress: Progress) -> Recipe:
    """Return the recipe for the variables in `targets`, after fitting any variogram that was not given.

    A single variable is transformed to normal scores, simulated as a Gaussian field, and transformed back.
    """
    if len(targets) > 1:
        return joint_recipe(setting, targets, progress)
    (target,) = targets.values()
    table, weights, gaussian_data = to_gaussian(setting, target)
    gaussian_target = replace(target, hard=HardData(target.hard.cells, gaussian_data))
    plan = FieldPlan.of(setting, gaussian_target, table is not None, weights, progress)
    if table is None:
        extreme = abs(setting.transform.mean) + 10 * math.sqrt(plan.model.sill)
        require_storable(np.array([extreme]), target.dtype)
    inputs = {"variogram": plan.model, "normal scores": None if table is None else (table.values, table.scores)}

    def prepare(report: Progress) -> anamorphosis.InUnits:
        return anamorphosis.InUnits(plan.prepare(report), target, table)

    return Recipe(setting.method, plan.recorded(table), inputs, prepare, PREPARING, facts={"uncertain": plan.uncertain})
