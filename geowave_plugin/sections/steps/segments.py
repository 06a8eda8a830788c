"""Turning hard data into the straight segments that are drawn on a section."""

import itertools

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import Geometry, Points
from ...core.hard_data import Samples
from ...core.variable import Variable
from ...grids.arrays import ArrayKey, attributes, is_a, names_in, read_variable
from ...grids.samples import as_table, cell_corners, data_arrays, from_cells
from ...grids.types import Dataset, HardDataLike
from ...tables.roles import names_holes
from ..holes import HoleSegments


def hole_segments(data: HardDataLike, samples: Samples, geometry: Geometry) -> HoleSegments:
    """Return the segments to draw for the samples.

    An interval is drawn as it is. A point sample on a line extends half way to its neighbours, and any other is a
    point.
    """
    numbers = np.arange(samples.variable.values.size)
    if samples.points is None:
        numbers = numbers[~np.isnan(samples.variable.values)]
        samples = samples.at_centres(geometry)
    assert samples.points is not None
    if samples.ends is not None:
        segments = _intervals(data, samples.points, samples.ends)
    elif _has_samples_on_lines(data, numbers.size):
        segments = _samples_on_lines(data, samples.points)
    else:
        points = geometry.into_layer(samples.points)
        ends = np.stack([points, points], axis=1)
        holes, names = _hole_names(data, numbers, on_cells=False)
        segments = HoleSegments(ends, numbers, holes, _no_depths(numbers.size), names, are_points=True)
    is_finite = np.isfinite(segments.ends).all(axis=(1, 2))
    return segments.taking(np.flatnonzero(is_finite))


def _intervals(data: Dataset, starts: Points, stops: Points) -> HoleSegments:
    """Return the straight parts of line cells. An interval that bends has several."""
    cell_numbers = Variable(None, np.arange(data.GetNumberOfCells(), dtype=float))
    rows = from_cells(data, cell_numbers).variable.values.astype(np.intp)  # the cell that each segment belongs to
    depths = _depths(data, rows, np.linalg.norm(stops - starts, axis=1))
    holes, names = _hole_names(data, rows, on_cells=True)
    ends = np.stack([starts, stops], axis=1)
    return HoleSegments(ends, np.arange(len(ends)), holes, depths, names, are_points=False)


def _has_samples_on_lines(data: Dataset, n_samples: int) -> bool:
    return is_a(data, "vtkPolyData") and data.GetNumberOfLines() > 0 and n_samples == data.GetNumberOfPoints()


def _samples_on_lines(data: Dataset, points: Points) -> HoleSegments:
    """Return a segment from each sample to the point half way to each of its neighbours on a line."""
    neighbours: list[tuple[int, int]] = []
    for line in cell_corners(data):
        neighbours += itertools.pairwise(line)
    pairs = np.array(neighbours)
    rows = pairs.ravel()
    middles = np.repeat(points[pairs].mean(axis=1), 2, axis=0)
    ends = np.stack([points[rows], middles], axis=1)
    holes, names = _hole_names(data, rows, on_cells=False)
    return HoleSegments(ends, rows, holes, _no_depths(rows.size), names, are_points=False)


def _no_depths(count: int) -> NDArray[np.float64]:
    return np.full((count, 2), np.nan)


def _depths(data: Dataset, rows: NDArray[np.intp], lengths: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the depths at both ends of every segment, by dividing its interval in proportion to length."""
    if not {"from", "to"} <= set(names_in(data.GetCellData())):
        return _no_depths(rows.size)
    tops = read_variable(data, ArrayKey("from", True)).values[rows, None]
    bottoms = read_variable(data, ArrayKey("to", True)).values[rows, None]
    totals = np.bincount(rows, lengths)  # the length of each interval
    reached = lengths.cumsum() - (totals.cumsum() - totals)[rows]  # from the top of its interval to a segment's end
    fractions = np.column_stack([reached - lengths, reached]) / np.maximum(totals[rows, None], 1e-300)
    return tops + fractions * (bottoms - tops)


def _hole_names(data: HardDataLike, rows: NDArray[np.intp], on_cells: bool) -> tuple[NDArray[np.intp], list[str]]:
    """Return the index of every segment's hole, or -1 if it is unknown, and the names of the holes."""
    variable = _hole_column(data, on_cells)
    if variable is None or rows.max(initial=0) >= variable.values.size:
        return np.full(rows.size, -1), []
    values = variable.values[rows]
    codes, holes = np.unique(values, return_inverse=True)
    names = [variable.names.get(code, f"{code:.12g}") for code in codes.tolist()]
    return np.where(np.isnan(values), -1, holes), names


def _hole_column(data: HardDataLike, on_cells: bool) -> Variable | None:
    """Return the array or column that names the holes, if there is one."""
    is_dataset = is_a(data, "vtkDataSet")
    arrays = names_in(attributes(data, on_cells)) if is_dataset else data_arrays(data)
    name = next(filter(names_holes, arrays), None)
    if name is None:
        return None
    if is_dataset:
        return read_variable(data, ArrayKey(name, on_cells))
    table = as_table(data) or {}
    return Variable.of(name, table[name])
