"""Reading a file that is inside a zip or a gzip archive."""

import contextlib
import gzip
import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import IO

from ..core import memory
from ..core.errors import InputError, Message, argument, listing, message_of
from ..core.files import PathLike, existing, opening, parsing
from .npy import is_library

OMF_2 = b"Open Mining Format"  # the zip comment of an OMF 2 file starts with this
# The number of bytes that are unpacked at a time. It does not affect the result.
_BLOCK = 2**22


def kind_of(file: Path) -> str | None:
    """Return "gzip", "zip", "omf" or "workbook", or None for any other file.

    The kind is recognised by the content, except that a damaged zip is judged by its extension.
    """
    with contextlib.suppress(OSError), file.open("rb") as opened:
        start = opened.read(4)
        if start[:3] == b"\x1f\x8b\x08":
            return "gzip"
        if start != b"PK\x03\x04" or is_library(file):
            return None
        try:
            with zipfile.ZipFile(opened) as archive:
                if archive.comment.startswith(OMF_2):
                    return "omf"
                return "workbook" if {"[Content_Types].xml", "xl/workbook.xml"} & set(archive.namelist()) else "zip"
        except (zipfile.BadZipFile, NotImplementedError, ValueError):
            return {".zip": "zip", ".omf": "omf"}.get(file.suffix.lower(), "workbook")
    return None


@contextlib.contextmanager
def unpacked(
    path: PathLike, sheet: str | None, likely: re.Pattern[str] | None = None
) -> Iterator[tuple[Path, str | None]]:
    """Yield the file itself, or a temporary copy of the file in an archive, and the sheet that is still to be chosen.

    If a zip holds several files, `sheet` names one, or else the pattern `likely` picks one. If `sheet` was used to
    choose the file, None is yielded in its place.
    """
    file = existing(path)
    kind = kind_of(file)
    if kind not in ("zip", "gzip"):
        yield file, sheet
        return
    with tempfile.TemporaryDirectory(prefix="geowave-", ignore_cleanup_errors=True) as folder:
        with opening(file), parsing(f"a {kind} archive"), contextlib.ExitStack() as stack:
            name = file.stem
            if kind == "gzip":
                packed: IO[bytes] = stack.enter_context(gzip.open(file))  # type: ignore[arg-type]
            else:
                archive = stack.enter_context(zipfile.ZipFile(file))
                name, sheet = _member(archive, sheet, likely)
                packed = stack.enter_context(archive.open(name))
            safe_name = PurePosixPath(name.replace("\\", "/").replace(":", "_")).name
            copy = Path(folder, safe_name)
            _copy(packed, copy)
        try:
            yield copy, sheet
        except InputError as error:
            parts = message_of(error).parts
            where = f"{name} in {file}"
            renamed = (part.replace(str(copy), where) if isinstance(part, str) else part for part in parts)
            raise type(error)(Message(*renamed)) from None


def _member(archive: zipfile.ZipFile, wanted: str | None, likely: re.Pattern[str] | None) -> tuple[str, str | None]:
    """Choose a file in a zip, ignoring folders and the hidden files that macOS adds."""
    names = [member.filename for member in archive.infolist() if not member.is_dir()]
    names = [name for name in names if not PurePosixPath(name).name.startswith(".")]
    chosen = [name for name in names if wanted in (name, PurePosixPath(name).name)]
    if chosen:
        names = chosen
        wanted = None
    names = [name for name in names if likely and likely.search(PurePosixPath(name).name)] or names
    if len(names) != 1:
        raise InputError(
            f"It is a zip archive of {listing(names)}. Unpack it, or choose one with " + argument("sheet") + "."
        )
    return names[0], wanted


def _copy(packed: IO[bytes], copy: Path) -> None:
    """Unpack a stream into a file, and stop if it would outgrow the free memory or half of the free disk space."""
    room = min(memory.available(), shutil.disk_usage(copy.parent).free // 2)
    with copy.open("wb") as file:
        while block := packed.read(_BLOCK):
            if file.tell() + len(block) > room:
                raise InputError(f"It unpacks to over {room / 1e9:.1f} GB, which is more than there is room for.")
            file.write(block)
