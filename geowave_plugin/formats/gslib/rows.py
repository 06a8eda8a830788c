"""The numbers below a GSLIB header, in Fortran's free format."""

import re
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from ...core import memory
from ...core.errors import InputError, warn
from ...core.threads import ahead, thread_count
from ...tables.numbers import parse_number
from ...tables.text import TextFile
from .header import Header

# Files of more bytes than this use the compiled parser, on up to _THREADS threads. Both are judgements: for a small
# file, importing numba costs more than it saves.
_WORTH_COMPILING = 2**20
_THREADS = min(thread_count(None), 4)
_WITHOUT_E = re.compile(r"(\d\.\d+|\.\d+)([-+]\d{3})$")  # Fortran drops the letter from an exponent of three digits
_REPEAT = re.compile(r"([1-9]\d{0,5})\*(.+)", re.ASCII)


def read_rows(text: TextFile, header: Header, wrapped: bool) -> NDArray[np.float64]:
    """Return all the numbers as a flat array. Unless rows may be `wrapped`, a line has one for each variable."""
    numbers = np.empty(0)
    count = 0
    for block in _by_block(text, header, wrapped):
        if count + block.size > numbers.size:
            memory.require(8 * (count // 4 + block.size), "Reading on", "Save fewer realisations in one file.")
            numbers.resize(count + count // 4 + block.size, refcheck=False)
        numbers[count : count + block.size] = block
        count += block.size
    if not count:
        raise InputError("It has a header and no values.")
    numbers.resize(count, refcheck=False)
    return numbers


def _by_block(text: TextFile, header: Header, wrapped: bool) -> Iterator[NDArray[np.float64]]:
    """Yield the numbers block by block. A large file's blocks go through the compiled parser, several at a time."""
    line = header.length + 1
    width = len(header.names)
    blocks: Iterable[tuple[bytes, tuple[NDArray, int] | None]] = ((raw, None) for raw in text.after(header.length))
    if text.size > _WORTH_COMPILING:
        from .fast_numbers import plain_numbers  # numba is slow to import

        blocks = ahead(lambda block: (block, plain_numbers(block, width, wrapped)), text.after(header.length), _THREADS)
    remarks: list[tuple[int, str]] = []
    for block, quick in blocks:
        if quick is None:
            decoded = text.decode(block)
            quick = _any_numbers(decoded, line, width, wrapped, remarks), decoded.count("\n")
        yield quick[0]
        line += quick[1]
    if remarks:
        warn(
            f"{text.path.name}: text after the {width} variables was skipped, as GSLIB skips it, on {len(remarks):,} "
            f"line(s). Line {remarks[0][0]} has {remarks[0][1][:40]!r}."
        )


def _any_numbers(
    block: str, first: int, width: int, wrapped: bool, remarks: list[tuple[int, str]]
) -> NDArray[np.float64]:
    """Parse a block in Python, which is slow but accepts more spellings and names the line of an error.

    Text that follows a full row is skipped, and noted in `remarks`.
    """
    known: dict[str, tuple[int, float | None]] = {}
    runs = []
    for number, line in enumerate(block.split("\n"), first):
        words = line.split()
        if "," in line:  # decimal commas if that fills the row, and else separators
            decimal = len(words) % width == 0 and all(word.count(",") < 2 and word[-1] != "," for word in words)
            words = [word.replace(",", ".") for word in words] if decimal and "." not in line else _parted(line)
        row = [known.get(word) or known.setdefault(word, _run(word)) for word in words]
        size = 0
        for place, (word, (repeats, value)) in enumerate(zip(words, row, strict=True)):
            if value is None and size == width:
                remarks.append((number, word))
                del row[place:]
                break
            if value is None:
                raise InputError(f"Line {number} has {word[:80]!r} where a number should be.")
            size += repeats
        if words and size != width and not (wrapped and size % width == 0):
            raise InputError(f"Line {number} has {size} values, and the header names {width} variables.")
        runs += row
    counts, values = np.array(runs, np.float64).reshape(-1, 2).T
    memory.require(16 * counts.sum(), "Repeating its values", "Check the counts before each *.")
    return np.repeat(values, counts.astype(np.int64))


def _parted(line: str) -> list[str]:
    return re.split(r"\s*,\s*|\s+", line.strip().rstrip(",").strip()) if line.strip(", \t") else []


def _run(word: str) -> tuple[int, float | None]:
    """Return the repeat count and the value of a word such as 0.5 or 3*0.5."""
    repeat = _REPEAT.fullmatch(word)
    return int(repeat[1]) if repeat else 1, parse_number(_WITHOUT_E.sub(r"\1e\2", repeat[2] if repeat else word))
