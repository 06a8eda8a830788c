"""Writing tables of blocks or samples that a spreadsheet opens safely."""

import csv
from pathlib import Path

import numpy as np

from ..core.errors import InputError
from ..tables.legends import MASK, NAME_ENDING
from ..tables.text import as_name, as_text
from .flat_dataset import FlatDataset, batches, spell

_PLACES = ("X", "Y", "Z")
_SIZES = ("DX", "DY", "DZ")


def check(data: FlatDataset) -> None:
    """Raise if two columns would share a name."""
    names = [*_PLACES, *_SIZES * (data.grid is not None), *(name for name, _, _ in _columns(data))]
    if len(set(names)) < len(names):
        clash = next(name for rank, name in enumerate(names) if name in names[:rank])
        raise InputError(f"The array {clash!r} has the name of another column of the table. Rename it.")


def write(path: Path, data: FlatDataset) -> None:
    """Write a row for every block that is present, with its centre and size, or for every sample."""
    columns = _columns(data)
    sizes = spell(np.array(data.grid.spacing), "") if data.grid else []
    header = [*_PLACES, *_SIZES[: len(sizes)], *(as_text(name) for name, _, _ in columns)]
    plain = all(word.isascii() for word in [*header, *(n for legend in data.legends.values() for n in legend.values())])
    # Excel takes a file without a byte-order mark to be in the local code page.
    with path.open("w", encoding="utf-8" if plain else "utf-8-sig", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(header)
        for rows in batches(np.flatnonzero(data.present | (data.geometry is None)), len(header)):
            places = data.places(rows)
            words = [spell(along if data.geometry is None else along.round(8), "") for along in places.T]
            words += [[size] * rows.size for size in sizes]
            words += [
                list(map(as_name if array in data.texts else as_text, data.words(array, rows)))
                if named
                else spell(data.columns[array][rows], "")
                for _, array, named in columns
            ]
            table.writerows(zip(*words, strict=True))


def _columns(data: FlatDataset) -> list[tuple[str, str, bool]]:
    """Return, for every column, its heading, its array's name, and whether it holds rock names."""
    columns = []
    for name, values in data.columns.items():
        if name != MASK or data.geometry is None or not (values[data.present] == 1).all():  # the rows show it
            columns.append((name, name, name in data.texts))
        if name in data.legends and name not in data.texts:
            columns.append((name + NAME_ENDING, name, True))
    return columns
