"""Reading a text file of any kind that we know, told apart by its content."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.columns import has_coordinates, split_coordinates
from ..core.content import Arrays, GridOptions, PointSet, RegularGrid
from ..core.errors import InputError, by, listing
from ..core.records import member_name
from . import delimited, gslib
from .files import PathLike, existing, read_lines
from .numbers import blank_nodata
from .options import ReadOptions


def read_text_file(path: PathLike, hints: ReadOptions) -> RegularGrid | PointSet:
    """The grid or the points in a GSLIB, SGeMS or CSV file."""
    file = existing(path)
    try:
        return _read(read_lines(file, hints.encoding), hints, file.name)
    except InputError as error:
        raise InputError(f"Cannot read {file}. {error}") from None


def _read(lines: list[str], hints: ReadOptions, file: str) -> RegularGrid | PointSet:
    header, layout = gslib.find_header(lines), delimited.find_layout(lines, hints.coordinates)
    if layout and not (header and _is_gslib(lines, header, layout)):
        table = delimited.read_table(lines, layout, hints.decimal, file)
        return _point_set(table, hints, file)
    if header is None:
        wanted = (
            "X, Y and Z, or Easting, Northing and Elevation"
            if hints.coordinates is None
            else listing(hints.coordinates)
        )
        first = next(line.strip() for line in lines if line.strip())
        raise InputError(
            f"It has neither a GSLIB header nor a row that names the coordinates ({wanted}). It starts with "
            f"{first[:80]!r}. For columns with other names, pass coordinates=(x, y, z)."
        )
    if hints.nodata == "auto":
        hints = replace(hints, nodata=header.nodata)
    located = hints.coordinates is not None or has_coordinates(header.names)
    if located and hints.shape is None and "origin" not in header.grid:
        rows = gslib.read_rows(lines, header, wrapped=False).reshape(-1, len(header.names))
        return _point_set(dict(zip(header.names, rows.T.copy(), strict=True)), hints, file)
    return _grid(gslib.read_rows(lines, header, wrapped=True), header, hints, file)


def _is_gslib(lines: list[str], header: gslib.Header, layout: delimited.Layout) -> bool:
    """For a file that looks like both: a title such as "X Y data" is no row of column names."""
    below = "".join(lines[layout.line + 1 : layout.line + 2]).split(layout.delimiter.strip() or None)
    return len(below) != len(layout.names) or "origin" in header.grid


def _point_set(table: dict[str, NDArray], hints: ReadOptions, file: str) -> PointSet:
    if hints.grid or hints.n_realisations:
        raise InputError(f"It holds points, so {', '.join(hints.grid) or 'n_realisations'} cannot apply.")
    points, columns = split_coordinates(table, hints.coordinates)
    points[:, np.isnan(points).all(axis=0)] = 0
    blank_nodata(columns, hints.nodata, file)
    # With several columns none is active, so that a simulator asks and does not take the hole's number.
    return PointSet(points, Arrays(columns, on_cells=False, active=next(iter(columns)) if len(columns) == 1 else None))


def _grid(numbers: NDArray[np.float64], header: gslib.Header, hints: ReadOptions, file: str) -> RegularGrid:
    sizes: dict[str, Any] = header.grid | hints.grid
    width = len(header.names)
    if "shape" not in sizes:
        raise InputError(
            f"It has {numbers.size // width:,} rows of {listing(header.names)}, with no grid size and no coordinates. "
            "Pass shape=(nx, ny, nz) for a grid, or coordinates=(x, y, z) for points."
        )
    grid = GridOptions(**sizes).grid()
    count, cells = hints.n_realisations or header.n_realisations or 1, math.prod(grid.shape)
    if numbers.size != count * cells * width:
        stacked, rest = divmod(numbers.size, cells * width)
        raise InputError(
            f"It has {numbers.size:,} values, and {count} realisation(s) of {width} variable(s) on {by(grid.shape)} "
            f"cells take {count * cells * width:,}."
            + (f" If it holds stacked realisations, pass n_realisations={stacked}." if not rest else "")
        )
    columns = dict(zip(header.names, numbers.reshape(-1, width).T.copy(), strict=True))
    blank_nodata(columns, hints.nodata, file)
    if count > 1:
        columns = {
            member_name(name, index): values
            for name, stack in columns.items()
            for index, values in enumerate(stack.reshape(count, cells))
        }
    return replace(grid, content=Arrays(columns, active=next(iter(columns))))
