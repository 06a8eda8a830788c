"""Reading tables of points from CSV and other delimited text."""

import csv
import re
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..core.columns import find_coordinates, has_coordinates
from ..core.errors import InputError, warn
from .numbers import distinct_names, parse_number

_DELIMITERS = (",", ";", "\t", "|", " ")
_TITLE_LINES = 50
_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|average|mean):?", re.IGNORECASE)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


@dataclass(frozen=True)
class Layout:
    """Where a table's header is, and what parts its columns."""

    line: int
    delimiter: str
    names: list[str]
    coordinates: Sequence[str | None]


def find_layout(lines: list[str], coordinates: Sequence[str | None] | None) -> Layout | None:
    """The first line that names the coordinates, below any titles, and is followed by a row of numbers."""
    found = None
    for number, line in enumerate(lines[:_TITLE_LINES]):
        for delimiter in _DELIMITERS:
            rows = _rows([line.lstrip("#"), *lines[number + 1 : number + 10]], delimiter, 0)
            try:
                names = distinct_names(next(rows, (0, []))[1]) if line.strip() else []
                below = next(rows, (0, []))[1]
            except InputError:
                continue
            if has_coordinates(names) if coordinates is None else set(coordinates) <= {*names, None}:
                layout = Layout(number, delimiter, names, coordinates or find_coordinates(names))
                if any(parse_number(word.replace(",", ".")) is not None for word in below if word) and len(below) > 1:
                    return layout
                found = found or (layout if delimiter != " " else None)
    return found


def read_table(lines: list[str], layout: Layout, decimal: str | None, file: str) -> dict[str, NDArray]:
    """The columns: numbers where every entry is one, else text. Rows without coordinates are left out."""
    width = len(layout.names)
    numbers, rows = [], []
    for number, row in _rows(lines[layout.line + 1 :], layout.delimiter, layout.line + 1):
        if any(row[width:]) or (len(row) < width and layout.delimiter == " "):
            raise InputError(f"Line {number} has {len(row)} values, and the header names {width} columns.")
        if _TOTAL.fullmatch(next(filter(None, row))):
            warn(f"{file}: line {number} holds totals, not a sample, and was left out.")
        elif row != layout.names:
            numbers.append(number)
            rows.append(row[:width] + [""] * (width - len(row)))
    if not rows:
        raise InputError("It has a header and no rows.")
    words = dict(zip(layout.names, zip(*rows, strict=True), strict=True))
    decimal = decimal or _decimal_mark(words, numbers, layout)
    table = {
        name: _column(name, column, numbers, decimal, name in layout.coordinates, file)
        for name, column in words.items()
        if any(column) or not name.startswith("column ")
    }
    places = np.array([table[name] for name in layout.coordinates if name is not None])
    placed = ~np.isnan(places[~np.isnan(places).all(axis=1)]).any(axis=0)
    if not placed.all():
        first = numbers[int(placed.argmin())]
        warn(f"{file}: {np.count_nonzero(~placed):,} row(s) lack a coordinate and were left out, from line {first}.")
    return {name: column[placed] for name, column in table.items()}


def _rows(lines: list[str], delimiter: str, before: int) -> Iterator[tuple[int, list[str]]]:
    """The rows that hold anything, each with its line's number."""
    number = before
    try:
        if delimiter == " ":
            for number, line in enumerate(lines, before + 1):
                if line.strip() and not line.startswith("#"):
                    yield number, shlex.split(line) if '"' in line else line.split()
            return
        reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
        for row in reader:
            first, number = number + 1, before + reader.line_num
            if row and row[-1].endswith("\n") and number == before + len(lines) > first:
                raise InputError(f"Line {first} opens a quotation mark that is never closed.")
            row = [word.strip() for word in row]
            if any(row) and not (row[0].startswith("#") and not any(row[1:])):
                yield number, row
    except (csv.Error, ValueError) as error:
        raise error if isinstance(error, InputError) else InputError(f"Line {number + 1}: {error}.") from None


def _decimal_mark(columns: dict[str, tuple[str, ...]], numbers: list[int], layout: Layout) -> str:
    """A comma, if some number has one that cannot be a thousands separator."""
    commas = [
        (word, number)
        for column in columns.values()
        for word, number in zip(column, numbers, strict=True)
        if "," in word and parse_number(word, ",") is not None
    ]
    if any(not _GROUPED.fullmatch(word) for word, _ in commas):
        points = (word for name in layout.coordinates if name for word in columns[name] if "." in word)
        return "." if any(points) else ","
    if commas:
        raise InputError(
            f"Line {commas[0][1]} has {commas[0][0]!r}, in which the comma may mark decimals or thousands. "
            "Pass decimal=',' or save the numbers without thousands separators."
        )
    return "."


def _column(name: str, words: Sequence[str], numbers: list[int], decimal: str, required: bool, file: str) -> NDArray:
    parsed = {word: parse_number(word, decimal) for word in set(words)}
    values = [parsed[word] for word in words]
    if None not in values:
        return np.array(values, np.float64)
    odd = values.index(None)
    problem = f"line {numbers[odd]} has {words[odd]!r} in the column {name!r}"
    if required:
        raise InputError(f"Coordinates must be plain numbers, and {problem}.")
    if any(value is not None and value % 1 > 0 for value in parsed.values()):
        warn(f"{file}: {problem}, which is otherwise numeric. The whole column was read as text.")
    return np.array([word if parsed[word] is None or word[-1:].isdigit() else "" for word in words])
