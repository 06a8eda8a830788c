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
from ...core.geometry import places
from ...tables.legends import MASK
from ..flat_dataset import FlatDataset, batches, spell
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
    cells = (
        np.arange(nx * ny * nz)
        .reshape(nz, ny, nx)[:: -1 if top > bottom else 1, :: -1 if data.j_reversed else 1]
        .ravel()
    )
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write(
            f"-- Written by GeoWave. I runs fastest, then J, then K from the top.\nSPECGRID\n{nx} {ny} {nz} 1 F\n/\n"
        )
        if data.grid is not None:
            _write_geometry(file, data.grid, data.j_reversed)
        if not data.present.all():
            _write_keyword(file, "ACTNUM", [_runs(data.present[cells].astype(np.uint8))])
        arrays = [name for name, values in data.columns.items() if name != MASK or (values[data.present] != 1).any()]
        of_codes = (name for name in arrays if name in data.legends or data.columns[name].dtype.kind in "iu")
        rocks = None if "ZONES" in _keywords(arrays) else next(of_codes, None)
        for name, keyword in zip(arrays, _keywords(arrays), strict=True):
            column = data.columns[name]
            code = []
            missing = np.isnan(column) & data.present
            if missing.any():
                code = [next(1 - 10**digits for digits in itertools.count(3) if not (column == 1 - 10**digits).any())]
                column = np.where(missing, column.dtype.type(code[0]), column)
                inform(f"{name!r} is missing in {missing.sum():,} active cells, which {keyword} gives as {code[0]}.")
            file.write(f"\n{NOTE}{json.dumps([name, sorted(data.legends.get(name, {}).items()), *code])}")
            values = (np.where(data.present[rows], column[rows], 0) for rows in batches(cells, 1))
            _write_keyword(file, keyword, map(_runs, values))
            if name == rocks:  # PyVista's reader takes no other keyword of codes
                file.write(f"\n{COPY}{keyword}")
                _write_keyword(
                    file, "ZONES", (_runs(np.where(data.present[r], column[r], 0)) for r in batches(cells, 1))
                )


def _write_geometry(file: TextIO, grid: RegularGrid, j_reversed: bool) -> None:
    nx, ny, nz = grid.shape
    depths = (0 - (grid.origin[2] + grid.spacing[2] * np.arange(nz, -1, -1))).round(9)
    corners = places(np.arange((nx + 1) * (ny + 1)), (nx + 1, ny + 1, 1)) * grid.spacing
    plan = (grid.origin + corners @ grid.direction.T)[:, :2].round(9)
    plan = plan.reshape(ny + 1, nx + 1, 2)[:: -1 if j_reversed else 1].reshape(-1, 2)
    pillars = np.column_stack([plan, np.full(len(plan), depths[0]), plan, np.full(len(plan), depths[-1])])
    _write_keyword(file, "COORD", [spell(pillars.ravel(), "")])
    _write_keyword(file, "ZCORN", [[f"{4 * nx * ny}*{word}" for word in spell(np.repeat(depths, 2)[1:-1], "")]])


def _keywords(names: list[str]) -> list[str]:
    """Make distinct keywords of at most eight characters from array names. A realisation keeps its number."""
    taken = dict.fromkeys(RESERVED)
    for name in names:
        stem, number = re.fullmatch(r"(.*?)(?:_(\d{4,6}))?", name, re.DOTALL | re.ASCII).groups("")  # type: ignore[union-attr]
        letters = re.sub("^[^A-Z]+|[^A-Z0-9_]", "", stem.upper()) or "PROP"
        spare = 0
        while (keyword := letters[: 8 - len(number)] + number) in taken:
            spare += 1
            number = str(spare)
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
