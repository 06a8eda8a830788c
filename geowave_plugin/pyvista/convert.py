"""Plain arrays as PyVista datasets."""

from typing import Any, TypeVar

import numpy as np
import pyvista as pv
from numpy.typing import NDArray

from ..core.content import Arrays, PointSet, RegularGrid
from ..formats.store import Store
from ..pipeline.arrays import active_in, attach
from ..pipeline.building import fill_image
from ..pipeline.stores import open_grid

Dataset = TypeVar("Dataset", bound=pv.DataSet)


def to_image(grid: RegularGrid) -> pv.ImageData:
    """The grid, with its arrays as cell data."""
    image = pv.ImageData()
    fill_image(image, grid, _convert)
    return image


def to_points(samples: PointSet) -> pv.PolyData:
    """The samples, with their arrays on their points or their lines."""
    sizes = np.array(samples.lines, np.int64)
    lines = np.insert(np.arange(len(samples.points)), np.cumsum(sizes) - sizes, sizes) if sizes.size else None
    faces = None if samples.triangles is None else np.insert(samples.triangles, 0, 3, axis=1).ravel()
    points = pv.PolyData(samples.points, faces, lines=lines)
    attach(points, samples.content, _convert)
    return points


def from_store(store: Store) -> pv.DataSet:
    """Its grid, with its lazy ensembles."""
    grid = open_grid(store, lambda kind: getattr(pv, kind.removeprefix("vtk"))(), _convert, pv.vtk_points)
    grid.set_active_scalars(active_in(grid.GetCellData()), "cell")
    return grid


def with_arrays(dataset: Dataset, content: Arrays) -> Dataset:
    """A shallow copy of the dataset with the arrays added."""
    result = pv.wrap(dataset).copy(deep=False)
    attach(result, content, _convert)
    if content.active is not None:
        result.set_active_scalars(content.active, "cell" if content.on_cells else "point")
    return result  # type: ignore[return-value]


def _convert(values: NDArray) -> Any:
    return pv.convert_array(values)
