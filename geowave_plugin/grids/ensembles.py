"""Reading an ensemble of realisations from a result."""

import re
from typing import Any

from ..core import records
from ..core.categories import Categories
from ..core.realisations import Ensemble
from .arrays import ArrayKey, active_in, names_in, read_array, read_records
from .cells import cell_shape
from .stores import stored_members


def read_ensemble(result: Any, name: str | None) -> Ensemble:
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
    legends = [result_records.get(records.LEGEND + member) for member in member_names]
    if record is None and (
        member_categories := [coded for legend in legends if legend and (coded := records.categories_in(legend))]
    ):
        codes = tuple(sorted({code for categories in member_categories for code in categories.codes}))
        names = {code: rock for categories in member_categories for code, rock in categories.names.items()}
        return Ensemble(
            name,
            shape,
            members,
            None,
            Categories(codes, names) if len(member_categories) == len(member_names) else None,
        )
    return Ensemble(name, shape, members, record)


def trend_arrays(result: Any, name: str) -> list[str]:
    """Return the names of the arrays `<name>_proportion_<code>`, which hold pgsim's local proportions."""
    pattern = re.compile(rf"{re.escape(name)}_proportion_-?\d+")
    return [array for array in names_in(result.GetCellData()) if pattern.fullmatch(array)]
