"""The volumes and densities of a result's cells, and the groups by which a tonnage table can be split."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...core import records
from ...core.categories import find_categories
from ...core.errors import InputError, argument, listing
from ...core.geometry import centres
from ...core.realisations import Ensemble
from ...grids.arrays import names_in, read_records
from ...grids.cells import geometry_of, read_cell_array
from ...grids.ensembles import read_ensemble
from ..options import MassOptions
from ..tonnage import Grouping, Masses

UNIT_FILL = "unit_fill"
UNIT_DENSITY = "unit_density"
# More benches than this are taken as a mistake in the bench height. The limit is a generous judgement.
_MOST_BENCHES = 10_000


def ensemble_names(result: Any) -> list[str]:
    """Return the names of the ensembles that a result holds."""
    return list(records.ensembles(names_in(result.GetCellData()), read_records(result)))


def matching_ensemble(result: Any, name: str, ensemble: Ensemble, use: str) -> Ensemble:
    """Read `name` as an ensemble that has a realisation for every realisation of `ensemble`.

    A single cell array is repeated for all the realisations. `use` says in messages what it was wanted for.
    """
    if name in names_in(result.GetCellData()) or name not in ensemble_names(result):
        variable = read_cell_array(result, name, use)
        listed = find_categories(variable, None) if use != "the density" else None
        return Ensemble(name, ensemble.shape, [variable.values] * len(ensemble), records.make_record(listed))
    other = read_ensemble(result, name)
    if len(other) < len(ensemble):
        raise InputError(
            f"{name!r}, as {use}, has {len(other)} realisation(s), and {ensemble.name!r} has {len(ensemble)}."
        )
    return other


def rocks_of(result: Any, ensemble: Ensemble, name: str | None) -> Ensemble | None:
    """Return the rock types that go with an ensemble, or None if that cannot be settled.

    In order of preference they are: the ensemble or array `name`, the ensemble itself if it is categorical, the rock
    types within which it was simulated, and the result's only categorical ensemble.
    """
    if name is None and ensemble.categories:
        return ensemble
    if name is None:
        recorded = (ensemble.record or {}).get("options", {}).get("rocks")
        present = ensemble_names(result)
        candidates = [recorded] if recorded in present else [n for n in present if read_ensemble(result, n).categories]
        if len(candidates) != 1:
            return None
        name = candidates[0]
    rocks = matching_ensemble(result, name, ensemble, "the rock types")
    if rocks.categories is None:
        raise InputError(f"{name!r} holds values, and rocks must name rock types.")
    return rocks


def masses_of(result: Any, ensemble: Ensemble, options: MassOptions) -> Masses:
    """Return the volume and the density of every cell.

    The density may be one number, an array, an ensemble, or a number for each rock type. In a reblocked model, a mining
    unit's volume is scaled by the fraction that active blocks fill, and its density is by default that from reblocking.
    """
    volumes = geometry_of(result).volumes()
    reblocked = (ensemble.record or {}).get("reblocked", {})
    if ensemble.record is None:  # units that came through a CSV file have these arrays, and no record of them
        present = {*names_in(result.GetCellData()), *ensemble_names(result)}
        reblocked = {key: name for key, name in (("fill", UNIT_FILL), ("density", UNIT_DENSITY)) if name in present}
    if "fill" in reblocked:
        volumes = volumes * np.nan_to_num(read_cell_array(result, reblocked["fill"], "the units' fill").values)
    density = options.density
    if density is None or density == reblocked.get("given_density"):
        density = reblocked.get("density", density)
    if density is None or isinstance(density, float):
        return Masses(volumes, None if density is None else lambda _: np.array(density))
    if isinstance(density, str):
        return Masses(
            volumes,
            matching_ensemble(result, density, ensemble, "the density").values,
            density in ensemble_names(result),
        )
    rocks = rocks_of(result, ensemble, options.rocks)
    if rocks is None or (categories := rocks.categories) is None:
        raise InputError(
            "A density for each rock type needs an ensemble of rock types. Name one, or an array of them, with "
            + argument("rocks")
            + ", "
            "or give one number or an array."
        )
    assert isinstance(density, Mapping)
    given = categories.by_code(density, "the ensemble", "The densities name")
    lacking = [label for code, label in zip(categories.codes, categories.labels, strict=True) if code not in given]
    if lacking:
        raise InputError(f"density has no entry for {listing(lacking)}.")
    table = np.array([*(given[code] for code in categories.codes), np.nan])
    return Masses(volumes, lambda index: table[categories.indices(rocks.values(index))], True)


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
