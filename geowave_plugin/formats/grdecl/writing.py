"""Writing Eclipse GRDECL. Its layers count from the top, and its depths are positive downward."""

import itertools
import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from ...core.content import RegularGrid
from ...core.errors import InputError, inform
from ...tables.legends import MASK
from ..flat_dataset import FlatDataset, batches, spell
from .geometry import pillar_indices
from .reading import COPY, NOTE, RESERVED

_COLUMNS = 120  # Eclipse reads no more than 132


def check(data: FlatDataset) -> None:
    """Raise an InputError unless the dataset is a grid."""
    if data.geometry is None:
        raise InputError("GRDECL holds grids, and these are samples. Use .csv.")


def write(path: Path, data: FlatDataset) -> None:
    """Write a keyword for every array, and the corner points too if the cells are equal."""
    assert data.geometry is not None
    nx, ny, nz = data.geometry.shape
    bottom, top = data.geometry.at(np.array([[0.5, 0.5, 0], [0.5, 0.5, nz]]))[:, 2]
    k_step = -1 if top > bottom else 1
    j_step = -1 if data.j_reversed else 1
    cells = np.arange(nx * ny * nz).reshape(nz, ny, nx)[::k_step, ::j_step].ravel()
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write("-- Written by GeoWave. I runs fastest, then J, then K from the top.\n")
        file.write(f"SPECGRID\n{nx} {ny} {nz} 1 F\n/\n")
        if data.grid is not None:
            _write_geometry(file, data.grid, data.j_reversed)
        if not data.present.all():
            _write_keyword(file, "ACTNUM", [_runs(data.present[cells].astype(np.uint8))])
        arrays = [name for name, values in data.columns.items() if name != MASK or (values[data.present] != 1).any()]
        keywords = _keywords(arrays)
        of_codes = (name for name in arrays if name in data.legends or data.columns[name].dtype.kind in "iu")
        rocks = None if "ZONES" in keywords else next(of_codes, None)
        for name, keyword in zip(arrays, keywords, strict=True):
            column = data.columns[name]
            note: list[object] = [name, sorted(data.legends.get(name, {}).items())]
            missing = np.isnan(column) & data.present
            if missing.any():
                code = _unused_code(column)
                note.append(code)
                column = np.where(missing, column.dtype.type(code), column)
                inform(f"{name!r} is missing in {missing.sum():,} active cells, which {keyword} gives as {code}.")
            file.write(f"\n{NOTE}{json.dumps(note)}")
            _write_values(file, keyword, column, data.present, cells)
            if name == rocks:  # PyVista's reader takes no other keyword of codes
                file.write(f"\n{COPY}{keyword}")
                _write_values(file, "ZONES", column, data.present, cells)


def _unused_code(column: NDArray) -> int:
    """Return the first of -999, -9999 and so on that the column does not hold."""
    codes = (1 - 10**digits for digits in itertools.count(3))
    return next(code for code in codes if not (column == code).any())


def _write_values(file: TextIO, keyword: str, column: NDArray, present: NDArray, cells: NDArray[np.int64]) -> None:
    """Write a value for each of the cells, which is 0 in those that are not present."""
    values = (np.where(present[rows], column[rows], 0) for rows in batches(cells, 1))
    _write_keyword(file, keyword, map(_runs, values))


def _write_geometry(file: TextIO, grid: RegularGrid, j_reversed: bool) -> None:
    nx, ny, nz = grid.shape
    elevations = grid.origin[2] + grid.spacing[2] * np.arange(nz, -1, -1)
    depths = (0 - elevations).round(9)  # a minus sign alone would give -0
    corners = pillar_indices(grid.shape) * grid.spacing
    plan = (grid.origin + corners @ grid.direction.T)[:, :2].round(9)
    if j_reversed:
        plan = plan.reshape(ny + 1, nx + 1, 2)[::-1].reshape(-1, 2)
    tops = np.full(len(plan), depths[0])
    bases = np.full(len(plan), depths[-1])
    pillars = np.column_stack([plan, tops, plan, bases])
    _write_keyword(file, "COORD", [spell(pillars.ravel(), "")])
    faces = spell(np.repeat(depths, 2)[1:-1], "")
    _write_keyword(file, "ZCORN", [[f"{4 * nx * ny}*{depth}" for depth in faces]])


def _keywords(names: list[str]) -> list[str]:
    """Make distinct keywords of at most eight characters from array names. A realisation keeps its number."""
    taken = dict.fromkeys(RESERVED)
    for name in names:
        numbered = re.fullmatch(r"(.*)_(\d{4,6})", name, re.DOTALL | re.ASCII)
        stem = numbered[1] if numbered else name
        letters = re.sub("^[^A-Z]+|[^A-Z0-9_]", "", stem.upper()) or "PROP"
        endings = itertools.chain([numbered[2] if numbered else ""], map(str, itertools.count(1)))
        candidates = (letters[: 8 - len(ending)] + ending for ending in endings)
        keyword = next(candidate for candidate in candidates if candidate not in taken)
        taken[keyword] = None
    return list(taken)[len(RESERVED) :]


def _runs(values: NDArray) -> list[str]:
    """Spell values with repeat counts, as in 3*0.5."""
    starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    runs = zip(np.diff(starts, append=values.size).tolist(), spell(values[starts], ""), strict=True)
    return [word if count == 1 else f"{count}*{word}" for count, word in runs]


def _write_keyword(file: TextIO, keyword: str, groups: Iterable[list[str]]) -> None:
    file.write(f"\n{keyword}\n")
    for words in groups:
        step = _COLUMNS // (max(map(len, words)) + 1)
        file.writelines(" ".join(words[first : first + step]) + "\n" for first in range(0, len(words), step))
    file.write("/\n")
