"""Reading a file in any supported format, which is recognised by its content."""

import contextlib
import math
import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.content import Arrays, GridOptions, PointSet, RegularGrid
from ..core.errors import DataWarning, InputError, argument, by, listing, named
from ..core.files import PathLike, opening
from ..core.records import member_name
from ..formats import archives, dxf, netcdf, npy, pictures
from ..formats.grdecl import reading as grdecl
from ..formats.gslib import reading as gslib
from ..formats.omf import version1 as omf1, version2 as omf2
from ..tables import parquet, workbooks
from ..tables.assays import without_nodata
from ..tables.columns import table_of
from ..tables.layouts import Layout, find_layout
from ..tables.options import ReadOptions
from ..tables.reading import how_it_starts, read_table, table_in_text
from ..tables.samples_and_blocks import from_table, with_coordinates
from ..tables.text import TextFile

if TYPE_CHECKING:
    from xarray import DataArray, Dataset

# A file of up to this many bytes is read even if it is far too short for its grid, so that the error can give the exact
# count of values. It is a judgement.
_QUICK_TO_COUNT = 2**24
_TECPLOT = re.compile(r"\s*(variables\s*=|zone\s+\w+\s*=)", re.IGNORECASE)


def read_file(path: PathLike, options: ReadOptions) -> RegularGrid | PointSet:
    """Read the grid, the points or the intervals that a file holds."""
    with archives.unpacked(path, options.sheet) as (file, sheet), opening(file):
        return _read(file, replace(options, sheet=sheet))


def is_ours(file: Path) -> bool:
    """Return whether GeoWave's reader should take a file, which matters for extensions that other readers share.

    A .dat, .out or .txt file must be GSLIB text or a table with coordinates. An .omf file must be OMF 2, or have been
    written by GeoWave.
    """
    with contextlib.suppress(InputError, OSError), warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        if file.suffix.lower() == ".omf":
            return archives.kind_of(file) == "omf" or omf1.is_written_here(file)
        if file.suffix.lower() not in (".dat", ".out", ".txt"):
            return True
        head = TextFile(file).head
        if any(_TECPLOT.match(line) for line in head[:50]):
            return False
        return bool(gslib.find_header(head) or find_layout(head, with_coordinates(ReadOptions())))
    return False


def read_xarray(data: "Dataset | DataArray", options: ReadOptions) -> RegularGrid | PointSet:
    """Read a grid from an xarray Dataset or DataArray."""
    return _with_user_geometry(netcdf.from_xarray(data, options.nodata, "The grid"), options)


def _read(file: Path, options: ReadOptions) -> RegularGrid | PointSet:
    """Recognise a file's format by its first bytes, and pass it to that format's reader."""
    if npy.is_library(file):
        raise InputError("It is a pattern library. Read it with gw.read_patterns, or give it to `geowave wavesim`.")
    with file.open("rb") as opened:
        start = opened.read(8)
    if archives.kind_of(file) == "omf":
        return _with_user_geometry(omf2.read_omf2(file, options.sheet, options.nodata), options)
    if workbooks.is_workbook(file) or parquet.is_parquet(file):
        return from_table(read_table(file, with_coordinates(options), options), options, file.name)
    if start.startswith(omf1.START):
        return _with_user_geometry(omf1.read_omf(file, options.sheet, options.omf_order, options.nodata), options)
    if options.sheet is not None:
        raise InputError("It is not a workbook, so sheet cannot apply.")
    if start.startswith(netcdf.STARTS):
        return _with_user_geometry(netcdf.read_netcdf(file, options.nodata), options)
    if dxf.is_dxf(file):
        return _with_user_geometry(dxf.read_dxf(file, options.encoding), options)
    if start.startswith((npy.START, *pictures.STARTS)):
        grid = npy.read_npy(file, options.shape) if start.startswith(npy.START) else pictures.read_picture(file)
        arrays = without_nodata(dict(grid.content.arrays), options.nodata, file.name)
        return _with_user_geometry(replace(grid, content=replace(grid.content, arrays=arrays)), options)
    return _from_text(TextFile(file, options.encoding), options)


def _from_text(text: TextFile, options: ReadOptions) -> RegularGrid | PointSet:
    """Read a text file as a delimited table, as GRDECL, or as GSLIB points or a GSLIB grid."""
    wanted = with_coordinates(options)
    header = None if options.skip_rows else gslib.find_header(text.head)
    layout = find_layout(text.head, wanted, options.skip_rows)
    if layout and not (header and _is_gslib(text.head, header, layout)):
        return from_table(table_in_text(text, wanted, options), options, text.path.name)
    if grdecl.is_grdecl(text.head, surely=header is not None):
        return _with_user_geometry(grdecl.read_grdecl(text, options.shape, options.nodata), options)
    if header is None:
        is_table = text.path.suffix.lower() in (".csv", ".tsv")
        lacks = "No row names" if is_table else "It has neither a GSLIB header nor a row that names"
        raise InputError(f"{lacks} {wanted.what}. " + how_it_starts(text, wanted, options))
    if options.nodata == "auto":
        options = replace(options, nodata=header.nodata)
    has_coordinates = wanted.named or wanted.is_in(header.names)
    if has_coordinates and options.shape is None and "origin" not in header.grid:
        rows = gslib.read_rows(text, header, wrapped=False).reshape(-1, len(header.names))
        columns = dict(zip(header.names, rows.T.copy(), strict=True))
        table = table_of(columns, wanted, text.path.name)
        return from_table(table, options, text.path.name)
    return _gslib_grid(text, header, options)


def _is_gslib(lines: list[str], header: gslib.Header, layout: Layout) -> bool:
    """Decide whether a file that looks like both is GSLIB text or a table. A title such as "X Y data" misleads."""
    first_row = "".join(lines[layout.end : layout.end + 1])
    below = first_row.split(layout.delimiter.strip() or None)
    return len(below) != len(layout.names) or "origin" in header.grid


def _with_user_geometry(content: RegularGrid | PointSet, options: ReadOptions) -> RegularGrid | PointSet:
    """Apply the caller's spacing, origin and azimuth to the content of a file that states its shape."""
    if options.n_realisations or options.coordinates:
        raise InputError(
            "It is neither a table nor GSLIB text, so coordinates and " + named("n_realisations") + " cannot apply."
        )
    if isinstance(content, PointSet):
        if options.frame or options.grid:
            raise InputError("It holds samples, and not a grid.")
        return content
    if options.shape is not None and (*options.shape, 1)[:3] != content.shape:
        raise InputError(f"It has {by(content.shape)} cells, and shape asks for {by(options.shape)}.")
    frame: dict[str, Any] = {**options.frame, "shape": content.shape}
    return replace(content, **frame, tilted_axes=content.tilted_axes if options.azimuth is None else None)


def _gslib_grid(text: TextFile, header: gslib.Header, options: ReadOptions) -> RegularGrid:
    """Read a GSLIB grid, and split any stacked realisations into separate arrays."""
    sizes: dict[str, Any] = header.grid | options.frame
    width = len(header.names)
    if "shape" not in sizes:
        n_rows = gslib.read_rows(text, header, wrapped=True).size // width
        raise InputError(
            f"It has {n_rows:,} rows of {listing(header.names)}, with no grid "
            "size and no coordinates. Pass "
            + argument("shape", ("nx", "ny", "nz"))
            + " for a grid, or "
            + argument("coordinates", ("x", "y", "z"))
            + " for points."
        )
    grid = GridOptions(**sizes).grid()
    count = options.n_realisations or header.n_realisations or 1
    cells = math.prod(grid.shape)
    expected = count * cells * width
    takes = f"{count} realisation(s) of {width} variable(s) on {by(grid.shape)} cells take {expected:,}"
    if _QUICK_TO_COUNT < text.size < expected / 1000:  # beyond what repeat counts could explain
        raise InputError(f"It has room for about {text.size // 2:,} values, and {takes}.")
    numbers = gslib.read_rows(text, header, wrapped=True)
    if numbers.size != expected:
        problem = f"It has {numbers.size:,} values, and {takes}."
        stacked, rest = divmod(numbers.size, cells * width)
        if not rest:
            problem += " If it holds stacked realisations, pass " + argument("n_realisations", stacked) + "."
        raise InputError(problem)
    by_variable = np.ascontiguousarray(numbers.reshape(-1, width).T)
    del numbers
    stacks = without_nodata(dict(zip(header.names, by_variable, strict=True)), options.nodata, text.path.name)
    columns = {}
    for name, stack in stacks.items():
        for index, values in enumerate(stack.reshape(count, cells)):
            columns[member_name(name, index) if count > 1 else name] = values
    return replace(grid, content=Arrays(columns, active=next(iter(columns))))
