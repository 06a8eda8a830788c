"""The headers of GSLIB (GeoEAS) text and of the dialects of SGeMS, GslibIO.jl and geone."""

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
    if lines[first].startswith("#") and (header := _geone_header(lines)):
        return header
    if len(lines) > first + 6 and lines[first + 1].strip().lower() == "grid":
        shape, origin, spacing = (_leading_numbers(line) for line in lines[first + 2 : first + 5])
        header = _variables(lines, first + 5)
        return header and replace(header, grid={"shape": shape, "origin": origin, "spacing": spacing})
    for title in (first, first - 1):  # the title may be blank
        if title >= 0 and (header := _variables(lines, title + 1)):
            note = _OWN_NOTE.search(lines[title]) or _OWN_NOTE.search(header.names[0])
            nodata: NoData = "auto" if note is None else () if note[1] == "none" else (float(note[1]),)
            return replace(header, grid=header.grid or _grid_in_title(lines[title]), nodata=nodata)
    return None


def _variables(lines: list[str], at: int) -> Header | None:
    """Read the line that counts the variables, and their names below it.

    That line may continue with nx ny nz, xmn ymn zmn, xsiz ysiz zsiz and nsim.
    """
    numbers = _leading_numbers(lines[at]) if at < len(lines) else []
    if not numbers or not numbers[0].is_integer() or not 1 <= numbers[0] < len(lines) - at:
        return None
    end = at + 1 + int(numbers[0])
    if len(_leading_numbers(lines[at + 1])) == len(lines[at + 1].split()) > 0:
        return None
    grid: dict[str, Any] = {"shape": numbers[1:4]} if len(numbers) >= 4 else {}
    if len(numbers) >= 10:
        grid |= {"spacing": numbers[7:10], "origin": np.subtract(numbers[4:7], np.divide(numbers[7:10], 2))}
    stacked = int(numbers[-1]) if len(numbers) in (5, 11) and numbers[-1].is_integer() and numbers[-1] > 0 else None
    return Header(distinct_names(lines[at + 1 : end]), end, grid, stacked)


def _grid_in_title(title: str) -> dict[str, Any]:
    """Read a grid from a title such as `name (4x3x2)`, or `nx ny nz` with an optional spacing and corner."""
    sizes = _SIZES_IN_NAME.search(title)
    if sizes:
        return {"shape": [int(size) for size in sizes.groups() if size]}
    numbers = _leading_numbers(title)
    if len(numbers) < (2 if len(numbers) == len(title.split()) else 3):
        return {}
    if not all(size >= 1 and size.is_integer() for size in numbers[:3]):
        return {}
    parts = {"spacing": numbers[3:6], "origin": numbers[6:9]}
    return {"shape": numbers[:3]} | {key: part for key, part in parts.items() if len(part) == 3}


def _geone_header(lines: list[str]) -> Header | None:
    """Read geone's header, which has comments such as `# NX 300` and then the variables' names on one line."""
    end = next((number for number, line in enumerate(lines) if line.strip() and not line.startswith("#")), 0)
    facts = {words[0].upper(): words[1] for line in lines[:end] if len(words := line.lstrip("# ").split()) == 2}
    if "NX" not in facts:
        return None
    if facts.get("SORTING", "+X+Y+Z").upper() != "+X+Y+Z":
        raise InputError(f"Its cells are sorted {facts['SORTING']}. Save it with the sorting +X+Y+Z.")
    grid = {
        key: [parse_number(facts.get(letter + axis, default)) for axis in "XYZ"]
        for key, letter, default in (("shape", "N", "1"), ("spacing", "S", "1"), ("origin", "O", "0"))
    }
    return Header(distinct_names(lines[end].split()), end + 1, grid)


def _leading_numbers(line: str) -> list[float]:
    numbers = []
    for word in line.split():
        number = parse_number(word)
        if number is None or not np.isfinite(number):
            break
        numbers.append(number)
    return numbers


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
