"""Declustering, normal scores and experimental variograms, on datasets."""

import contextlib
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...core.content import GRIDS, Arrays, RegularGrid
from ...core.errors import InputError, inform, listing, warn
from ...core.geometry import Points, centres
from ...core.progress import Progress
from ...core.variable import Values, Variable
from ...domains.steps.masks import read_mask
from ...drillholes.steps.holes import hole_numbers
from ...grids.arrays import choose_array, is_a, require_dataset
from ...grids.cells import geometry_of
from ...grids.samples import read_samples
from ...grids.types import Dataset, TableLike
from ...reports.report import Report, ReportSection
from ...reports.tables import ReportTable
from ...transforms import declustering
from .. import anamorphosis
from ..lattice import Lattice
from ..notation import describe
from ..options import OverlayOptions
from ..variography.experimental import ExperimentalVariogram, Measured, along_directions, as_surface
from ..variography.maximum_likelihood import fit_values
from ..variography.options import CurveOptions, DeclusterOptions, ScoringOptions, SurfaceOptions

SamplesLike: TypeAlias = Dataset | TableLike
"""Points, intervals, a grid, or a table with coordinates."""


def _read(data: SamplesLike, scalars: str | None) -> tuple[Variable, Points | None]:
    """Return the variable and its coordinates, which are None for a grid. An interval is placed at its midpoint."""
    if isinstance(data, str) or (isinstance(data, np.ndarray) and not data.dtype.names):
        raise InputError("data must be a dataset of points, lines or cells, or a table with coordinates.")
    samples = read_samples(data, scalars, data, None, "scalars").coded_as(None, "a variogram")
    if samples.points is None:
        shown = read_mask(data, None)
        if shown is not None:
            samples = samples.where(shown)
        return samples.variable, None
    points = samples.points if samples.ends is None else (samples.points + samples.ends) / 2
    absent_axes = np.isnan(points).all(axis=0)
    points = np.where(absent_axes, 0.0, points)
    located = np.isfinite(points.sum(axis=1))
    return samples.where(located).variable, points


def _scattered(data: SamplesLike, variable: Variable, points: Points | None) -> tuple[NDArray[np.int64], Points]:
    """Return the indices and the coordinates of the samples that have a value."""
    present = np.flatnonzero(~np.isnan(variable.values))
    if not present.size:
        raise InputError(f"The data have no values in {variable.name!r}.")
    if points is None:
        return present, centres(geometry_of(data), present)
    return present, points[present]


def read_measured(data: SamplesLike, scalars: str | None, normal_score: bool, with_holes: bool = False) -> Measured:
    """Read the data for an experimental variogram.

    Values that fill more than a tenth of a regular grid stay on that grid. Any others become scattered points.
    """
    variable, points = _read(data, scalars)
    present, places = _scattered(data, variable, points)
    values = variable.values.copy()
    name = variable.name or "value"
    if variable.names and len(variable.names) > 2:
        warn(f"{name!r} holds rock codes, whose variogram depends on how they are numbered. Use indicators, or pgsim.")
    if not np.ptp(places, axis=0).any():
        raise InputError(f"The values of {name!r} are all in one place, so they have no variogram.")
    if normal_score:
        values[present] = anamorphosis.scores_from_data(places, values[present], False)
        name = f"normal scores of {name}"
    fills_grid = points is None and present.size > values.size / 10
    lattice = Lattice.of(geometry_of(data)) if fills_grid else None
    if lattice:
        return Measured(name, values, None, lattice)
    holes = None
    if with_holes and points is not None:
        with contextlib.suppress(InputError):  # holes that are not all named only lose their curve
            samples = read_samples(data, scalars, data, None)
            holes = hole_numbers(data, samples, None, data)[present]
    return Measured(name, values[present], places, holes=holes)


def weigh(data: SamplesLike, options: DeclusterOptions) -> tuple[Variable, Values, Values]:
    """Return the variable, the size of the cells, and every sample's weight, which is NaN where it has no value."""
    variable, points = _read(data, options.scalars)
    present, places = _scattered(data, variable, points)
    size = np.array(options.cell_size or declustering.best_size(places, variable.values[present]))
    weights = np.full(variable.values.size, np.nan)
    weights[present] = declustering.cell_weights(places, size)
    return variable, size, weights


def weight_array(data: Dataset, options: DeclusterOptions) -> Arrays:
    """Return the declustering weights as the array `<name>_weight`, and say how they move the mean.

    The values stay the active array, or the next step would take the weights for them.
    """
    require_dataset(data, "The input")
    variable, size, weights = weigh(data, options)
    name = str(variable.name)
    arrays = _named_after(data, name, "weight", weights)
    mean = np.nanmean(variable.values)
    declustered_mean = np.nansum(weights * variable.values) / np.nansum(weights)
    sides = " x ".join(f"{side:.4g}" for side in size)
    inform(f"Cells of {sides} move the mean of {name!r} from {mean:.4g} to {declustered_mean:.4g}.")
    return replace(arrays, active=name)


def score_array(data: Dataset, options: ScoringOptions) -> Arrays:
    """Return the normal scores as the array `<name>_score`, computed as the simulators compute them."""
    require_dataset(data, "The input")
    variable, points = _read(data, options.scalars)
    present, places = _scattered(data, variable, points)
    scores = np.full(variable.values.size, np.nan)
    scores[present] = anamorphosis.scores_from_data(places, variable.values[present], options.decluster)
    return _named_after(data, str(variable.name), "score", scores)


def _named_after(data: Dataset, name: str, ending: str, values: NDArray[np.float64]) -> Arrays:
    """Return `values` as the array `<name>_<ending>`, on cells or on points like the array `name`."""
    on_cells = choose_array(data, name, "The data set", "scalars", None, cells_first=is_a(data, *GRIDS)).on_cells
    if on_cells and values.size != data.GetNumberOfCells():
        raise InputError(f"{name!r} is on lines of several segments. Give each segment a cell of its own.")
    return Arrays({f"{name}_{ending}": values}, on_cells=on_cells, active=f"{name}_{ending}")


def variogram_table(data: SamplesLike, options: CurveOptions, overlay: OverlayOptions, progress: Progress) -> Report:
    """Tabulate the lags that have pairs, with the variogram of a model that is given or is to be fitted."""
    samples = read_measured(data, options.scalars, options.normal_score)
    experimental = along_directions(samples, options, progress)
    if not experimental.pairs.any():
        warn(f"No pair of samples lies at these lags in the directions {listing(experimental.labels)}.")
    model = overlay.variogram
    if isinstance(model, str):
        sill = 1.0 if options.normal_score else None
        model = fit_values(*samples.scattered(), progress, sill=sill).model
        inform(f"Fitted to {samples.name}: {describe(model)}")
    labels = np.repeat(experimental.labels, experimental.pairs.shape[1]).reshape(experimental.pairs.shape)
    columns = {"direction": labels, "distance": experimental.distance, **_measures_of(experimental)}
    if model is not None:
        columns["model"] = experimental.expected(model)
    table = ReportTable.of({name: column[experimental.pairs > 0] for name, column in columns.items()})
    note = "" if model is None else f"The model is {describe(model)}."
    return Report("Experimental variogram", [ReportSection(f"Variogram of {samples.name}", note, table=table)])


def _measures_of(experimental: ExperimentalVariogram) -> dict[str, NDArray]:
    """Return the measures of an experimental variogram and its numbers of pairs, by name."""
    return {name: getattr(experimental, name) for name in ("gamma", "covariance", "correlogram", "pairs")}


def variogram_surface(data: SamplesLike, options: SurfaceOptions, progress: Progress) -> RegularGrid:
    """Return a variogram map: one flat layer of cells whose centres are the lags."""
    samples = read_measured(data, options.scalars, options.normal_score)
    surface = as_surface(samples, options, progress)
    side = len(surface.measured.sums)
    lengths = np.linalg.norm(surface.steps, axis=1)
    first, second = surface.steps / lengths[:, None]
    arrays = {name: values.ravel(order="F") for name, values in _measures_of(surface.measured).items()}
    return RegularGrid(
        shape=(side, side, 0),
        spacing=(lengths[0], lengths[1], lengths.min()),
        origin=tuple(-side / 2 * surface.steps.sum(axis=0)),
        content=Arrays(arrays, active="gamma"),
        tilted_axes=np.transpose([first, second, np.cross(first, second)]),
    )
