"""Converting a dataset to the columns of numbers that the file writers take."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...core.content import GRIDS, RegularGrid
from ...core.errors import InputError, listing, warn
from ...core.geometry import Points
from ...core.variable import Variable
from ...domains.steps.masks import read_mask
from ...formats.flat_dataset import FlatDataset
from ...formats.grdecl.reading import ORDER
from ...grids.arrays import (
    ArrayKey,
    attributes,
    is_a,
    names_in,
    read_array,
    read_records,
    read_variable,
    require_dataset,
)
from ...grids.cells import cell_shape, direction_of, geometry_of
from ...grids.samples import from_cells, points_of
from ...grids.types import Dataset, Grid
from ...tables.legends import MASK


def positions_of(dataset: Dataset) -> FlatDataset:
    """Return the positions of a dataset's cells, samples or intervals, without their values."""
    require_dataset(dataset, "What is written")
    if is_a(dataset, *GRIDS):
        present = np.broadcast_to(True, math.prod(cell_shape(dataset)))
        return FlatDataset({}, {}, [], present, geometry_of(dataset), _regular(dataset))
    if not dataset.GetNumberOfPoints():
        raise InputError("The dataset is empty.")
    if not _on_cells(dataset):
        return FlatDataset({}, {}, [], np.ones(dataset.GetNumberOfPoints(), bool), points=points_of(dataset))
    count = dataset.GetNumberOfCells()
    pieces = from_cells(dataset, Variable(None, np.arange(count, dtype=np.float64)))
    if pieces.points is None or pieces.ends is None:
        return FlatDataset({}, {}, [], np.ones(count, bool), points=pieces.points)
    rows = pieces.variable.values.astype(np.int64)
    segments = (rows, pieces.points, pieces.ends)
    return FlatDataset({}, {}, [], np.ones(count, bool), points=_centroids(*segments), segments=segments)


def _centroids(rows: NDArray[np.int64], tails: Points, heads: Points) -> Points:
    """Return the middle of each row's line, as the mean of its segments' midpoints weighted by their length."""
    lengths = np.linalg.norm(heads - tails, axis=1) + 1e-300  # so that a line of no length has a weight
    midpoints = (tails + heads) / 2
    sums = np.column_stack([np.bincount(rows, lengths * along) for along in midpoints.T])
    return (sums / np.bincount(rows, lengths)[:, None]).round(8)


def flatten(dataset: Dataset) -> FlatDataset:
    """Return the columns to write: the cell arrays of a grid or of intervals, or the point arrays of samples."""
    data = positions_of(dataset)
    on_cells = _on_cells(dataset)
    others = names_in(attributes(dataset, not on_cells))
    if others:
        kept, lost = ("cell", "point") if on_cells else ("point", "cell")
        warn(f"This file holds {kept} arrays alone, so the {lost} arrays {listing(others)} were left out.")
    names = names_in(attributes(dataset, on_cells))
    dataset_records = read_records(dataset)
    has_no_values = set(names) <= {MASK}
    present = np.full(data.present.size, has_no_values)  # Without any values, every row is written.
    for name in names:
        choice = ArrayKey(name, on_cells)
        stored = read_array(dataset, choice)
        if stored.ndim > 1:  # such as normals, which take a column for each component
            data.columns.update({f"{name}:{number}": component for number, component in enumerate(stored.T)})
            present[:] = True
            continue
        variable = read_variable(dataset, choice, dataset_records)
        data.columns[name] = _smallest(stored, variable.values)
        if name != MASK:
            present |= ~np.isnan(variable.values)
        if variable.names or variable.from_text:
            data.legends[name] = variable.names
        if variable.from_text:
            data.texts.append(name)
    shown = read_mask(dataset, None) if data.geometry else None
    if shown is not None:
        present &= shown
    return replace(data, j_reversed=ORDER in dataset_records, present=present)


def _on_cells(dataset: Dataset) -> bool:
    with_cell_arrays_alone = names_in(dataset.GetCellData()) and not names_in(dataset.GetPointData())
    return is_a(dataset, *GRIDS) or bool(with_cell_arrays_alone)


def _regular(grid: Grid) -> RegularGrid | None:
    """Describe a grid by its origin, spacing and azimuth, or return None if those cannot describe it."""
    if not grid.IsA("vtkImageData") or min(grid.GetSpacing()) <= 0:
        return None
    direction = direction_of(grid)
    azimuth = round(math.degrees(math.atan2(direction[0, 1], direction[1, 1])), 11) % 360
    to_first_point = np.multiply(grid.GetExtent()[::2], grid.GetSpacing())
    x, y, z = (grid.GetOrigin() + direction @ to_first_point).tolist()
    regular = RegularGrid(cell_shape(grid), grid.GetSpacing(), (x, y, z), azimuth)
    return regular if np.allclose(direction, regular.direction, rtol=0, atol=1e-9) else None


def _smallest(stored: NDArray, values: NDArray[np.float64]) -> NDArray:
    """Return the array in its stored type if that can hold it, and otherwise as floats with NaN for missing values."""
    if stored.dtype.kind == "f" or (stored.dtype.kind in "iu" and not np.isnan(values).any()):
        return stored
    return values.astype(np.float32) if stored.itemsize <= 2 else values
