"""The columns of a table in memory, and the coordinates among them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.errors import InputError, listing
from ..core.geometry import Points
from ..core.variable import is_blank
from .roles import AXES, RoleChoice
from .units import Length, common_unit, heading_of, scale_to

_DEGREES = {"lat", "latitude", "lon", "long", "longitude"}


def as_objects(column: Any) -> NDArray:
    """Return a column of a mapping or a DataFrame as an object array, with None where it is masked."""
    items = np.atleast_1d(np.array(column, object))
    return np.where(np.ma.getmaskarray(column), np.array(None), items) if np.ma.isMaskedArray(column) else items


def as_floats(column: NDArray) -> NDArray[np.float64] | None:
    """Return a column as floats with NaN for blanks, or None if it holds text."""
    try:
        if column.dtype.kind in "OU":
            return np.array([np.nan if is_blank(item) or item == "" else item for item in column.tolist()], np.float64)
        return np.ma.filled(column.astype(np.float64, copy=False), np.nan)
    except (TypeError, ValueError):
        return None


def has_coordinates(columns: Sequence[str]) -> bool:
    """Return whether at least two of x, y and z are among the columns."""
    return len(RoleChoice(columns).choose(AXES, {})) >= 2


def advice_on_degrees(columns: Sequence[str]) -> str:
    """Return a sentence for an error if the columns include longitude or latitude, and otherwise an empty string."""
    has_degrees = any(_DEGREES.intersection(heading_of(name).words) for name in columns)
    return " Longitude and latitude must first be projected, as distances are taken in a plane." * has_degrees


def split_coordinates(table: Mapping[str, NDArray], variable: str | None = None) -> tuple[Points, dict[str, NDArray]]:
    """Return a table's points, with NaN along an absent axis, and its other columns.

    The column named by `variable` is never taken for a coordinate.
    """
    if len({len(column) for column in table.values()}) > 1:
        lengths = listing(f"{name}: {len(column)}" for name, column in table.items())
        raise InputError(f"The table's columns differ in length ({lengths}).")
    choice = RoleChoice([name for name in table if name != variable], lambda name: as_floats(table[name]))
    try:
        roles = choice.choose(AXES, {})
    except InputError as error:
        raise InputError(f"{str(error).partition(' Name the')[0]} Leave out the wrong ones.") from None
    if len(roles) < 2:
        raise InputError(
            f"Found no coordinates among the columns {listing(table)}. "
            "Call them X, Y and Z, or Easting, Northing and Elevation." + advice_on_degrees(list(table))
        )
    unit = common_unit([Length(role, name, choice.unit(name)) for role, name in roles.items()], None)
    points = np.full((len(table[next(iter(roles.values()))]), 3), np.nan)
    for role, name in roles.items():
        values = as_floats(table[name])
        if values is None or values.ndim != 1:
            raise InputError(f"The coordinate column {name!r} must hold numbers.")
        points[:, AXES.index(role)] = values * scale_to(unit, choice.unit(name))
    return points, {name: column for name, column in table.items() if name not in roles.values()}
