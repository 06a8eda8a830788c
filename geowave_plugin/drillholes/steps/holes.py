"""Finding which drillhole each sample belongs to."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ...core.errors import DataWarning, InputError
from ...core.geometry import places
from ...core.hard_data import Samples, place
from ...core.variable import Variable
from ...grids.arrays import is_a
from ...grids.cells import cell_shape, geometry_of
from ...grids.samples import cell_corners, data_arrays, read_samples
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
