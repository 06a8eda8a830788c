"""Finding the coordinates among a table's columns."""

import re
from collections.abc import Mapping, Sequence, Set

import numpy as np
from numpy.typing import NDArray

from .errors import InputError, listing
from .geometry import Points

# For each axis, the usual names from the surest to the least sure.
_USUAL = [
    [
        {axis},
        {axis + end for end in ("c", "loc", "location", "coord", "coordinate", "world", "utm", "centre", "center")}
        | {start + axis for start in ("utm", "mid", "coord", "loc", "centroid", "points")},
        others,
        {axis + end for end in ("cen", "cent", "centroid", "collar")} | {"collar" + name for name in (axis, *others)},
    ]
    for axis, others in (("x", {"east", "easting"}), ("y", {"north", "northing"}), ("z", {"elev", "elevation", "rl"}))
]

Coordinates = tuple[str | None, ...]


def find_coordinates(columns: Sequence[str]) -> Coordinates:
    """The columns of x, y and z, by their usual names in any case, with None for one that is absent."""
    return tuple(find_column(columns, names) for names in _USUAL)


def find_column(columns: Sequence[str], usual: Sequence[Set[str]]) -> str | None:
    """The first with one of the surest names, else of the next. A leading underscore marks a block's size."""
    keys = {column: column_key(column) for column in sorted(columns, key=lambda column: column.startswith("_"))}
    return next((column for names in usual for column, key in keys.items() if key in names), None)


def column_key(column: str) -> str:
    """A name without case, units and punctuation."""
    return re.sub(r"[(\[][^(\[]*[)\]]|[_ ](m|ft|deg)$|[\W_]", "", column.strip().casefold())


def has_coordinates(columns: Sequence[str]) -> bool:
    """True if at least two of x, y and z are there."""
    return find_coordinates(columns).count(None) <= 1


def split_coordinates(
    table: Mapping[str, NDArray], coordinates: Sequence[str | None] | None = None
) -> tuple[Points, dict[str, NDArray]]:
    """The table's points, NaN along an absent axis, and its other columns."""
    if coordinates is None:
        if not has_coordinates(list(table)):
            raise InputError(
                f"Found no coordinates among the columns {listing(table)}. "
                "Call them X, Y and Z, or Easting, Northing and Elevation."
            )
        coordinates = find_coordinates(list(table))
    elif len(coordinates) not in (2, 3) or not set(coordinates) <= {*table, None}:
        raise InputError(f"coordinates must name two or three of the columns {listing(table)}, not {coordinates!r}.")
    if len({len(column) for column in table.values()}) > 1:
        lengths = listing(f"{name}: {len(column)}" for name, column in table.items())
        raise InputError(f"The table's columns differ in length ({lengths}).")
    points = np.full((len(next(iter(table.values()))), 3), np.nan)
    for axis, name in enumerate(coordinates):
        try:
            points[:, axis] = np.nan if name is None else table[name]
        except (TypeError, ValueError) as error:
            raise InputError(f"The coordinate column {name!r} must hold numbers: {error}.") from None
    return points, {name: column for name, column in table.items() if name not in coordinates}
