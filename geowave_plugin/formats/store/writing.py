"""Making a store and adding to it, so that a crash or a full disk at any moment leaves it sound."""

import contextlib
import errno
import itertools
import json
import os
import re
import secrets
import shutil
import sys
import threading
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core import __version__, records
from ...core.errors import InputError, listing, warn
from ...core.files import atomic, is_disk_full
from ...core.geometry import Shape
from ...core.progress import Progress
from ...core.records import MOST_REALISATIONS
from .reading import FORMAT, MANIFEST, SPARE_MANIFEST, Store, attributes_of, count_before_gap
from .zarr import Chunking, encode, metadata

_REALISATION = "realisation"
_DRAFT = ".draft-"
_LOCK = f"{_REALISATION}/.lock"  # within an array, where Zarr does not take it for a member of the group
_GEOMETRY = (*"xyzijk", "x_edges", "y_edges", "z_edges", "corners")

Labelled = tuple[tuple[str, ...], NDArray]  # an array after the names of its dimensions


class Frame(NamedTuple):
    """A grid's shape, geometry and coordinates, in the form in which a store holds them."""

    shape: Shape
    facts: dict[str, Any]  # for the manifest
    dimensions: tuple[str, ...]  # the slowest first
    coordinates: dict[str, Labelled]


def manifest_for(frame: Frame, inputs: Mapping[str, str], ensembles: Mapping[str, records.Record]) -> dict[str, Any]:
    """Return the manifest of a new store. An ensemble's folder is its name, made safe for every file system."""
    chunking = Chunking.of(frame.shape)
    taken = {_REALISATION, *_GEOMETRY}
    listed = {}
    for name, record in ensembles.items():
        folder = re.sub(r"^-|[^\w-]", "_", name)[:60]
        while folder.casefold() in taken:
            folder += "_"
        taken.add(folder.casefold())
        stored_record = {key: value for key, value in record.items() if key != "n_realisations"}
        listed[name] = {"folder": folder, "dtype": np.dtype(record["options"]["dtype"]).str, "record": stored_record}
    manifest = {
        "format": FORMAT,
        "version": __version__,
        "shape": frame.shape,
        "grid": frame.facts,
        "chunks": (chunking.rows, chunking.layers),
        "inputs": inputs,
        "ensembles": listed,
    }
    return json.loads(json.dumps(manifest))  # as it will be read back, with lists in place of tuples


@contextlib.contextmanager
def locked_store(given: str) -> Iterator[tuple[Path, Store | None]]:
    """Lock a store's folder, and yield it with the store in it, or with None if it holds no realisation yet."""
    path = Path(given).expanduser().resolve()
    if path.is_file():
        raise InputError(f"Cannot store in {path}: it is a file.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot store in {path}: its folder does not exist.")
    lock = path / _LOCK
    # A run that stopped before it wrote its manifest has left only hidden files.
    files = (file for file in path.rglob("*") if file.is_file())
    if any(not (lock.exists() and file.name.startswith(".")) for file in files):
        try:
            Store.open(path)
        except InputError:
            if (path / ".zattrs").exists() and lock.exists():
                raise
            raise InputError(f"Cannot store in {path}: it holds other files. Name a new or an empty folder.") from None
    with contextlib.ExitStack() as stack:
        try:
            lock.parent.mkdir(parents=True, exist_ok=True)
            _lock(stack.enter_context(lock.open("ab")), path)
        except OSError as error:
            raise error if is_disk_full(error) else InputError(f"Cannot store in {path}: {error.strerror}.") from None
        has_manifest = (path / ".zattrs").exists() or (path / SPARE_MANIFEST).exists()
        store = Store.open(path) if has_manifest else None
        if store is not None and not store.finished():
            for name in (*_GEOMETRY, *(ensemble["folder"] for ensemble in store.ensembles.values())):
                shutil.rmtree(path / name, ignore_errors=True)
            store = None
        yield path, store


def _lock(file: BinaryIO, path: Path) -> None:
    """Lock the file until it is closed or the process ends.

    On a file system without locks, a second run makes the first one fail, but does not damage the store.
    """
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EACCES, errno.EAGAIN):
            raise InputError(f"Another run is writing to the store {path}. Let it end first.") from None


class StoreWriter:
    """Adds realisations to a store, in any order.

    The Zarr metadata count only the realisations before the first missing one, so other programs never see a gap.
    """

    def __init__(self, store: Store, frame: Frame) -> None:
        self.store = store
        self.finished = store.finished()
        self._frame = frame
        self._publishing_lock = threading.Lock()
        self._shown = -1
        self._folders = [store.path / ensemble["folder"] for ensemble in store.ensembles.values()]
        with self._explaining_errors():
            self._attributes = {} if not self.finished else attributes_of(store.path)
            self._added = self._added_by_others()
            self._describe()
            for draft in list(store.path.glob(f"*/{_DRAFT}*")):
                _discard(draft)
            self._publish()

    def discard_damaged(self, count: int, progress: Progress) -> None:
        """Read the first realisations, so that any with a damaged chunk are drawn again."""
        members = [self.store.members(name, count) for name in self.store.ensembles]
        damaged = []
        for index in sorted(self.finished.intersection(range(count))):
            progress(0)
            try:
                for stored in members:
                    stored[index].check()
            except InputError:
                damaged.append(index)
        if damaged:
            warn(f"The realisation(s) {listing(damaged)} of {self.store.path} were damaged, and are drawn again.")
            with self._explaining_errors():
                self.finished.difference_update(damaged)
                self._publish()
                for folder, index in itertools.product(self._folders, damaged):
                    _discard(folder / str(index))

    def add(self, index: int, packed: list[list[bytes]]) -> None:
        """Add realisation `index` of every ensemble, given as encoded chunks."""
        with self._explaining_errors():
            for folder, chunks in zip(self._folders, packed, strict=True):
                if not (folder / str(index)).exists():
                    self._add_to(folder, index, chunks)
            with self._publishing_lock:
                self.finished.add(index)
                self._publish()

    def _add_to(self, folder: Path, index: int, chunks: list[bytes]) -> None:
        draft = folder / f"{_DRAFT}{secrets.token_hex(6)}"
        try:
            draft.mkdir()
            for key, chunk in zip(self.store.chunking.keys, chunks, strict=True):
                for parent in ((draft / key).parent.parent, (draft / key).parent):
                    parent.mkdir(exist_ok=True)  # never the draft itself, which another run may have discarded
                with (draft / key).open("wb") as file:
                    file.write(chunk)
                    file.flush()
                    os.fsync(file.fileno())
            draft.rename(folder / str(index))
        finally:
            shutil.rmtree(draft, ignore_errors=True)

    def _added_by_others(self) -> dict[str, Any]:
        """Return the metadata of arrays that another program has put in the group, so that they stay listed."""
        our_arrays = {_REALISATION, *self._frame.coordinates, *(folder.name for folder in self._folders)}
        files = [file for file in self.store.path.glob("*/.za*") if file.parent.name not in our_arrays]
        return {f"{file.parent.name}/{file.name}": json.loads(file.read_bytes()) for file in files}

    def _describe(self) -> None:
        """Write the metadata and the coordinates, wherever they are missing or have been changed."""
        path = self.store.path
        documents = self._documents(count_before_gap(self.finished))
        for name in (*self._frame.coordinates, _REALISATION, *(folder.name for folder in self._folders)):
            (path / name).mkdir(exist_ok=True)
        _write(path / SPARE_MANIFEST, json.dumps(self.store.manifest).encode())
        for key, document in documents.items():
            _write(path / key, json.dumps(document).encode())
        numbers = np.arange(MOST_REALISATIONS, dtype="<i4")
        coordinates = {**self._frame.coordinates, _REALISATION: ((_REALISATION,), numbers)}
        for name, (dimensions, values) in coordinates.items():
            first_chunk = ["0"] * len(dimensions)
            file = path.joinpath(name, *first_chunk)
            file.parent.mkdir(parents=True, exist_ok=True)
            _write(file, encode(values))

    def _publish(self) -> None:
        count = count_before_gap(self.finished)
        if count != self._shown:
            documents = self._documents(count)
            for name in (_REALISATION, *(folder.name for folder in self._folders)):
                _write(self.store.path / name / ".zarray", json.dumps(documents[f"{name}/.zarray"]).encode())
            together = {"zarr_consolidated_format": 1, "metadata": documents}
            _write(self.store.path / ".zmetadata", json.dumps(together).encode())
            self._shown = count

    def _documents(self, count: int) -> dict[str, Any]:
        """Return Zarr's metadata files by path, with the names of dimensions that xarray reads."""
        frame = self._frame
        chunking = self.store.chunking
        documents: dict[str, Any] = {".zattrs": self._attributes | {MANIFEST: json.dumps(self.store.manifest)}}
        documents |= {".zgroup": {"zarr_format": 2}, **self._added}

        def declare(name: str, array: Mapping[str, object], dimensions: tuple[str, ...], **attributes: object) -> None:
            documents[f"{name}/.zarray"] = array
            documents[f"{name}/.zattrs"] = {"_ARRAY_DIMENSIONS": dimensions, **attributes}

        declare(_REALISATION, metadata((count,), (MOST_REALISATIONS,), np.dtype("<i4")), (_REALISATION,))
        for name, (dimensions, values) in frame.coordinates.items():
            declare(name, metadata(values.shape, values.shape, values.dtype), dimensions)
        for name, ensemble in self.store.ensembles.items():
            chunks = (1, chunking.layers, chunking.rows, frame.shape[0])
            attributes: dict[str, object] = {"long_name": name, "coordinates": "x y z"}
            shape = (count, *frame.shape[::-1])
            array = metadata(shape, chunks, np.dtype(ensemble["dtype"]), ensemble["record"]["nodata"])
            categories = records.categories_in(ensemble["record"])
            if categories:
                meanings = " ".join("_".join(label.split()) for label in categories.labels)
                attributes |= {"flag_values": categories.codes, "flag_meanings": meanings}
            declare(ensemble["folder"], array, (_REALISATION, *frame.dimensions), **attributes)
        return documents

    @contextlib.contextmanager
    def _explaining_errors(self) -> Iterator[None]:
        try:
            yield
        except (OSError, InputError) as error:
            raise OSError(
                f"Writing to the store {self.store.path} failed: {getattr(error, 'strerror', None) or error}. "
                "Its finished realisations are safe. Mend that, and the same call will go on."
            ) from error


def _write(path: Path, content: bytes) -> None:
    if path.is_file() and path.read_bytes() == content:
        return
    with atomic(path) as draft:
        draft.write_bytes(content)


def _discard(draft: Path) -> None:
    """Delete a folder after renaming it, so that a run that is still writing it cannot publish the remains."""
    with contextlib.suppress(OSError):
        shutil.rmtree(draft.rename(draft.with_name(f"{_DRAFT}{secrets.token_hex(6)}")))
