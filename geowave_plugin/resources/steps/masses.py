"""The volumes and densities of a result's cells."""

from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import NDArray

from ...core import records
from ...core.errors import InputError, argument, listing
from ...core.realisations import Ensemble
from ...grids.arrays import names_in
from ...grids.cells import geometry_of, read_cell_array
from ...grids.types import Grid
from ..options import MassOptions
from ..tonnage import Masses
from .ensembles import ensemble_names, matching_ensemble, rocks_of

UNIT_FILL = "unit_fill"
UNIT_DENSITY = "unit_density"


def masses_of(result: Grid, ensemble: Ensemble, options: MassOptions) -> Masses:
    """Return the volume and the density of every cell.

    The density may be one number, an array, an ensemble, or a number for each rock type. In a reblocked model, a mining
    unit's volume is scaled by the fraction that active blocks fill, and its density is by default that from reblocking.
    """
    reblocked = _reblocking_record(result, ensemble)
    volumes = geometry_of(result).volumes()
    if "fill" in reblocked:
        fill = read_cell_array(result, reblocked["fill"], "the units' fill")
        volumes = volumes * np.nan_to_num(fill.values)

    density = options.density
    if density is None or density == reblocked.get("given_density"):
        density = reblocked.get("density", density)
    if density is None:
        return Masses(volumes, None)
    if isinstance(density, float):
        return Masses(volumes, lambda _: np.array(density))
    if isinstance(density, str):
        densities = matching_ensemble(result, density, ensemble, "the density", may_be_codes=False)
        return Masses(volumes, densities.values, varies=density in ensemble_names(result))
    rocks = rocks_of(result, ensemble, options.rocks)
    return Masses(volumes, _density_by_rock(density, rocks), varies=True)


def _reblocking_record(result: Grid, ensemble: Ensemble) -> records.Record:
    """Return what reblocking recorded, which names the arrays of the units' fill and density if there are any."""
    if ensemble.record is not None:
        return ensemble.record.get("reblocked", {})
    # Units that came through a CSV file have these arrays, and no record of them.
    present = {*names_in(result.GetCellData()), *ensemble_names(result)}
    usual_names = {"fill": UNIT_FILL, "density": UNIT_DENSITY}
    return {key: name for key, name in usual_names.items() if name in present}


def _density_by_rock(densities: Mapping[str, float], rocks: Ensemble | None) -> Callable[[int], NDArray[np.float64]]:
    """Return a function that gives the density of every cell in a realisation, from the cell's rock type."""
    if rocks is None or rocks.categories is None:
        raise InputError(
            "A density for each rock type needs an ensemble of rock types. Name one, or an array of them, with "
            + argument("rocks")
            + ", or give one number or an array."
        )
    categories = rocks.categories
    given = categories.by_code(densities, "the ensemble", "The densities name")
    lacking = [label for code, label in zip(categories.codes, categories.labels, strict=True) if code not in given]
    if lacking:
        raise InputError(f"density has no entry for {listing(lacking)}.")
    table = np.array([given[code] for code in categories.codes] + [np.nan])
    return lambda index: table[categories.indices(rocks.values(index))]
