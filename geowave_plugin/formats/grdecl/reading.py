"""Reading the grid and the properties of an Eclipse GRDECL file."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...core import memory, records
from ...core.content import GridOptions, RegularGrid
from ...core.errors import InputError, argument, by
from ...core.files import parsing
from ...tables.assays import without_nodata
from ...tables.columns import distinct_names
from ...tables.legends import Legends, grid_content
from ...tables.nodata import NoData
from ...tables.text import TextFile, parse_number
from .geometry import Runs, expanded, take_geometry

NOTE = "-- GeoWave array: "  # followed by the array's full name, rock names and any no-data code, as JSON
COPY = "-- GeoWave copy of "  # followed by the keyword whose values the next keyword repeats
ORDER = records.SOURCE + "grdecl"  # the record of a grid whose J was reversed
_BARE = ("ECHO", "NOECHO", "GRID", "END", "INIT", "NEWTRAN", "OLDTRAN", "METRIC", "FIELD", "LAB", "RUNSPEC", "EDIT")
_WORDED = ("MAPUNITS", "GRIDUNIT")
_PASSED_OVER = (*_WORDED, "GDORIENT", "COORDSYS", "PINCH", "MINPV", "GRIDFILE")
_REFUSED = ("INCLUDE", "IMPORT", "BOX", "EQUALS", "COPY", "ADD", "MULTIPLY", "FAULTS", "CARFIN")
_GEOMETRY = ("SPECGRID", "DIMENS", "MAPAXES", "COORD", "ZCORN", "ACTNUM")
RESERVED = (*_BARE, *_PASSED_OVER, *_REFUSED, *_GEOMETRY)
_KEYWORD = re.compile(r"[A-Z][A-Z0-9_+-]*")


def is_grdecl(lines: list[str], surely: bool) -> bool:
    """Return whether the text starts with a keyword, which is a known one or is followed by numbers.

    With `surely`, the keyword must be a known one, and some line must end with the closing /.
    """
    split = (line.partition("--")[0].split() for line in lines[:500])
    rows = [words for words in split if words]
    if len(rows) < 2 or len(rows[0]) > 1 or not _KEYWORD.fullmatch(rows[0][0]):
        return False
    if surely:
        return rows[0][0] in RESERVED and any(words[-1].endswith("/") for words in rows)
    return rows[0][0] in RESERVED or parse_number(rows[1][0].rpartition("*")[2]) is not None


def read_grdecl(text: TextFile, shape: tuple[int, ...] | None, nodata: NoData) -> RegularGrid:
    """Read the grid with its layers ordered from the bottom. Cells that are not equal boxes become unit cubes."""
    keywords: dict[str, Runs] = {}
    notes: dict[str, str] = {}
    words: dict[str, list[str]] = {}
    for keyword, note, runs in _records(text.lines(), words):
        keywords[keyword] = runs
        notes[keyword] = note
    sizes = [keywords.pop(name) for name in ("SPECGRID", "DIMENS") if name in keywords]
    if sizes:
        repeats, counts = sizes[0]
        first_counts = np.repeat(counts[:3], np.minimum(repeats[:3], 3).astype(int))
        shape = tuple(first_counts[:3].tolist())
    if shape is None:
        raise InputError("It has GRDECL keywords, and no SPECGRID. Pass " + argument("shape", ("nx", "ny", "nz")) + ".")
    grid = GridOptions(shape).grid()
    count = math.prod(grid.shape)
    memory.require(count * 8 * (len(keywords) + 24), f"Its {by(grid.shape)} cells", "Check its SPECGRID.")
    grid, j_reversed = take_geometry(keywords, words, grid, text.path.name)
    j_step = -1 if j_reversed else 1
    arrays = {}
    for keyword, runs in keywords.items():
        from_top = expanded(keyword, runs, count).reshape(grid.shape[::-1])
        arrays[keyword] = from_top[::-1, ::j_step].ravel()
    present = arrays.pop("ACTNUM") != 0 if "ACTNUM" in arrays else None
    with parsing("GRDECL as GeoWave writes it"):
        arrays, legends = _as_noted(arrays, notes)
    if present is not None:
        for values in arrays.values():
            values[~present] = np.nan
    if nodata == "auto" and any(notes.values()):  # GeoWave wrote the file, and noted any code that it used
        nodata = ()
    without_nodata(arrays, nodata, text.path.name)
    content = grid_content(arrays, legends, present)
    order = {ORDER: records.make_record(None, j_reversed=True)} if j_reversed else {}
    return replace(grid, content=replace(content, records={**content.records, **order}))


def _as_noted(arrays: dict[str, NDArray], notes: dict[str, str]) -> tuple[dict[str, NDArray], Legends]:
    """Give the arrays the full names, legends and missing values that GeoWave's notes on their keywords state."""
    noted: list = [json.loads(notes[keyword]) if notes[keyword] else (keyword, []) for keyword in arrays]
    names = distinct_names([entry[0] for entry in noted])
    legends: Legends = {}
    for name, values, entry in zip(names, arrays.values(), noted, strict=True):
        _, pairs, *nodata = entry
        if pairs:
            legends[name] = {int(code): str(rock) for code, rock in pairs}
        values[np.isin(values, np.array(nodata, np.float64))] = np.nan
    return dict(zip(names, arrays.values(), strict=True)), legends


def _records(lines: list[str], worded: dict[str, list[str]]) -> Iterator[tuple[str, str, Runs]]:
    """Yield every keyword that holds numbers, with GeoWave's note on it and its values.

    Keywords that have no values, or that name units, are put into `worded`.
    """
    keyword = None
    note = ""
    runs: list[tuple[float, float]] = []
    known: dict[str, tuple[float, float]] = {}
    for number, line in enumerate(lines, 1):
        if line.startswith(NOTE):
            note = line.removeprefix(NOTE)
        elif line.startswith(COPY):
            note = COPY
        content, closed, _ = line.partition("--")[0].partition("/")
        words = content.split()
        if keyword is None and words:
            keyword, *words = words
            if keyword in _REFUSED or not _KEYWORD.fullmatch(keyword):
                raise InputError(
                    f"Line {number} has {keyword[:40]!r}. Only keywords with a value for each cell are read."
                )
            if keyword in _BARE:
                worded[keyword] = []
                keyword = None
        if keyword is None:
            continue
        if keyword in _WORDED:
            unquoted = " ".join(words).upper().replace("'", " ").replace('"', " ")
            worded.setdefault(keyword, []).extend(unquoted.split())
        elif keyword not in _PASSED_OVER:
            if keyword == "SPECGRID":  # what follows nx, ny and nz is not needed
                words = words[: max(3 - len(runs), 0)]
            runs += [known.get(word) or known.setdefault(word, _run(word, number)) for word in words]
        if closed:
            if keyword not in _PASSED_OVER and note != COPY:
                counts, values = np.array(runs, np.float64).reshape(-1, 2).T
                yield keyword, note, (counts, values)
            keyword = None
            note = ""
            runs = []
            known = {}
    if keyword is not None:
        raise InputError(f"It ends before the / that closes {keyword}.")


def _run(word: str, line: int) -> tuple[float, float]:
    repeats, star, rest = word.rpartition("*")
    value = parse_number(rest)
    if value is None or (star and not re.fullmatch("[0-9]{1,15}", repeats)):
        raise InputError(f"Line {line} has {word[:80]!r} where a number should be.")
    return float(repeats or 1), value
