"""The realisations that a result holds."""

from typing import Any

from ..core import records
from ..core.realisations import Ensemble
from .arrays import Choice, active_in, names_in, read_array, read_records
from .grids import cell_shape


def read_ensemble(result: Any, name: str | None) -> Ensemble:
    """The ensemble of that name, else the only one, else the active array's."""
    shape = cell_shape(result, "The result")
    arrays, known = names_in(result.GetCellData()), read_records(result)
    name = records.choose_ensemble(name, arrays, known, active_in(result.GetCellData()))
    members = [read_array(result, Choice(member, True)) for member in records.members(name, arrays, known)]
    return Ensemble(name, shape, members, known.get(records.ENSEMBLE + name))
