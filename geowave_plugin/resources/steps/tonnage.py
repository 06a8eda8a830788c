"""The tonnage table of a result, with its by-products and the groups by which it can be split."""

from dataclasses import replace

import numpy as np

from ...core.errors import InputError, argument, named, warn
from ...core.geometry import centres
from ...core.option_types import names_among
from ...core.progress import Progress
from ...core.realisations import Ensemble
from ...grids.arrays import names_in
from ...grids.cells import geometry_of
from ...grids.ensembles import read_ensemble
from ...grids.types import Grid
from ..options import TonnageOptions
from ..tonnage import Grouping, Tonnage, interval_note, measure_tonnage
from .data_range import far_ore_caution
from .ensembles import ensemble_names, host_rocks, matching_ensemble, rocks_of
from .masses import masses_of

# Two ensembles come from the same run if their records agree in these entries.
_RUN_KEYS = "seed", "method", "n_realisations"
# More benches than this are taken as a mistake in the bench height. The limit is a generous judgement.
_MOST_BENCHES = 10_000


def tonnage(result: Grid, options: TonnageOptions, progress: Progress) -> Tonnage:
    """Tabulate the quantities in every realisation, and warn if much of the ore is far from the data."""
    table = tonnage_table(result, options, progress)
    caution = far_ore_caution(result, options)
    if caution:
        warn(caution)
        return replace(table, note=f"{table.note} {caution}")
    return table


def tonnage_table(result: Grid, options: TonnageOptions, progress: Progress) -> Tonnage:
    """Tabulate the quantities in every realisation, without the warning that `tonnage` gives."""
    ensemble = read_ensemble(result, options.name)
    grouping = None
    if options.by is not None:
        grouping = _grouping(result, ensemble, options.by, options.rocks, options.bench_height)
    grades = [ensemble, *by_products_of(result, ensemble, options.by_products)]
    masses = masses_of(result, ensemble, options)
    table = measure_tonnage(grades, masses, options.cutoffs, progress, grouping, options.unit)
    host = host_rocks(result, ensemble)
    rocks = None if host is None else read_ensemble(result, host)
    return replace(table, note=f"{interval_note(ensemble, rocks)} {table.note}".strip())


def by_products_of(result: Grid, ensemble: Ensemble, asked: str | tuple[str, ...] | None) -> list[Ensemble]:
    """Return the ensembles that were named as by-products, or else those simulated jointly with `ensemble`."""
    present = ensemble_names(result)
    if asked is None:
        together = (ensemble.record or {}).get("together", ())
        others = [read_ensemble(result, name) for name in together if name in present and name != ensemble.name]
        return [other for other in others if _run_of(other) == _run_of(ensemble)]
    others = [matching_ensemble(result, name, ensemble, "a by-product") for name in names_among(asked, present)]
    coded = [grade.name for grade in (ensemble, *others) if grade.categories]
    if coded:
        raise InputError(named("by_products") + f" is for grades, and {coded[0]!r} holds rock types.")
    return others


def _run_of(ensemble: Ensemble) -> list[object]:
    record = ensemble.record or {}
    return [record.get(key) for key in _RUN_KEYS]


def _grouping(result: Grid, ensemble: Ensemble, by: str, rocks: str | None, bench_height: float | None) -> Grouping:
    """Return the groups that `by` names: "rock", "bench", "class", or the codes of an array or an ensemble.

    An array or ensemble that has one of those three names takes precedence.
    """
    arrays = [*names_in(result.GetCellData()), *ensemble_names(result)]
    codes: Ensemble | None
    if by == "bench" and by not in arrays:
        return _benches(result, bench_height)
    if by == "rock" and by not in arrays:
        codes = rocks_of(result, ensemble, rocks)
        if codes is None:
            advice = "Name their ensemble or their array with " + argument("rocks") + "."
            raise InputError(argument("by", "rock") + " needs rock types. " + advice)
    elif by == "class" and by not in arrays:
        name = f"{ensemble.name}_class"
        if name not in arrays:
            raise InputError(argument("by", "class") + f" needs the array {name!r}. Run classify first.")
        codes = matching_ensemble(result, name, ensemble, "the classes")
    else:
        codes = matching_ensemble(result, by, ensemble, "what the table is split by")
    categories = codes.categories
    if categories is None:
        raise InputError(f"{by!r} holds values, and a table is split by codes.")
    return Grouping(by, [*categories.labels, "none"], lambda index: categories.indices(codes.values(index)))


def _benches(result: Grid, height: float | None) -> Grouping:
    """Group blocks by the bench that holds their centre.

    Benches run from the top down, and are named by their floor.
    """
    geometry = geometry_of(result)
    cells = np.arange(np.prod(geometry.shape))
    elevations = centres(geometry, cells)[:, 2]
    floor, roof = geometry.bounds()[:, 2]
    height = height or (roof - floor) / geometry.shape[2]
    if not height or (roof - floor) / height > _MOST_BENCHES:
        advice = "Give " + argument("bench_height") + "."
        raise InputError(f"Benches {height:g} high do not suit a model from {floor:g} to {roof:g}. " + advice)
    from_floor = np.floor((elevations - floor) / height + 1e-9)
    numbers, benches = np.unique(-from_floor, return_inverse=True)  # negated, so that the top bench comes first
    labels = [f"{floor - number * height:.10g}" for number in numbers]
    return Grouping("bench", labels, lambda _: benches)
