"""Reading tables from CSV and other delimited text."""

import functools
import re
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from ..core.errors import InputError, inform, listing, warn
from .coding import NAME_ENDING
from .entries import ColumnReader, are_counts, decimal_mark, texts, warn_of_thousands
from .layouts import Layout, has_numbers, rows_of
from .numbers import parse_number
from .options import TableOptions
from .roles import RoleChoice, is_identifier
from .table import Table, Wanted, placed
from .units import heading_of, is_unit

_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|average|mean):?", re.IGNORECASE)
_STATISTIC = re.compile(r"(min(imum)?|max(imum)?|median|count|variance|cv|sd|std?\.? ?(dev\w*)?):?", re.IGNORECASE)
_LABEL = re.compile(r"(variable |field |data )?(unit|type|default|description|format)s?:?", re.IGNORECASE)
# At most this many rows of units or descriptions are skipped below the headings, and of statistics at the foot. It is a
# judgement.
_MOST_NOTES = 8
# The values in about this many rows help to decide the columns' roles. It is a judgement that limits the time.
_SAMPLED = 200


def read_table(lines: list[str], layout: Layout, wanted: Wanted, hints: TableOptions, source: str) -> Table:
    """Read the columns as numbers where possible, and otherwise as text. Rows without coordinates are left out."""
    numbers, rows = _body(lines, layout, source)
    by_headings = wanted.require_in(RoleChoice(layout.names))
    count = _count_notes(rows, layout.names, wanted.placing(by_headings), by_headings.get("hole"))
    notes = [dict(zip(layout.names, row, strict=True)) for row in rows[:count]]
    units = {name: str(heading_of(word).unit) for note in notes for name, word in note.items() if is_unit(word)}
    if count == len(rows):
        raise InputError("It has a header and no rows.")
    if count > bool(units):
        inform(f"{source}: line(s) {listing(numbers[:count])} describe the columns, and were skipped.")
    words = dict(zip(layout.names, zip(*rows[count:], strict=True), strict=True))
    numbers = numbers[count:]

    @functools.cache
    def sample(name: str) -> NDArray[np.float64] | None:
        parsed = [parse_number(word.replace(",", ".")) for word in words[name][:: len(numbers) // _SAMPLED + 1]]
        return None if 2 * parsed.count(None) > len(parsed) else np.array(parsed, np.float64)

    roles = wanted.require_in(RoleChoice(layout.names, sample, units, source))
    placing = wanted.placing(roles)
    as_typed = {
        name
        for name, column in words.items()
        if name == roles.get("hole")
        or (name.endswith(NAME_ENDING) and name.removesuffix(NAME_ENDING) in words)
        or (name not in roles.values() and is_identifier(name) and _are_names(name, column))
    }
    decimal = hints.decimal or decimal_mark(
        {n: column for n, column in words.items() if n not in as_typed}, numbers, placing
    )
    if layout.delimiter == ";" and decimal == "." and not hints.decimal:
        warn_of_thousands(words, source)
    reader = ColumnReader(numbers, decimal, source, hints.nodata == ())
    columns = {
        name: texts(column) if name in as_typed else reader.read(name, column, name in placing)
        for name, column in words.items()
        if any(column) or not name.startswith("column ") or name in roles.values()
    }
    if hints.nodata == "auto":
        _blank_defaults({name: column for name, column in columns.items() if name not in roles.values()}, notes, source)
    return placed(Table(columns, roles, np.array(numbers), "line", units, lines[: layout.line]), wanted, source)


def _are_names(name: str, column: Collection[str]) -> bool:
    """Return whether a column that is headed like an identifier must be kept as text.

    A heading that ends in "number" may belong to a measurement, such as the magnesium number.
    """
    distinct = [word for word in set(column) if (number := parse_number(word)) is None or number == number]
    measured = heading_of(name).words[-1] in ("no", "number", "num") and any("." in word for word in distinct)
    return not are_counts(distinct) and not (measured and "hole" not in heading_of(name).words)


def _body(lines: list[str], layout: Layout, source: str) -> tuple[list[int], list[list[str]]]:
    """Return the line numbers and the entries of the data rows, without totals, statistics and repeated headings."""
    width = len(layout.names)
    numbers = []
    rows = []
    for number, row in rows_of(lines[layout.end :], layout.delimiter, layout.end):
        if len(row) != width:
            if any(row[width:]) or layout.delimiter == " ":
                raise InputError(f"Line {number} has {len(row)} values, and the header names {width} columns.")
            row = row[:width] + [""] * (width - len(row))
        if _TOTAL.fullmatch(next(filter(None, row))):
            warn(f"{source}: line {number} holds totals, not a sample, and was left out.")
        elif row != layout.names:
            numbers.append(number)
            rows.append(row)
    footer = [next(filter(None, row)) for row in rows[-_MOST_NOTES:]]
    count = next((k for k, word in enumerate(reversed(footer)) if not _STATISTIC.fullmatch(word)), len(footer))
    if len(set(footer[len(footer) - count :])) == count > 1:  # one alone may be a rock type called MIN
        warn(f"{source}: line(s) {listing(numbers[-count:])} hold statistics, not samples, and were left out.")
        del rows[-count:], numbers[-count:]
    return numbers, rows


def _count_notes(rows: list[list[str]], names: list[str], placing: list[str], hole: str | None) -> int:
    """Count the rows of units, types, descriptions or defaults that come before the data."""
    for count, row in enumerate(rows[:_MOST_NOTES]):
        places = [row[names.index(name)] for name in placing]
        worded = all(parse_number(word) is None and not re.search(r"^[-+]?\d", word) for word in places)
        of_units = (
            any(map(is_unit, row))
            and not has_numbers(row)
            and not (hole and row[names.index(hole)] and not any(places))
        )
        if not (_LABEL.fullmatch(row[0]) or of_units or (worded and not has_numbers(row))):
            return count
    return min(len(rows), _MOST_NOTES)


def _blank_defaults(columns: dict[str, NDArray], notes: list[dict[str, str]], source: str) -> None:
    """Replace a column's negative default by NaN. Vulcan writes such a default below the headings for unset blocks."""
    for note in (note for note in notes if "default" in next(iter(note.values())).casefold()):
        for name, values in columns.items():
            default = parse_number(note[name]) or 0
            if values.dtype.kind == "f" and default < 0 and (unset := values == default).any():
                warn(f"{source}: {unset.sum():,} in {name!r} have its default, {default:g}, and were read as missing.")
                values[unset] = np.nan
