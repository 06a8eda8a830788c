"""Kriging, from datasets to the arrays of the estimate and its variance."""

import math

import numpy as np

from ...core import memory
from ...core.content import Arrays
from ...core.errors import InputError, argument, by, warn
from ...core.geometry import Geometry, Points, centres
from ...core.hard_data import Samples, located, place
from ...core.progress import Progress, parts
from ...core.threads import thread_count
from ...core.variable import Values
from ...domains.steps.masks import read_mask
from ...grids.cells import cell_shape, geometry_of
from ...grids.samples import read_samples
from ...grids.types import Grid, HardDataLike, MaskLike
from ...runs.steps.simulation import require_storable
from .. import kriging
from ..options import KrigingOptions, ModelOptions
from ..variogram import Variogram
from .field_plan import fit_and_report

_KRIGED_AT_ONCE = 1000  # By default, up to this many data form one system. With more, each cell has a neighbourhood.


def krige(
    grid: Grid,
    data: HardDataLike | None,
    mask: MaskLike | None,
    given: ModelOptions,
    options: KrigingOptions,
    progress: Progress,
) -> Arrays:
    """Return the kriging estimate and its variance at the centres of the active cells."""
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
    fitting_time = 1 if isinstance(variogram, str) else 0
    fitting, solving = parts(progress, [fitting_time, 4])
    model = variogram if isinstance(variogram, Variogram) else fit_and_report(points, values, False, fitting).model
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
    spread = np.ptp(values if ordinary else np.append(values, mean))
    margin = 3 * spread + 1e-6 * np.abs(values).max()
    if estimate.min() < values.min() - margin or estimate.max() > values.max() + margin:
        warn(
            f"Estimates run from {estimate.min():.3g} to {estimate.max():.3g}, far beyond the data. "
            "The variogram is smoother than they are: add a small nugget."
        )
    name = options.name or samples.variable.name or "value"
    arrays = {}
    for ending, in_active_cells in (("estimate", estimate), ("variance", variance)):
        array = np.full(math.prod(shape), np.nan, options.dtype)
        array[cells] = in_active_cells
        arrays[f"{name}_{ending}"] = array
    return Arrays(arrays, active=f"{name}_estimate")


def _distinct(samples: Samples, geometry: Geometry) -> tuple[Points, Values]:
    """Return the data's distinct locations, and the mean value at each. Intervals move to their cells' centres."""
    if samples.points is None or samples.ends is not None:
        hard = place(samples, geometry, None, False)
        return centres(geometry, hard.cells), hard.values
    points, values = located(samples, geometry)
    distinct, group = np.unique(points + 0.0, axis=0, return_inverse=True)  # adding 0 turns -0.0 into 0.0
    group = group.ravel()
    return distinct, np.bincount(group, values) / np.bincount(group)
