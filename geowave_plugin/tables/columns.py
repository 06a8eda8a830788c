"""A table in memory: its columns as arrays of numbers or text, their names, and the roles that a reader wants."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.content import GHOSTS
from ..core.errors import InputError, listing, warn
from ..core.geometry import Points
from ..core.variable import is_blank
from .blocks.datamine import local_coordinates
from .nodata import likely_codes
from .roles import AXES, RoleChoice
from .units import ANGLES, Length, common_unit, heading_of, scale_to

_DEGREES = {"lat", "latitude", "lon", "long", "longitude"}
# If the median x and y both exceed this in size, they are map coordinates and a row at (0, 0) is suspect. It is a
# judgement.
_FAR = 1e4


def as_objects(column: ArrayLike) -> NDArray:
    """Return a column of a mapping or a DataFrame as an object array, with None where it is masked."""
    items = np.atleast_1d(np.array(column, object))
    if np.ma.isMaskedArray(column):
        return np.where(np.ma.getmaskarray(column), np.array(None), items)
    return items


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
    if any(_DEGREES.intersection(heading_of(name).words) for name in columns):
        return " Longitude and latitude must first be projected, as distances are taken in a plane."
    return ""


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
    count = len(next(iter(table.values())))
    points = np.full((count, 3), np.nan)
    for role, name in roles.items():
        values = as_floats(table[name])
        if values is None or values.ndim != 1:
            raise InputError(f"The coordinate column {name!r} must hold numbers.")
        points[:, AXES.index(role)] = values * scale_to(unit, choice.unit(name))
    return points, {name: column for name, column in table.items() if name not in roles.values()}


@dataclass(frozen=True)
class Wanted:
    """The columns that a reader looks for, by role, such as "x", "hole" or "from"."""

    needed: tuple[str, ...]
    optional: tuple[str, ...]
    named: Mapping[str, str | None]  # the columns that the user assigned to roles
    what: str  # how messages describe the needed columns
    advice: str  # what messages advise if they are not found
    fewest: int | None = None  # how many of the needed roles are enough, if not all
    title: re.Pattern[str] | None = None  # matches the name of the preferred sheet, if several would do
    rivals: Sequence["Wanted"] = ()  # a sheet that also suits one of these is less likely to be meant

    def roles_in(self, choice: RoleChoice) -> dict[str, str] | None:
        """Return the column for every role, or None if too few of the needed roles have one."""
        named = local_coordinates(choice.names) | dict(self.named)
        roles = choice.choose((*self.needed, *self.optional), named)
        enough = self.fewest or len(self.needed)
        return roles if len(roles.keys() & self.needed) >= enough else None

    def is_in(self, names: Sequence[str]) -> bool:
        """Return whether these headings alone supply the needed roles."""
        return len(names) > 1 and self.roles_in(RoleChoice(names)) is not None

    def require_in(self, choice: RoleChoice) -> dict[str, str]:
        """Return the column for every role, and raise an InputError if too few of the needed roles have one."""
        roles = self.roles_in(choice)
        if roles is None:
            names = choice.names
            raise InputError(
                f"Found not all of {self.what} among {listing(names, 20)}. {self.advice}{advice_on_degrees(names)}"
            )
        return roles

    def position_columns(self, roles: Mapping[str, str]) -> list[str]:
        """Return the columns that a row needs for its position. Azimuth is not one, as a vertical hole has none."""
        return [roles[role] for role in self.needed if role in roles and role not in ("hole", "azimuth")]


@dataclass(frozen=True)
class Table:
    """Columns of numbers or text with their roles. `rows` holds the row or line numbers that messages quote."""

    columns: dict[str, NDArray]
    roles: Mapping[str, str]
    rows: NDArray[np.int64]
    counted_in: str = "row"
    units: Mapping[str, str] = field(default_factory=dict)  # from a row of units
    titles: Sequence[str] = ()  # the lines above the headings
    other_sheets: Mapping[str, list[str]] = field(default_factory=dict)

    def where(self, row: int) -> str:
        """Name a row, for a message."""
        return f"{self.counted_in} {self.rows[row]}"

    def unit(self, name: str) -> str | None:
        """Return a column's unit, from the row of units or else from its heading."""
        return self.units.get(name) or heading_of(name).unit

    def lengths(self) -> list[Length]:
        """Return the columns that hold coordinates, depths or sizes, with their units."""
        roles = {role: name for role, name in self.roles.items() if role not in ("hole", "azimuth", "dip")}
        return [Length(role, name, self.unit(name)) for role, name in roles.items()]

    def others(self) -> dict[str, NDArray]:
        """Return the columns that have no role."""
        return {name: column for name, column in self.columns.items() if name not in self.roles.values()}

    def measured(self, role: str, unit: str | None) -> NDArray[np.float64]:
        """Return the column that has a role, as lengths in `unit` or as angles in degrees."""
        name = self.roles[role]
        column = self.columns[name]
        values = as_floats(column)
        if values is None:
            row = next(row for row in range(column.size) if as_floats(column[row : row + 1]) is None)
            raise InputError(f"{name!r} must be a number, and {self.where(row)} has {str(column[row])!r}.")
        scale = ANGLES.get(str(self.unit(name))) or scale_to(unit, self.unit(name))
        return values if scale == 1 else (values * scale).round(9)

    def described(self) -> dict[str, str]:
        """Describe the role and the unit of every column that has a role."""
        roles = {name: role for role, name in self.roles.items()}
        descriptions = {}
        for name in self.columns:
            if name in roles:
                unit = self.unit(name)
                descriptions[name] = f"{roles[name]}, in {unit}" if unit else roles[name]
        return descriptions

    def keeping(self, kept: NDArray[np.bool_]) -> "Table":
        """Return the table with only the rows that are marked in `kept`."""
        columns = {name: column[kept] for name, column in self.columns.items()}
        return replace(self, columns=columns, rows=self.rows[kept])


def table_of(columns: dict[str, NDArray], wanted: Wanted, source: str) -> Table:
    """Build a table from arrays of numbers or text, and find the roles of its columns."""
    choice = RoleChoice(list(columns), lambda name: as_floats(columns[name]), source=source)
    roles = wanted.require_in(choice)
    count = len(next(iter(columns.values())))
    return Table(columns, roles, np.arange(1, count + 1))


def drop_unplaced_rows(table: Table, wanted: Wanted, source: str) -> Table:
    """Leave out the rows that lack a position, with a warning. A column that is entirely blank is ignored."""
    roles = {name: role for role, name in table.roles.items()}
    position_columns = wanted.position_columns(table.roles)
    gaps = np.isnan([table.measured(roles[name], None) for name in position_columns])
    is_blank_column = gaps.all(axis=1)
    kept = ~gaps[~is_blank_column].any(axis=0)
    what = listing(position_columns)
    if gaps.all() or not kept.any():
        raise InputError(f"No row has all of {what}.")
    if kept.all():
        return table
    first = table.where(int(kept.argmin()))
    warn(f"{source}: {np.count_nonzero(~kept):,} row(s) lack one of {what} and were left out, from {first}.")
    return table.keeping(np.asarray(kept))


def warn_of_placeholders(table: Table, points: NDArray, source: str) -> None:
    """Warn of coordinates such as (0, 0) or -999, which databases use for a position that was never surveyed."""
    plan = points[:, :2]
    is_on_map = np.median(np.abs(plan), axis=0).min() > _FAR
    stray = ~plan.any(axis=1) & is_on_map
    for along in points.T:
        codes = likely_codes(along)
        if codes is not None and np.median(along) > 0 and along[codes].max() < -900:
            stray |= codes
    if stray.any():
        row = int(stray.argmax())
        warn(
            f"{source}: {stray.sum():,} row(s) lie far from the rest, as {table.where(row)} does at "
            f"{listing(points[row].tolist())}, and were kept. If that stands for no coordinates, leave them blank."
        )


def columns_of(given: Any, source: str) -> dict[str, NDArray]:
    """Convert the columns of a mapping or a DataFrame to arrays of numbers or text."""
    names = list(given if isinstance(given, Mapping) else given.columns)
    columns = [_numbers_or_text(as_objects(given[name]).tolist()) for name in names]
    if len({len(column) for column in columns}) != 1:
        raise InputError(f"The columns of {source} must have one length, and have {listing(map(len, columns))}.")
    return dict(zip(distinct_names([str(name) for name in names]), columns, strict=True))


def _numbers_or_text(items: Sequence[object]) -> NDArray:
    """Return an array of numbers if all the items are numbers or blank, and otherwise an array of text."""
    if all(is_blank(item) or isinstance(item, int | float | np.number) for item in items):
        return np.array([np.nan if is_blank(item) else item for item in items], np.float64)
    return np.array([as_word(item) for item in items], str)


def as_word(item: object) -> str:
    """Return a name as text, even if it was stored as a number, so that 12.0 becomes "12"."""
    if is_blank(item):
        return ""
    return str(item).removesuffix(".0") if isinstance(item, float) else str(item).strip()


def distinct_names(names: Sequence[str]) -> list[str]:
    """Tidy the spaces in column names, and add numbers to those that are blank or repeated."""
    taken: dict[str, None] = {}
    for number, name in enumerate(names, 1):
        encodable = name.replace("\x00", "").encode(errors="replace").decode()
        name = " ".join(encodable.split()) or f"column {number}"
        if name.startswith(GHOSTS):  # VTK would take the column for its own flags
            name = "column " + name
        while name in taken:
            name = f"{name} ({number})"
        taken[name] = None
    return list(taken)
