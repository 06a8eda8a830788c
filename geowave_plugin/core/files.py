"""Opening files with errors that name them, and writing them whole or not at all."""

import contextlib
import errno
import importlib
import os
import secrets
import shutil
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

from .errors import InputError, message_of

PathLike = str | os.PathLike[str]


def existing(path: PathLike) -> Path:
    """Return the path with ~ expanded, and raise an InputError if it is not an existing file."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file, not a {type(path).__name__}.")
    file = Path(path).expanduser()
    if not file.is_file():
        raise InputError(f"{file} is a folder, not a file." if file.is_dir() else f"There is no file {file}.")
    return file


@contextlib.contextmanager
def opening(path: PathLike) -> Iterator[Path]:
    """Yield the path of an existing file, and add that path to the message of any error in reading it."""
    file = existing(path)
    try:
        yield file
    except InputError as error:
        raise type(error)(f"Cannot read {file}. " + message_of(error)) from None
    except OSError as error:
        raise InputError(f"Cannot read {file}. It cannot be opened: {error.strerror or error}.") from None


@contextlib.contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Turn any exception into an InputError that says the file is damaged or is not `kind`.

    It is used around other libraries and binary formats, where a damaged file can raise anything.
    """
    try:
        yield
    except (InputError, Warning):
        raise
    except Exception as error:
        raise InputError(f"It is damaged, cut short or not {kind} ({type(error).__name__}: {error}).") from None


def optional(module: str, format: str, extra: str) -> ModuleType:
    """Import a library that is not installed with GeoWave, or raise an InputError that says how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        library = module.partition(".")[0]
        raise InputError(f"Reading {format} needs {library}. Install it, or geowave-plugin[{extra}].") from None


def is_disk_full(error: OSError) -> bool:
    """Return whether an error means that there is no space. That is no fault of the input, so it stays an OSError."""
    return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def same_file(first: Path, second: Path) -> bool:
    """Return whether two paths name one file, also through a link or by a difference of case or Unicode form."""
    paths = [path.expanduser().resolve() for path in (first, second)]
    if all(path.exists() for path in paths):
        return paths[0].samefile(paths[1])
    return len({unicodedata.normalize("NFC", str(path)).casefold() for path in paths}) == 1


def require_writable(path: PathLike) -> None:
    """Raise an InputError unless a file can be written at `path`. An existing file is left unchanged."""
    _, draft = _draft_for(path)
    draft.unlink()


def _draft_for(path: PathLike) -> tuple[Path, Path]:
    """Return the resolved target, and a new empty file in the same folder."""
    target = Path(path).expanduser().resolve()
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {target}: its folder does not exist.")
    if target.is_dir():
        raise InputError(f"Cannot write {target}: it is a folder.")
    draft = target.with_name(f".{secrets.token_hex(6)}{target.suffix.lower()}")
    try:
        draft.touch()
    except OSError as error:
        if is_disk_full(error):
            raise
        raise InputError(f"Cannot write {target}: {error.strerror}.") from None
    return target, draft


@contextlib.contextmanager
def atomic(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path with the same extension, which replaces `path` only if the block succeeds."""
    target, draft = _draft_for(path)
    try:
        yield draft
        with draft.open("r+b") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
