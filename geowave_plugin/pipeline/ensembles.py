"""The realisations that a result holds."""

import re
from typing import Any

from ..core import records
from ..core.categories import Categories
from ..core.realisations import Ensemble
from .arrays import Choice, active_in, names_in, read_array, read_records
from .grids import cell_shape
from .stores import stored_members


def read_ensemble(result: Any, name: str | None) -> Ensemble:
    """The ensemble of that name, else the only one, else the active array's."""
    shape = cell_shape(result, "The result")
    arrays, known = names_in(result.GetCellData()), read_records(result)
    name = records.choose_ensemble(name, arrays, known, active_in(result.GetCellData()))
    own, record = records.members(name, arrays, known), known.get(records.ENSEMBLE + name)
    if record is not None and "store" in record:
        return Ensemble(name, shape, stored_members(result, name, record), record)
    members = [read_array(result, Choice(member, True)) for member in own]
    legends = [known.get(records.LEGEND + member) for member in own]
    if record is None and (listed := [found for each in legends if each and (found := records.categories_in(each))]):
        codes = tuple(sorted({code for each in listed for code in each.codes}))
        names = {code: rock for each in listed for code, rock in each.names.items()}
        return Ensemble(name, shape, members, None, Categories(codes, names) if len(listed) == len(own) else None)
    return Ensemble(name, shape, members, record)


def trend_arrays(result: Any, name: str) -> list[str]:
    """The arrays `<name>_proportion_<code>` that pgsim puts beside an ensemble."""
    pattern = re.compile(rf"{re.escape(name)}_proportion_-?\d+")
    return [array for array in names_in(result.GetCellData()) if pattern.fullmatch(array)]
