"""Summaries of a result's ensemble."""

from dataclasses import replace
from typing import Any

from ..assess.options import SummaryOptions, TonnageOptions
from ..assess.summary import summarise_cells
from ..assess.tonnage import Tonnage, measure_tonnage
from ..core import records
from ..core.content import Arrays
from ..core.progress import Progress, part
from ..core.realisations import Ensemble
from .arrays import read_records
from .ensembles import read_ensemble
from .grids import geometry_of, read_cell_array


def summarise(result: Any, options: SummaryOptions, progress: Progress) -> Arrays:
    """The summary arrays, in place of any earlier ones, and a record that lists them and holds the tonnages."""
    ensemble = read_ensemble(result, options.name)
    table = _measure(result, ensemble, options, part(progress, 0, 0.3)).columns()
    summary = summarise_cells(ensemble, options, part(progress, 0.3, 1))
    columns = {name: [None if each != each else each for each in column.tolist()] for name, column in table.items()}
    record = records.make_record(ensemble.categories, arrays=list(summary.arrays), tonnage=columns)
    earlier = records.summary_arrays(ensemble.name, read_records(result))
    return replace(summary, records={**summary.records, records.SUMMARY + ensemble.name: record}, replaces=earlier)


def tonnage(result: Any, options: TonnageOptions, progress: Progress) -> Tonnage:
    """The volumes and tonnages of each realisation."""
    return _measure(result, read_ensemble(result, options.name), options, progress)


def _measure(result: Any, ensemble: Ensemble, options: TonnageOptions, progress: Progress) -> Tonnage:
    density = options.density
    per_cell = read_cell_array(result, density, "the density").values if isinstance(density, str) else density
    return measure_tonnage(ensemble, geometry_of(result).volumes(), options.cutoffs, per_cell, progress)
