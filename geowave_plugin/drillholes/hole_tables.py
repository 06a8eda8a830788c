"""The collar, survey and interval tables of a drillhole database."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..core.errors import InputError, argument, listing, message_of, warn
from ..core.files import PathLike, opening
from ..formats.archives import unpacked
from ..tables.assays import clean_assays
from ..tables.columns import Table, Wanted, as_word, columns_of, table_of, warn_of_placeholders
from ..tables.layouts import find_layout
from ..tables.options import TableOptions
from ..tables.reading import read_table
from ..tables.units import heading_of

if TYPE_CHECKING:
    from ..grids.types import TableLike

TableSource: TypeAlias = "PathLike | TableLike"

KINDS = {  # for each kind of table, the roles of its required columns and of its optional ones
    "intervals": (("hole", "from", "to"), ()),
    "collars": (("hole", "x", "y", "z"), ("azimuth", "dip", "length")),
    "surveys": (("hole", "depth", "dip", "azimuth"), ()),
}
# Patterns for the name of a sheet or of a file in an archive. One that matches neither title may hold intervals.
_TITLES = {"collars": re.compile("collar|header", re.IGNORECASE), "surveys": re.compile("surv|devia", re.IGNORECASE)}
_NEITHER = re.compile("^(?!.*(collar|header|surv|devia))", re.IGNORECASE)
# The words of a heading that suggest a dip or an azimuth.
_DIRECTION = re.compile(r"dip|azi\w*|az|bearing|incl\w*|plunge|angle|trend|direction|deviation")


@dataclass(frozen=True)
class HoleTable:
    """A collar, survey or interval table. `parts` holds columns by their role, and `others` the rest by name."""

    source: str
    table: Table
    parts: dict[str, NDArray]
    others: dict[str, NDArray]

    def where(self, row: int) -> str:
        """Name a row and its table, for a message."""
        return f"{self.table.where(row)} of {self.source}"


def wanted_of(kind: str, hints: TableOptions) -> Wanted:
    """Return the columns that a table of this kind must have and may have."""
    needed, optional = KINDS[kind]
    kinds = list(KINDS)
    rivals = [wanted_of(earlier, hints) for earlier in kinds[: kinds.index(kind)]]
    what = f"the {kind}' {', '.join(needed)}"
    advice = "For columns with other names, pass " + argument("columns") + "."
    return Wanted(needed, optional, hints.columns or {}, what, advice, None, _TITLES.get(kind), rivals)


def open_hole_table(kind: str, given: TableSource, hints: TableOptions) -> tuple[Table, str]:
    """Read a table from a file, a mapping or a DataFrame, and return it with the name that messages use for it."""
    wanted = wanted_of(kind, hints)
    if isinstance(given, str | os.PathLike):
        named_sheet = hints.sheet if kind == "intervals" else None
        title = _TITLES.get(kind, _NEITHER)
        with unpacked(given, named_sheet, title) as (file, sheet), opening(file):
            return read_table(file, wanted, replace(hints, sheet=sheet)), file.name
    if not isinstance(given, Mapping) and not hasattr(given, "columns"):
        raise InputError(f"{kind} must be a file, a mapping or a DataFrame, not a {type(given).__name__}.")
    source = f"the {kind}"
    return table_of(columns_of(given, source), wanted, source), source


def as_hole_table(kind: str, table: Table, source: str, unit: str | None, hints: TableOptions) -> HoleTable:
    """Convert a table's lengths to `unit`, clean its assays, and leave out rows that lack a hole or a position."""
    needed = KINDS[kind][0]
    parts = {}
    for role in table.roles.keys() - {"hole"}:
        try:
            values = table.measured(role, unit)
        except InputError as error:
            raise InputError(f"In {source}, " + message_of(error)) from None
        huge = np.abs(values) > 1e15
        if huge.any():
            where = table.where(int(huge.argmax()))
            raise InputError(f"{table.roles[role]!r} is {values[huge][0]:g} in {where} of {source}.")
        if role in ("azimuth", "dip", "length") and not isinstance(hints.nodata, str):
            values = np.where(np.isin(values, hints.nodata), np.nan, values)
        parts[role] = values
    names = table.columns[table.roles["hole"]]
    parts["hole"] = np.char.strip(names) if names.dtype.kind == "U" else np.array([*map(as_word, names.tolist())], str)
    positions = [parts[role] for role in needed if role not in ("hole", "azimuth")]  # a vertical hole has no azimuth
    lacking = (parts["hole"] == "") | np.isnan(positions).any(axis=0)
    if lacking.all():
        raise InputError(f"No row of {source} has all of the {kind}' {', '.join(needed)}.")
    if lacking.any():
        first = table.where(int(lacking.argmax()))
        warn(f"{source}: {lacking.sum():,} row(s) lack one of {', '.join(needed)}, and were left out, from {first}.")
    if kind == "collars":
        points = np.column_stack([parts[axis] for axis in "xyz"])
        warn_of_placeholders(table, np.nan_to_num(points), source)
    table = table.keeping(~lacking)
    others = table.others()
    clean_assays(others if kind == "intervals" else {}, hints.nodata, hints.below_detection, source)
    return HoleTable(source, table, {role: column[~lacking] for role, column in parts.items()}, others)


def warn_of_unused_directions(collars: HoleTable, hints: TableOptions) -> None:
    """Warn if holes that have no survey table have unused sheets or columns that look like directions."""
    sheets = collars.table.other_sheets
    surveys = wanted_of("surveys", hints)
    unused = [name for name, lines in sheets.items() if find_layout(lines, surveys, hints.skip_rows, ",")]
    if unused:
        warn(f"The sheet {listing(unused)} looks like surveys, and was not used. Give the workbook as the surveys too.")
    if "dip" in collars.parts or "dip" in (hints.columns or {}):
        return
    numeric = {name: values[~np.isnan(values)] for name, values in collars.others.items() if values.dtype.kind == "f"}
    numeric = {name: values for name, values in numeric.items() if values.size}
    dips = [name for name, values in numeric.items() if 20 <= np.median(np.abs(values)) <= np.abs(values).max() <= 90]
    bearings = [name for name, values in numeric.items() if 0 <= values.min() <= values.max() <= 360]
    hinted = [name for name in collars.table.columns if any(map(_DIRECTION.fullmatch, heading_of(name).words))]
    hinted += [name for name in dips if numeric[name].max() < 0 or set(bearings) - {name}]
    if hinted:
        warn(
            f"The holes were taken as vertical, as no column of {collars.source} was recognised as their dip. It has "
            f"{listing(dict.fromkeys(hinted))}. Name the dip and the azimuth with " + argument("columns") + "."
        )
