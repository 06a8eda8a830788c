"""Where drillholes run, whatever was logged in them."""

from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ..core.columns import split_coordinates
from ..core.content import HOLE_ARRAYS
from ..core.errors import InputError, inform
from ..core.geometry import Points
from ..core.variable import Variable
from .arrays import Choice, is_a, names_in, read_array, require_dataset
from .holes import hole_numbers
from .samples import as_table, from_cells, points_of

_AROUND = 100  # collars that each is compared with, enough to see past a fan drilled from one place
_STEEPEST, _BENCH = 1.0, 15.0  # natural ground falls by no more than this slope and one step of this height


def is_lines(data: Any) -> bool:
    """True for a dataset whose first cell is a line."""
    return is_a(data, "vtkDataSet") and data.GetNumberOfCells() > 0 and data.GetCell(0).GetCellDimension() == 1


def segments_of(data: Any, role: str) -> tuple[Points, Points]:
    """The two ends of each straight piece of the holes. Points, and a table's rows, have no length."""
    if is_lines(data):
        pieces = from_cells(data, Variable(None, np.zeros(data.GetNumberOfCells())))
        assert pieces.points is not None
        assert pieces.ends is not None
        return pieces.points, pieces.ends
    if (table := as_table(data)) is not None:
        points = split_coordinates(table)[0]
        points = np.where(np.isnan(points).all(axis=0), 0.0, points)
    else:
        require_dataset(data, role)
        points = points_of(data)
    if not (points := points[np.isfinite(points).all(axis=1)]).size:
        raise InputError(f"{role} has no points with coordinates.")
    return points, points


def collars_of(data: Any, role: str) -> Points:
    """The collars of holes that were drilled from the ground's surface, or for anything else all its points."""
    if not is_lines(data):
        return segments_of(data, role)[0]
    collars = _tops(data)
    distances, nearest = cKDTree(collars[:, :2]).query(collars[:, :2], [*range(1, min(_AROUND, len(collars)) + 1)])
    cover = collars[nearest, 2] - collars[:, 2:]
    if (buried := (cover > _STEEPEST * distances + _BENCH).any(axis=1)).any():
        inform(f"{buried.sum():,} of {buried.size:,} collars lie far below others, and were taken to be underground.")
    return collars[~buried]


def _tops(data: Any) -> Points:
    """Of each hole. A log that starts at depth is carried back to 0."""
    pieces = from_cells(data, Variable(None, np.arange(data.GetNumberOfCells(), dtype=np.float64)))
    assert pieces.points is not None
    assert pieces.ends is not None
    holes, run = hole_numbers(data, pieces, None, None), pieces.ends - pieces.points
    if not set(HOLE_ARRAYS) <= set(names_in(data.GetCellData())):
        ends = np.where(run[:, 2:] > 0, pieces.ends, pieces.points)
        order = np.lexsort((-ends[:, 2], holes))
        return ends[order[np.unique(holes[order], return_index=True)[1]]]
    depths = read_array(data, Choice("from", True))[pieces.variable.values.astype(np.intp)]
    order = np.lexsort((depths, holes))
    tops = order[np.unique(holes[order], return_index=True)[1]]
    lengths = np.maximum(np.linalg.norm(run[tops], axis=1), np.finfo(float).tiny)
    return pieces.points[tops] - run[tops] / lengths[:, None] * depths[tops, None]
