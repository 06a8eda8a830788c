"""Opening files as people save them, and writing them whole or not at all."""

import codecs
import contextlib
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path

from ..core import memory
from ..core.errors import InputError, warn

PathLike = str | os.PathLike[str]

_MARKS = [  # UTF-32's little-endian mark starts with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_UNMARKED_UTF16 = re.compile(rb"\x00?(?:[\t-\xff]\x00){3}")
_MEMORY_A_BYTE = 30  # a short line costs a Python string and a float


def existing(path: PathLike) -> Path:
    """The path of a file that is there."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file, not a {type(path).__name__}.")
    found = Path(path).expanduser()
    if not found.is_file():
        raise InputError(f"{found} is a folder, not a file." if found.is_dir() else f"There is no file {found}.")
    return found


def read_lines(path: Path, encoding: str | None = None) -> list[str]:
    """The lines of a text file in any usual encoding, with any line ends."""
    memory.require(path.stat().st_size * _MEMORY_A_BYTE, "Reading it", "Save it as .vti, which is binary.")
    try:
        text = _decode(path.read_bytes(), encoding, path.name)
    except OSError as error:
        raise InputError(f"It cannot be opened: {error.strerror}.") from None
    except (LookupError, UnicodeError) as error:
        raise InputError(f"Its text cannot be decoded ({error}). Name the right encoding=.") from None
    if re.search("[\x00-\x08]", text[:65536]):
        raise InputError("It is not a text file. Save it as CSV or GSLIB text.")
    text = text.lstrip("\ufeff").rstrip("\x1a\x00").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError("It is empty.")
    return text.split("\n")


def _decode(raw: bytes, encoding: str | None, name: str) -> str:
    encoding = encoding or next((known for mark, known in _MARKS if raw.startswith(mark)), None)
    if encoding is None and _UNMARKED_UTF16.match(raw):
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    if encoding is not None:
        return raw.decode(encoding)
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
        if "\x00" not in text:
            warn(f"{name} is not UTF-8 and was read as Windows-1252. If its names look wrong, pass encoding=.")
        return text


def require_writable(path: PathLike) -> None:
    """Raise unless a file can be put there, and leave what is there."""
    _draft_for(path)[1].unlink()


def _draft_for(path: PathLike) -> tuple[Path, Path]:
    """The target, and a new empty file beside it."""
    target = Path(path).expanduser().resolve()
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {target}: its folder does not exist.")
    if target.is_dir():
        raise InputError(f"Cannot write {target}: it is a folder.")
    draft = target.with_name(f".{secrets.token_hex(6)}{target.suffix.lower()}")
    try:
        draft.touch()
    except OSError as error:
        raise InputError(f"Cannot write {target}: {error.strerror}.") from None
    return target, draft


@contextlib.contextmanager
def atomic(path: PathLike) -> Iterator[Path]:
    """A temporary path with the same ending, which replaces `path` only if the block succeeds."""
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
