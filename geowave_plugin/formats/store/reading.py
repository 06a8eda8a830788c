"""Reading a store, which is a Zarr group with a run's realisations and their record. See docs/large.md."""

import json
import os
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core import records
from ...core.digest import digest
from ...core.errors import InputError, message_of
from ...core.files import PathLike, parsing
from ...core.geometry import as_shape
from .zarr import Chunking, StoredArray, decode

FORMAT = 1
MANIFEST = "geowave"  # the group's attribute
SPARE_MANIFEST = "realisation/.geowave"  # as xarray replaces the group's attributes when it adds a variable
_FOLDER = re.compile(r"\w[\w-]*")


@dataclass(frozen=True)
class Store:
    """A store's folder and manifest.

    The manifest holds the `format`, `version`, `shape`, `grid`, `chunks`, the digests of the `inputs`, and the
    `ensembles`.
    """

    path: Path
    manifest: dict[str, Any]

    @classmethod
    def open(cls, path: PathLike) -> "Store":
        folder = Path(path).expanduser().resolve()
        try:
            store = cls(folder, _manifest_of(folder))
            with parsing("a GeoWave store"):
                store._check()
        except InputError as error:
            raise InputError(f"Cannot read the store {folder}. " + message_of(error)) from None
        return store

    @property
    def ensembles(self) -> dict[str, dict[str, Any]]:
        """The `folder`, `dtype` and `record` of every ensemble, by name."""
        return self.manifest["ensembles"]

    @cached_property
    def chunking(self) -> Chunking:
        return Chunking(as_shape(self.manifest["shape"]), *self.manifest["chunks"])

    @property
    def identity(self) -> str:
        """A digest of the inputs and seeds, which identifies the run and does not change as realisations are added."""
        return digest(self.manifest["inputs"], [ensemble["record"]["seed"] for ensemble in self.ensembles.values()])

    def finished(self) -> set[int]:
        """Return the indices of the realisations that all ensembles have. A folder appears only when it is complete."""
        folders = [self.path / ensemble["folder"] for ensemble in self.ensembles.values()]
        return set.intersection(*map(_indices_in, folders))

    def members(self, name: str, count: int) -> list[StoredArray]:
        """Return the first `count` realisations of an ensemble, as arrays that are read on demand."""
        ensemble = self.ensembles[name]
        folder = self.path / ensemble["folder"]
        dtype = np.dtype(ensemble["dtype"])
        return [StoredArray(folder / str(index), self.chunking, dtype) for index in range(count)]

    def whole(self, name: str, size: int) -> NDArray[np.float64]:
        """Read one of the arrays of the grid's geometry, which are stored as a single chunk."""
        return decode(self.path / name / "0", np.dtype("<f8"), size)

    def _check(self) -> None:
        """Check the manifest, and in particular that no folder that it names lies outside the store."""
        sizes = [*self.manifest["shape"], *self.manifest["chunks"]]
        rows, layers = self.manifest["chunks"]
        are_counts = all(type(size) is int and size > 0 for size in sizes)
        if not are_counts or (layers > 1 and rows != sizes[1]):
            raise ValueError("its shape or its chunks")
        for name, ensemble in self.ensembles.items():
            if not _FOLDER.fullmatch(ensemble["folder"]) or np.dtype(ensemble["dtype"]).kind not in "iuf":
                raise ValueError(f"the ensemble {name!r}")
            records.categories_in(records.decode(name, records.encode(ensemble["record"])))
        if not self.ensembles or not self.identity:
            raise ValueError("no ensemble")


def _indices_in(folder: Path) -> set[int]:
    if not folder.is_dir():
        return set()
    return {int(entry.name) for entry in os.scandir(folder) if entry.name.isdecimal()}


def count_before_gap(finished: set[int]) -> int:
    """Count the realisations that come before the first missing one."""
    return next(index for index in range(len(finished) + 1) if index not in finished)


def is_folder(path: object) -> bool:
    """Return whether `path` is a folder, and so should be read as a store."""
    return isinstance(path, str | os.PathLike) and Path(path).expanduser().is_dir()


def attributes_of(folder: Path) -> dict[str, Any]:
    """Return the attributes of the Zarr group, which are empty if it has none."""
    file = folder / ".zattrs"
    return json.loads(file.read_text("utf-8")) if file.exists() else {}


def _manifest_of(folder: Path) -> dict[str, Any]:
    if not folder.is_dir():
        raise InputError("There is no such folder.")
    with parsing("a GeoWave store"):
        text = attributes_of(folder).get(MANIFEST)
        if text is None and not (folder / SPARE_MANIFEST).exists():
            raise InputError("It is a folder that no run of GeoWave has stored realisations in.")
        manifest = json.loads(text or (folder / SPARE_MANIFEST).read_text("utf-8"))
        records.require_format(manifest, FORMAT, "It")
    return manifest
