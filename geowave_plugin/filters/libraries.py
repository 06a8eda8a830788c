"""Saved pattern libraries in a VTK pipeline.

A pipeline carries only datasets, so a library is passed on as its training image, with a record that names its file.
"""

import functools
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..core import records
from ..core.content import Arrays, PointSet, RegularGrid
from ..core.errors import InputError
from ..core.files import existing, require_writable
from ..core.option_types import FilePath, NewFilePath
from ..core.options import Options, option
from ..core.threads import thread_count
from ..grids.arrays import read_records
from ..grids.cells import GRIDS
from ..patterns.learning import learn
from ..patterns.library import PatternLibrary, load_library
from ..patterns.options import LearnOptions
from ..patterns.steps.simulation import plan_learning
from ..patterns.steps.training import read_training
from .base import Algorithm, Port
from .outputs import with_arrays
from .sources import Source

_LIBRARY = records.SOURCE + "patterns"


@dataclass(frozen=True)
class NewLibrary(Options):
    """The file in which a library is saved."""

    library: str | None = option(None, NewFilePath(), "The file to save the patterns in, usually named .npz.")


@dataclass(frozen=True)
class SavedLibrary(Options):
    """The file from which a library is read."""

    library: str | None = option(None, FilePath(), "A file of patterns that was saved before.")


class LearnPatternsFilter(Algorithm):
    """Learn a training image's patterns and save them. Wavesim takes the output in place of the image."""

    ports = (Port("Input", "training", GRIDS, "The training image."),)
    groups = (NewLibrary, LearnOptions)

    def execute(self, *inputs: Any) -> list[Any]:
        path = self.options(NewLibrary).library
        if path is None:
            raise InputError("Set Library to the file that the patterns are to be saved in.")
        require_writable(path)
        learn(plan_learning(inputs[0], self.options(LearnOptions)), self.progress, thread_count(None)).save(path)
        return [with_arrays(inputs[0], Arrays(records=_library_record(path)))]


class PatternsSource(Source):
    """Open a saved library of patterns. It shows its training image, and Wavesim takes it in place of that."""

    groups = (SavedLibrary,)

    def make(self) -> list[RegularGrid | PointSet]:
        path = self.options(SavedLibrary).library
        if path is None:
            return []
        image = _read(path).plan.image
        name = image.name or "value"
        described = _library_record(path) | {records.LEGEND + name: records.make_record(image.categories)}
        return [RegularGrid(image.shape, content=Arrays({name: image.as_given()}, described, True, name))]


def library_or_image(training: Any) -> Any:
    """Return the library that an image's record names, or the image itself if it has no such record."""
    if training is None or (record := read_records(training).get(_LIBRARY)) is None:
        return training
    library = _read(record["path"])
    shown = read_training(training, None, library.plan.image.name)[0].values
    if not np.array_equal(shown.astype("f4"), library.plan.image.as_given().astype("f4"), equal_nan=True):
        raise InputError(f"The training image is no longer that of the library {record['path']}. Connect it directly.")
    return library


def _library_record(path: str) -> dict[str, records.Record]:
    return {_LIBRARY: records.make_record(None, path=str(Path(path).expanduser().resolve()))}


def _read(path: str) -> PatternLibrary:
    file = existing(path).resolve()
    return _loaded(file, file.stat().st_mtime_ns)


@functools.lru_cache(maxsize=1)
def _loaded(file: Path, _modified: int) -> PatternLibrary:
    return load_library(file)
