"""Turning hard data into the straight segments that are drawn on a section."""

from typing import Any

import numpy as np

from ..core.geometry import Geometry, expand
from ..core.hard_data import Samples
from ..core.variable import Variable
from ..grids.arrays import ArrayKey, is_a, names_in, read_variable
from ..grids.samples import as_table, cell_corners, data_arrays, from_cells
from ..tables.roles import names_holes
from .holes import HoleSegments


def hole_segments(data: Any, samples: Samples, geometry: Geometry) -> HoleSegments:
    """Return the segments to draw for the samples.

    An interval is drawn as it is. A point sample on a line extends half way to its neighbours, and any other is a
    point.
    """
    numbers = np.arange(samples.variable.values.size)
    if samples.points is None:
        numbers = numbers[~np.isnan(samples.variable.values)]
        samples = samples.at_centres(geometry)
    assert samples.points is not None
    rows = numbers
    depths = np.full((numbers.size, 2), np.nan)
    is_joined = False
    if samples.ends is not None:
        ends = np.stack([samples.points, samples.ends], axis=1)
        numbered = from_cells(data, Variable(None, np.arange(data.GetNumberOfCells(), dtype=float)))
        rows = numbered.variable.values.astype(np.intp)
        depths = _depths(data, rows, np.linalg.norm(samples.ends - samples.points, axis=1))
    elif (
        is_joined := is_a(data, "vtkPolyData") and data.GetNumberOfLines() and numbers.size == data.GetNumberOfPoints()
    ):
        lines = [corners for corners in cell_corners(data) if len(corners) > 1]
        line, rank = expand(np.array([len(corners) - 1 for corners in lines]))
        pairs = np.array([lines[line_index][first : first + 2] for line_index, first in zip(line, rank, strict=True)])
        rows = numbers = pairs.ravel()
        ends = np.stack([samples.points[rows], np.repeat(samples.points[pairs].mean(axis=1), 2, axis=0)], axis=1)
        depths = np.full((rows.size, 2), np.nan)
    else:
        ends = np.repeat(geometry.into_layer(samples.points)[:, None], 2, axis=1)
    holes, names = _names(data, samples.ends is not None, rows)
    pieces = HoleSegments(ends, numbers, holes, depths, names, samples.ends is None and not is_joined)
    return pieces.taking(np.isfinite(ends).all(axis=(1, 2)))


def _depths(data: Any, rows: Any, lengths: Any) -> Any:
    """Return the depths at both ends of every segment, by dividing its interval in proportion to length."""
    if not {"from", "to"} <= set(names_in(data.GetCellData())):
        return np.full((rows.size, 2), np.nan)
    starts, stops = (read_variable(data, ArrayKey(name, True)).values[rows, None] for name in ("from", "to"))
    totals = np.bincount(rows, lengths)
    reached = lengths.cumsum() - (totals.cumsum() - totals)[rows]
    return starts + np.column_stack([reached - lengths, reached]) / np.maximum(totals[rows, None], 1e-300) * (
        stops - starts
    )


def _names(data: Any, on_cells: bool, rows: Any) -> tuple[Any, list[str]]:
    """Return the index of every segment's hole, or -1 if it is unknown, and the names of the holes."""
    is_dataset = is_a(data, "vtkDataSet")
    arrays = names_in(data.GetCellData() if on_cells else data.GetPointData()) if is_dataset else data_arrays(data)
    array = next(filter(names_holes, arrays), None)
    if array is None:
        return np.full(rows.size, -1), []
    variable = (
        read_variable(data, ArrayKey(array, on_cells))
        if is_dataset
        else Variable.of(array, (as_table(data) or {})[array])
    )
    if rows.max(initial=0) >= variable.values.size:
        return np.full(rows.size, -1), []
    values = variable.values[rows]
    codes, holes = np.unique(values, return_inverse=True)
    return np.where(np.isnan(values), -1, holes), [variable.names.get(code, f"{code:.12g}") for code in codes.tolist()]
