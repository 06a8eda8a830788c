"""Saved pattern libraries in a VTK pipeline.

A pipeline carries only datasets, so a library is passed on as its training image, with a record that names its file.
"""

import functools
from pathlib import Path

import numpy as np

from ...core import records
from ...core.content import Arrays, RegularGrid
from ...core.errors import InputError
from ...core.files import existing
from ...grids.arrays import read_records
from ...grids.types import Grid
from ..library import PatternLibrary, load_library
from .training import read_training

_LIBRARY = records.SOURCE + "patterns"


def library_or_image(training: Grid | None) -> Grid | PatternLibrary | None:
    """Return the library that an image's record names, or the image itself if it has no such record."""
    record = None if training is None else read_records(training).get(_LIBRARY)
    if record is None:
        return training
    library = _read(record["path"])
    learned = library.plan.image
    connected, _ = read_training(training, None, learned.name)
    if not np.array_equal(connected.values.astype("f4"), learned.as_given().astype("f4"), equal_nan=True):
        raise InputError(f"The training image is no longer that of the library {record['path']}. Connect it directly.")
    return library


def image_of_library(path: str) -> RegularGrid:
    """Return the training image of a saved library, with the record that names the file."""
    image = _read(path).plan.image
    name = image.name or "value"
    described = library_record(path) | {records.LEGEND + name: records.make_record(image.categories)}
    content = Arrays({name: image.as_given()}, described, on_cells=True, active=name)
    return RegularGrid(image.shape, content=content)


def library_record(path: str) -> dict[str, records.Record]:
    """Return the record by which an image stands for the library in this file."""
    file = Path(path).expanduser().resolve()
    return {_LIBRARY: records.make_record(None, path=str(file))}


def _read(path: str) -> PatternLibrary:
    """Return the library in a file. The last one read is kept until its file changes."""
    file = existing(path).resolve()
    return _loaded(file, file.stat().st_mtime_ns)


@functools.lru_cache(maxsize=1)
def _loaded(file: Path, _modified: int) -> PatternLibrary:
    return load_library(file)
