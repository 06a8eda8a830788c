"""The indicator transform and the summaries as filters."""

from typing import Any, ClassVar

import numpy as np

from ..core.errors import inform
from ..grids.arrays import add_arrays
from ..grids.building import to_vtk_array
from ..grids.cells import GRIDS
from ..resources.options import SummaryOptions, TonnageOptions
from ..resources.steps import summaries
from ..transforms import steps as indicators
from ..transforms.options import IndicatorOptions, InverseOptions
from .base import Algorithm, Port
from .outputs import as_table, with_arrays

RESULT = Port("Input", "result", GRIDS, "A grid with realisations.")


class IndicatorsFilter(Algorithm):
    """Add one 0/1 array for each category or cutoff."""

    ports = (Port("Input", "dataset", ("vtkDataSet",), "A dataset with rock types or values."),)
    groups = (IndicatorOptions,)

    def execute(self, *inputs: Any) -> list[Any]:
        return [with_arrays(inputs[0], indicators.encode(inputs[0], self.options(IndicatorOptions)))]


class FromIndicatorsFilter(Algorithm):
    """Add the likeliest code, from indicators or probabilities."""

    ports = (Port("Input", "dataset", ("vtkDataSet",), "A dataset with indicators or probabilities."),)
    groups = (InverseOptions,)

    def execute(self, *inputs: Any) -> list[Any]:
        return [with_arrays(inputs[0], indicators.decode(inputs[0], self.options(InverseOptions)))]


class SummariseFilter(Algorithm):
    """Add each cell's probabilities, likeliest code and entropy, or its mean, variance and quantiles."""

    ports = (RESULT,)
    groups = (SummaryOptions,)

    def execute(self, *inputs: Any) -> list[Any]:
        return [with_arrays(inputs[0], summaries.summarise(inputs[0], self.options(SummaryOptions), self.progress))]


class TonnageFilter(Algorithm):
    """Tabulate volume, tonnage, grade and metal by rock type or above cutoffs, with P10, P50 and P90."""

    ports = (RESULT,)
    groups = (TonnageOptions,)
    outputs: ClassVar[dict[str, str | None]] = {"Output": "vtkTable"}

    def execute(self, *inputs: Any) -> list[Any]:
        measured = summaries.tonnage(inputs[0], self.options(TonnageOptions), self.progress)
        table = as_table(measured.columns())
        add_arrays(table.GetFieldData(), {"note": np.array([measured.note])}, to_vtk_array)
        inform(measured.note)
        return [table]
