"""Writing GSLIB text."""

import itertools
import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...core.content import RegularGrid
from ...core.errors import InputError, listing, warn
from ...tables.nodata import USUAL_NODATA, is_usual_nodata
from ...tables.text import parse_number
from ..flat_dataset import FlatDataset, batches, spell


def check(data: FlatDataset) -> None:
    """Raise an InputError if a GSLIB file cannot hold the dataset."""
    data.require_equal_cells("GSLIB")
    if data.grid is not None and data.grid.azimuth:
        raise InputError("The grid is rotated, and a GSLIB file cannot say so. Save it as .vti.")
    clash = [name for name in data.columns if name in ("X", "Y", "Z") and data.grid is None]
    if clash:
        raise InputError(f"The array {clash[0]!r} has the name of a coordinate column. Rename it.")


def write(path: Path, data: FlatDataset) -> None:
    """Write a column for every array. Samples also get the columns X, Y and Z."""
    for name in data.texts:
        codes = listing((f"{code} = {rock}" for code, rock in data.legends[name].items()), 64)
        warn(f"GSLIB files hold numbers alone, so {name!r} was written as codes: {codes}.")
    if data.grid is None:
        points = data.coordinates(np.arange(data.present.size))
        _write_points(path, dict(zip("XYZ", points.T, strict=True)) | data.columns)
    elif not data.columns:
        raise InputError("The grid has no cell arrays to write.")
    else:
        nodata = _unused_code(data.columns)
        grid = data.grid
        title = " ".join(map(str, [*grid.shape, *grid.spacing, *grid.origin, _note(nodata)]))
        header = [title, str(len(data.columns)), *map(_line, data.columns)]
        _write(path, header, data.columns, nodata)


def write_columns(path: Path, columns: Mapping[str, NDArray], grid: RegularGrid | None = None) -> None:
    """Write columns with the header that GSLIB's programs write. A grid's columns may stack several realisations."""
    nodata = _unused_code(columns)
    sizes = []
    if grid is not None:
        first_centre = [corner + size / 2 for corner, size in zip(grid.origin, grid.spacing, strict=True)]
        n_realisations = _row_count(columns) // math.prod(grid.shape)
        sizes = [*grid.shape, *first_centre, *grid.spacing, n_realisations]
    counts = " ".join(map(str, [len(columns), *sizes]))
    _write(path, [_note(nodata), counts, *map(_line, columns)], columns, nodata)


def _write_points(path: Path, columns: Mapping[str, NDArray]) -> None:
    """Write samples. geone needs their count alone as the title, so any no-data note follows the name X."""
    nodata = _unused_code(columns)
    names = list(map(_line, columns))
    variables = list(columns.values())[3:]
    if nodata is not None or any(is_usual_nodata(values).any() for values in variables):
        names[0] += f" ({_note(nodata)})"
    _write(path, [str(len(columns["X"])), str(len(columns)), *names], columns, nodata)


def _row_count(columns: Mapping[str, NDArray]) -> int:
    return len(next(iter(columns.values())))


def _note(nodata: int | None) -> str:
    return f"GeoWave, nodata={'none' if nodata is None else nodata}"


def _write(path: Path, header: list[str], columns: Mapping[str, NDArray], nodata: int | None) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write("\n".join(header) + "\n")
        for rows in batches(np.arange(_row_count(columns)), len(columns)):
            words = [spell(values[rows], str(nodata)) for values in columns.values()]
            file.write("\n".join(map(" ".join, zip(*words, strict=True))) + "\n")


def _line(name: str) -> str:
    """Put a name on one line, in a form that no reader can mistake for a row of values."""
    words = name.split()
    return " ".join(words if any(parse_number(word) is None for word in words) else ["column", *words])


def _unused_code(columns: Mapping[str, NDArray]) -> int | None:
    """Return a no-data code that no column holds, or None if no value is missing."""
    if not any(np.isnan(values).any() for values in columns.values()):
        return None

    def is_used(code: int) -> bool:
        return any((values == np.float64(code)).any() for values in columns.values())

    codes = itertools.chain(map(int, USUAL_NODATA), itertools.count(-(10**7), -1))
    return next(code for code in codes if not is_used(code))
