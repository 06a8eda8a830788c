"""The filters that summarise an ensemble, and that lead from it to a resource statement."""

import numpy as np
from vtkmodules.vtkCommonCore import vtkInformation, vtkInformationVector
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkImageData
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from ..core.content import Arrays, RegularGrid
from ..core.errors import InputError, inform
from ..grids.arrays import add_arrays
from ..grids.building import to_dataset, to_vtk_array
from ..resources import capabilities
from ..resources.options import ReblockOptions
from ..resources.steps.reblocking import grid_of_units, units_of
from ..resources.tonnage import Tonnage
from .base import InputInformation
from .declared import CapabilityFilter
from .outputs import announce, as_table, with_ensemble


class SummariseFilter(CapabilityFilter):
    capability = capabilities.SUMMARISE


class TonnageFilter(CapabilityFilter):
    capability = capabilities.TONNAGE

    def output(self, made: Tonnage, first_input: vtkDataObject) -> vtkDataObject:
        table = as_table(made.columns())
        add_arrays(table.GetFieldData(), {"note": np.array([made.note])}, to_vtk_array)
        inform(made.note)
        return table


class ReblockFilter(CapabilityFilter):
    capability = capabilities.REBLOCK

    def RequestInformation(
        self, request: vtkInformation, inputs: InputInformation, outputs: vtkInformationVector
    ) -> int:
        """Announce the units' geometry from that of the input, without running the filters upstream."""
        given = inputs[0].GetInformationObject(0)
        if not (given.Has(Pipeline.WHOLE_EXTENT()) and given.Has(vtkDataObject.SPACING())):
            return 1
        blocks = vtkImageData()
        blocks.SetExtent(given.Get(Pipeline.WHOLE_EXTENT()))
        blocks.SetSpacing(given.Get(vtkDataObject.SPACING()))
        blocks.SetOrigin(given.Get(vtkDataObject.ORIGIN()))
        if given.Has(vtkDataObject.DIRECTION()):
            blocks.SetDirectionMatrix(*given.Get(vtkDataObject.DIRECTION()))
        try:
            units = units_of(blocks, self.options(ReblockOptions))
        except InputError:  # which is reported when the filter runs
            return 1
        announce(grid_of_units(blocks, units), outputs.GetInformationObject(0))
        return 1

    def output(self, made: RegularGrid, first_input: vtkDataObject) -> vtkDataObject:
        return with_ensemble(to_dataset(made), Arrays(active=made.content.active))


class ClassifyFilter(CapabilityFilter):
    capability = capabilities.CLASSIFY


class SwathFilter(CapabilityFilter):
    capability = capabilities.SWATH


class StatementFilter(CapabilityFilter):
    capability = capabilities.STATEMENT
    shown_table = 1
