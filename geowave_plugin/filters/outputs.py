"""Making a filter's output."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray
from vtkmodules.vtkCommonCore import vtkInformation
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkTable
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from ..core.content import GHOSTS, HIDDEN, Arrays, RegularGrid
from ..grids.arrays import ArrayKey, add_arrays, attach, read_variable
from ..grids.building import to_vtk_array, with_arrays
from ..grids.types import Grid


def with_ensemble(grid: Grid, content: Arrays) -> Grid:
    """Return a shallow copy of the grid with the arrays added, hiding cells where the active array is missing."""
    result = with_arrays(grid, content)
    inactive = np.isnan(read_variable(result, ArrayKey(str(content.active), True)).values)
    if inactive.any():
        attach(result, Arrays({GHOSTS: inactive * np.uint8(HIDDEN)}), to_vtk_array)
    return result


def as_table(columns: Mapping[str, NDArray]) -> vtkTable:
    """Build a vtkTable from columns."""
    table = vtkTable()
    add_arrays(table.GetRowData(), columns, to_vtk_array)
    return table


def announce(grid: RegularGrid, info: vtkInformation) -> None:
    """Give the pipeline the extent and geometry of an image, which VTK needs before the image is made."""
    nx, ny, nz = grid.shape
    info.Set(Pipeline.WHOLE_EXTENT(), [0, nx, 0, ny, 0, nz], 6)
    info.Set(vtkDataObject.SPACING(), grid.spacing, 3)
    info.Set(vtkDataObject.ORIGIN(), grid.origin, 3)
    info.Set(vtkDataObject.DIRECTION(), grid.direction.ravel().tolist(), 9)
