"""A section with the holes near it, as a filter."""

from typing import ClassVar

from vtkmodules.vtkCommonDataModel import vtkDataObject

from ..core.capability import GRID, HARD_DATA
from ..sections.options import SectionArrays, SectionOptions
from ..sections.steps.cutting import cut_section
from .base import Algorithm, Connected


class SectionFilter(Algorithm):
    """Cut a section through the blocks, with the holes of a corridor drawn on it in the blocks' colours."""

    ports = (GRID._replace(help="The model."), HARD_DATA)
    groups = (SectionOptions, SectionArrays)
    outputs: ClassVar[dict[str, str | None]] = {"Blocks": "vtkPolyData", "Holes": "vtkPolyData"}

    def execute(self, *inputs: Connected) -> list[vtkDataObject]:
        grid, data = inputs
        return list(cut_section(grid, data, self.options(SectionOptions), self.options(SectionArrays)))
