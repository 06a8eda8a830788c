"""Parameter files in GSLIB's style: a title, START OF PARAMETERS, and lines of values with comments after them."""

import math
import re
from pathlib import Path

from ...core.errors import InputError
from ...core.files import PathLike, opening
from ...tables.text import TextFile, parse_number


class ParameterFile:
    """A parameter file whose lines are read in turn. Paths in it are relative to its folder."""

    def __init__(self, path: PathLike) -> None:
        with opening(path) as self.path:
            lines = TextFile(self.path).lines()
        start = next((number for number, line in enumerate(lines) if line.strip().upper().startswith("START")), None)
        if start is None:
            raise InputError(f"{self.path} has no line START OF PARAMETERS, so it is not a parameter file.")
        self.title = " ".join(lines[:start])
        self._lines = [(number, line) for number, line in enumerate(lines, 1) if number > start + 1 and line.strip()]
        self._taken = 0

    def error(self, problem: str) -> InputError:
        """Return an InputError about the line that was read last."""
        return InputError(f"{self.path}, line {self._lines[self._taken - 1][0]}: {problem}")

    def ahead(self, lines: int = 0) -> list[float]:
        """Return the numbers at the start of the next line, or of one `lines` further on, without consuming it."""
        rest = self._lines[self._taken + lines :]
        if not rest:
            return []
        _, line = rest[0]
        before_comment = line.partition("\\")[0].strip()
        numbers = []
        for word in re.split(r"[\s,]+", before_comment):
            number = parse_number(word)
            if number is None or not math.isfinite(number):
                break
            numbers.append(number)
        return numbers

    def numbers(self, names: str, optional: int = 0) -> list[float]:
        """Read the next line's numbers, one for each word of `names`. The last `optional` of them default to 0."""
        values = self.ahead()
        count = len(names.split())
        self._take(names)
        if len(values) < count - optional:
            raise self.error(f"expected {count} number(s) ({', '.join(names.split())}), and found {len(values)}.")
        return values[:count] + [0.0] * (count - len(values))

    def integers(self, names: str, optional: int = 0) -> list[int]:
        """Read the next line as `numbers` does, and check that the values are whole and not negative."""
        values = self.numbers(names, optional)
        return [self.whole(name, number) for name, number in zip(names.split(), values, strict=True)]

    def whole(self, name: str, number: float) -> int:
        """Check that a number from the last line is whole and not negative, and return it as an integer."""
        if number < 0 or not number.is_integer():
            raise self.error(f"{name} must be a whole number of at least 0, not {number:g}.")
        return int(number)

    def choice(self, name: str, number: float, choices: dict[int, str]) -> str:
        """Return the meaning of a code from the last line."""
        if number not in choices:
            supported = ", ".join(f"{code} ({meaning})" for code, meaning in choices.items())
            raise self.error(f"{name} {number:g} is not supported. It may be {supported}.")
        return choices[int(number)]

    def file(self, name: str) -> Path:
        """Read the next line as a path.

        It ends at two spaces or a comment, as in GSLIB, or else after its extension.
        """
        line = self._take(name).strip()
        quoted = re.match("\"([^\"]+)\"|'([^']+)'", line)
        if quoted:
            text = quoted[1] or quoted[2]
        else:
            text = re.split(r"  |\t| [-\\!#]", line)[0]
            ended = re.match(r".*?\.[A-Za-z]\w*(?= )|(none|nodata|nofile)(?= )", text)
            if ended and not (self.path.parent / text).is_file():
                text = ended[0]
        return self.path.parent / text.replace("\\", "/")

    def _take(self, names: str) -> str:
        if self._taken == len(self._lines):
            raise InputError(f"{self.path} ends where it should give: {', '.join(names.split())}.")
        self._taken += 1
        return self._lines[self._taken - 1][1]
