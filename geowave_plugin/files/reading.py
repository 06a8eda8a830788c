"""Reading a file in any supported format, which is recognised by its content."""

import contextlib
import math
import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.content import Arrays, GridOptions, PointSet, RegularGrid
from ..core.errors import DataWarning, InputError, argument, by, listing, named
from ..core.files import PathLike, opening
from ..core.records import member_name
from ..formats import archives, dxf, netcdf, npy, pictures
from ..formats.grdecl import reading as grdecl
from ..formats.gslib import reading as gslib
from ..formats.gslib.reading import read_rows
from ..formats.omf import version1 as omf, version2 as omf2
from ..tables import parquet, workbooks
from ..tables.assays import without_nodata
from ..tables.columns import table_of
from ..tables.layouts import Layout, find_layout
from ..tables.options import ReadOptions
from ..tables.reading import how_it_starts, read_table, table_in_text
from ..tables.samples_and_blocks import from_table, with_coordinates
from ..tables.text import TextFile

# A file of up to this many bytes is read even if it is far too short for its grid, so that the error can give the exact
# count of values. It is a judgement.
_QUICK_TO_COUNT = 2**24
_TECPLOT = re.compile(r"\s*(variables\s*=|zone\s+\w+\s*=)", re.IGNORECASE)


def read_file(path: PathLike, hints: ReadOptions) -> RegularGrid | PointSet:
    """Read the grid, the points or the intervals that a file holds."""
    with archives.unpacked(path, hints.sheet) as (file, sheet), opening(file):
        return _read(file, replace(hints, sheet=sheet))


def is_ours(file: Path) -> bool:
    """Return whether GeoWave's reader should take a file, which matters for extensions that other readers share.

    A .dat, .out or .txt file must be GSLIB text or a table with coordinates. An .omf file must be OMF 2, or have been
    written by GeoWave.
    """
    with contextlib.suppress(InputError, OSError), warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        if file.suffix.lower() == ".omf":
            return archives.kind_of(file) == "omf" or omf.is_written_here(file)
        if file.suffix.lower() not in (".dat", ".out", ".txt"):
            return True
        head = TextFile(file).head
        if any(_TECPLOT.match(line) for line in head[:50]):
            return False
        return bool(gslib.find_header(head) or find_layout(head, with_coordinates(ReadOptions())))
    return False


def read_xarray(data: Any, hints: ReadOptions) -> RegularGrid | PointSet:
    """Read a grid from an xarray Dataset or DataArray."""
    return _placed(netcdf.from_xarray(data, hints.nodata, "The grid"), hints)


def _read(file: Path, hints: ReadOptions) -> RegularGrid | PointSet:
    """Recognise a file's format by its first bytes, and pass it to that format's reader."""
    if npy.is_library(file):
        raise InputError("It is a pattern library. Read it with gw.read_patterns, or give it to `geowave wavesim`.")
    with file.open("rb") as opened:
        start = opened.read(8)
    if archives.kind_of(file) == "omf":
        return _placed(omf2.read_omf2(file, hints.sheet, hints.nodata), hints)
    if workbooks.is_workbook(file) or parquet.is_parquet(file):
        return from_table(read_table(file, with_coordinates(hints), hints), hints, file.name)
    if start.startswith(omf.START):
        return _placed(omf.read_omf(file, hints.sheet, hints.omf_order, hints.nodata), hints)
    if hints.sheet is not None:
        raise InputError("It is not a workbook, so sheet cannot apply.")
    if start.startswith(netcdf.STARTS):
        return _placed(netcdf.read_netcdf(file, hints.nodata), hints)
    if dxf.is_dxf(file):
        return _placed(dxf.read_dxf(file, hints.encoding), hints)
    if start.startswith((npy.START, *pictures.STARTS)):
        grid = npy.read_npy(file, hints.shape) if start.startswith(npy.START) else pictures.read_picture(file)
        arrays = without_nodata(dict(grid.content.arrays), hints.nodata, file.name)
        return _placed(replace(grid, content=replace(grid.content, arrays=arrays)), hints)
    return _from_text(TextFile(file, hints.encoding), hints)


def _from_text(text: TextFile, hints: ReadOptions) -> RegularGrid | PointSet:
    """Read a text file as a delimited table, as GRDECL, or as GSLIB points or a GSLIB grid."""
    wanted = with_coordinates(hints)
    header = None if hints.skip_rows else gslib.find_header(text.head)
    layout = find_layout(text.head, wanted, hints.skip_rows)
    if layout and not (header and _is_gslib(text.head, header, layout)):
        return from_table(table_in_text(text, wanted, hints), hints, text.path.name)
    if grdecl.is_grdecl(text.head, surely=header is not None):
        return _placed(grdecl.read_grdecl(text, hints.shape, hints.nodata), hints)
    if header is None:
        is_table = text.path.suffix.lower() in (".csv", ".tsv")
        lacks = "No row names" if is_table else "It has neither a GSLIB header nor a row that names"
        raise InputError(f"{lacks} {wanted.what}. " + how_it_starts(text, wanted, hints))
    if hints.nodata == "auto":
        hints = replace(hints, nodata=header.nodata)
    if (wanted.named or wanted.is_in(header.names)) and hints.shape is None and "origin" not in header.grid:
        rows = read_rows(text, header, wrapped=False).reshape(-1, len(header.names))
        columns = dict(zip(header.names, rows.T.copy(), strict=True))
        return from_table(table_of(columns, wanted, text.path.name), hints, text.path.name)
    return _gslib_grid(text, header, hints)


def _is_gslib(lines: list[str], header: gslib.Header, layout: Layout) -> bool:
    """Decide whether a file that looks like both is GSLIB text or a table. A title such as "X Y data" misleads."""
    below = "".join(lines[layout.end : layout.end + 1]).split(layout.delimiter.strip() or None)
    return len(below) != len(layout.names) or "origin" in header.grid


def _placed(content: RegularGrid | PointSet, hints: ReadOptions) -> RegularGrid | PointSet:
    """Apply the caller's spacing, origin and azimuth to the content of a file that states its shape."""
    if hints.n_realisations or hints.coordinates:
        raise InputError(
            "It is neither a table nor GSLIB text, so coordinates and " + named("n_realisations") + " cannot apply."
        )
    if isinstance(content, PointSet):
        if hints.frame or hints.grid:
            raise InputError("It holds samples, and not a grid.")
        return content
    if hints.shape is not None and (*hints.shape, 1)[:3] != content.shape:
        raise InputError(f"It has {by(content.shape)} cells, and shape asks for {by(hints.shape)}.")
    frame: dict[str, Any] = {**hints.frame, "shape": content.shape}
    return replace(content, **frame, tilted_axes=content.tilted_axes if hints.azimuth is None else None)


def _gslib_grid(text: TextFile, header: gslib.Header, hints: ReadOptions) -> RegularGrid:
    """Read a GSLIB grid, and split any stacked realisations into separate arrays."""
    sizes: dict[str, Any] = header.grid | hints.frame
    width = len(header.names)
    if "shape" not in sizes:
        raise InputError(
            f"It has {read_rows(text, header, True).size // width:,} rows of {listing(header.names)}, with no grid "
            "size and no coordinates. Pass "
            + argument("shape", ("nx", "ny", "nz"))
            + " for a grid, or "
            + argument("coordinates", ("x", "y", "z"))
            + " for points."
        )
    grid = GridOptions(**sizes).grid()
    count = hints.n_realisations or header.n_realisations or 1
    cells = math.prod(grid.shape)
    takes = f"{count} realisation(s) of {width} variable(s) on {by(grid.shape)} cells take {count * cells * width:,}"
    if _QUICK_TO_COUNT < text.size < count * cells * width / 1000:  # beyond what repeat counts could explain
        raise InputError(f"It has room for about {text.size // 2:,} values, and {takes}.")
    numbers = read_rows(text, header, wrapped=True)
    if numbers.size != count * cells * width:
        stacked, rest = divmod(numbers.size, cells * width)
        raise InputError(
            f"It has {numbers.size:,} values, and {takes}."
            + (
                " If it holds stacked realisations, pass " + argument("n_realisations", stacked) + "."
                if not rest
                else ""
            )
        )
    columns: dict[str, NDArray] = dict(
        zip(header.names, np.ascontiguousarray(numbers.reshape(-1, width).T), strict=True)
    )
    del numbers
    columns = without_nodata(columns, hints.nodata, text.path.name)
    if count > 1:
        columns = {
            member_name(name, index): values
            for name, stack in columns.items()
            for index, values in enumerate(stack.reshape(count, cells))
        }
    return replace(grid, content=Arrays(columns, active=next(iter(columns))))
