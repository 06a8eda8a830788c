"""Finding the headings of a table among the first lines of its text."""

import contextlib
import csv
import math
import re
import shlex
from collections.abc import Iterator
from dataclasses import dataclass

from ..core.errors import InputError
from .columns import Wanted, distinct_names
from .text import parse_number, unescape
from .units import is_unit

# The headings are sought in this many lines, and the first row of numbers within _AHEAD lines of them. Both are
# judgements, which limit the time spent on a file that is not a table.
_TITLE_LINES = 300
_AHEAD = 12
_WORD = re.compile(r"[^\W\d_eE]")  # a letter that no number has


@dataclass(frozen=True)
class Layout:
    """A table's delimiter and headings. The headings are on the lines from `line` up to `end`, counted from 0."""

    line: int
    end: int
    delimiter: str
    names: list[str]


def find_layout(lines: list[str], wanted: Wanted, skipped: int = 0, delimiters: str = ",;\t| ") -> Layout | None:
    """Find the first line that names the wanted columns and has numbers below it, or return None.

    A wider row of headings shortly below takes its place, because the first may head a small table of settings.
    """
    listed = _listed_headings(lines[:_TITLE_LINES], wanted)
    if listed:
        return listed
    best = None
    without_numbers = None  # the first headings that have no numbers below them
    for number in range(skipped, min(len(lines), skipped + _TITLE_LINES)):
        if best and number > best.end + 2 * _AHEAD:
            break
        line = lines[number] if _WORD.search(lines[number]) else ""
        if best and has_numbers(line.split(best.delimiter)):
            continue
        has_open_quote = line.count('"') % 2
        for delimiter in delimiters:
            if delimiter not in line and not has_open_quote:
                continue
            try:
                layout, below = _layout_at(lines, number, delimiter, wanted, skipped)
            except InputError:
                continue
            if layout is None:
                continue
            if delimiter == " ":  # any sentence splits at spaces, so numbers must follow at once
                below = below[:1]
            if not any(map(has_numbers, below)):
                if without_numbers is None and delimiter != " ":
                    without_numbers = layout
            elif best is None or _supersedes(layout, best, lines):
                best = layout
                break
    return best or without_numbers


def _listed_headings(lines: list[str], wanted: Wanted) -> Layout | None:
    """Read Petrel's header, which lists one heading on each line, some of them after their type."""
    marks = [line.strip().upper() for line in lines]
    if "BEGIN HEADER" not in marks or "END HEADER" not in marks:
        return None
    start = marks.index("BEGIN HEADER")
    end = marks.index("END HEADER")
    names = _names([line.rpartition(",")[2] for line in lines[start + 1 : end]])
    return Layout(start, end + 1, " ", names) if wanted.is_in(names) else None


def has_numbers(row: list[str]) -> bool:
    """Return whether a row has several entries, of which at least one is a number."""
    numbers = (parse_number(word.replace(",", ".")) for word in row)
    return len(row) > 1 and any(number is not None and not math.isnan(number) for number in numbers)


def _supersedes(later: Layout, earlier: Layout, lines: list[str]) -> bool:
    """Return whether later headings replace earlier ones, as those of blocks do below a table of the model's origin."""
    return (
        later.line >= earlier.end
        and len(later.names) > len(earlier.names)
        and not has_numbers(later.names)
        and (later.delimiter != " " or earlier.delimiter == " ")
        and not lines[later.line].startswith("#")
    )


def _layout_at(
    lines: list[str], number: int, delimiter: str, wanted: Wanted, first: int
) -> tuple[Layout | None, list[list[str]]]:
    """Try line `number` as the headings, and return the layout or None, with the rows just below it.

    Headings may wrap within their cells, or onto a second row.
    """
    rows = rows_of([lines[number].lstrip("#"), *lines[number + 1 : number + _AHEAD]], delimiter, number)
    last, words = next(rows, (number, []))
    if has_numbers(words[:3]) and not wanted.named:
        return None, []
    if not wanted.is_in(_names(words)):
        last, lower = next(rows, (last, []))
        if delimiter == " " or len(lower) != len(words) or has_numbers(lower) or wanted.is_in(_names(lower)):
            return None, []
        words = [f"{top} {bottom}" for top, bottom in zip(words, lower, strict=True)]
        if not wanted.is_in(_names(words)):
            return None, []
    elif number > first and delimiter != " " and '"' not in lines[number - 1]:
        words = _with_line_above(words, lines[number - 1].split(delimiter))
    below = []
    with contextlib.suppress(InputError):  # which is raised again when the rows are read
        for _, row in rows:
            below.append(row)
            if has_numbers(row):
                break
    return Layout(number, last, delimiter, _names(words)), below


def _with_line_above(words: list[str], upper: list[str]) -> list[str]:
    """Complete the headings that are blank, repeated or only a unit, if the row above looks like their first half."""
    if len(upper) != len(words) or sum(map(bool, upper)) < 2 or has_numbers(upper):
        return words
    completed = []
    for top, word in zip(upper, words, strict=True):
        is_incomplete = not word or is_unit(word) or words.count(word) > 1
        completed.append(f"{top} {word}" if is_incomplete else word)
    return completed


def _names(words: list[str]) -> list[str]:
    return distinct_names([unescape(word) for word in words])


def rows_of(lines: list[str], delimiter: str, before: int) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and the entries of every row that is neither blank nor a comment."""
    number = before
    try:
        if delimiter == " ":
            for number, line in enumerate(lines, before + 1):
                if line.strip() and not line.startswith("#"):
                    yield number, shlex.split(line) if '"' in line else line.split()
            return
        reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
        for row in reader:
            first = number + 1
            number = before + reader.line_num
            if number > first:  # a quoted entry runs over several lines
                if row and row[-1].endswith("\n") and number == before + len(lines):
                    raise InputError(f"Line {first} opens a quotation mark that is never closed.")
                n_delimiters = len(row) - 1
                if n_delimiters > 1 and any("\n" in word and word.count(delimiter) >= n_delimiters for word in row):
                    raise InputError(
                        f"Line {first} opens a quotation mark that takes in the rows down to line {number}."
                    )
            row = list(map(str.strip, row))
            if any(row) and not (row[0].startswith("#") and not any(row[1:])):
                yield number, row
    except InputError:
        raise
    except (csv.Error, ValueError) as error:
        raise InputError(f"Line {number + 1}: {error}.") from None
