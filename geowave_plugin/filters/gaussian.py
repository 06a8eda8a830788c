"""The filters of the Gaussian simulators, kriging and variography."""

from typing import ClassVar

from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

from ..core.content import RegularGrid
from ..gaussian import capabilities
from ..grids.building import to_dataset
from .declared import CapabilityFilter


class PgsimFilter(CapabilityFilter):
    capability = capabilities.PGSIM


class DwsimFilter(CapabilityFilter):
    capability = capabilities.DWSIM


class PwsimFilter(CapabilityFilter):
    capability = capabilities.PWSIM


class FftsimFilter(CapabilityFilter):
    capability = capabilities.FFTSIM


class TbsimFilter(CapabilityFilter):
    capability = capabilities.TBSIM


class SgsimFilter(CapabilityFilter):
    capability = capabilities.SGSIM


class LusimFilter(CapabilityFilter):
    capability = capabilities.LUSIM


class HsimFilter(CapabilityFilter):
    capability = capabilities.HSIM


class Db2simFilter(CapabilityFilter):
    capability = capabilities.DB2SIM


class GradesByRockFilter(CapabilityFilter):
    capability = capabilities.GRADES_BY_ROCK


class KrigeFilter(CapabilityFilter):
    capability = capabilities.KRIGE


class DeclusterFilter(CapabilityFilter):
    capability = capabilities.DECLUSTER


class NormalScoresFilter(CapabilityFilter):
    capability = capabilities.NORMAL_SCORES


class ExperimentalVariogramFilter(CapabilityFilter):
    capability = capabilities.EXPERIMENTAL_VARIOGRAM


class VariogramSurfaceFilter(CapabilityFilter):
    capability = capabilities.VARIOGRAM_SURFACE
    outputs: ClassVar[dict[str, str | None]] = {"Output": "vtkPolyData"}

    def output(self, made: RegularGrid, first_input: vtkDataObject) -> vtkDataObject:
        """Return the map as faces, since an image's extent would have to be announced before the data are read."""
        faces = vtkDataSetSurfaceFilter()
        faces.SetInputData(to_dataset(made))
        faces.Update()
        return faces.GetOutput()
