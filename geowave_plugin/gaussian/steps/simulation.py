"""The Gaussian simulators and kriging, from datasets to the arrays of their results."""

import math
from typing import Any

import numpy as np

from ...core import memory
from ...core.categories import find_categories
from ...core.content import Arrays
from ...core.errors import InputError, argument, by, listing, warn
from ...core.geometry import Geometry, Points, centres
from ...core.hard_data import Samples, located, place
from ...core.options import Options
from ...core.progress import Progress, parts
from ...core.threads import thread_count
from ...core.variable import Values, Variable
from ...domains.steps.masks import read_mask
from ...grids.cells import cell_shape, geometry_of
from ...grids.samples import data_arrays, read_samples
from ...runs.options import JointRunOptions
from ...runs.steps.simulation import Job, require_storable
from .. import kriging
from ..options import KrigingOptions, ModelOptions, TransformOptions
from ..registry import SIMULATORS
from ..variogram import Variogram
from .fields import Setting, fitted
from .recipes import PREPARING, recipe_for

_KRIGED_AT_ONCE = 1000  # data, by default
_DATA_A_CODE = 5


def simulate(
    grid: Any,
    data: Any,
    mask: Any,
    model: ModelOptions,
    run: JointRunOptions,
    transform: TransformOptions,
    method_options: Options,
    progress: Progress,
    method: str,
) -> Arrays:
    """Check everything, then prepare, then draw."""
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
    fitting, rest = parts(progress, [isinstance(variogram, str), PREPARING + run.n_realisations])
    setting = Setting(method, method_options, variogram, transform, geometry_of(grid), thread_count(run.workers))
    return jobs[0].run(recipe_for(setting, {job.name: job.target for job in jobs}, fitting), rest, jobs[1:])


def _warn_of_rock_codes(method: str, variable: Variable) -> None:
    """Codes are known by their names, or are a few whole numbers that each come up again and again."""
    values = variable.values[~np.isnan(variable.values)]
    distinct = np.unique(values)
    repeated = 1 < distinct.size <= values.size / _DATA_A_CODE and find_categories(Variable(None, distinct), None)
    if variable.categorical or (repeated and variable.categorical is None):
        warn(
            f"{repr(variable.name) if variable.name else 'The data'} looks like rock codes "
            f"({listing(variable.names.values() or map(int, distinct))}), and {method} treats them as grades that lie "
            "in order, with values between them. For rock types, use pgsim."
        )


def require_sill(method: str, variogram: Variogram | str) -> None:
    """Raise for a power model."""
    if isinstance(variogram, Variogram) and math.isinf(variogram.sill):
        raise InputError(
            f"{method} needs a covariance, and a power structure has no sill to give one. "
            "Use a spherical or exponential structure with a range beyond the grid."
        )


def krige(grid: Any, data: Any, mask: Any, given: ModelOptions, options: KrigingOptions, progress: Progress) -> Arrays:
    """The estimate and its variance at the centres of the active cells."""
    if data is None:
        raise InputError("Kriging needs data.")
    variogram = given.variogram
    shape = cell_shape(grid)
    ordinary = options.kind == "ordinary"
    memory.require(130 * math.prod(shape), f"Kriging {by(shape)} cells", "Use a coarser grid.")
    geometry = geometry_of(grid)
    active = read_mask(grid, mask)
    samples = read_samples(data, options.data_scalars, grid, None).coded_as(None, "a variogram")
    points, values = _distinct(samples, geometry)
    require_storable(values, np.dtype(options.dtype))
    fitting_, solving = parts(progress, [isinstance(variogram, str), 4])
    model = variogram if isinstance(variogram, Variogram) else fitted(points, values, False, fitting_).model
    mean = options.mean or 0.0
    if not ordinary and math.isinf(model.sill):
        raise InputError(
            "Simple kriging needs a sill, and a power structure has none. Pass " + argument("kind", "ordinary") + "."
        )

    cells = np.arange(math.prod(shape)) if active is None else np.flatnonzero(active)
    neighbours = kriging.neighbours_for(options.neighbours, len(points), _KRIGED_AT_ONCE)
    estimate, variance = kriging.krige(
        model,
        points,
        values - mean,
        centres(geometry, cells),
        ordinary,
        neighbours,
        thread_count(options.workers),
        solving,
    )
    estimate += mean
    room = 3 * np.ptp(values if ordinary else np.append(values, mean)) + 1e-6 * np.abs(values).max()
    if estimate.min() < values.min() - room or estimate.max() > values.max() + room:
        warn(
            f"Estimates run from {estimate.min():.3g} to {estimate.max():.3g}, far beyond the data. "
            "The variogram is smoother than they are: add a small nugget."
        )
    name = options.name or samples.variable.name or "value"
    arrays = {}
    for ending, found in (("estimate", estimate), ("variance", variance)):
        arrays[f"{name}_{ending}"] = whole = np.full(math.prod(shape), np.nan, options.dtype)
        whole[cells] = found
    return Arrays(arrays, active=f"{name}_estimate")


def _distinct(samples: Samples, geometry: Geometry) -> tuple[Points, Values]:
    """Points where they lie, those in one place as their mean. Intervals count at the centres of their cells."""
    if samples.points is None or samples.ends is not None:
        hard = place(samples, geometry, None, False)
        return centres(geometry, hard.cells), hard.values
    points, values = located(samples, geometry)
    distinct, group = np.unique(points + 0.0, axis=0, return_inverse=True)
    return distinct, np.bincount(group.ravel(), values) / np.bincount(group.ravel())
