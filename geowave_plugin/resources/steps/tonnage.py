"""The tonnage table of a result, with its by-products and the groups by which it can be split."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...core.errors import InputError, argument, named, warn
from ...core.geometry import centres
from ...core.option_types import names_among
from ...core.progress import Progress
from ...core.realisations import Ensemble
from ...grids.arrays import names_in
from ...grids.cells import geometry_of
from ...grids.ensembles import read_ensemble
from ..options import TonnageOptions
from ..tonnage import Grouping, Tonnage, interval_note, measure_tonnage
from .data_range import unsupported_ore
from .ensembles import ensemble_names, matching_ensemble, rocks_of
from .masses import masses_of

# Two ensembles come from the same run if their records agree in these entries.
_RUN_KEYS = "seed", "method", "n_realisations"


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


# More benches than this are taken as a mistake in the bench height. The limit is a generous judgement.
_MOST_BENCHES = 10_000


def grouping_of(result: Any, ensemble: Ensemble, by: str, rocks: str | None, bench_height: float | None) -> Grouping:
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
            raise InputError(
                argument("by", "rock")
                + " needs rock types. Name their ensemble or their array with "
                + argument("rocks")
                + "."
            )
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


def _benches(result: Any, height: float | None) -> Grouping:
    """Group blocks by the bench that holds their centre.

    Benches run from the top down, and are named by their floor.
    """
    geometry = geometry_of(result)
    levels = centres(geometry, np.arange(np.prod(geometry.shape)))[:, 2]
    (floor, roof) = geometry.bounds()[:, 2]
    height = height or (roof - floor) / geometry.shape[2]
    if not height or (roof - floor) / height > _MOST_BENCHES:
        raise InputError(
            f"Benches {height:g} high do not suit a model from {floor:g} to {roof:g}. Give "
            + argument("bench_height")
            + "."
        )
    numbers, benches = np.unique(-np.floor((levels - floor) / height + 1e-9), return_inverse=True)
    return Grouping("bench", [f"{floor - number * height:.10g}" for number in numbers], lambda _: benches)
