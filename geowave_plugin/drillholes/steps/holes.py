"""The holes that a dataset's samples lie in: which hole each belongs to, and the holes' traces and collars."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ...core.content import HOLE_ARRAYS
from ...core.errors import DataWarning, InputError, inform
from ...core.geometry import Points, places
from ...core.hard_data import Samples, place
from ...core.variable import Variable
from ...grids.arrays import ArrayKey, is_a, names_in, read_array, require_dataset
from ...grids.cells import cell_shape, geometry_of
from ...grids.samples import as_table, cell_corners, data_arrays, from_cells, points_of, read_samples
from ...tables.columns import split_coordinates
from ...tables.roles import names_holes


def hole_numbers(data: Any, samples: Samples, array: str | None, grid: Any) -> NDArray[np.intp]:
    """Return the number of every sample's hole, counting from 0.

    Holes are told apart by an array of hole names if there is one, else by the lines that join the samples, and else by
    the samples' x and y.
    """
    if samples.holes is not None:
        return samples.holes
    array = array or next((name for name in data_arrays(data) if names_holes(name)), None)
    count = samples.variable.values.size
    keys: NDArray
    if array is not None:
        names = read_samples(data, array, grid, None).variable.values
        if names.size != count or np.isnan(names[~np.isnan(samples.variable.values)]).any():
            raise InputError(f"{array!r} must name the hole of each of the {count:,} samples.")
        keys = names[:, None]
    elif samples.points is None:
        keys = places(np.arange(count), cell_shape(grid))[:, :2]
    elif samples.ends is not None:
        joints = np.unique(np.concatenate([samples.points, samples.ends]), axis=0, return_inverse=True)[1].reshape(
            2, -1
        )
        keys = _joined(joints, 2 * count)[joints[0], None]
    elif is_a(data, "vtkPolyData") and data.GetNumberOfLines():
        links = [(point_ids[0], corner) for point_ids in cell_corners(data) for corner in point_ids]
        keys = _joined(np.array(links).T, count)[:, None]
    else:
        keys = samples.points[:, :2]
    return np.unique(np.nan_to_num(keys), axis=0, return_inverse=True)[1].ravel()


def holes_of_cells(data: Any, samples: Samples, grid: Any, cells: NDArray[np.int64]) -> NDArray[np.intp]:
    """Return the number of the hole that has the greatest share of each of `cells`, which must all be drilled."""
    numbers = np.where(np.isnan(samples.variable.values), np.nan, hole_numbers(data, samples, None, grid))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)  # the samples themselves have been placed, with their warnings
        placed = place(replace(samples, variable=Variable.of(None, numbers)), geometry_of(grid), None, True)
    order = np.argsort(placed.cells)
    nearest = np.minimum(np.searchsorted(placed.cells[order], cells), order.size - 1)
    return placed.values[order[nearest]].astype(np.intp)


def _joined(links: NDArray, count: int) -> NDArray:
    """Label the connected components of `count` points, given the pairs that are linked as the columns of `links`."""
    return connected_components(coo_matrix((np.ones(links.shape[1]), tuple(links)), (count, count)), directed=False)[1]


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
