"""The traces and collars of drillholes, regardless of what was logged in them."""

from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ...core.content import HOLE_ARRAYS
from ...core.errors import InputError, inform
from ...core.geometry import Points
from ...core.variable import Variable
from ...grids.arrays import ArrayKey, is_a, names_in, read_array, require_dataset
from ...grids.samples import as_table, from_cells, points_of
from ...tables.columns import split_coordinates
from .holes import hole_numbers

# Every collar is compared with this many of its nearest collars. It is a judgement, meant to be more than the holes of
# one underground fan.
_AROUND = 100
# A collar is taken to be underground if a neighbour at a horizontal distance d is higher by more than _STEEPEST * d +
# _BENCH. A slope of 45 degrees and one bench of 15 m are judgements of the steepest likely ground.
_STEEPEST = 1.0
_BENCH = 15.0


def is_lines(data: Any) -> bool:
    """Return whether `data` is a dataset whose first cell is a line."""
    return is_a(data, "vtkDataSet") and data.GetNumberOfCells() > 0 and data.GetCell(0).GetCellDimension() == 1


def segments_of(data: Any, role: str) -> tuple[Points, Points]:
    """Return the two ends of every straight segment of the holes. For points and table rows the ends coincide."""
    if is_lines(data):
        pieces = from_cells(data, Variable(None, np.zeros(data.GetNumberOfCells())))
        assert pieces.points is not None
        assert pieces.ends is not None
        return pieces.points, pieces.ends
    table = as_table(data)
    if table is not None:
        points = split_coordinates(table)[0]
        points = np.where(np.isnan(points).all(axis=0), 0.0, points)
    else:
        require_dataset(data, role)
        points = points_of(data)
    points = points[np.isfinite(points).all(axis=1)]
    if not points.size:
        raise InputError(f"{role} has no points with coordinates.")
    return points, points


def collars_of(data: Any, role: str) -> Points:
    """Return the collars of the holes that were drilled from the surface, or all the points of data without lines."""
    if not is_lines(data):
        return segments_of(data, role)[0]
    collars = _tops(data)
    distances, nearest = cKDTree(collars[:, :2]).query(collars[:, :2], [*range(1, min(_AROUND, len(collars)) + 1)])
    cover = collars[nearest, 2] - collars[:, 2:]
    buried = (cover > _STEEPEST * distances + _BENCH).any(axis=1)
    if buried.any():
        inform(f"{buried.sum():,} of {buried.size:,} collars lie far below others, and were taken to be underground.")
    return collars[~buried]


def _tops(data: Any) -> Points:
    """Return the top of every hole. A log that starts below the collar is extended back along its first segment."""
    pieces = from_cells(data, Variable(None, np.arange(data.GetNumberOfCells(), dtype=np.float64)))
    assert pieces.points is not None
    assert pieces.ends is not None
    holes = hole_numbers(data, pieces, None, None)
    run = pieces.ends - pieces.points
    if not set(HOLE_ARRAYS) <= set(names_in(data.GetCellData())):
        ends = np.where(run[:, 2:] > 0, pieces.ends, pieces.points)
        order = np.lexsort((-ends[:, 2], holes))
        return ends[order[np.unique(holes[order], return_index=True)[1]]]
    depths = read_array(data, ArrayKey("from", True))[pieces.variable.values.astype(np.intp)]
    order = np.lexsort((depths, holes))
    tops = order[np.unique(holes[order], return_index=True)[1]]
    lengths = np.maximum(np.linalg.norm(run[tops], axis=1), np.finfo(float).tiny)
    return pieces.points[tops] - run[tops] / lengths[:, None] * depths[tops, None]
