"""Reading the grid and the properties of an Eclipse GRDECL file."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..core import memory
from ..core.content import GridOptions, RegularGrid
from ..core.errors import InputError, by, warn
from ..core.geometry import Shape, places
from .coding import Legends, on_grid
from .files import parsing
from .numbers import NoData, blank_nodata, distinct_names, parse_number
from .text import TextFile

NOTE = "-- GeoWave array: "  # then its full name and its rock names, as JSON
_BARE = ("ECHO", "NOECHO", "GRID", "END", "INIT", "NEWTRAN", "OLDTRAN", "METRIC", "FIELD")
_PASSED_OVER = ("MAPUNITS", "GRIDUNIT", "GDORIENT", "COORDSYS", "PINCH", "MINPV", "GRIDFILE")
_REFUSED = ("INCLUDE", "IMPORT", "BOX", "EQUALS", "COPY", "ADD", "MULTIPLY", "FAULTS", "CARFIN")
_GEOMETRY = ("SPECGRID", "DIMENS", "MAPAXES", "COORD", "ZCORN", "ACTNUM")
RESERVED = (*_BARE, *_PASSED_OVER, *_REFUSED, *_GEOMETRY)
_KEYWORD = re.compile(r"[A-Z][A-Z0-9_+-]*")

Runs = tuple[NDArray[np.float64], NDArray[np.float64]]
"""Repeat counts, and values."""


def is_grdecl(lines: list[str], surely: bool) -> bool:
    """True if a keyword comes first, and then another or numbers. To be sure takes a known one, and a closing /."""
    said = [words for line in lines[:500] if (words := line.partition("--")[0].split())]
    if len(said) < 2 or len(said[0]) > 1 or not _KEYWORD.fullmatch(said[0][0]):
        return False
    if surely:
        return said[0][0] in RESERVED and any(words[-1].endswith("/") for words in said)
    return said[0][0] in RESERVED or parse_number(said[1][0].rpartition("*")[2]) is not None


def read_grdecl(text: TextFile, shape: tuple[int, ...] | None, nodata: NoData) -> RegularGrid:
    """With layers from the bottom. Cells that are not equal boxes become unit ones in i, j, k."""
    keywords: dict[str, Runs] = {}
    notes: dict[str, str] = {}
    for keyword, note, runs in _records(text.lines()):
        keywords[keyword], notes[keyword] = runs, note
    sizes = [keywords.pop(name)[0:2] for name in ("SPECGRID", "DIMENS") if name in keywords]
    if not sizes and shape is None:
        raise InputError("It has GRDECL keywords, and no SPECGRID. Pass shape=(nx, ny, nz).")
    shape = (
        tuple(np.repeat(sizes[0][1][:3], np.minimum(sizes[0][0][:3], 3).astype(int))[:3].tolist()) if sizes else shape
    )
    grid = GridOptions(shape).grid()  # type: ignore[arg-type]
    count = math.prod(grid.shape)
    memory.require(count * 8 * (len(keywords) + 24), f"Its {by(grid.shape)} cells", "Check its SPECGRID.")
    grid, north_first = _frame(keywords, grid, text.path.name)
    arrays = {
        keyword: _values(keyword, runs, count).reshape(grid.shape[::-1])[::-1, :: -1 if north_first else 1].ravel()
        for keyword, runs in keywords.items()
    }
    present = arrays.pop("ACTNUM") != 0 if "ACTNUM" in arrays else None
    with parsing("GRDECL as GeoWave writes it"):
        noted: list = [json.loads(notes[keyword]) if notes[keyword] else (keyword, []) for keyword in arrays]
        names = distinct_names([name for name, _ in noted])
        legends: Legends = {
            name: {int(code): str(rock) for code, rock in pairs}
            for name, (_, pairs) in zip(names, noted, strict=True)
            if pairs
        }
    arrays = dict(zip(names, arrays.values(), strict=True))
    for values in arrays.values() if present is not None else ():
        values[~present] = np.nan  # type: ignore[operator]
    blank_nodata(arrays, () if nodata == "auto" and any(notes.values()) else nodata, text.path.name)
    return replace(grid, content=on_grid(arrays, legends, present))


def _records(lines: list[str]) -> Iterator[tuple[str, str, Runs]]:
    """Each keyword that holds numbers, with our note before it."""
    keyword, note = None, ""
    runs: list[tuple[float, float]] = []
    known: dict[str, tuple[float, float]] = {}
    for number, line in enumerate(lines, 1):
        note = line.removeprefix(NOTE) if line.startswith(NOTE) else note
        said, closed, _ = line.partition("--")[0].partition("/")
        words = said.split()
        if keyword is None and words:
            keyword, *words = words
            if keyword in _REFUSED or not _KEYWORD.fullmatch(keyword):
                raise InputError(
                    f"Line {number} has {keyword[:40]!r}. Only keywords with a value for each cell are read."
                )
            if keyword in _BARE:
                keyword = None
        if keyword is None:
            continue
        if keyword not in _PASSED_OVER:
            words = words[: max(3 - len(runs), 0)] if keyword == "SPECGRID" else words
            runs += [known.get(word) or known.setdefault(word, _run(word, number)) for word in words]
        if closed:
            if keyword not in _PASSED_OVER:
                counts, values = np.array(runs, np.float64).reshape(-1, 2).T
                yield keyword, note, (counts, values)
            keyword, note, runs, known = None, "", [], {}
    if keyword is not None:
        raise InputError(f"It ends before the / that closes {keyword}.")


def _run(word: str, line: int) -> tuple[float, float]:
    repeats, star, rest = word.rpartition("*")
    value = parse_number(rest)
    if value is None or (star and not re.fullmatch("[0-9]{1,15}", repeats)):
        raise InputError(f"Line {line} has {word[:80]!r} where a number should be.")
    return float(repeats or 1), value


def _values(keyword: str, runs: Runs, count: int) -> NDArray[np.float64]:
    if runs[0].sum() != count:
        raise InputError(f"{keyword} has {runs[0].sum():,.0f} values, and should have {count:,}.")
    return np.repeat(runs[1], runs[0].astype(np.int64))


def _frame(keywords: dict[str, Runs], unit: RegularGrid, file: str) -> tuple[RegularGrid, bool]:
    """The grid, and whether J must be reversed to make it right-handed. The geometry's keywords are taken out."""
    (nx, ny, nz), axes = unit.shape, keywords.pop("MAPAXES", None)
    if "COORD" in keywords and "ZCORN" in keywords:
        pillars = _values("COORD", keywords.pop("COORD"), 6 * (nx + 1) * (ny + 1)).reshape(-1, 2, 3)
        depths = _values("ZCORN", keywords.pop("ZCORN"), 8 * nx * ny * nz).reshape(2 * nz, -1)
        with np.errstate(all="ignore"):
            plan = pillars[..., :2]
            if axes is not None:
                north, origin, east = _values("MAPAXES", axes, 6).reshape(3, 2)
                plan = origin + plan @ [(each - origin) / np.linalg.norm(each - origin) for each in (east, north)]
            if found := _boxes(plan, depths, unit.shape):
                return found
    elif not keywords.keys() & {"DX", "DXV", "TOPS"}:
        return unit, False
    warn(f"{file} does not give equal boxes by COORD and ZCORN, so its cells were read as unit ones in i, j, k.")
    return unit, False


def _boxes(plan: NDArray, depths: NDArray, shape: Shape) -> tuple[RegularGrid, bool] | None:
    nx, ny, nz = shape
    first = plan[0, 0]
    across, along = (plan[nx, 0] - first) / nx, (plan[-nx - 1, 0] - first) / ny
    sizes = np.array([np.linalg.norm(across), np.linalg.norm(along), (depths[-1, 0] - depths[0, 0]) / nz])
    regular = first + places(np.arange(len(plan)), (nx + 1, ny + 1, 1))[:, :2] @ np.array([across, along])
    layers = depths[0, 0] + sizes[2] * ((np.arange(2 * nz) + 1) // 2)
    errors = [np.abs(plan - regular[:, None]).max() / sizes[:2].min(), across @ along / sizes[0] / sizes[1]]
    if not (np.abs([*errors, np.abs(depths - layers[:, None]).max() / sizes[2]]) < 0.01).all() or sizes[2] <= 0:
        return None
    mirrored = across[0] * along[1] < across[1] * along[0]
    corner, azimuth = plan[-nx - 1 if mirrored else 0, 0], -math.degrees(math.atan2(across[1], across[0]))
    spacing = tuple(float(f"{size:.9g}") for size in sizes)
    return GridOptions(shape, spacing, (*corner, 0 - depths[-1, 0]), round(azimuth, 6) % 360).grid(), mirrored  # type: ignore[arg-type]
