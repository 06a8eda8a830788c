"""Building VTK datasets from NumPy arrays."""

import numpy as np
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkAbstractArray, vtkPoints, vtkStringArray
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkImageData, vtkPolyData

from ..core.content import Arrays, PointSet, RegularGrid
from .arrays import Converter, attach
from .types import Dataset


def to_vtk_array(values: NDArray) -> vtkAbstractArray:
    """Convert an array for `vtkmodules`, as a `Converter` does. Numbers are shared and not copied."""
    if values.dtype.kind not in "SU":
        return numpy_to_vtk(values)
    array = vtkStringArray()
    for text in values.tolist():
        array.InsertNextValue(text)
    return array


def to_vtk_points(points: NDArray) -> vtkPoints:
    """Copy coordinates into a new vtkPoints."""
    vtk_points = vtkPoints()
    vtk_points.SetData(numpy_to_vtk(points, deep=True))
    return vtk_points


def to_cell_array(sizes: NDArray, corners: NDArray) -> vtkCellArray:
    """Build cells from the number of points in each, and the indices of all their points end to end."""
    offsets = np.append(0, sizes.cumsum()).astype(np.int64)
    cells = vtkCellArray()
    cells.SetData(numpy_to_vtk(offsets, deep=True), numpy_to_vtk(corners.astype(np.int64), deep=True))
    return cells


def to_dataset(content: RegularGrid | PointSet) -> vtkImageData | vtkPolyData:
    """Build a vtkImageData from a grid, or a vtkPolyData from points, lines or triangles."""
    if isinstance(content, RegularGrid):
        image = vtkImageData()
        fill_image(image, content, to_vtk_array)
        return image
    count = len(content.points)
    samples = vtkPolyData()
    samples.SetPoints(to_vtk_points(content.points))
    if content.triangles is not None:
        samples.SetPolys(to_cell_array(np.full(len(content.triangles), 3), content.triangles.ravel()))
    elif content.lines:
        samples.SetLines(to_cell_array(np.array(content.lines), np.arange(count)))
    else:
        samples.SetVerts(to_cell_array(np.ones(count), np.arange(count)))
    attach(samples, content.content, to_vtk_array)
    return samples


def fill_image(image: vtkImageData, grid: RegularGrid, convert: Converter) -> None:
    """Give an empty image the grid's geometry and arrays."""
    image.SetDimensions(*(cells + 1 for cells in grid.shape))
    image.SetSpacing(*grid.spacing)
    image.SetOrigin(*grid.origin)
    image.SetDirectionMatrix(*grid.direction.ravel().tolist())
    attach(image, grid.content, convert)


def with_arrays(dataset: Dataset, content: Arrays) -> Dataset:
    """Return a shallow copy of the dataset with the arrays added."""
    result = dataset.NewInstance()
    result.ShallowCopy(dataset)
    attach(result, content, to_vtk_array)
    return result
