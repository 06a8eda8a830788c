"""The options that hold wavesim to more than its image and its hard data."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.kinds import ArrayName, Flag, Kind, Real, Text, as_numbers, by_rock, numbers_in, pairs_in
from ..core.options import Options, option

FROM_DATA = "data"
_SAMPLE = 1000


def _name_or_array(value: Any) -> str | NDArray[np.float64] | None:
    return Text().clean(value) if isinstance(value, str) else as_numbers(value)


def _sample_of(counts: NDArray | None, edges: NDArray | None) -> NDArray[np.float64] | None:
    """One with the histogram that `numpy.histogram` gives."""
    if counts is None or edges is None or edges.size != counts.size + 1 or not (counts >= 0).all() or not counts.any():
        return None
    return np.interp((np.arange(_SAMPLE) + 0.5) / _SAMPLE, np.append(0, counts.cumsum()) / counts.sum(), edges)


def _words(text: str) -> Any:
    return tuple(word.strip() for word in text.split(",")) if "," in text else text


class Proportions(Kind):
    def wanted(self) -> str:
        return f"a mapping from rock to share, such as 'sand=0.4, shale=0.6', a sample of values, or {FROM_DATA!r}"

    def clean(self, value: Any) -> Any:
        if isinstance(value, str):
            return FROM_DATA if value.strip().lower() == FROM_DATA else None
        if isinstance(value, tuple) and [np.ndim(each) for each in value] == [1, 1]:
            return _sample_of(*map(as_numbers, value))
        named = hasattr(value, "items") and any(isinstance(key, str) for key, _ in value.items())  # a Series
        return by_rock(value, as_numbers) if named or isinstance(value, Mapping) else as_numbers(value)

    def parse(self, text: str) -> Any:
        """A curve is `sand=0.2 0.3 0.4, shale=0.8 0.7 0.6`."""
        if "=" not in text:
            return numbers_in(text) or text
        return {rock: numbers_in(shares) or shares for rock, shares in pairs_in(text).items()}


class Probabilities(Kind):
    def wanted(self) -> str:
        return "a mapping from rock to a cell array or its name, such as 'sand=p_sand', or the name of a summary"

    def clean(self, value: Any) -> Any:
        if isinstance(value, tuple | list):
            cleaned = tuple(map(_name_or_array, value))
            return cleaned if cleaned and all(each is not None for each in cleaned) else None
        return by_rock(value, _name_or_array) if isinstance(value, Mapping) else _name_or_array(value)

    def parse(self, text: str) -> Any:
        return pairs_in(text) if "=" in text else _words(text)


class ArrayPair(Kind):
    def wanted(self) -> str:
        return "one name for both, or the image's array and the grid's, or their names"

    def clean(self, value: Any) -> tuple[Any, ...] | None:
        pair = (value, value) if isinstance(value, str) else value
        cleaned = tuple(map(_name_or_array, pair)) if isinstance(pair, tuple | list) and len(pair) == 2 else (None,)
        return cleaned if all(each is not None for each in cleaned) else None

    def parse(self, text: str) -> Any:
        return _words(text)


@dataclass(frozen=True)
class Varying(Kind):
    """A quantity that may differ from cell to cell."""

    number: Real

    def wanted(self) -> str:
        return f"{self.number.wanted()}, or a cell array of them or its name"

    def clean(self, value: Any) -> Any:
        if hasattr(value, "__len__"):
            return _name_or_array(value)
        return self.number.clean(value)

    def parse(self, text: str) -> Any:
        numbers = numbers_in(text) or [math.nan]
        return text if math.isnan(numbers[0]) else numbers[0] if len(numbers) == 1 else numbers


@dataclass(frozen=True)
class CellArray(ArrayName):
    of: str = "grid"

    def wanted(self) -> str:
        return "a cell array or its name"

    def clean(self, value: Any) -> Any:
        return super().clean(value) if isinstance(value, str) else np.asanyarray(value) if np.ndim(value) else None


class Names(Kind):
    def wanted(self) -> str:
        return "the names of one or more arrays"

    def clean(self, value: Any) -> tuple[str, ...] | None:
        given = list(value) if isinstance(value, tuple | list) else [value]
        good = given and all(Text().clean(each) for each in given) and len(set(given)) == len(given)
        return tuple(given) if good else None

    def parse(self, text: str) -> Any:
        return _words(text)


@dataclass(frozen=True, eq=False)
class ControlOptions(Options):
    """For the refined variant. By default there are none."""

    proportions: Any = option(
        None,
        Proportions(),
        "The shares of the rock types, each one number or one for each layer from the first. For values, a sample "
        "with the wanted histogram. With data, those of the hard data, declustered. By default the image's.",
    )
    soft: Any = option(
        None,
        Probabilities(),
        "The probabilities of rock types in each cell, or NaN where none is known. Types that are left out share the "
        "rest. A summary's name stands for its arrays <name>_probability_<code>.",
    )
    auxiliary: Any = option(
        None,
        ArrayPair(),
        "A variable that is known on both the image and the grid, in the same units. Patterns go where it is alike.",
    )
    trust: float = option(
        1.0, Real(positive=True), "Multiplies the weight of soft data and of the auxiliary variable.", advanced=True
    )
    rotation: Any = option(
        None, Varying(Real()), "Degrees by which patterns turn clockwise, about z or in the plane of a 2D image."
    )
    stretch: Any = option(
        None,
        Varying(Real(positive=True)),
        "How many times larger patterns become. A number for each of the image's axes stretches it before it turns.",
    )
    resample: bool | None = option(
        None,
        Flag(),
        "Whether to resample the image to the grid's cell size. By default it is not, and a note says if they differ.",
    )
    zones: Any = option(None, CellArray(), "Each cell's zone. There must then be a training image for each zone.")
    joint: tuple[str, ...] | None = option(
        None, Names(), "Further arrays of the image that are simulated with the first. Each keeps its name."
    )

    @property
    def given(self) -> list[str]:
        """The controls that are in use."""
        values = ((each.name, getattr(self, each.name)) for each in self.declared() if each.default is None)
        return [name for name, value in values if value is not None and value is not False]

    @property
    def reshaping(self) -> list[str]:
        """Those of them that change what is learned."""
        return [name for name in self.given if name in ("rotation", "stretch", "resample", "zones", "joint")]
