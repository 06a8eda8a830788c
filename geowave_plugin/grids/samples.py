"""Reading hard data as `Samples`, from a dataset, a table, an array or the name of a cell array."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import cast

import numpy as np
from numpy.typing import NDArray

from ..core.content import GRIDS, HOLE_ARRAYS
from ..core.errors import InputError, argument, listing, warn
from ..core.geometry import Points, expand
from ..core.hard_data import Samples
from ..core.variable import Variable
from ..tables.assays import is_measured
from ..tables.columns import as_objects, split_coordinates
from ..tables.nodata import likely_codes, spelled
from ..tables.roles import RoleChoice, names_holes
from .arrays import choose_array, choose_name, is_a, matching_name, names_in, read_variable, to_numpy
from .cells import cell_shape, geometry_of, per_cell, read_cell_array
from .types import DataFrame, Dataset, Grid, HardDataLike

_ROLE = "The hard data set"  # what messages call the data
_LINES = (3, 4)  # VTK_LINE and VTK_POLY_LINE


def read_samples(
    data: HardDataLike | Samples, scalars: str | None, grid: Grid, like: str | None, option: str = "data_scalars"
) -> Samples:
    """Read the array `scalars` of the hard data, and warn if it seems to hold a no-data code.

    If `scalars` is None, the array named `like` is preferred, then the only array, then the active one.
    `option` is what messages call `scalars`.
    """
    if isinstance(data, Samples):
        return data
    samples = _read_samples(data, scalars, grid, like, option)
    name = samples.variable.name or ""
    values = samples.variable.values
    codes = likely_codes(values)
    if codes is not None and not samples.variable.categorical and is_measured(name, values):
        warn(
            f"{codes.sum():,} of the data in {name!r} are {spelled(values[codes])}, far below the rest, and were used "
            "as values. If that is a no-data code, set them to NaN, or read the file with " + argument("nodata") + "."
        )
    return samples


def _read_samples(data: HardDataLike, scalars: str | None, grid: Grid, like: str | None, option: str) -> Samples:
    if isinstance(data, str):
        return Samples(read_cell_array(grid, data, "data", " If it is a file, read it with gw.read first."))
    if is_a(data, "vtkDataSet"):
        return _from_dataset(data, scalars, grid, like, option)
    table = as_table(data)
    if table is not None:
        points, columns = split_coordinates(table, scalars)
        if not columns:
            raise InputError(
                f"The columns {listing(table)} were read as coordinates. If one is the value, name it with {option}."
            )
        name = choose_name(list(columns), scalars, _ROLE, option, like, _only_value_column(columns))
        return Samples(Variable.of(name, columns[name]), points)
    if isinstance(data, np.ndarray):
        return Samples(Variable.of(None, per_cell(data, cell_shape(grid), "The array of hard data")))
    raise InputError(
        f"data is a {type(data).__name__}. It must be a dataset of points or lines, a table with coordinates, "
        "or a partly filled cell array or its name."
    )


def _only_value_column(names: Iterable[str]) -> str | None:
    """Return the only column that is not a hole identifier, or None if there is not exactly one."""
    others = [name for name in names if not names_holes(name)]
    return others[0] if len(others) == 1 else None


def data_arrays(data: HardDataLike) -> list[str]:
    """Return the names of all the arrays or columns of the hard data."""
    if is_a(data, "vtkDataSet"):
        return names_in(data.GetPointData()) + names_in(data.GetCellData())
    return list(as_table(data) or ())


def value_arrays(data: HardDataLike) -> list[str]:
    """Return the names of the arrays or columns other than coordinates, `hole`, `from` and `to`."""
    table = None if is_a(data, "vtkDataSet") else as_table(data)
    names = split_coordinates(table)[1] if table else data_arrays(data)
    return [name for name in names if name not in HOLE_ARRAYS]


def array_like(data: HardDataLike, name: str | None) -> str | None:
    """Return the name of the data's array that matches `name`, ignoring case, or None if none does."""
    return matching_name(data_arrays(data), name)


def as_table(data: HardDataLike) -> dict[str, NDArray] | None:
    """Return the columns of a vtkTable, a structured array, a mapping or a data frame, or None for anything else."""
    if is_a(data, "vtkTable"):
        return {name: to_numpy(data.GetColumnByName(name)) for name in names_in(data.GetRowData())}
    if isinstance(data, np.ndarray):
        return {name: data[name] for name in data.dtype.names} if data.dtype.names else None
    if isinstance(data, Mapping):
        return {str(name): as_objects(column) for name, column in data.items()}
    if hasattr(data, "columns"):
        frame = cast(DataFrame, data)
        return {str(name): as_objects(frame[name]) for name in frame.columns}
    return None


def _from_dataset(data: Dataset, scalars: str | None, grid: Grid, like: str | None, option: str) -> Samples:
    """Read samples from a VTK dataset: point data lie at points, and cell data on intervals or at cell centres."""
    is_grid = is_a(data, *GRIDS)
    arrays = set(data_arrays(data))
    is_elevation = scalars and scalars not in arrays and RoleChoice([scalars]).choose(["z"], {})
    if is_elevation and not is_grid:  # the reader took this column as the z coordinate
        points = points_of(data)
        return Samples(Variable.of(scalars, points[:, 2]), points * [1, 1, np.nan])
    is_drillholes = not is_grid and arrays.issuperset(HOLE_ARRAYS)
    logged = arrays.difference(HOLE_ARRAYS)
    if scalars is None and is_drillholes and len(logged) == 1:
        like = logged.pop()
    choice = choose_array(data, scalars, _ROLE, option, like, cells_first=is_grid)
    variable = read_variable(data, choice)
    if not variable.values.size:
        raise InputError(f"{_ROLE} is empty. Leave out data for an unconditional run.")
    if not choice.on_cells:
        return Samples(variable, points_of(data))
    if not is_grid:
        return from_cells(data, variable)
    return Samples(variable) if data is grid else Samples(variable).at_centres(geometry_of(data))


def points_of(data: Dataset) -> Points:
    """Return the coordinates of a dataset's points, with shape (n, 3)."""
    if not data.GetNumberOfPoints():
        return np.empty((0, 3))
    if not is_a(data, "vtkImageData", "vtkRectilinearGrid"):
        return to_numpy(data.GetPoints().GetData()).astype(np.float64)
    return np.array([data.GetPoint(point) for point in range(data.GetNumberOfPoints())])


def cell_corners(data: Dataset) -> list[list[int]]:
    """Return the indices of the points of every cell."""
    if is_a(data, "vtkPolyData") and data.GetNumberOfLines() == data.GetNumberOfCells() > 0:
        offsets = to_numpy(data.GetLines().GetOffsetsArray()).tolist()
        corners = to_numpy(data.GetLines().GetConnectivityArray()).tolist()
        return [corners[first:last] for first, last in itertools.pairwise(offsets)]
    by_cell = []
    for number in range(data.GetNumberOfCells()):
        cell = data.GetCell(number)  # VTK reuses one object, so each is read in its turn
        by_cell.append([cell.GetPointId(corner) for corner in range(cell.GetNumberOfPoints())])
    return by_cell


def from_cells(data: Dataset, variable: Variable) -> Samples:
    """Turn cell data into samples: one interval for each segment of a line, or one point at any other cell's centre."""
    points = points_of(data)
    corners = cell_corners(data)
    is_line = np.isin([data.GetCellType(number) for number in range(len(corners))], _LINES)
    if not is_line.any():
        return Samples(variable, np.array([points[point_ids].mean(axis=0) for point_ids in corners]))
    lines = np.flatnonzero(is_line)
    if not np.isnan(variable.values[~is_line]).all():
        raise InputError(
            f"{_ROLE} has {variable.name!r} on {lines.size:,} line cells and on {np.count_nonzero(~is_line):,} "
            "other cells. Keep the lines alone, or make it NaN on the others."
        )
    line, rank = expand(np.array([len(corners[line]) - 1 for line in lines]))
    cells = lines[line]  # of each segment
    segments = [corners[cell][at : at + 2] for cell, at in zip(cells, rank, strict=True)]
    tails, heads = np.array(segments).T
    return Samples(replace(variable, values=variable.values[cells]), points[tails], points[heads])
