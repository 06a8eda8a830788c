"""The volumes and densities of a result's cells."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...core.errors import InputError, argument, listing
from ...core.realisations import Ensemble
from ...grids.arrays import names_in
from ...grids.cells import geometry_of, read_cell_array
from ..options import MassOptions
from ..tonnage import Masses
from .ensembles import ensemble_names, matching_ensemble, rocks_of

UNIT_FILL = "unit_fill"
UNIT_DENSITY = "unit_density"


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
