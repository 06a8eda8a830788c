"""Reading GSLIB (GeoEAS) text, also in the dialects of SGeMS, GslibIO.jl and geone.

A header names the variables. The numbers below it are in Fortran's free format.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core import memory
from ...core.errors import InputError, warn
from ...core.threads import ahead, thread_count
from ...tables.columns import distinct_names
from ...tables.nodata import NoData
from ...tables.text import TextFile, parse_number

_SIZES_IN_NAME = re.compile(r"\(\s*(\d{1,30})\s*x\s*(\d{1,30})\s*(?:x\s*(\d{1,30})\s*)?\)", re.IGNORECASE)
_OWN_NOTE = re.compile(r"GeoWave, nodata=(none|-?[0-9]+)")
_WITHOUT_E = re.compile(r"(\d\.\d+|\.\d+)([-+]\d{3})$")  # Fortran drops the letter from an exponent of three digits
_REPEAT = re.compile(r"([1-9]\d{0,5})\*(.+)", re.ASCII)
# Files of more bytes than this use the compiled parser, on up to _THREADS threads. Both are judgements: for a small
# file, importing numba costs more than it saves.
_WORTH_COMPILING = 2**20
_THREADS = min(thread_count(None), 4)


@dataclass(frozen=True)
class Header:
    """The lines before the numbers. `grid` holds whichever of shape, spacing and origin the file gives."""

    names: list[str]
    length: int  # in lines
    grid: dict[str, Any] = field(default_factory=dict)
    n_realisations: int | None = None
    nodata: NoData = "auto"


def find_header(lines: list[str]) -> Header | None:
    """Return the header, or None if the file is in none of these dialects."""
    first = next(number for number, line in enumerate(lines) if line.strip())
    header = _geone_header(lines) if lines[first].startswith("#") else None
    if header:
        return header
    if len(lines) > first + 6 and lines[first + 1].strip().lower() == "grid":
        shape, origin, spacing = (_leading_numbers(line) for line in lines[first + 2 : first + 5])
        header = _variables(lines, first + 5)
        return header and replace(header, grid={"shape": shape, "origin": origin, "spacing": spacing})
    for title in (first, first - 1):  # the title may be blank
        header = _variables(lines, title + 1) if title >= 0 else None
        if header:
            grid = header.grid or _grid_in_title(lines[title])
            return replace(header, grid=grid, nodata=_noted_nodata(lines[title], header.names[0]))
    return None


def _noted_nodata(title: str, first_name: str) -> NoData:
    """Return the no-data code that GeoWave's writer noted in the title or after the first name, or else "auto"."""
    note = _OWN_NOTE.search(title) or _OWN_NOTE.search(first_name)
    if note is None:
        return "auto"
    return () if note[1] == "none" else (float(note[1]),)


def _variables(lines: list[str], at: int) -> Header | None:
    """Read the line that counts the variables, and their names below it.

    That line may continue with nx ny nz, xmn ymn zmn, xsiz ysiz zsiz and nsim.
    """
    numbers = _leading_numbers(lines[at]) if at < len(lines) else []
    if not numbers or not numbers[0].is_integer() or not 1 <= numbers[0] < len(lines) - at:
        return None
    end = at + 1 + int(numbers[0])
    first_name = lines[at + 1]
    if len(_leading_numbers(first_name)) == len(first_name.split()) > 0:  # it is a row of values
        return None
    grid: dict[str, Any] = {"shape": numbers[1:4]} if len(numbers) >= 4 else {}
    if len(numbers) >= 10:
        first_centre = numbers[4:7]
        spacing = numbers[7:10]
        grid |= {"spacing": spacing, "origin": np.subtract(first_centre, np.divide(spacing, 2))}
    has_nsim = len(numbers) in (5, 11) and numbers[-1].is_integer() and numbers[-1] > 0
    stacked = int(numbers[-1]) if has_nsim else None
    return Header(distinct_names(lines[at + 1 : end]), end, grid, stacked)


def _grid_in_title(title: str) -> dict[str, Any]:
    """Read a grid from a title such as `name (4x3x2)`, or `nx ny nz` with an optional spacing and corner."""
    sizes = _SIZES_IN_NAME.search(title)
    if sizes:
        return {"shape": [int(size) for size in sizes.groups() if size]}
    numbers = _leading_numbers(title)
    fewest = 2 if len(numbers) == len(title.split()) else 3
    if len(numbers) < fewest:
        return {}
    if not all(size >= 1 and size.is_integer() for size in numbers[:3]):
        return {}
    parts = {"spacing": numbers[3:6], "origin": numbers[6:9]}
    return {"shape": numbers[:3]} | {key: part for key, part in parts.items() if len(part) == 3}


def _geone_header(lines: list[str]) -> Header | None:
    """Read geone's header, which has comments such as `# NX 300` and then the variables' names on one line."""
    end = next((number for number, line in enumerate(lines) if line.strip() and not line.startswith("#")), 0)
    comments = [line.lstrip("# ").split() for line in lines[:end]]
    facts = {words[0].upper(): words[1] for words in comments if len(words) == 2}
    if "NX" not in facts:
        return None
    if facts.get("SORTING", "+X+Y+Z").upper() != "+X+Y+Z":
        raise InputError(f"Its cells are sorted {facts['SORTING']}. Save it with the sorting +X+Y+Z.")

    def along_axes(letter: str, default: str) -> list[float | None]:
        return [parse_number(facts.get(letter + axis, default)) for axis in "XYZ"]

    grid = {"shape": along_axes("N", "1"), "spacing": along_axes("S", "1"), "origin": along_axes("O", "0")}
    return Header(distinct_names(lines[end].split()), end + 1, grid)


def _leading_numbers(line: str) -> list[float]:
    numbers = []
    for word in line.split():
        number = parse_number(word)
        if number is None or not np.isfinite(number):
            break
        numbers.append(number)
    return numbers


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
    for block, parsed in blocks:
        if parsed is None:
            decoded = text.decode(block)
            numbers = _any_numbers(decoded, line, width, wrapped, remarks)
            n_lines = decoded.count("\n")
        else:
            numbers, n_lines = parsed
        yield numbers
        line += n_lines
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
        words = _split_with_commas(line, width) if "," in line else line.split()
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


def _split_with_commas(line: str, width: int) -> list[str]:
    """Split a line whose commas are decimal marks if that fills the row, and otherwise separators."""
    words = line.split()
    could_be_decimal = all(word.count(",") < 2 and not word.endswith(",") for word in words)
    if could_be_decimal and len(words) % width == 0 and "." not in line:
        return [word.replace(",", ".") for word in words]
    if not line.strip(", \t"):
        return []
    return re.split(r"\s*,\s*|\s+", line.strip().rstrip(",").strip())


def _run(word: str) -> tuple[int, float | None]:
    """Return the repeat count and the value of a word such as 0.5 or 3*0.5."""
    repeat = _REPEAT.fullmatch(word)
    count = int(repeat[1]) if repeat else 1
    number = repeat[2] if repeat else word
    return count, parse_number(_WITHOUT_E.sub(r"\1e\2", number))
