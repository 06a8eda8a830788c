"""The formats that GeoWave writes, by file extension."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ..core.files import PathLike, atomic
from ..formats import csv
from ..formats.flat_dataset import FlatDataset
from ..formats.grdecl import writing as grdecl
from ..formats.gslib import writing as gslib
from ..formats.omf import writing as omf
from ..tables.options import WriteOptions


class Format(NamedTuple):
    """A format's writer, and its check that it can hold a dataset, which also works before there are arrays."""

    check: Callable[[FlatDataset], None]
    write: Callable[[Path, FlatDataset, str, WriteOptions], None]  # also given a title


GSLIB = Format(gslib.check, lambda path, data, *_: gslib.write(path, data))
FORMATS = {
    **dict.fromkeys((".gslib", ".dat", ".out", ".sgems", ".geoeas"), GSLIB),
    ".csv": Format(csv.check, lambda path, data, *_: csv.write(path, data)),
    ".grdecl": Format(grdecl.check, lambda path, data, *_: grdecl.write(path, data)),
    ".omf": Format(omf.check, lambda path, data, title, options: omf.write(path, data, title, options.omf_order)),
}


def write_file(path: PathLike, data: FlatDataset, format: Format, options: WriteOptions) -> None:
    """Write a file atomically, so that a failure leaves any earlier file as it was."""
    format.check(data)
    with atomic(path) as draft:
        format.write(draft, data, Path(path).stem, options)
