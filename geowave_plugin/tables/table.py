"""A table from any source, with the roles of its columns."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.errors import InputError, listing, warn
from ..core.variable import is_blank
from .blocks.datamine import local_coordinates
from .columns import advice_on_degrees, as_floats, as_objects
from .numbers import distinct_names, likely_codes
from .roles import RoleChoice
from .units import ANGLES, Length, heading_of, scale_to

# If the median x and y both exceed this in size, they are map coordinates and a row at (0, 0) is suspect. It is a
# judgement.
_FAR = 1e4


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
        roles = choice.choose((*self.needed, *self.optional), local_coordinates(choice.names) | dict(self.named))
        return roles if len(roles.keys() & self.needed) >= (self.fewest or len(self.needed)) else None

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

    def placing(self, roles: Mapping[str, str]) -> list[str]:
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
        return {n: roles[n] + f", in {self.unit(n)}" * bool(self.unit(n)) for n in self.columns if n in roles}

    def keeping(self, kept: NDArray[np.bool_]) -> "Table":
        """Return the table with only the rows that are marked in `kept`."""
        return replace(
            self, columns={name: column[kept] for name, column in self.columns.items()}, rows=self.rows[kept]
        )


def table_of(columns: dict[str, NDArray], wanted: Wanted, source: str) -> Table:
    """Build a table from arrays of numbers or text, and find the roles of its columns."""
    roles = wanted.require_in(RoleChoice(list(columns), lambda name: as_floats(columns[name]), source=source))
    return Table(columns, roles, np.arange(1, len(next(iter(columns.values()))) + 1))


def placed(table: Table, wanted: Wanted, source: str) -> Table:
    """Leave out the rows that lack a position, with a warning. A column that is entirely blank is ignored."""
    roles = {name: role for role, name in table.roles.items()}
    gaps = np.isnan([table.measured(roles[name], None) for name in wanted.placing(table.roles)])
    kept = ~gaps[~gaps.all(axis=1)].any(axis=0)
    what = listing(wanted.placing(table.roles))
    if gaps.all() or not kept.any():
        raise InputError(f"No row has all of {what}.")
    if kept.all():
        return table
    first = table.where(int(kept.argmin()))
    warn(f"{source}: {np.count_nonzero(~kept):,} row(s) lack one of {what} and were left out, from {first}.")
    return table.keeping(np.asarray(kept))


def warn_of_placeholders(table: Table, points: NDArray, source: str) -> None:
    """Warn of coordinates such as (0, 0) or -999, which databases use for a position that was never surveyed."""
    stray = ~points[:, :2].any(axis=1) & (np.median(np.abs(points[:, :2]), axis=0).min() > _FAR)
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
    columns = [plain(as_objects(given[name]).tolist()) for name in names]
    if len({len(column) for column in columns}) != 1:
        raise InputError(f"The columns of {source} must have one length, and have {listing(map(len, columns))}.")
    return dict(zip(distinct_names([str(name) for name in names]), columns, strict=True))


def plain(items: list[Any]) -> NDArray:
    """Return an array of numbers if all the items are numbers or blank, and otherwise an array of text."""
    if all(is_blank(item) or isinstance(item, int | float | np.number) for item in items):
        return np.array([np.nan if is_blank(item) else item for item in items], np.float64)
    return np.array([as_word(item) for item in items], str)


def as_word(item: Any) -> str:
    """Return a name as text, even if it was stored as a number, so that 12.0 becomes "12"."""
    return "" if is_blank(item) else str(item).removesuffix(".0" * isinstance(item, float)).strip()
