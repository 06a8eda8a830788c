"""The types of the datasets, tables and arrays that users hand to GeoWave.

They serve annotations alone. Code asks what a dataset is with `arrays.is_a` and never with `isinstance`, because
PyVista may run on a fork of VTK whose objects are not those of `vtkmodules`.
"""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol, TypeAlias

from numpy.typing import ArrayLike, NDArray
from vtkmodules.vtkCommonDataModel import vtkDataSet, vtkImageData, vtkRectilinearGrid, vtkStructuredGrid, vtkTable


class DataFrame(Protocol):
    """A table with named columns, such as one of pandas or Polars."""

    @property
    def columns(self) -> Any: ...

    def __getitem__(self, name: str, /) -> Any: ...


Dataset: TypeAlias = vtkDataSet
"""Any PyVista or VTK dataset."""

Grid: TypeAlias = vtkImageData | vtkRectilinearGrid | vtkStructuredGrid
"""A block model, or the result of a simulation."""

TableLike: TypeAlias = Mapping[str, ArrayLike] | DataFrame | vtkTable | NDArray
"""Named columns. An array must be a structured one."""

CellValues: TypeAlias = str | NDArray | Sequence[Any]
"""A value for each cell of a grid, or the name of a cell array that holds them."""

HardDataLike: TypeAlias = Dataset | TableLike | CellValues
"""Points, drillhole intervals, a table with coordinates, or a partly filled cell array."""

MaskLike: TypeAlias = CellValues | Dataset
"""The active cells: a flag for each cell, or a surface or solid that bounds them."""

TrainingLike: TypeAlias = Grid | NDArray | Sequence[Any]
"""A training image, as a grid or as an (x, y, z) array."""
