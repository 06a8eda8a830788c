"""Reading tables from CSV and other delimited text."""

import contextlib
import functools
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..core import memory
from ..core.categories import GUESSED_AT_MOST
from ..core.errors import InputError, argument, inform, listing, warn
from .assays import censored, is_named_as_grade
from .columns import Table, Wanted, placed
from .layouts import Layout, has_numbers, rows_of
from .legends import NAME_ENDING
from .options import TableOptions
from .roles import RoleChoice, is_identifier
from .text import from_text, parse_number
from .units import heading_of, is_unit

_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|average|mean):?", re.IGNORECASE)
_STATISTIC = re.compile(r"(min(imum)?|max(imum)?|median|count|variance|cv|sd|std?\.? ?(dev\w*)?):?", re.IGNORECASE)
_LABEL = re.compile(r"(variable |field |data )?(unit|type|default|description|format)s?:?", re.IGNORECASE)
# At most this many rows of units or descriptions are skipped below the headings, and of statistics at the foot. It is a
# judgement.
_MOST_NOTES = 8
# The values in about this many rows help to decide the columns' roles. It is a judgement that limits the time.
_SAMPLED = 200


def read_delimited(lines: list[str], layout: Layout, wanted: Wanted, hints: TableOptions, source: str) -> Table:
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


_NOT_PLAIN = re.compile(r"[^-+.0-9eE]")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_POINTED = re.compile(r"[-+]?([1-9]\d{0,2}\.\d{3}|\d{0,3})")
_PERCENT = re.compile(r"[<>]?\s*-?[\d.,]+\s*%")
_REMARK = re.compile(r"<?(b?[dl]\.?[dl]\.?|lod|n\.?[dsr]\.?|ins|i\.?s\.?|lnr|snr|tr|trace|x)", re.IGNORECASE)
_COUNTING = re.compile(r"(-?(0|[1-9]\d{0,14})(\.0)?)?")
# Words in a column are read as missing values if they are at most this fraction of its entries. It is a judgement.
_MOSTLY = 0.5


def texts(words: Sequence[str]) -> NDArray[np.str_]:
    """Return the entries as an array of text, without converting any to numbers."""
    memory.require(8 * len(words) * max(map(len, words)), "Its longest text, in every row,", "Remove that column.")
    return np.array([from_text(word) for word in words] if re.search("['\x00]", "".join(words)) else words, str)


def are_counts(words: Sequence[str]) -> bool:
    """Return whether identifiers can be stored as numbers without loss, which 007 and 1E3 cannot."""
    return all(_COUNTING.fullmatch(word) for word in set(words))


def decimal_mark(columns: Mapping[str, Sequence[str]], lines: Sequence[int], placing: Collection[str]) -> str:
    """Return the decimal mark of the coordinates, or else the mark that more of the numbers have."""
    commas = [
        (word, line)
        for column in columns.values()
        if "," in "".join(column)
        for word, line in zip(column, lines, strict=True)
        if "," in word and parse_number(word, ",") is not None
    ]
    if not commas:
        return "."
    if all(_GROUPED.fullmatch(word) for word, _ in commas):
        raise InputError(
            f"Line {commas[0][1]} has {commas[0][0]!r}, in which the comma may mark decimals or thousands. "
            "Pass " + argument("decimal", ",") + " or save the numbers without thousands separators."
        )
    for mark in ".,":
        if any(mark in word for name in placing for word in columns[name]):
            return mark
    points = sum("." in word and parse_number(word) is not None for column in columns.values() for word in column)
    return "," if len(commas) > points else "."


def warn_of_thousands(columns: Mapping[str, Sequence[str]], source: str) -> None:
    """Warn if points may separate thousands, as when 1.250 stands beside 850 in a table with semicolons."""
    for name, column in columns.items():
        distinct = set(column) - {""}
        if {"." in word for word in distinct} == {True, False} and all(map(_POINTED.fullmatch, distinct)):
            example = next(word for word in column if "." in word)
            warn(f"{source}: the point of {example!r} in {name!r} was read as a decimal mark, not as thousands.")


@dataclass(frozen=True)
class ColumnReader:
    """Reads the columns of one table, which share their line numbers and decimal mark."""

    lines: Sequence[int]
    decimal: str
    source: str
    keeps_words: bool  # whether words such as NA are kept in a column of text, and not read as missing

    def read(self, name: str, words: Sequence[str], must_be_numbers: bool) -> NDArray:
        """Return a column as numbers or as text. Results such as <0.01 stay text, for `clean_assays` to interpret."""
        joined = "".join(words)
        if "%" in joined and all(not word or _PERCENT.fullmatch(word) for word in set(words)):
            return self.read(name, [word.rstrip("% ") for word in words], must_be_numbers)
        if self.decimal == "." and not _NOT_PLAIN.search(joined):
            with contextlib.suppress(ValueError):
                return np.array([float(word or "nan") for word in words])
        parsed = {word: parse_number(word, self.decimal) for word in set(words)}
        if None not in parsed.values():
            return np.array([parsed[word] for word in words], np.float64)
        odd = {word for word, value in parsed.items() if value is None and (must_be_numbers or not censored(word))}
        if not odd:
            return texts(words)
        row = next(row for row, word in enumerate(words) if word in odd)
        problem = f"line {self.lines[row]} has {words[row][:80]!r} in the column {name!r}"
        if must_be_numbers:
            raise InputError(f"Coordinates, depths and dips must be plain numbers, and {problem}.")
        numbers = {word: value for word, value in parsed.items() if value is not None and value == value}
        fractional = any(value % 1 > 0 for value in numbers.values())
        if numbers and (fractional or is_named_as_grade(name) or any(map(censored, parsed))):
            count = sum(word in odd for word in words)
            if all(map(_REMARK.fullmatch, odd)) or count <= _MOSTLY * (
                count + sum(word in numbers or bool(censored(word)) for word in words)
            ):
                warn(
                    f"{self.source}: {problem}, which is otherwise numeric. {count:,} such entries were read as "
                    f"missing: {listing(sorted(odd), 4)}. If they mean a low grade, write it as in <0.01."
                )
                return self.read(name, ["" if word in odd else word for word in words], False)
        other = "," if self.decimal == "." else "."
        if fractional or len(numbers) > GUESSED_AT_MOST or (numbers and is_named_as_grade(name)):
            warn(f"{self.source}: {problem}, which also has numbers. The whole column was read as text.")
        elif all(parse_number(word, other) is not None for word in odd) and len(odd) > len(numbers):
            warn(f"{self.source}: {problem}, and the decimal mark is {self.decimal!r}. The column was read as text.")
        return self._text(name, words, parsed.keys() - odd - numbers.keys())

    def _text(self, name: str, words: Sequence[str], unread: Collection[str]) -> NDArray[np.str_]:
        blanks = {word for word in unread if word and not self.keeps_words and not censored(word)}
        doubtful = [word for word in blanks if word.casefold() in ("na", "none")]
        if doubtful:
            warn(
                f"{self.source}: {listing(doubtful)} in {name!r} was read as blank. Pass "
                + argument("nodata", None)
                + " if it is a name."
            )
        return texts(["" if word in blanks else word for word in words] if blanks else words)
