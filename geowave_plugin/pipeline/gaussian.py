"""The Gaussian simulators and kriging, from datasets to the arrays of their results."""

import dataclasses
import math
from typing import Any

import numpy as np

from ..core import memory
from ..core.categories import find_categories
from ..core.content import Arrays
from ..core.errors import InputError, by, inform, listing, warn
from ..core.geometry import Geometry, Points, centres
from ..core.hard_data import HardData, Samples, located, place
from ..core.options import Options
from ..core.progress import Progress, parts
from ..core.run_options import RunOptions
from ..core.target import Target
from ..core.threads import thread_count
from ..core.variable import Variable
from ..gaussian import kriging, methods, units
from ..gaussian.experimental import Measured
from ..gaussian.lattice import Lattice
from ..gaussian.likelihood.values import fit_values
from ..gaussian.misfit import along_own_axes, warn_of_misses
from ..gaussian.notation import describe, with_unit_sill
from ..gaussian.options import KrigingOptions, TransformOptions
from ..gaussian.problem import Problem
from ..gaussian.variogram import Values, Variogram
from .grids import cell_shape, geometry_of, read_mask
from .samples import read_samples
from .simulation import Job, Recipe, require_storable

_KRIGED_AT_ONCE = 1000  # data, by default
_PREPARING = 4  # realisations that it takes as long as; only progress reads it
_SILLS_OF_SCORES = 0.6, 1.6
_DATA_A_CODE = 5
_CHECKED_DATA = 4000  # whose curves a fitted model is compared with


def simulate(
    method: str,
    grid: Any,
    variogram: Variogram | str,
    data: Any,
    mask: Any,
    own: Options,
    transform: TransformOptions,
    run: RunOptions,
    progress: Progress,
) -> Arrays:
    """Check everything, then prepare, then draw."""
    require_sill(method, variogram)
    working = methods.METHODS[method].bytes_per_cell * math.prod(cell_shape(grid))
    samples = None if data is None else read_samples(data, run.data_scalars, grid, None)
    job = Job.check(grid, samples, mask, run, None, None, working, "a variogram")
    if samples is not None:
        _warn_of_rock_codes(method, samples.variable)
    fitting_, rest = parts(progress, [isinstance(variogram, str), _PREPARING + run.n_realisations])
    return job.run(recipe_for(method, job, job.target, variogram, own, transform, fitting_), rest)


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


def recipe_for(
    method: str,
    job: Job,
    target: Target,
    variogram: Variogram | str,
    own: Options,
    transform: TransformOptions,
    progress: Progress,
    where: str = "",
) -> Recipe:
    """For the target's data, which may be a part of the job's. Only fitting a variogram takes time."""
    geometry, hard = geometry_of(job.grid), target.hard
    lattice, points = Lattice.of(geometry), centres(geometry, hard.cells)
    own = methods.resolve(method, own, target.shape, lattice, hard.cells.size)
    table = units.table_for(transform, points, hard.values)
    known = hard.values - transform.mean if table is None else units.scores_of(table, points, hard.values)
    model = _model(variogram, points, known, table is not None, progress, where)
    if table is not None and not _SILLS_OF_SCORES[0] <= model.sill <= _SILLS_OF_SCORES[1]:
        warn(
            f"The variogram's sill{where} is {model.sill:g}, and normal scores have a variance of 1. "
            "If it describes the values themselves, pass normal_score=False and their mean."
        )
    deviation = math.sqrt(model.sill)
    extremes = [abs(transform.mean) + 10 * deviation] if table is None else table.back_transform([-10, 10])
    require_storable(np.array(extremes), target.dtype)
    standard, threads = HardData(hard.cells, known / deviation), thread_count(job.options.workers)
    problem = Problem(with_unit_sill(model), geometry, lattice, target.active, standard, threads)
    bound = units.bound_for(standard.values, methods.METHODS[method].single_level)

    def prepared(report: Progress) -> units.InUnits:
        field = methods.METHODS[method].prepare(problem, own, report)
        return units.InUnits(field, target, transform.mean, deviation, table, bound)

    resolved = {"variogram": describe(model), **dataclasses.asdict(own), **units.recorded(transform, table)}
    inputs = {"variogram": model, "normal scores": None if table is None else (table.values, table.scores)}
    return Recipe(method, resolved, inputs, prepared, _PREPARING)


def krige(
    grid: Any, variogram: Variogram | str, data: Any, mask: Any, options: KrigingOptions, progress: Progress
) -> Arrays:
    """The estimate and its variance at the centres of the active cells."""
    if data is None:
        raise InputError("Kriging needs data.")
    shape, ordinary = cell_shape(grid), options.kind == "ordinary"
    memory.require(130 * math.prod(shape), f"Kriging {by(shape)} cells", "Use a coarser grid.")
    geometry, active = geometry_of(grid), read_mask(grid, mask)
    samples = read_samples(data, options.data_scalars, grid, None).coded_as(None, "a variogram")
    points, values = _distinct(samples, geometry)
    require_storable(values, np.dtype(options.dtype))
    fitting_, solving = parts(progress, [isinstance(variogram, str), 4])
    model, mean = _model(variogram, points, values, False, fitting_), options.mean or 0.0
    if not ordinary and math.isinf(model.sill):
        raise InputError("Simple kriging needs a sill, and a power structure has none. Pass kind='ordinary'.")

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
    name, arrays = options.name or samples.variable.name or "value", {}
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


def _model(
    variogram: Variogram | str, points: Points, values: Values, are_scores: bool, progress: Progress, where: str = ""
) -> Variogram:
    if isinstance(variogram, Variogram):
        return variogram
    if not values.size:
        raise InputError("variogram='auto' fits a model to the data, and there are none. Give data or a model.")
    model = fit_values(points, values, progress, sill=1.0 if are_scores else None)
    kind = "normal scores" if are_scores else "values"
    inform(f"Fitted to the {kind} of {values.size:,} data{where}: {describe(model)}")
    warn_of_misses(along_own_axes(Measured(kind, values, points), model, _CHECKED_DATA), model, where)
    return model
