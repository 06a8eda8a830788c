"""The types of the options that take target proportions and soft probabilities."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.option_types import Kind, Text, as_numbers, by_rock, numbers_in, pairs_in

FROM_DATA = "data"
_SAMPLE = 1000  # The size of the sample that stands for a histogram. It resolves probabilities to 0.001.


ProportionsLike: TypeAlias = Mapping[Any, ArrayLike] | ArrayLike | str
"""Shares by rock code or name, a sample of values, a histogram as `numpy.histogram` returns it, or a word."""

SoftLike: TypeAlias = Mapping[Any, ArrayLike | str] | Sequence[ArrayLike | str] | ArrayLike | str
"""An array of probabilities or its name for each rock type, an array with a column for each, or a summary's name."""

# The forms that such options have once they are cleaned.
NameOrArray: TypeAlias = str | NDArray[np.float64]
CleanProportions: TypeAlias = Mapping[str, NDArray[np.float64]] | NDArray[np.float64] | str
CleanSoft: TypeAlias = Mapping[str, NameOrArray] | tuple[NameOrArray, ...] | NameOrArray


def name_or_array(value: object) -> NameOrArray | None:
    """Return a cell array or its name in clean form, or None if the value is neither."""
    return Text().clean(value) if isinstance(value, str) else as_numbers(value)


def _sample_of(counts: NDArray | None, edges: NDArray | None) -> NDArray[np.float64] | None:
    """Return a sample that has this histogram, given as `numpy.histogram` returns it, or None if it is invalid."""
    if counts is None or edges is None or edges.size != counts.size + 1:
        return None
    if not (counts >= 0).all() or not counts.any():
        return None
    levels = (np.arange(_SAMPLE) + 0.5) / _SAMPLE
    cumulative = np.append(0, counts.cumsum()) / counts.sum()
    return np.interp(levels, cumulative, edges)


def words_in(text: str) -> str | tuple[str, ...]:
    """Split text at commas, or return it whole if it has none."""
    return tuple(word.strip() for word in text.split(",")) if "," in text else text


@dataclass(frozen=True)
class Proportions(Kind):
    """The type of an option that takes target proportions, a target histogram, or one of `words`."""

    words: tuple[str, ...] = (FROM_DATA,)

    def wanted(self) -> str:
        words = " or ".join(map(repr, self.words))
        return f"a mapping from rock to share, such as 'sand=0.4, shale=0.6', a sample of values, or {words}"

    def clean(self, value: object) -> object:
        if isinstance(value, str) and "=" in value:
            value = self.parse(value)
        if isinstance(value, str):
            word = value.strip().lower()
            return word if word in self.words else None
        if isinstance(value, tuple) and [np.ndim(part) for part in value] == [1, 1]:
            return _sample_of(*map(as_numbers, value))
        if hasattr(value, "items"):  # a mapping, or a Series, which is a sample unless rock names label it
            shares = dict(value.items())
            if isinstance(value, Mapping) or any(isinstance(key, str) for key in shares):
                return by_rock(shares, as_numbers)
        return as_numbers(value)

    def parse(self, text: str) -> object:
        """Parse text. A vertical proportion curve is written `sand=0.2 0.3 0.4, shale=0.8 0.7 0.6`."""
        if "=" not in text:
            return numbers_in(text) or text
        return {rock: numbers_in(shares) or shares for rock, shares in pairs_in(text).items()}


class Probabilities(Kind):
    """The type of an option that takes soft data: a probability for each rock type in each cell."""

    def wanted(self) -> str:
        return "a mapping from rock to a cell array or its name, such as 'sand=p_sand', or the name of a summary"

    def clean(self, value: object) -> object:
        if isinstance(value, tuple | list):
            cleaned = tuple(map(name_or_array, value))
            return cleaned if cleaned and all(array is not None for array in cleaned) else None
        return by_rock(value, name_or_array) if isinstance(value, Mapping) else name_or_array(value)

    def parse(self, text: str) -> object:
        return pairs_in(text) if "=" in text else words_in(text)
