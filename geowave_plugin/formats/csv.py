"""Writing tables of blocks or samples that a spreadsheet opens safely."""

import csv
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.errors import InputError
from ..tables.legends import MASK, NAME_ENDING
from ..tables.text import escape_formula, escape_name
from .flat_dataset import FlatDataset, batches, spell

_COORDINATES = ("X", "Y", "Z")
_SIZES = ("DX", "DY", "DZ")


class _Column(NamedTuple):
    heading: str
    array: str
    holds_names: bool  # rock names, and not their codes


def check(data: FlatDataset) -> None:
    """Raise if two columns would share a name."""
    names = [*_position_headings(data), *(column.heading for column in _columns(data))]
    if len(set(names)) < len(names):
        clash = next(name for rank, name in enumerate(names) if name in names[:rank])
        raise InputError(f"The array {clash!r} has the name of another column of the table. Rename it.")


def write(path: Path, data: FlatDataset) -> None:
    """Write a row for every block that is present, with its centre and size, or for every sample."""
    columns = _columns(data)
    sizes = spell(np.array(data.grid.spacing), "") if data.grid else []
    header = [*_position_headings(data), *(escape_formula(column.heading) for column in columns)]
    rock_names = ["".join(legend.values()) for legend in data.legends.values()]
    plain = all(map(str.isascii, header + rock_names))
    is_grid = data.geometry is not None
    written = np.flatnonzero(data.present) if is_grid else np.arange(data.present.size)
    # Excel takes a file without a byte-order mark to be in the local code page.
    with path.open("w", encoding="utf-8" if plain else "utf-8-sig", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(header)
        for rows in batches(written, len(header)):
            points = data.coordinates(rows).round(8) if is_grid else data.coordinates(rows)
            words = [spell(along, "") for along in points.T]
            words += [[size] * rows.size for size in sizes]
            words += [_entries(data, column, rows) for column in columns]
            table.writerows(zip(*words, strict=True))


def _position_headings(data: FlatDataset) -> tuple[str, ...]:
    return _COORDINATES if data.grid is None else _COORDINATES + _SIZES


def _columns(data: FlatDataset) -> list[_Column]:
    """Return a column for every array, and one of rock names beside codes that have a legend."""
    columns = []
    for name, values in data.columns.items():
        # A grid's mask says nothing new if it only marks the blocks that get a row.
        is_implied = name == MASK and data.geometry is not None and (values[data.present] == 1).all()
        if not is_implied:
            columns.append(_Column(name, name, holds_names=name in data.texts))
        if name in data.legends and name not in data.texts:
            columns.append(_Column(name + NAME_ENDING, name, holds_names=True))
    return columns


def _entries(data: FlatDataset, column: _Column, rows: NDArray[np.int64]) -> list[str]:
    if not column.holds_names:
        return spell(data.columns[column.array][rows], "")
    escape = escape_name if column.array in data.texts else escape_formula
    return list(map(escape, data.rock_names(column.array, rows)))
