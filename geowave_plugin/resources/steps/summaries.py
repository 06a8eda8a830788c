"""Summarising a result's ensemble, cell by cell and as tonnage tables."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...core import records
from ...core.content import Arrays
from ...core.errors import InputError, named, warn
from ...core.option_types import names_among
from ...core.progress import Progress, part
from ...core.realisations import Ensemble
from ...core.ties import lots
from ...grids.arrays import read_records
from ...grids.cells import geometry_of
from ...grids.ensembles import read_ensemble
from ..cell_summaries import summarise_cells
from ..options import CutoffOptions, SummaryOptions, TonnageOptions
from ..tonnage import Tonnage, interval_note, measure_tonnage
from .data_range import beyond_reach
from .masses import ensemble_names, grouping_of, masses_of, matching_ensemble

# A warning is given if more than this fraction of the ore is beyond the variogram's reach. It is a judgement.
_MAX_UNSUPPORTED = 0.15
# That fraction is estimated from about this many cells in this many realisations, a judgement that limits the time.
_SAMPLED_CELLS = 20_000
_SAMPLED_REALISATIONS = 8
# Two ensembles come from the same run if their records agree in these entries.
_RUN_KEYS = "seed", "method", "n_realisations"


def summarise(result: Any, options: SummaryOptions, progress: Progress) -> Arrays:
    """Return the summary arrays, which replace any earlier ones, and a record that lists them with the tonnages."""
    ensemble = read_ensemble(result, options.name)
    masses = masses_of(result, ensemble, options)
    table = measure_tonnage([ensemble], masses, options.cutoffs, part(progress, 0, 0.3)).columns()
    summary = summarise_cells(ensemble, options, part(progress, 0.3, 1))
    columns = {name: [None if value != value else value for value in column.tolist()] for name, column in table.items()}
    record = records.make_record(ensemble.categories, arrays=list(summary.arrays), tonnage=columns)
    earlier = records.summary_arrays(ensemble.name, read_records(result))
    return replace(summary, records={**summary.records, records.SUMMARY + ensemble.name: record}, replaces=earlier)


def tonnage(result: Any, options: TonnageOptions, progress: Progress) -> Tonnage:
    """Tabulate the quantities in every realisation, and warn if much of the ore is far from the data."""
    table = table_of(result, options, progress)
    caution = unsupported_ore(result, options)
    if caution:
        warn(caution)
        return replace(table, note=f"{table.note} {caution}")
    return table


def table_of(result: Any, options: TonnageOptions, progress: Progress) -> Tonnage:
    """Tabulate the quantities in every realisation, without the warning that `tonnage` gives."""
    ensemble = read_ensemble(result, options.name)
    grouping = (
        None if options.by is None else grouping_of(result, ensemble, options.by, options.rocks, options.bench_height)
    )
    ensembles = [ensemble, *by_products(result, ensemble, options.by_products)]
    table = measure_tonnage(
        ensembles, masses_of(result, ensemble, options), options.cutoffs, progress, grouping, options.unit
    )
    within = (ensemble.record or {}).get("options", {}).get("rocks")
    rocks = read_ensemble(result, within) if within in ensemble_names(result) else None
    return replace(table, note=f"{interval_note(ensemble, rocks)} {table.note}".strip())


def by_products(result: Any, ensemble: Ensemble, asked: str | tuple[str, ...] | None) -> list[Ensemble]:
    """Return the ensembles that were named as by-products, or else those simulated jointly with `ensemble`."""
    present = ensemble_names(result)
    record = ensemble.record or {}
    if asked is None:
        together = [name for name in record.get("together", ()) if name in present and name != ensemble.name]
        others = [read_ensemble(result, name) for name in together]
        return [other for other in others if all((other.record or {}).get(key) == record.get(key) for key in _RUN_KEYS)]
    others = [matching_ensemble(result, name, ensemble, "a by-product") for name in names_among(asked, present)]
    coded = [grade.name for grade in (ensemble, *others) if grade.categories]
    if coded:
        raise InputError(named("by_products") + f" is for grades, and {coded[0]!r} holds rock types.")
    return others


def unsupported_ore(result: Any, options: CutoffOptions) -> str | None:
    """Return a caution if much of the volume above any cutoff is beyond the variogram's reach, and otherwise None."""
    ensemble = read_ensemble(result, options.name)
    if "hard_cells" not in (ensemble.record or {}):
        return None
    cells = np.flatnonzero(~np.isnan(ensemble.values(0)))
    cells = cells[lots(cells) * cells.size < _SAMPLED_CELLS]
    beyond = beyond_reach(ensemble, geometry_of(result), cells)
    if beyond is None:
        return None
    values = np.array([ensemble.values(index)[cells] for index in range(min(len(ensemble), _SAMPLED_REALISATIONS))])
    for cutoff in options.cutoffs or [-np.inf]:
        ore = (values > ensemble.rounded(cutoff)).sum(axis=0)
        if ore.any() and (share := np.average(beyond, weights=ore)) > _MAX_UNSUPPORTED:
            what = f"the volume above {cutoff:g}" if options.cutoffs else "the model"
            return (
                f"{share:.0%} of {what} lies beyond the variogram's reach from any hole, where {ensemble.name} only "
                "repeats the histogram of the data. Keep the model to the drilled ground, with a mask from domain."
            )
    return None
