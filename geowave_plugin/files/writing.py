"""The formats that GeoWave writes, by file extension."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ..core.files import PathLike, atomic
from ..formats import csv as csv_writer
from ..formats.flat_dataset import FlatDataset
from ..formats.grdecl import writing as grdecl_writer
from ..formats.gslib import writing as gslib_writer
from ..formats.omf import writing as omf_writer
from ..tables.options import WriteOptions


class Format(NamedTuple):
    """A format's writer, and its check that it can hold a dataset, which also works before there are arrays."""

    check: Callable[[FlatDataset], None]
    write: Callable[[Path, FlatDataset, str, WriteOptions], None]  # also given a title


GSLIB = Format(gslib_writer.check, lambda path, data, *_: gslib_writer.write(path, data))
FORMATS = {
    **dict.fromkeys((".gslib", ".dat", ".out", ".sgems", ".geoeas"), GSLIB),
    ".csv": Format(csv_writer.check, lambda path, data, *_: csv_writer.write(path, data)),
    ".grdecl": Format(grdecl_writer.check, lambda path, data, *_: grdecl_writer.write(path, data)),
    ".omf": Format(
        omf_writer.check, lambda path, data, title, options: omf_writer.write(path, data, title, options.omf_order)
    ),
}


def write_file(path: PathLike, data: FlatDataset, format: Format, options: WriteOptions) -> None:
    """Write a file atomically, so that a failure leaves any earlier file as it was."""
    format.check(data)
    with atomic(path) as draft:
        format.write(draft, data, Path(path).stem, options)
