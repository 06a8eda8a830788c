"""Reading the grid and the properties of an Eclipse GRDECL file."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...core import memory, records
from ...core.content import GridOptions, RegularGrid
from ...core.errors import InputError, argument, by
from ...core.files import parsing
from ...tables.assays import without_nodata
from ...tables.columns import distinct_names
from ...tables.legends import Legends, on_grid
from ...tables.nodata import NoData
from ...tables.text import TextFile, parse_number
from .geometry import Runs, expanded, take_frame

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
    rows = [words for line in lines[:500] if (words := line.partition("--")[0].split())]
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
    sizes = [keywords.pop(name)[0:2] for name in ("SPECGRID", "DIMENS") if name in keywords]
    if not sizes and shape is None:
        raise InputError("It has GRDECL keywords, and no SPECGRID. Pass " + argument("shape", ("nx", "ny", "nz")) + ".")
    shape = (
        tuple(np.repeat(sizes[0][1][:3], np.minimum(sizes[0][0][:3], 3).astype(int))[:3].tolist()) if sizes else shape
    )
    grid = GridOptions(shape).grid()  # type: ignore[arg-type]
    count = math.prod(grid.shape)
    memory.require(count * 8 * (len(keywords) + 24), f"Its {by(grid.shape)} cells", "Check its SPECGRID.")
    grid, north_first = take_frame(keywords, words, grid, text.path.name)
    arrays = {
        keyword: expanded(keyword, runs, count).reshape(grid.shape[::-1])[::-1, :: -1 if north_first else 1].ravel()
        for keyword, runs in keywords.items()
    }
    present = arrays.pop("ACTNUM") != 0 if "ACTNUM" in arrays else None
    with parsing("GRDECL as GeoWave writes it"):
        noted: list = [json.loads(notes[keyword]) if notes[keyword] else (keyword, []) for keyword in arrays]
        names = distinct_names([entry[0] for entry in noted])
        legends: Legends = {
            name: {int(code): str(rock) for code, rock in pairs}
            for name, (_, pairs, *_) in zip(names, noted, strict=True)
            if pairs
        }
        for values, (_, _, *codes) in zip(arrays.values(), noted, strict=True):
            values[np.isin(values, np.array(codes, np.float64))] = np.nan
    arrays = dict(zip(names, arrays.values(), strict=True))
    for values in arrays.values() if present is not None else ():
        values[~present] = np.nan  # type: ignore[operator]
    without_nodata(arrays, () if nodata == "auto" and any(notes.values()) else nodata, text.path.name)
    content = on_grid(arrays, legends, present)
    order = {ORDER: records.make_record(None, j_reversed=True)} if north_first else {}
    return replace(grid, content=replace(content, records={**content.records, **order}))


def _records(lines: list[str], worded: dict[str, list[str]]) -> Iterator[tuple[str, str, Runs]]:
    """Yield every keyword that holds numbers, with GeoWave's note on it and its values.

    Keywords that have no values, or that name units, are put into `worded`.
    """
    keyword = None
    note = ""
    runs: list[tuple[float, float]] = []
    known: dict[str, tuple[float, float]] = {}
    for number, line in enumerate(lines, 1):
        note = line.removeprefix(NOTE) if line.startswith(NOTE) else COPY if line.startswith(COPY) else note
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
            worded.setdefault(keyword, []).extend(" ".join(words).upper().replace("'", " ").replace('"', " ").split())
        elif keyword not in _PASSED_OVER:
            words = words[: max(3 - len(runs), 0)] if keyword == "SPECGRID" else words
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
