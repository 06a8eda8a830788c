"""Writing GSLIB text."""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ..core.content import PointSet, RegularGrid
from ..core.errors import InputError
from .files import PathLike, atomic
from .numbers import USUAL_NODATA, parse_number

ENDINGS = (".gslib", ".dat", ".out", ".sgems")
_ROWS_AT_ONCE = 2**16


def write_gslib(path: PathLike, dataset: RegularGrid | PointSet, stacked: int = 1) -> None:
    """A column for each array, and for points X, Y and Z. A grid's arrays may hold several realisations in turn."""
    columns = dict(dataset.content.arrays)
    if isinstance(dataset, PointSet):
        clash = [name for name in columns if name in ("X", "Y", "Z")]
        if clash:
            raise InputError(f"The array {clash[0]!r} has the name of a coordinate column. Rename it.")
        columns, sizes = dict(zip("XYZ", dataset.points.T, strict=True)) | columns, []
    else:
        first_centre = [corner + size / 2 for corner, size in zip(dataset.origin, dataset.spacing, strict=True)]
        sizes = [*dataset.shape, *first_centre, *dataset.spacing, stacked]
    if not columns:
        raise InputError("The grid has no cell arrays to write.")
    write_columns(path, columns, sizes)


def write_columns(path: PathLike, columns: Mapping[str, NDArray], sizes: Sequence[float] = ()) -> None:
    """The title names the code that stands for NaN, and `sizes` follow the number of columns."""
    nodata = _unused_code(columns)
    header = [
        f"GeoWave, nodata={'none' if nodata is None else nodata}",
        " ".join(map(str, [len(columns), *sizes])),
        *(_line(name) for name in columns),
    ]
    with atomic(path) as draft, draft.open("w", encoding="utf-8", newline="\n") as file:
        file.write("\n".join(header) + "\n")
        for first in range(0, len(next(iter(columns.values()))), _ROWS_AT_ONCE):
            words = [_words(values[first : first + _ROWS_AT_ONCE], nodata) for values in columns.values()]
            file.write("\n".join(map(" ".join, zip(*words, strict=True))) + "\n")


def _line(name: str) -> str:
    """A name on one line, which no reader can take for a row of values."""
    words = name.split()
    return " ".join(words if any(parse_number(word) is None for word in words) else ["column", *words])


def _unused_code(columns: Mapping[str, NDArray]) -> int | None:
    if not any(np.isnan(values).any() for values in columns.values()):
        return None
    codes = itertools.chain(map(int, USUAL_NODATA), itertools.count(-(10**7), -1))
    return next(code for code in codes if not any((values == np.float64(code)).any() for values in columns.values()))


def _words(values: NDArray, nodata: int | None) -> list[str]:
    """The shortest text that gives each value back in its own precision."""
    return [str(nodata) if word == "nan" else word.removesuffix(".0") for word in values.astype(str).tolist()]
