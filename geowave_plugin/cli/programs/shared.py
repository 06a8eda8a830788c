"""What the programs share: grids, data files and output."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyvista as pv
from numpy.typing import NDArray

from ...core.content import GridOptions, RegularGrid
from ...core.errors import InputError
from ...core.files import atomic, opening, require_writable, same_file
from ...formats.gslib.parameters import ParameterFile
from ...formats.gslib.reading import Header, find_header, read_rows
from ...formats.gslib.writing import write_columns
from ...grids.api import realisations
from ...tables.text import TextFile

Rows = NDArray[np.float64]


def read_grid(parameters: ParameterFile, axes: str) -> RegularGrid:
    """A line for each axis: cells, the first one's centre, and their size."""
    shape = []
    spacing = []
    origin = []
    for axis in axes:
        count, centre, size = parameters.numbers(f"n{axis} {axis}mn {axis}siz")
        if size <= 0 or not parameters.whole(f"n{axis}", count):
            raise parameters.error(f"n{axis} and {axis}siz must be above 0.")
        shape.append(int(count))
        spacing.append(size)
        origin.append(centre - size / 2)
    return GridOptions(tuple(shape), tuple(spacing), tuple(origin)).grid()  # type: ignore[arg-type]


def read_table(path: Path) -> tuple[Header, Rows]:
    """A GSLIB file's rows as they stand. Only a code that the file itself names is missing."""
    with opening(path) as file:
        text = TextFile(file)
        header = find_header(text.head)
        if header is None:
            raise InputError("It has no GSLIB header: a title, the number of columns, and their names.")
        rows = read_rows(text, header, False).reshape(-1, len(header.names))
    return header, rows if isinstance(header.nodata, str) else np.where(np.isin(rows, header.nodata), np.nan, rows)


def column(path: Path, rows: Rows, number: int) -> NDArray[np.float64]:
    """Counted from 1."""
    if not 1 <= number <= rows.shape[1]:
        raise InputError(f"There is no column {number} in {path}, which has {rows.shape[1]}.")
    return rows[:, number - 1]


def samples(
    path: Path, rows: Rows, coordinates: Sequence[int], values: NDArray, grid: RegularGrid
) -> dict[str, NDArray]:
    """As a table. Without a column for a coordinate, the samples lie in the first layer."""
    table = {"value": values}
    for axis, (name, number) in enumerate(zip("xyz", [*coordinates, 0], strict=False)):
        first = grid.origin[axis] + grid.spacing[axis] / 2
        table[name] = column(path, rows, number) if number else np.full(len(rows), first)
    return table


def check_outputs(outputs: Sequence[Path], inputs: Sequence[Path]) -> None:
    """Raise before the work if an output cannot be written, or would replace another file of the run."""
    for rank, path in enumerate(outputs):
        if any(same_file(path, other) for other in (*inputs, *outputs[:rank])):
            raise InputError(f"{path} is named twice, and writing it would lose what it holds. Choose another name.")
        require_writable(path)


def write_stacked(path: Path, grid: RegularGrid, result: pv.DataSet) -> None:
    """One column, with the realisations one after another."""
    with atomic(path) as draft:
        write_columns(draft, {"value": realisations(result).transpose(0, 3, 2, 1).ravel()}, grid)
