"""The holes that a dataset's samples lie in: which hole each belongs to, and the holes' traces and collars."""

import warnings
from dataclasses import replace
from typing import TypeGuard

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
from ...grids.types import Dataset, Grid, HardDataLike, TableLike
from ...tables.columns import split_coordinates
from ...tables.roles import names_holes

# Every collar is compared with this many of its nearest collars. It is a judgement, meant to be more than the holes of
# one underground fan.
_NEIGHBOURS = 100
# A collar is taken to be underground if a neighbour at a horizontal distance d is higher by more than _STEEPEST * d +
# _BENCH. A slope of 45 degrees and one bench of 15 m are judgements of the steepest likely ground.
_STEEPEST = 1.0
_BENCH = 15.0


def hole_numbers(data: HardDataLike, samples: Samples, array: str | None, grid: Grid | None) -> NDArray[np.intp]:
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
        has_value = ~np.isnan(samples.variable.values)
        if names.size != count or np.isnan(names[has_value]).any():
            raise InputError(f"{array!r} must name the hole of each of the {count:,} samples.")
        keys = names[:, None]
    elif samples.points is None:
        keys = places(np.arange(count), cell_shape(grid))[:, :2]
    elif samples.ends is not None:
        ends = np.concatenate([samples.points, samples.ends])
        _, joints = np.unique(ends, axis=0, return_inverse=True)
        joints = joints.reshape(2, -1)
        keys = _components(joints, 2 * count)[joints[0], None]
    elif is_a(data, "vtkPolyData") and data.GetNumberOfLines():
        links = []
        for corners in cell_corners(data):
            links += [(corners[0], corner) for corner in corners]
        keys = _components(np.array(links).T, count)[:, None]
    else:
        keys = samples.points[:, :2]
    _, numbers = np.unique(np.nan_to_num(keys), axis=0, return_inverse=True)
    return numbers.ravel()


def holes_of_cells(data: HardDataLike, samples: Samples, grid: Grid, cells: NDArray[np.int64]) -> NDArray[np.intp]:
    """Return the number of the hole that has the greatest share of each of `cells`, which must all be drilled."""
    numbers = np.where(np.isnan(samples.variable.values), np.nan, hole_numbers(data, samples, None, grid))
    numbered = replace(samples, variable=Variable.of(None, numbers))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)  # the samples themselves have been placed, with their warnings
        placed = place(numbered, geometry_of(grid), None, True)
    order = np.argsort(placed.cells)
    nearest = np.minimum(np.searchsorted(placed.cells[order], cells), order.size - 1)
    return placed.values[order[nearest]].astype(np.intp)


def _components(links: NDArray, count: int) -> NDArray:
    """Label the connected components of `count` points, given the pairs that are linked as the columns of `links`."""
    graph = coo_matrix((np.ones(links.shape[1]), tuple(links)), (count, count))
    _, labels = connected_components(graph, directed=False)
    return labels


def is_lines(data: object) -> TypeGuard[Dataset]:
    """Return whether `data` is a dataset whose first cell is a line."""
    return is_a(data, "vtkDataSet") and data.GetNumberOfCells() > 0 and data.GetCell(0).GetCellDimension() == 1


def segments_of(data: Dataset | TableLike, role: str) -> tuple[Points, Points]:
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


def collars_of(data: Dataset | TableLike, role: str) -> Points:
    """Return the collars of the holes that were drilled from the surface, or all the points of data without lines."""
    if not is_lines(data):
        return segments_of(data, role)[0]
    collars = _tops(data)
    in_plan = collars[:, :2]
    ranks = list(range(1, min(_NEIGHBOURS, len(collars)) + 1))
    distances, nearest = cKDTree(in_plan).query(in_plan, ranks)
    rises = collars[nearest, 2] - collars[:, 2:]
    buried = (rises > _STEEPEST * distances + _BENCH).any(axis=1)
    if buried.any():
        inform(f"{buried.sum():,} of {buried.size:,} collars lie far below others, and were taken to be underground.")
    return collars[~buried]


def _tops(data: Dataset) -> Points:
    """Return the top of every hole. A log that starts below the collar is extended back along its first segment."""
    pieces = from_cells(data, Variable(None, np.arange(data.GetNumberOfCells(), dtype=np.float64)))
    assert pieces.points is not None
    assert pieces.ends is not None
    holes = hole_numbers(data, pieces, None, None)
    run = pieces.ends - pieces.points
    if not set(HOLE_ARRAYS) <= set(names_in(data.GetCellData())):
        upper_ends = np.where(run[:, 2:] > 0, pieces.ends, pieces.points)
        return upper_ends[_shallowest(holes, -upper_ends[:, 2])]
    cells = pieces.variable.values.astype(np.intp)
    depths = read_array(data, ArrayKey("from", True))[cells]
    tops = _shallowest(holes, depths)
    lengths = np.maximum(np.linalg.norm(run[tops], axis=1), np.finfo(float).tiny)
    return pieces.points[tops] - run[tops] / lengths[:, None] * depths[tops, None]


def _shallowest(holes: NDArray[np.intp], depths: NDArray) -> NDArray[np.intp]:
    """Return the index of the least depth in each hole."""
    order = np.lexsort((depths, holes))
    _, firsts = np.unique(holes[order], return_index=True)
    return order[firsts]
