"""The types of the values that options take: how each is checked, described, and read from text."""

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
    """The type of an option's values."""

    @abstractmethod
    def wanted(self) -> str:
        """Say in words what a valid value is."""

    @abstractmethod
    def clean(self, value: object) -> object:
        """Return the value in its standard form, or None if it is not of this type."""

    def parse(self, text: str) -> object:
        """Return the value that a user means by a line of text. It has still to be cleaned."""
        return text


@dataclass(frozen=True)
class Integer(Kind):
    """A whole number from `low` to `high`, both included."""

    low: int
    high: int | None = None

    def wanted(self) -> str:
        span = f"of at least {self.low}" if self.high is None else f"from {self.low} to {self.high}"
        return f"a whole number {span}"

    def clean(self, value: object) -> int | None:
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        if not isinstance(value, int | np.integer) or isinstance(value, bool):
            return None
        in_range = self.low <= value and (self.high is None or value <= self.high)
        return int(value) if in_range else None

    def parse(self, text: str) -> object:
        return int(text) if re.fullmatch(r"\s*[-+]?[0-9]{1,100}\s*", text) else text


@dataclass(frozen=True)
class Real(Kind):
    """A finite number."""

    positive: bool = False

    def wanted(self) -> str:
        return "a positive number" if self.positive else "a finite number"

    def clean(self, value: object) -> float | None:
        if not isinstance(value, _REAL) or not math.isfinite(value):
            return None
        return float(value) if value > 0 or not self.positive else None

    def parse(self, text: str) -> object:
        numbers = numbers_in(text) or []
        return numbers[0] if len(numbers) == 1 else text


@dataclass(frozen=True)
class Vector(Kind):
    """A number for each axis, of which the later ones may be left out.

    Those that are left out are `last`. They repeat the last number given instead if `last` is None, or if a single
    number is given and `spread` is set.
    """

    last: float | None
    positive: bool = False
    spread: bool = True

    def wanted(self) -> str:
        return f"one, two or three {'positive' if self.positive else 'finite'} numbers (x, y, z)"

    def clean(self, value: object) -> tuple[float, ...] | None:
        given = [Real(self.positive).clean(each) for each in _items(value)]
        numbers = [each for each in given if each is not None]
        if not 1 <= len(numbers) == len(given) <= 3:
            return None
        filler = self.last
        if filler is None or (self.spread and len(numbers) == 1):
            filler = numbers[-1]
        return (*numbers, filler, filler)[:3]

    def parse(self, text: str) -> object:
        return numbers_in(text) or text


@dataclass(frozen=True)
class Flag(Kind):
    """True or False."""

    def wanted(self) -> str:
        return "True or False"

    def clean(self, value: object) -> bool | None:
        return bool(value) if isinstance(value, bool | np.bool_) else None


@dataclass(frozen=True)
class Text(Kind):
    """Text that is not blank."""

    def wanted(self) -> str:
        return "a text that is not empty"

    def clean(self, value: object) -> str | None:
        return str(value) if isinstance(value, str) and value.strip() else None


@dataclass(frozen=True)
class ArrayName(Text):
    """The name of an array of one of the method's inputs."""

    of: str

    def wanted(self) -> str:
        return "the name of an array"


@dataclass(frozen=True)
class Names(Text):
    """One name, which stays text, or several, which become a tuple."""

    def wanted(self) -> str:
        return "a name, or several different ones as a list or with commas"

    def clean(self, value: object) -> Any:  # wider than that of Text
        names = [Text().clean(each) for each in _items(value)]
        if not names or None in names or len(set(names)) < len(names):
            return None
        return names[0] if len(names) == 1 else tuple(names)


@dataclass(frozen=True)
class ArrayNames(Names, ArrayName):
    """The names of one or more arrays of one of the method's inputs."""


@dataclass(frozen=True)
class FilePath(Text):
    """The path of a file."""

    def wanted(self) -> str:
        return "the path of a file"

    def clean(self, value: object) -> str | None:
        return super().clean(os.fspath(value) if isinstance(value, os.PathLike) else value)


@dataclass(frozen=True)
class NewFilePath(FilePath):
    """The path of a file to write."""


@dataclass(frozen=True)
class FolderPath(FilePath):
    """The path of a folder."""

    def wanted(self) -> str:
        return "the path of a folder"


@dataclass(frozen=True)
class Choice(Kind):
    """One of a few words."""

    choices: tuple[str, ...]

    def wanted(self) -> str:
        return f"one of {listing(self.choices)}"

    def clean(self, value: object) -> str | None:
        return str(value) if isinstance(value, str) and value in self.choices else None


@dataclass(frozen=True)
class FloatType(Choice):
    """A floating-point type, in any form that numpy takes."""

    choices: tuple[str, ...] = ("float32", "float64")

    def clean(self, value: Any) -> str | None:  # numpy judges it
        try:
            return super().clean(np.dtype(value).name)
        except (TypeError, ValueError):
            return None


@dataclass(frozen=True)
class Size(Kind):
    """A number of cells along each axis, given for at least `fewest` axes."""

    high: int
    fewest: int = 1

    def wanted(self) -> str:
        how_many = "one, two or three" if self.fewest == 1 else "two or three"
        return f"{how_many} whole numbers (x, y, z) from 1 to {self.high:,}"

    def clean(self, value: object) -> tuple[int, ...] | None:
        given = _items(value)
        sizes = [size for size in map(Integer(1, self.high).clean, given) if size is not None]
        return tuple(sizes) if self.fewest <= len(sizes) == len(given) <= 3 else None

    def parse(self, text: str) -> object:
        return numbers_in(text.replace("x", " ")) or text


@dataclass(frozen=True)
class Numbers(Kind):
    """A set of numbers, kept in rising order."""

    low: float = -math.inf
    high: float = math.inf

    def wanted(self) -> str:
        span = f" from {self.low:g} to {self.high:g}" if math.isfinite(self.high) else ""
        return f"one or more finite numbers{span}"

    def clean(self, value: object) -> tuple[float, ...] | None:
        numbers = set()
        for item in _items(value):
            if not (isinstance(item, _REAL) and math.isfinite(item) and self.low <= item <= self.high):
                return None
            numbers.add(float(item))
        return tuple(sorted(numbers)) or None

    def parse(self, text: str) -> object:
        return numbers_in(text) or text


@dataclass(frozen=True)
class Weights(Kind):
    """Positive numbers by name. Those left out keep their defaults."""

    keys: tuple[str, ...]

    def wanted(self) -> str:
        return f"a mapping from any of {listing(self.keys)} to a positive number"

    def clean(self, value: object) -> dict[str, float] | None:
        if not isinstance(value, Mapping) or not set(value) <= set(self.keys):
            return None
        if not all(isinstance(weight, _REAL) and 0 < weight < math.inf for weight in value.values()):
            return None
        return {key: float(weight) for key, weight in value.items()}

    def parse(self, text: str) -> object:
        return {key: Real().parse(weight) for key, weight in pairs_in(text).items()}


@dataclass(frozen=True)
class PerArray(Kind):
    """One number, or one for each of some arrays."""

    def wanted(self) -> str:
        return "a number, or a mapping from arrays to numbers, such as 'Cu_pct=2.5, Mo_pct=0.1'"

    def clean(self, value: object) -> object:
        return by_rock(value, Real().clean) if isinstance(value, Mapping) else Real().clean(value)

    def parse(self, text: str) -> object:
        if "=" not in text:
            return Real().parse(text)
        return {name: Real().parse(number) for name, number in pairs_in(text).items()}


def _items(value: Any) -> list[object]:
    """Return the items of a sequence or a flat array, or else a list of the value alone."""
    return list(value) if isinstance(value, tuple | list) or np.ndim(value) == 1 else [value]


def checked(name: str, value: object, kind: Kind) -> Any:
    """Return an argument in its standard form, or raise an error that names it."""
    cleaned = None if value is None else kind.clean(value)
    if cleaned is None:
        raise InputError(named(name) + f" must be {kind.wanted()}, not {value!r}.")
    return cleaned


def names_among(given: str | Sequence[str], arrays: Collection[str]) -> list[str]:
    """Return the value of a `Names` option as a list. Text with commas is several names, unless an array has it."""
    if not isinstance(given, str):
        return list(given)
    if given in arrays:
        return [given]
    return list(dict.fromkeys(name.strip() for name in given.split(",")))


def as_numbers(value: object) -> NDArray[np.float64] | None:
    """Return an array of numbers, with NaN where it is masked, or None if the value is no such array."""
    try:
        array: NDArray = np.ma.asarray(value)
    except ValueError:  # ragged
        return None
    if array.dtype.kind not in "biuf" or not array.size:
        return None
    return np.ma.filled(array.astype(np.float64), np.nan)


def by_rock(value: Mapping[Any, Any], clean: Callable[[Any], Any]) -> dict[str, Any] | None:
    """Clean a mapping from codes or rock names, and turn its keys into text. Return None if any value is invalid."""
    cleaned = {str(key): clean(each) for key, each in value.items()}
    return cleaned if cleaned and all(each is not None for each in cleaned.values()) else None


def numbers_in(text: str) -> list[float] | None:
    """Return the numbers in a line, separated by commas or spaces, or None if it holds anything else."""
    try:
        return [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        return None


def pairs_in(text: str) -> dict[str, str]:
    """Return the keys and values in a line such as `granite=2.7, 3=3.6`."""
    pairs = {}
    for entry in text.split(","):
        key, _, value = entry.rpartition("=")
        pairs[key.strip()] = value.strip()
    return pairs
