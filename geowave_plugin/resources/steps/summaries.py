"""Summarising the ensemble of a result cell by cell."""

import math
from dataclasses import replace

from numpy.typing import NDArray

from ...core import records
from ...core.content import Arrays
from ...core.progress import Progress, part
from ...grids.arrays import read_records
from ...grids.ensembles import read_ensemble
from ...grids.types import Grid
from ..cell_summaries import summarise_cells
from ..options import SummaryOptions
from ..tonnage import measure_tonnage
from .masses import masses_of


def summarise(result: Grid, options: SummaryOptions, progress: Progress) -> Arrays:
    """Return the summary arrays, which replace any earlier ones, and a record that lists them with the tonnages."""
    ensemble = read_ensemble(result, options.name)
    masses = masses_of(result, ensemble, options)
    table = measure_tonnage([ensemble], masses, options.cutoffs, part(progress, 0, 0.3)).columns()
    summary = summarise_cells(ensemble, options, part(progress, 0.3, 1))
    columns = {name: _with_none_for_nan(column) for name, column in table.items()}
    record = records.make_record(ensemble.categories, arrays=list(summary.arrays), tonnage=columns)
    earlier = records.summary_arrays(ensemble.name, read_records(result))
    summary_records = {**summary.records, records.SUMMARY + ensemble.name: record}
    return replace(summary, records=summary_records, replaces=earlier)


def _with_none_for_nan(column: NDArray) -> list[object]:
    """Return a column of numbers or text as a list for a record, which is JSON and so has no NaN."""
    return [None if isinstance(value, float) and math.isnan(value) else value for value in column.tolist()]
