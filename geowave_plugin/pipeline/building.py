"""Filling empty datasets from plain arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkPoints, vtkStringArray
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkImageData, vtkPolyData

from ..core.content import PointSet, RegularGrid
from .arrays import Converter, attach


def to_vtk_array(values: NDArray) -> Any:
    """A `Converter` for `vtkmodules`. Numbers are not copied."""
    if values.dtype.kind not in "SU":
        return numpy_to_vtk(values)
    array = vtkStringArray()
    for text in values.tolist():
        array.InsertNextValue(text)
    return array


def to_vtk_points(points: NDArray) -> Any:
    """A copy."""
    made = vtkPoints()
    made.SetData(numpy_to_vtk(points, deep=True))
    return made


def to_dataset(content: RegularGrid | PointSet) -> Any:
    """A vtkImageData or a vtkPolyData."""
    if isinstance(content, RegularGrid):
        fill_image(image := vtkImageData(), content, to_vtk_array)
        return image
    count, cells, samples = len(content.points), vtkCellArray(), vtkPolyData()
    offsets = np.cumsum([0, *content.lines]) if content.lines else np.arange(count + 1)
    cells.SetData(*(numpy_to_vtk(each.astype(np.int64), deep=True) for each in (offsets, np.arange(count))))
    samples.SetPoints(to_vtk_points(content.points))
    (samples.SetLines if content.lines else samples.SetVerts)(cells)
    attach(samples, content.content, to_vtk_array)
    return samples


def fill_image(image: Any, grid: RegularGrid, convert: Converter) -> None:
    """Give an empty image the grid's geometry and arrays."""
    image.SetDimensions(*(cells + 1 for cells in grid.shape))
    image.SetSpacing(*grid.spacing)
    image.SetOrigin(*grid.origin)
    image.SetDirectionMatrix(*grid.direction.ravel().tolist())
    attach(image, grid.content, convert)
