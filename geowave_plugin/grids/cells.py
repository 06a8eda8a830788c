"""Reading the shape, the geometry and the cell arrays of a grid."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from vtkmodules.vtkCommonDataModel import vtkImageData

from ..core.content import GRIDS
from ..core.errors import InputError, by, listing
from ..core.geometry import BoxGeometry, Geometry, Shape, as_shape
from ..core.variable import Variable
from .arrays import ArrayKey, is_a, names_in, read_variable, require_dataset, to_numpy
from .curvilinear import CurvilinearGeometry
from .types import CellValues, Grid


def point_shape(grid: Grid, role: str = "The grid") -> Shape:
    """Return the number of points along each axis, after checking that the dataset is a grid with cells."""
    require_dataset(grid, role)
    if not is_a(grid, *GRIDS):
        raise InputError(
            f"{role} is a {type(grid).__name__}, whose cells have no i, j, k order. It must be an ImageData, "
            "RectilinearGrid or StructuredGrid: make one with gw.grid, and sample onto it."
        )
    extent = grid.GetExtent()
    x, y, z = (extent[2 * axis + 1] - extent[2 * axis] + 1 for axis in range(3))
    if min(x, y, z) < 1 or max(x, y, z) < 2:
        raise InputError(f"{role} has no cells: its points are {by((x, y, z))}.")
    return x, y, z


def cell_shape(grid: Grid, role: str = "The grid") -> Shape:
    """Return the number of cells along each axis. A sheet of flat cells counts as one cell thick."""
    return as_shape(max(points - 1, 1) for points in point_shape(grid, role))


def geometry_of(grid: Grid) -> Geometry:
    """Return the geometry that locates the grid's cells in world coordinates."""
    points = point_shape(grid)
    if grid.IsA("vtkStructuredGrid"):
        return CurvilinearGeometry(to_numpy(grid.GetPoints().GetData()).astype(np.float64), points)
    if grid.IsA("vtkRectilinearGrid"):
        along = [to_numpy(getattr(grid, f"Get{axis}Coordinates")()).astype(np.float64) for axis in "XYZ"]
        thickness = min(np.abs(np.diff(edges)).min() for edges in along if edges.size > 1)
        return BoxGeometry(_edges(along, [thickness] * 3))
    firsts = grid.GetExtent()[::2]
    spacing = grid.GetSpacing()
    along = [(firsts[axis] + np.arange(points[axis])) * spacing[axis] for axis in range(3)]
    return BoxGeometry(_edges(along, spacing), np.array(grid.GetOrigin()), direction_of(grid))


def direction_of(image: vtkImageData) -> NDArray[np.float64]:
    """Return the directions of an image's axes, as the columns of a matrix."""
    matrix = image.GetDirectionMatrix()
    elements = [matrix.GetElement(row, column) for row, column in np.ndindex(3, 3)]
    return np.array(elements).reshape(3, 3)


def _edges(coordinates: list[NDArray], thicknesses: Sequence[float]) -> tuple[NDArray, ...]:
    """Check and return the cell edges along each axis. A flat sheet is given its thickness, half on either side."""
    edges = []
    for axis, along, thickness in zip("xyz", coordinates, thicknesses, strict=True):
        if along.size == 1:
            along = along + np.array([-0.5, 0.5]) * (thickness or 1)
        steps = np.diff(along)
        if not ((steps > 0).all() or (steps < 0).all()):
            raise InputError(f"The grid's {axis} coordinates must rise or fall throughout, with no empty cell.")
        edges.append(along)
    return tuple(edges)


def per_cell(array: ArrayLike, shape: Shape, role: str) -> NDArray:
    """Check that an array, flat or (x, y, z), has one entry for each cell, and flatten it with x fastest."""
    values = np.asanyarray(array)
    same = [size for size in values.shape if size != 1] == [size for size in shape if size != 1]
    if values.shape != (math.prod(shape),) and not same:
        raise InputError(
            f"{role} has shape {values.shape}. It must be {shape}, as (x, y, z), or ({math.prod(shape)},)."
        )
    return values.ravel(order="F")


def read_cell_array(grid: Grid, name: str, use: str, advice: str = "") -> Variable:
    """Read the cell array `name`. If there is none, the message says that it was wanted as `use`, and adds `advice`."""
    names = names_in(grid.GetCellData())
    if name not in names:
        raise InputError(f"The grid has no cell array {name!r} to use as {use}. It has {listing(names)}.{advice}")
    return read_variable(grid, ArrayKey(name, True))


def read_on_grid(grid: Grid, given: CellValues, use: str) -> Variable:
    """Read a value for every cell, given either an array or the name of a cell array."""
    if isinstance(given, str):
        return read_cell_array(grid, given, use)
    return Variable.of(use, per_cell(given, cell_shape(grid), use))
