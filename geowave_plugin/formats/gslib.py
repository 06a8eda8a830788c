"""Reading GSLIB (GeoEAS) text and the dialects of SGeMS, GslibIO.jl and geone."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.errors import InputError
from .numbers import NoData, distinct_names, parse_number

_SIZES_IN_NAME = re.compile(r"\(\s*(\d+)\s*x\s*(\d+)\s*(?:x\s*(\d+)\s*)?\)", re.IGNORECASE)
_OWN_TITLE = re.compile(r"GeoWave, nodata=(none|-?\d+)\s*")


@dataclass(frozen=True)
class Header:
    """What stands before the numbers. `grid` has those of shape, spacing and origin that the file gives."""

    names: list[str]
    length: int  # in lines
    grid: dict[str, Any] = field(default_factory=dict)
    n_realisations: int | None = None
    nodata: NoData = "auto"


def find_header(lines: list[str]) -> Header | None:
    """The header, or None if the file is not of this family."""
    first = next(number for number, line in enumerate(lines) if line.strip())
    if lines[first].startswith("#") and (header := _geone_header(lines)):
        return header
    if len(lines) > first + 6 and lines[first + 1].strip().lower() == "grid":
        shape, origin, spacing = (_leading_numbers(line) for line in lines[first + 2 : first + 5])
        header = _variables(lines, first + 5)
        return header and replace(header, grid={"shape": shape, "origin": origin, "spacing": spacing})
    for title in (first, first - 1):  # the title may be blank
        if title >= 0 and (header := _variables(lines, title + 1)):
            own = _OWN_TITLE.fullmatch(lines[title])
            nodata: NoData = "auto" if own is None else () if own[1] == "none" else (float(own[1]),)
            return replace(header, grid=header.grid or _grid_in_title(lines[title]), nodata=nodata)
    return None


def read_rows(lines: list[str], header: Header, wrapped: bool) -> NDArray[np.float64]:
    """The numbers after the header, flat. Unless they may be `wrapped`, each line has one for each variable."""
    body, width = lines[header.length :], len(header.names)
    if not any(line.strip() for line in body):
        raise InputError("It has a header and no values.")
    try:
        rows = np.loadtxt(body, np.float64, comments=None, ndmin=2)
        if rows.shape[1] == width or (wrapped and width == 1):
            return rows.ravel()
    except ValueError:
        pass  # the slow way takes more spellings, and names the line
    numbers: list[float | None] = []
    for number, line in enumerate(body, header.length + 1):
        words = line.split()
        row = [parse_number(word) for word in words]
        if None in row:
            raise InputError(f"Line {number} has {words[row.index(None)]!r} where a number should be.")
        if words and len(row) != width and not (wrapped and len(row) % width == 0):
            raise InputError(f"Line {number} has {len(row)} values, and the header names {width} variables.")
        numbers += row
    return np.array(numbers, np.float64)


def _variables(lines: list[str], at: int) -> Header | None:
    """From the line that counts the variables, and may go on: nx ny nz, xmn ymn zmn, xsiz ysiz zsiz, nsim."""
    numbers = _leading_numbers(lines[at]) if at < len(lines) else []
    if not numbers or not numbers[0].is_integer() or not 1 <= numbers[0] < len(lines) - at:
        return None
    end = at + 1 + int(numbers[0])
    if len(_leading_numbers(lines[at + 1])) == len(lines[at + 1].split()) > 0:
        return None
    grid: dict[str, Any] = {"shape": numbers[1:4]} if len(numbers) >= 4 else {}
    if len(numbers) >= 10:
        grid |= {"spacing": numbers[7:10], "origin": np.subtract(numbers[4:7], np.divide(numbers[7:10], 2))}
    stacked = int(numbers[-1]) if len(numbers) in (5, 11) else None
    return Header(distinct_names(lines[at + 1 : end]), end, grid, stacked)


def _grid_in_title(title: str) -> dict[str, Any]:
    """From `name (4x3x2)`, or `nx ny nz` and perhaps the spacing and the corner."""
    if sizes := _SIZES_IN_NAME.search(title):
        return {"shape": [int(size) for size in sizes.groups() if size]}
    numbers = _leading_numbers(title)
    if len(numbers) < (2 if len(numbers) == len(title.split()) else 3):
        return {}
    if not all(size >= 1 and size.is_integer() for size in numbers[:3]):
        return {}
    parts = {"spacing": numbers[3:6], "origin": numbers[6:9]}
    return {"shape": numbers[:3]} | {key: part for key, part in parts.items() if len(part) == 3}


def _geone_header(lines: list[str]) -> Header | None:
    """Comments such as `# NX 300`, then the variables' names on one line."""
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
        if number is None or np.isnan(number):
            break
        numbers.append(number)
    return numbers
