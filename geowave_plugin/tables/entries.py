"""Reading the entries of a column of delimited text as numbers or as text."""

import contextlib
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..core import memory
from ..core.categories import GUESSED_AT_MOST
from ..core.errors import InputError, argument, listing, warn
from .assays import censored, is_named_as_grade
from .numbers import parse_number

_FORMULA = re.compile(r"'*\s*[-+=@\t\r]")
_LOOKS_BLANK = re.compile(r"'*(na|n/a|#n/a|nan|null|none)", re.IGNORECASE)
_NOT_PLAIN = re.compile(r"[^-+.0-9eE]")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_POINTED = re.compile(r"[-+]?([1-9]\d{0,2}\.\d{3}|\d{0,3})")
_PERCENT = re.compile(r"[<>]?\s*-?[\d.,]+\s*%")
_REMARK = re.compile(r"<?(b?[dl]\.?[dl]\.?|lod|n\.?[dsr]\.?|ins|i\.?s\.?|lnr|snr|tr|trace|x)", re.IGNORECASE)
_COUNTING = re.compile(r"(-?(0|[1-9]\d{0,14})(\.0)?)?")
# Words in a column are read as missing values if they are at most this fraction of its entries. It is a judgement.
_MOSTLY = 0.5


def as_text(word: str) -> str:
    """Prefix an apostrophe to text that a spreadsheet would otherwise run as a formula."""
    return "'" + word if _FORMULA.match(word) else word


def as_name(word: str) -> str:
    """Escape a rock name as `as_text` does, and also a name such as NA, which would be read back as missing."""
    return "'" + word if _LOOKS_BLANK.fullmatch(word) else as_text(word)


def from_text(word: str) -> str:
    """Remove the apostrophe that `as_text` or `as_name` added."""
    marked = word[:1] == "'" and (_FORMULA.match(word, 1) or _LOOKS_BLANK.fullmatch(word))
    return (word[1:] if marked else word).replace("\x00", "")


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
