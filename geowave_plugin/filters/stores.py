"""The VTK source that opens a store."""

from dataclasses import dataclass
from typing import ClassVar

from vtkmodules.vtkCommonCore import vtkInformation, vtkInformationVector
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataObjectTypes
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from ..core.content import Arrays
from ..core.errors import InputError
from ..core.option_types import FolderPath
from ..core.options import Options, option
from ..formats.store.reading import Store
from ..grids.arrays import active_in
from ..grids.building import to_vtk_array, to_vtk_points
from ..grids.stores import grid_type, open_grid
from .base import Algorithm, Connected, InputInformation
from .outputs import with_ensemble


@dataclass(frozen=True)
class StoreOptions(Options):
    """The folder of the store."""

    store: str | None = option(None, FolderPath(), "The folder that a simulator stored its realisations in.")


class StoreSource(Algorithm):
    """Open a store. Only its first realisation is loaded: Realisations, Summarise and Tonnage read the others."""

    groups = (StoreOptions,)
    outputs: ClassVar[dict[str, str | None]] = {"Output": None}

    def output_type(self, port: int, inputs: InputInformation) -> str:
        try:
            return grid_type(self._open())
        except InputError:  # it is raised again, and shown, when the source runs
            return "vtkImageData"

    def RequestInformation(
        self, request: vtkInformation, inputs: InputInformation, outputs: vtkInformationVector
    ) -> int:
        info = outputs.GetInformationObject(0)
        try:
            facts = self._open().manifest["grid"]
        except InputError:
            facts = {"extent": [0, -1] * 3}
        info.Set(Pipeline.WHOLE_EXTENT(), facts["extent"], 6)
        for key in {"spacing", "origin", "direction"} & set(facts):
            info.Set(getattr(vtkDataObject, key.upper())(), facts[key], len(facts[key]))
        return 1

    def execute(self, *inputs: Connected) -> list[vtkDataObject]:
        grid = open_grid(self._open(), vtkDataObjectTypes.NewDataObject, to_vtk_array, to_vtk_points)
        return [with_ensemble(grid, Arrays(active=active_in(grid.GetCellData())))]

    def _open(self) -> Store:
        path = self.options(StoreOptions).store
        if path is None:
            raise InputError("No store was named. Set Store.")
        return Store.open(path)
