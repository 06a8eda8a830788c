"""The realisations that a result holds."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from ..core import records
from ..core.geometry import Shape
from .arrays import Choice, active_in, names_in, read_array, read_records
from .grids import cell_shape


@dataclass(frozen=True)
class Ensemble:
    """Views of an ensemble's flat arrays. One that came through a GSLIB file has no record."""

    name: str
    shape: Shape
    members: dict[str, NDArray]
    record: records.Record | None


def read_ensemble(result: Any, name: str | None) -> Ensemble:
    """The ensemble of that name, else the only one, else the active array's."""
    shape = cell_shape(result, "The result")
    arrays, known = names_in(result.GetCellData()), read_records(result)
    name = records.choose_ensemble(name, arrays, known, active_in(result.GetCellData()))
    members = {member: read_array(result, Choice(member, True)) for member in records.members(name, arrays, known)}
    return Ensemble(name, shape, members, known.get(records.ENSEMBLE + name))
