"""The filters that lay out a grid and its domains."""

from dataclasses import dataclass
from typing import Any

from vtkmodules.vtkCommonCore import vtkInformation, vtkInformationVector

from ..core.errors import InputError
from ..core.option_types import Text
from ..core.options import Options, option
from ..domains import capabilities
from ..domains.steps.flagging import by_name
from .base import Connected, InputInformation
from .declared import CapabilityFilter
from .outputs import announce


class GridAroundFilter(CapabilityFilter):
    capability = capabilities.GRID_AROUND

    def RequestInformation(
        self, request: vtkInformation, inputs: InputInformation, outputs: vtkInformationVector
    ) -> int:
        """Update the holes and announce the grid's extent, which VTK needs before the grid is made."""
        self.GetInputAlgorithm().Update()
        try:
            grid = self.take_step(self.arguments(self.GetInputDataObject(0, 0)))
        except InputError:  # which is reported when the filter runs
            return 1
        announce(grid, outputs.GetInformationObject(0))
        return 1


class DomainFilter(CapabilityFilter):
    capability = capabilities.DOMAIN


@dataclass(frozen=True)
class SolidNames(Options):
    """The names of the solids, which are needed because the connections to a VTK port have no names."""

    rocks: str | None = option(
        None, Text(), "The solids' rock names in order, parted by commas. By default a DXF file's layers name them."
    )


class FlagFilter(CapabilityFilter):
    capability = capabilities.FLAG
    own_groups = (SolidNames,)

    def arguments(self, *inputs: Connected) -> dict[str, Any]:
        _, solids = inputs
        rocks = self.options(SolidNames).rocks
        if rocks is None:
            named = solids[0] if len(solids) == 1 else solids
        else:
            names = [name.strip() for name in rocks.split(",")]
            if len(names) != len(solids):
                raise InputError(f"Rocks has {len(names)} name(s) for {len(solids)} solid(s).")
            named = by_name(names, solids)
        return super().arguments(*inputs) | {"solids": named}
