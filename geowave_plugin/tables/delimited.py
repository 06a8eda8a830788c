"""Reading the rows of CSV and other delimited text, and each column's entries as numbers or as text."""

import contextlib
import functools
import itertools
import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..core import memory
from ..core.categories import GUESSED_AT_MOST
from ..core.errors import InputError, argument, inform, listing, warn
from .assays import censored, is_named_as_grade
from .columns import Table, Wanted, drop_unplaced_rows
from .layouts import Layout, has_numbers, rows_of
from .legends import NAME_ENDING
from .options import TableOptions
from .roles import RoleChoice, is_identifier
from .text import parse_number, unescape
from .units import heading_of, is_unit

_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|average|mean):?", re.IGNORECASE)
_STATISTIC = re.compile(r"(min(imum)?|max(imum)?|median|count|variance|cv|sd|std?\.? ?(dev\w*)?):?", re.IGNORECASE)
_LABEL = re.compile(r"(variable |field |data )?(unit|type|default|description|format)s?:?", re.IGNORECASE)
# At most this many rows of units or descriptions are skipped below the headings, and of statistics at the foot. It is a
# judgement.
_MOST_NOTES = 8
# The values in about this many rows help to decide the columns' roles. It is a judgement that limits the time.
_SAMPLED = 200

_NOT_PLAIN = re.compile(r"[^-+.0-9eE]")
_COMMA_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_POINT_THOUSANDS = re.compile(r"[-+]?([1-9]\d{0,2}\.\d{3}|\d{0,3})")
_PERCENT = re.compile(r"[<>]?\s*-?[\d.,]+\s*%")
# What laboratories write in place of a result, such as BDL for below the detection limit and NS for no sample.
_REMARK = re.compile(r"<?(b?[dl]\.?[dl]\.?|lod|n\.?[dsr]\.?|ins|i\.?s\.?|lnr|snr|tr|trace|x)", re.IGNORECASE)
_PLAIN_INTEGER = re.compile(r"(-?(0|[1-9]\d{0,14})(\.0)?)?")
# Words in a column are read as missing values if they are at most this fraction of its entries. It is a judgement.
_MOST_WORDS = 0.5


def read_delimited(lines: list[str], layout: Layout, wanted: Wanted, options: TableOptions, source: str) -> Table:
    """Read the columns as numbers where possible, and otherwise as text. Rows without coordinates are left out."""
    line_numbers, rows = _body(lines, layout, source)
    by_headings = wanted.require_in(RoleChoice(layout.names))
    n_notes = _count_notes(rows, layout.names, wanted.position_columns(by_headings), by_headings.get("hole"))
    if n_notes == len(rows):
        raise InputError("It has a header and no rows.")
    notes = [dict(zip(layout.names, row, strict=True)) for row in rows[:n_notes]]
    units: dict[str, str] = {}
    for note in notes:
        units |= {name: str(heading_of(word).unit) for name, word in note.items() if is_unit(word)}
    if n_notes > (1 if units else 0):  # a row of units was used, not skipped
        inform(f"{source}: line(s) {listing(line_numbers[:n_notes])} describe the columns, and were skipped.")
    words = dict(zip(layout.names, zip(*rows[n_notes:], strict=True), strict=True))
    line_numbers = line_numbers[n_notes:]

    @functools.cache
    def sample(name: str) -> NDArray[np.float64] | None:
        step = len(line_numbers) // _SAMPLED + 1
        parsed = [parse_number(word.replace(",", ".")) for word in words[name][::step]]
        return None if 2 * parsed.count(None) > len(parsed) else np.array(parsed, np.float64)

    roles = wanted.require_in(RoleChoice(layout.names, sample, units, source))
    position_columns = wanted.position_columns(roles)
    labels = {name for name in words if _holds_labels(name, words, roles)}
    unlabelled = {name: column for name, column in words.items() if name not in labels}
    decimal = options.decimal or _decimal_mark(unlabelled, line_numbers, position_columns)
    if layout.delimiter == ";" and decimal == "." and not options.decimal:
        _warn_of_thousands(words, source)

    reader = _ColumnReader(line_numbers, decimal, source, keeps_words=options.nodata == ())
    columns: dict[str, NDArray] = {}
    for name, column in words.items():
        if name.startswith("column ") and not any(column) and name not in roles.values():
            continue  # it has neither a heading nor entries
        columns[name] = _as_texts(column) if name in labels else reader.read(name, column, name in position_columns)
    table = Table(columns, roles, np.array(line_numbers), "line", units, titles=lines[: layout.line])
    if options.nodata == "auto":
        _blank_defaults(table.others(), notes, source)
    return drop_unplaced_rows(table, wanted, source)


def _holds_labels(name: str, words: Mapping[str, Sequence[str]], roles: Mapping[str, str]) -> bool:
    """Return whether a column holds the names of holes, rocks or samples, which are kept exactly as they were typed."""
    if name == roles.get("hole"):
        return True
    if name.endswith(NAME_ENDING) and name.removesuffix(NAME_ENDING) in words:
        return True
    if name in roles.values() or not is_identifier(name):
        return False
    entries = [word for word in set(words[name]) if not _means_missing(word)]
    if all(map(_PLAIN_INTEGER.fullmatch, entries)):  # as numbers they lose nothing, unlike 007 and 1E3
        return False
    # A heading that ends in "number" may belong to a measurement, such as the magnesium number.
    heading = heading_of(name).words
    is_measured = heading[-1] in ("no", "number", "num") and any("." in word for word in entries)
    return "hole" in heading or not is_measured


def _means_missing(word: str) -> bool:
    number = parse_number(word)
    return number is not None and math.isnan(number)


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
    statistics = []
    for row in reversed(rows[-_MOST_NOTES:]):
        label = next(filter(None, row))
        if not _STATISTIC.fullmatch(label):
            break
        statistics.append(label)
    count = len(statistics)
    if count > 1 and len(set(statistics)) == count:  # one alone may be a rock type called MIN
        warn(f"{source}: line(s) {listing(numbers[-count:])} hold statistics, not samples, and were left out.")
        del rows[-count:]
        del numbers[-count:]
    return numbers, rows


def _count_notes(rows: list[list[str]], names: list[str], position_columns: list[str], hole: str | None) -> int:
    """Count the rows of units, types, descriptions or defaults that come before the data."""
    for count, row in enumerate(rows[:_MOST_NOTES]):
        if _LABEL.fullmatch(row[0]):
            continue
        if has_numbers(row):
            return count
        position = [row[names.index(name)] for name in position_columns]
        is_worded = all(parse_number(word) is None and not re.search(r"^[-+]?\d", word) for word in position)
        is_unplaced_hole = hole and row[names.index(hole)] and not any(position)
        has_units = any(map(is_unit, row)) and not is_unplaced_hole
        if not (is_worded or has_units):
            return count
    return min(len(rows), _MOST_NOTES)


def _blank_defaults(columns: dict[str, NDArray], notes: list[dict[str, str]], source: str) -> None:
    """Replace a column's negative default by NaN. Vulcan writes such a default below the headings for unset blocks."""
    for note in notes:
        label = next(iter(note.values()))
        if "default" not in label.casefold():
            continue
        for name, values in columns.items():
            default = parse_number(note[name]) or 0
            if values.dtype.kind != "f" or not default < 0:
                continue
            unset = values == default
            if unset.any():
                warn(f"{source}: {unset.sum():,} in {name!r} have its default, {default:g}, and were read as missing.")
                values[unset] = np.nan


def _as_texts(words: Sequence[str]) -> NDArray[np.str_]:
    """Return the entries as an array of text, without converting any to numbers."""
    memory.require(8 * len(words) * max(map(len, words)), "Its longest text, in every row,", "Remove that column.")
    if re.search("['\x00]", "".join(words)):
        words = [unescape(word) for word in words]
    return np.array(words, str)


def _decimal_mark(columns: Mapping[str, Sequence[str]], lines: Sequence[int], position_columns: Collection[str]) -> str:
    """Return the decimal mark of the coordinates, or else the mark that more of the numbers have."""
    commas = []
    for column in columns.values():
        if "," in "".join(column):
            entries = zip(column, lines, strict=True)
            commas += [(word, line) for word, line in entries if "," in word and parse_number(word, ",") is not None]
    if not commas:
        return "."
    if all(_COMMA_THOUSANDS.fullmatch(word) for word, _ in commas):
        word, line = commas[0]
        raise InputError(
            f"Line {line} has {word!r}, in which the comma may mark decimals or thousands. "
            "Pass " + argument("decimal", ",") + " or save the numbers without thousands separators."
        )
    positions = "".join("".join(columns[name]) for name in position_columns)
    for mark in ".,":
        if mark in positions:
            return mark
    words = itertools.chain.from_iterable(columns.values())
    points = sum("." in word and parse_number(word) is not None for word in words)
    return "," if len(commas) > points else "."


def _warn_of_thousands(columns: Mapping[str, Sequence[str]], source: str) -> None:
    """Warn if points may separate thousands, as when 1.250 stands beside 850 in a table with semicolons."""
    for name, column in columns.items():
        distinct = set(column) - {""}
        is_mixed = {"." in word for word in distinct} == {True, False}
        if is_mixed and all(map(_POINT_THOUSANDS.fullmatch, distinct)):
            example = next(word for word in column if "." in word)
            warn(f"{source}: the point of {example!r} in {name!r} was read as a decimal mark, not as thousands.")


@dataclass(frozen=True)
class _ColumnReader:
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
        unread = {word for word, value in parsed.items() if value is None}
        if not must_be_numbers:
            unread = {word for word in unread if not censored(word)}
        if not unread:
            return _as_texts(words)
        row = next(row for row, word in enumerate(words) if word in unread)
        problem = f"line {self.lines[row]} has {words[row][:80]!r} in the column {name!r}"
        if must_be_numbers:
            raise InputError(f"Coordinates, depths and dips must be plain numbers, and {problem}.")

        numbers = {word: value for word, value in parsed.items() if value is not None and not math.isnan(value)}
        fractional = any(value % 1 > 0 for value in numbers.values())
        if numbers and (fractional or is_named_as_grade(name) or any(map(censored, parsed))):
            n_unread = sum(word in unread for word in words)
            n_results = sum(word in numbers or bool(censored(word)) for word in words)
            if all(map(_REMARK.fullmatch, unread)) or n_unread <= _MOST_WORDS * (n_unread + n_results):
                warn(
                    f"{self.source}: {problem}, which is otherwise numeric. {n_unread:,} such entries were read as "
                    f"missing: {listing(sorted(unread), 4)}. If they mean a low grade, write it as in <0.01."
                )
                return self.read(name, ["" if word in unread else word for word in words], False)
        other_mark = "," if self.decimal == "." else "."
        if fractional or len(numbers) > GUESSED_AT_MOST or (numbers and is_named_as_grade(name)):
            warn(f"{self.source}: {problem}, which also has numbers. The whole column was read as text.")
        elif all(parse_number(word, other_mark) is not None for word in unread) and len(unread) > len(numbers):
            warn(f"{self.source}: {problem}, and the decimal mark is {self.decimal!r}. The column was read as text.")
        return self._text(name, words, parsed.keys() - unread - numbers.keys())

    def _text(self, name: str, words: Sequence[str], maybe_blank: Collection[str]) -> NDArray[np.str_]:
        """Return a column as text, in which words such as NA become blanks."""
        blanks = {word for word in maybe_blank if word and not self.keeps_words and not censored(word)}
        ambiguous = [word for word in blanks if word.casefold() in ("na", "none")]
        if ambiguous:
            advice = "Pass " + argument("nodata", None) + " if it is a name."
            warn(f"{self.source}: {listing(ambiguous)} in {name!r} was read as blank. " + advice)
        if blanks:
            words = ["" if word in blanks else word for word in words]
        return _as_texts(words)
