"""The kinds of value that options take: how each is checked, described, and read from text."""

import math
import os
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import InputError, listing, named

_REAL = (int, float, np.integer, np.floating)


class Kind(ABC):
    """The values that an option takes."""

    @abstractmethod
    def wanted(self) -> str:
        """What a good value is, in words."""

    @abstractmethod
    def clean(self, value: Any) -> Any:
        """The value in its one form, or None if it is not of this kind."""

    def parse(self, text: str) -> Any:
        """The value that a user means by a line of text, still to be cleaned."""
        return text


@dataclass(frozen=True)
class Integer(Kind):
    low: int
    high: int | None = None

    def wanted(self) -> str:
        span = f"of at least {self.low}" if self.high is None else f"from {self.low} to {self.high}"
        return f"a whole number {span}"

    def clean(self, value: Any) -> int | None:
        whole = isinstance(value, int | np.integer) or (isinstance(value, float) and value.is_integer())
        if not whole or isinstance(value, bool):
            return None
        return int(value) if self.low <= value and (self.high is None or value <= self.high) else None

    def parse(self, text: str) -> Any:
        return int(text) if re.fullmatch(r"\s*[-+]?[0-9]{1,100}\s*", text) else text


@dataclass(frozen=True)
class Real(Kind):
    positive: bool = False

    def wanted(self) -> str:
        return "a positive number" if self.positive else "a finite number"

    def clean(self, value: Any) -> float | None:
        good = isinstance(value, _REAL) and math.isfinite(value) and (value > 0 or not self.positive)
        return float(value) if good else None

    def parse(self, text: str) -> Any:
        numbers = numbers_in(text) or []
        return numbers[0] if len(numbers) == 1 else text


@dataclass(frozen=True)
class Vector(Kind):
    """A number for each axis. After two the third is `last`, or the second again.

    One serves for all if it may `spread`, and otherwise the others are `last`.
    """

    last: float | None
    positive: bool = False
    spread: bool = True

    def wanted(self) -> str:
        return f"one, two or three {'positive' if self.positive else 'finite'} numbers (x, y, z)"

    def clean(self, value: Any) -> tuple[float, ...] | None:
        given = [Real(self.positive).clean(each) for each in _items(value)]
        numbers = [each for each in given if each is not None]
        if not 1 <= len(numbers) == len(given) <= 3:
            return None
        filler = numbers[-1] if self.last is None or (self.spread and len(numbers) == 1) else self.last
        return (*numbers, filler, filler)[:3]

    def parse(self, text: str) -> Any:
        return numbers_in(text) or text


@dataclass(frozen=True)
class Flag(Kind):
    def wanted(self) -> str:
        return "True or False"

    def clean(self, value: Any) -> bool | None:
        return bool(value) if isinstance(value, bool | np.bool_) else None


@dataclass(frozen=True)
class Text(Kind):
    def wanted(self) -> str:
        return "a text that is not empty"

    def clean(self, value: Any) -> str | None:
        return str(value) if isinstance(value, str) and value.strip() else None


@dataclass(frozen=True)
class ArrayName(Text):
    """The name of an array of one of the method's inputs."""

    of: str

    def wanted(self) -> str:
        return "the name of an array"


@dataclass(frozen=True)
class Names(Text):
    """One name stays text, and several become a tuple."""

    def wanted(self) -> str:
        return "a name, or several different ones as a list or with commas"

    def clean(self, value: Any) -> Any:
        names = [Text().clean(each) for each in _items(value)]
        if not names or None in names or len(set(names)) < len(names):
            return None
        return names[0] if len(names) == 1 else tuple(names)


@dataclass(frozen=True)
class ArrayNames(Names, ArrayName):
    """Those of arrays of one of the method's inputs."""


def names_among(given: str | Sequence[str], arrays: Collection[str]) -> list[str]:
    """Names as a list. Text with commas is several names, unless an array is called so."""
    if not isinstance(given, str):
        return list(given)
    return [given] if given in arrays else list(dict.fromkeys(name.strip() for name in given.split(",")))


@dataclass(frozen=True)
class FilePath(Text):
    def wanted(self) -> str:
        return "the path of a file"

    def clean(self, value: Any) -> str | None:
        return super().clean(os.fspath(value) if isinstance(value, os.PathLike) else value)


@dataclass(frozen=True)
class NewFilePath(FilePath):
    """That of a file to write."""


@dataclass(frozen=True)
class FolderPath(FilePath):
    def wanted(self) -> str:
        return "the path of a folder"


@dataclass(frozen=True)
class Choice(Kind):
    choices: tuple[str, ...]

    def wanted(self) -> str:
        return f"one of {listing(self.choices)}"

    def clean(self, value: Any) -> str | None:
        return str(value) if isinstance(value, str) and value in self.choices else None


@dataclass(frozen=True)
class FloatType(Choice):
    choices: tuple[str, ...] = ("float32", "float64")

    def clean(self, value: Any) -> str | None:
        try:
            return super().clean(np.dtype(value).name)
        except (TypeError, ValueError):
            return None


@dataclass(frozen=True)
class Size(Kind):
    """Cells along each axis."""

    high: int
    fewest: int = 1

    def wanted(self) -> str:
        return f"{'one, ' * (self.fewest == 1)}two or three whole numbers (x, y, z) from 1 to {self.high:,}"

    def clean(self, value: Any) -> tuple[int, ...] | None:
        given = _items(value)
        sizes = [size for size in map(Integer(1, self.high).clean, given) if size is not None]
        return tuple(sizes) if self.fewest <= len(sizes) == len(given) <= 3 else None

    def parse(self, text: str) -> Any:
        return numbers_in(text.replace("x", " ")) or text


@dataclass(frozen=True)
class Numbers(Kind):
    """A set of numbers, kept in rising order."""

    low: float = -math.inf
    high: float = math.inf

    def wanted(self) -> str:
        span = f" from {self.low:g} to {self.high:g}" if math.isfinite(self.high) else ""
        return f"one or more finite numbers{span}"

    def clean(self, value: Any) -> tuple[float, ...] | None:
        given = _items(value)
        good = all(isinstance(x, _REAL) and math.isfinite(x) and self.low <= x <= self.high for x in given)
        return tuple(sorted({float(x) for x in given})) if given and good else None

    def parse(self, text: str) -> Any:
        return numbers_in(text) or text


@dataclass(frozen=True)
class Weights(Kind):
    """Positive numbers by name. Those left out keep their defaults."""

    keys: tuple[str, ...]

    def wanted(self) -> str:
        return f"a mapping from any of {listing(self.keys)} to a positive number"

    def clean(self, value: Any) -> dict[str, float] | None:
        if not isinstance(value, Mapping) or not set(value) <= set(self.keys):
            return None
        if not all(isinstance(weight, _REAL) and 0 < weight < math.inf for weight in value.values()):
            return None
        return {key: float(weight) for key, weight in value.items()}

    def parse(self, text: str) -> Any:
        return {key: Real().parse(weight) for key, weight in pairs_in(text).items()}


@dataclass(frozen=True)
class PerArray(Kind):
    """One number, or one for each of some arrays."""

    def wanted(self) -> str:
        return "a number, or a mapping from arrays to numbers, such as 'Cu_pct=2.5, Mo_pct=0.1'"

    def clean(self, value: Any) -> Any:
        return by_rock(value, Real().clean) if isinstance(value, Mapping) else Real().clean(value)

    def parse(self, text: str) -> Any:
        return (
            {name: Real().parse(each) for name, each in pairs_in(text).items()} if "=" in text else Real().parse(text)
        )


def _items(value: Any) -> list[Any]:
    return list(value) if isinstance(value, tuple | list) or np.ndim(value) == 1 else [value]


def checked(name: str, value: Any, kind: Kind) -> Any:
    """Return an argument in its standard form, or raise an error that names it."""
    cleaned = None if value is None else kind.clean(value)
    if cleaned is None:
        raise InputError(named(name) + f" must be {kind.wanted()}, not {value!r}.")
    return cleaned


def as_numbers(value: Any) -> NDArray[np.float64] | None:
    """An array of numbers, with NaN where it is masked."""
    try:
        array = np.ma.asarray(value)
    except ValueError:  # ragged
        return None
    return np.ma.filled(array.astype(np.float64), np.nan) if array.dtype.kind in "biuf" and array.size else None


def by_rock(value: Mapping[Any, Any], clean: Callable[[Any], Any]) -> dict[str, Any] | None:
    """A mapping from codes or rock names, with its keys as text, or None if a value cannot be cleaned."""
    cleaned = {str(key): clean(each) for key, each in value.items()}
    return cleaned if cleaned and all(each is not None for each in cleaned.values()) else None


def numbers_in(text: str) -> list[float] | None:
    """The numbers in a line, parted by commas or spaces, or None if it holds anything else."""
    try:
        return [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        return None


def pairs_in(text: str) -> dict[str, str]:
    """From a line such as `granite=2.7, 3=3.6`."""
    return {key.strip(): value.strip() for key, _, value in (entry.rpartition("=") for entry in text.split(","))}
