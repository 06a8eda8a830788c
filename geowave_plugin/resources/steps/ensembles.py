"""Finding the ensembles of a result that a step needs: a grade, and the rock types or arrays that go with it."""

from ...core import records
from ...core.categories import find_categories
from ...core.errors import InputError, argument
from ...core.realisations import Ensemble
from ...grids.arrays import names_in, read_records
from ...grids.cells import read_cell_array
from ...grids.ensembles import read_ensemble
from ...grids.types import Grid


def ensemble_names(result: Grid) -> list[str]:
    """Return the names of the ensembles that a result holds."""
    return list(records.ensembles(names_in(result.GetCellData()), read_records(result)))


def matching_ensemble(result: Grid, name: str, ensemble: Ensemble, use: str, *, may_be_codes: bool = True) -> Ensemble:
    """Read `name` as an ensemble that has a realisation for every realisation of `ensemble`.

    A single cell array is repeated for all the realisations, and with `may_be_codes` its values decide whether it holds
    rock types. `use` says in messages what it was wanted for.
    """
    if name in names_in(result.GetCellData()) or name not in ensemble_names(result):
        variable = read_cell_array(result, name, use)
        categories = find_categories(variable, None) if may_be_codes else None
        members = [variable.values] * len(ensemble)
        return Ensemble(name, ensemble.shape, members, records.make_record(categories))
    other = read_ensemble(result, name)
    if len(other) < len(ensemble):
        raise InputError(
            f"{name!r}, as {use}, has {len(other)} realisation(s), and {ensemble.name!r} has {len(ensemble)}."
        )
    return other


def host_rocks(result: Grid, ensemble: Ensemble) -> str | None:
    """Return the name of the ensemble of rock types within which a grade was simulated, if the result still has it."""
    name = (ensemble.record or {}).get("options", {}).get("rocks")
    return name if name in ensemble_names(result) else None


def rocks_of(result: Grid, ensemble: Ensemble, name: str | None) -> Ensemble | None:
    """Return the rock types that go with an ensemble, or None if that cannot be settled.

    In order of preference they are: the ensemble or array `name`, the ensemble itself if it is categorical, the rock
    types within which it was simulated, and the result's only categorical ensemble.
    """
    if name is None and ensemble.categories:
        return ensemble
    if name is None:
        name = host_rocks(result, ensemble)
    if name is None:
        categorical = [other for other in ensemble_names(result) if read_ensemble(result, other).categories]
        if len(categorical) != 1:
            return None
        name = categorical[0]
    rocks = matching_ensemble(result, name, ensemble, "the rock types")
    if rocks.categories is None:
        raise InputError(f"{name!r} holds values, and rocks must name rock types.")
    return rocks


def read_grades(result: Grid, name: str | None, step: str) -> Ensemble:
    """Read an ensemble, and raise an InputError that names the function `step` if it holds rock types."""
    ensemble = read_ensemble(result, name)
    if ensemble.categories:
        advice = "Choose a grade with " + argument("name") + "."
        raise InputError(f"{step} is for grades, and {ensemble.name!r} holds rock types. " + advice)
    return ensemble
