"""Reading an ensemble of realisations from a result."""

import re

from ..core import records
from ..core.categories import Categories
from ..core.realisations import Ensemble
from .arrays import ArrayKey, active_in, names_in, read_array, read_records
from .cells import cell_shape
from .stores import stored_members
from .types import Grid


def read_ensemble(result: Grid, name: str | None) -> Ensemble:
    """Read the ensemble `name`, or else the only ensemble, or else the one that the active array belongs to."""
    shape = cell_shape(result, "The result")
    arrays = names_in(result.GetCellData())
    result_records = read_records(result)
    name = records.choose_ensemble(name, arrays, result_records, active_in(result.GetCellData()))
    member_names = records.members(name, arrays, result_records)
    record = result_records.get(records.ENSEMBLE + name)
    if record is not None and "store" in record:
        return Ensemble(name, shape, stored_members(result, name, record), record)
    members = [read_array(result, ArrayKey(member, True)) for member in member_names]
    if record is not None:
        return Ensemble(name, shape, members, record)
    legends = [result_records.get(records.LEGEND + member) for member in member_names]
    return Ensemble(name, shape, members, None, _pooled_categories(legends))


def _pooled_categories(legends: list[records.Record | None]) -> Categories | None:
    """Return all the categories in the realisations' own legends, or None unless every realisation has some."""
    codes: set[int] = set()
    names: dict[int, str] = {}
    for legend in legends:
        categories = records.categories_in(legend) if legend else None
        if not categories:
            return None
        codes.update(categories.codes)
        names.update(categories.names)
    return Categories(tuple(sorted(codes)), names)


def trend_arrays(result: Grid, name: str) -> list[str]:
    """Return the names of the arrays `<name>_proportion_<code>`, which hold pgsim's local proportions."""
    pattern = re.compile(rf"{re.escape(name)}_proportion_-?\d+")
    return [array for array in names_in(result.GetCellData()) if pattern.fullmatch(array)]
