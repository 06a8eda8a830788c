"""Text files in any of the usual encodings and line endings, and the way that they spell numbers and names."""

import codecs
import math
import re
from collections.abc import Iterator
from pathlib import Path

from ..core import memory
from ..core.errors import InputError, argument, warn

_MARKS = [  # UTF-32's little-endian mark starts with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_UNMARKED_UTF16 = re.compile(rb"\x00?(?:[\t-\xff]\x00){3}")
# An estimate of the memory for each byte of a file, since a short entry costs a Python string and a float.
_MEMORY_PER_BYTE = 30
_LINE_END = re.compile(rb"\r{0,2}\n|\r")
_IF_WRONG = "If its names look wrong, pass " + argument("encoding") + "."
# The number of bytes that are read at a time.
_BLOCK = 2**20
# The head of a file is limited to this many blocks and lines. That leaves room for a GSLIB header with a name for every
# one of the most realisations that a run may have.
_HEAD_BLOCKS = 4
_HEAD_LINES = 101_000


_BLANKS = {"", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", "-"}
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[ed]([-+]?\d+))?", re.ASCII | re.IGNORECASE)
_FORMULA = re.compile(r"'*\s*[-+=@\t\r]")
_LOOKS_BLANK = re.compile(r"'*(na|n/a|#n/a|nan|null|none)", re.IGNORECASE)


class TextFile:
    """A text file. `head` holds its first lines, by which the format is recognised; the rest is read on demand."""

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path = path
        self.size = path.stat().st_size
        self._warned = False
        with path.open("rb") as file:
            self._encoding = encoding or _marked(file.read(8))
        self.head: list[str] = []
        for number, block in enumerate(self._blocks()):
            if not number and re.search(b"[\x00-\x08]", block[:65536]):
                raise InputError("It is not a text file. Save it as CSV or GSLIB text.")
            lines = self.decode(block).removesuffix("\n").split("\n", _HEAD_LINES)
            self.head += lines[:_HEAD_LINES]
            if number + 1 == _HEAD_BLOCKS or len(self.head) >= _HEAD_LINES:
                break
        if not any(line.strip() for line in self.head):
            raise InputError("It is empty.")

    def lines(self) -> list[str]:
        """Read all the lines."""
        memory.require(self.size * _MEMORY_PER_BYTE, "Reading it", "Save it as .vti, which is binary.")
        return self.decode(b"".join(self._blocks())).split("\n")

    def after(self, count: int) -> Iterator[bytes]:
        """Yield the bytes after the first `count` lines, in blocks of whole lines in an ASCII-compatible encoding."""
        for block in self._blocks():
            if count:
                *skipped, block = _LINE_END.split(block, count)
                count -= len(skipped)
            if not count:
                yield block

    def decode(self, block: bytes) -> str:
        """Decode a block as UTF-8, or else as Windows-1252, and turn all its line endings into newlines."""
        try:
            text = block.decode()
        except UnicodeDecodeError:
            if not self._warned:
                warn(f"{self.path.name} is not UTF-8 and was read as Windows-1252. " + _IF_WRONG)
            text = block.decode("cp1252", "replace")
            self._warned = True
        text = text.lstrip("\ufeff").rstrip("\x1a\x00")
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        return text

    def _blocks(self) -> Iterator[bytes]:
        """Yield the file's bytes in blocks of whole lines."""
        held: list[bytes | memoryview] = []
        for piece in self._pieces():
            end = piece.rfind(b"\n") + 1 or piece.rstrip(b"\r").rfind(b"\r") + 1
            if end:
                yield b"".join([*held, memoryview(piece)[:end]])
                held = []
            held.append(piece[end:])
        yield b"".join(held)

    def _pieces(self) -> Iterator[bytes]:
        """Yield the file's bytes piece by piece, converted to UTF-8 if the encoding is known."""
        try:
            b"a".decode(self._encoding or "utf-8", "ignore")  # refuses codecs that are not for text
            decoder = codecs.getincrementaldecoder(self._encoding)() if self._encoding else None
            with self.path.open("rb") as file:
                for start in range(0, self.size, _BLOCK):
                    raw = file.read(_BLOCK)
                    yield decoder.decode(raw, start + _BLOCK >= self.size).encode() if decoder else raw
        except (LookupError, UnicodeError) as error:
            raise InputError(
                f"Its text cannot be decoded ({error}). Name the right " + argument("encoding") + "."
            ) from None


def _marked(start: bytes) -> str | None:
    """Return the encoding that a file's first bytes reveal, if it is UTF-16 or UTF-32."""
    encoding = next((known for mark, known in _MARKS if start.startswith(mark)), None)
    if encoding is None and _UNMARKED_UTF16.match(start):
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return encoding


def parse_number(word: str, decimal: str = ".") -> float | None:
    """Return the number in a word, NaN if the word means missing, or else None. Fortran's 1.5D+2 is a number."""
    word = word.strip().replace("\N{MINUS SIGN}", "-")
    if word[-2:-1].isdigit():
        word = word.removesuffix("\N{DEGREE SIGN}")
    if word.casefold() in _BLANKS:
        return math.nan
    if decimal != "." and "." in word:
        return None
    match = _NUMBER.fullmatch(word.replace(decimal, "."))
    return float(f"{match[1]}e{match[2] or 0}") if match else None


def escape_formula(word: str) -> str:
    """Prefix an apostrophe to text that a spreadsheet would otherwise run as a formula."""
    return "'" + word if _FORMULA.match(word) else word


def escape_name(word: str) -> str:
    """Escape a rock name as `escape_formula` does, and also a name such as NA, which would be read back as missing."""
    return "'" + word if _LOOKS_BLANK.fullmatch(word) else escape_formula(word)


def unescape(word: str) -> str:
    """Remove the apostrophe that `escape_formula` or `escape_name` added."""
    if word[:1] == "'" and (_FORMULA.match(word, 1) or _LOOKS_BLANK.fullmatch(word)):
        word = word[1:]
    return word.replace("\x00", "")
