"""Conversion of GeoWave's plain arrays to PyVista datasets."""

from typing import Any, TypeVar

import numpy as np
import pyvista as pv
from numpy.typing import NDArray

from ..core.content import Arrays, PointSet, RegularGrid
from ..formats.store.reading import Store
from ..grids.arrays import active_in, attach
from ..grids.building import fill_image
from ..grids.stores import open_grid

SameDataset = TypeVar("SameDataset", bound=pv.DataSet)
"""A dataset that a function returns a copy of, in the class that it was given."""


def to_image(grid: RegularGrid) -> pv.ImageData:
    """Convert a regular grid to ImageData, with its arrays as cell data."""
    image = pv.ImageData()
    fill_image(image, grid, _convert)
    return image


def to_points(samples: PointSet) -> pv.PolyData:
    """Convert samples to PolyData, with their arrays on the points or on the lines."""
    sizes = np.array(samples.lines, np.int64)
    lines = np.insert(np.arange(len(samples.points)), np.cumsum(sizes) - sizes, sizes) if sizes.size else None
    faces = None if samples.triangles is None else np.insert(samples.triangles, 0, 3, axis=1).ravel()
    points = pv.PolyData(samples.points, faces, lines=lines)
    attach(points, samples.content, _convert)
    return points


def from_store(store: Store) -> pv.DataSet:
    """Open a store as a grid whose realisations are loaded when they are needed."""
    grid = open_grid(store, lambda kind: getattr(pv, kind.removeprefix("vtk"))(), _convert, pv.vtk_points)
    grid.set_active_scalars(active_in(grid.GetCellData()), "cell")
    return grid


def with_arrays(dataset: SameDataset, content: Arrays) -> SameDataset:
    """Return a shallow copy of the dataset with the arrays added."""
    result = pv.wrap(dataset).copy(deep=False)
    attach(result, content, _convert)
    if content.active is not None:
        result.set_active_scalars(content.active, "cell" if content.on_cells else "point")
    return result  # type: ignore[return-value]


def _convert(values: NDArray) -> Any:
    return pv.convert_array(values)
