"""The headers of GSLIB (GeoEAS) text and of the dialects of SGeMS, GslibIO.jl and geone."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...tables.numbers import NoData, distinct_names, parse_number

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
