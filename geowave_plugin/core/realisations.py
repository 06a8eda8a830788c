"""A finished ensemble of realisations: reading its values in pieces, and scoring it against true values."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from .categories import Categories, find_categories
from .digest import digest
from .geometry import Shape
from .option_types import Text
from .options import Options, option
from .records import Record, categories_in
from .variable import Values, Variable

# These two affect speed and memory only.
_READ_AT_ONCE = 2**23  # The values that are read at once, in their stored type.
_VALUES_AT_ONCE = 2**19  # The values that are converted to float64 at once, which take 4 MB.


Numbers = TypeVar("Numbers", float, Values)


class Member(Protocol):
    """One realisation as a flat array, in memory or in a store."""

    @property
    def size(self) -> int: ...

    @property
    def dtype(self) -> np.dtype: ...

    def __getitem__(self, cells: slice | NDArray, /) -> NDArray: ...


@dataclass(frozen=True)
class EnsembleOptions(Options):
    """Which of a result's ensembles is meant."""

    name: str | None = option(None, Text(), "The ensemble. By default the only one, or the active array's.")


@dataclass(frozen=True)
class Ensemble:
    """The realisations of one variable, as they are stored. An ensemble read from a GSLIB file has no record."""

    name: str
    shape: Shape
    members: Sequence[Member]
    record: Record | None
    wider: Categories | None = None  # overrides the record's categories, as when a reference has more codes

    def __len__(self) -> int:
        return len(self.members)

    @cached_property
    def categories(self) -> Categories | None:
        """The categories in the record, or else those that the values suggest. It is None for values."""
        if self.wider is not None:
            return self.wider
        if self.record is not None:
            return categories_in(self.record)
        distinct = np.empty(0)
        for index in range(len(self)):
            distinct = np.union1d(distinct, self.values(index))
            guessed = find_categories(Variable(self.name, distinct), None)
            if guessed is None:
                break
        return guessed

    @property
    def nodata(self) -> int | None:
        return self.record["nodata"] if self.record else None

    def source_array(self, option: str) -> str:
        """Return the input array that the run used as `scalars` or `data_scalars`, or else the ensemble's name."""
        return (self.record or {}).get("options", {}).get(option) or self.name

    def identity(self) -> str:
        """Return a digest that tells it from other ensembles. With a record, adding realisations does not change it."""
        if self.record is None or "seed" not in self.record:
            return digest([member[:] for member in self.members])
        return digest(self.record["seed"], self.record["options"], self.members[0][:])

    def values(self, index: int, cells: slice | NDArray = slice(None)) -> NDArray[np.float64]:
        """Return a realisation in these cells, with NaN where it is inactive."""
        return Variable.of(self.name, self.members[index][cells], nodata=self.nodata).values

    def box(self, index: int) -> NDArray[np.float64]:
        """Return a realisation as an (x, y, z) array."""
        return self.values(index).reshape(self.shape, order="F")

    def blocks(self) -> Iterator[tuple[slice, NDArray[np.float64]]]:
        """Yield slices of cells, with their values as (realisations, cells), so that the whole is never copied."""
        size = self.members[0].size
        read = max(_READ_AT_ONCE // len(self), 1)
        step = max(_VALUES_AT_ONCE // len(self), 1)
        dtype = np.result_type(*{member.dtype for member in self.members})
        stored = np.empty((len(self), min(read, size)), dtype)
        for first in range(0, size, read):
            width = min(read, size - first)
            for index, member in enumerate(self.members):
                stored[index, :width] = member[first : first + width]
            for start in range(0, width, step):
                stop = min(start + step, width)
                piece = stored[:, start:stop]
                values = Variable.of(self.name, piece.ravel(), nodata=self.nodata).values
                yield slice(first + start, first + stop), values.reshape(piece.shape)

    def rounded(self, numbers: Numbers) -> Numbers:
        """Round numbers to the stored precision, so that a stored 0.1 equals a datum or a cutoff of 0.1."""
        if self.members[0].dtype != np.float32:
            return numbers
        return cast(Numbers, np.float64(np.float32(numbers)))


def proper_scores(members: Values, truth: Values, categorical: bool) -> Values:
    """Return the Brier score, halved to run from 0 to 1, or the continuous ranked probability score (CRPS).

    For a true value y and L realisations x,

        score = sum_i d(x_i, y) / L - sum_{i < j} d(x_i, x_j) / (L (L - 1))

    where d is the absolute difference of values, or 1 between unlike categories. Lower is better. This is the fair form
    (Ferro, 2014), whose expected value does not depend on L.
    """
    count = len(members)
    spread: NDArray | float
    if categorical:
        error = (members != truth).mean(axis=0)
        counts = ((members == code).sum(axis=0) for code in np.unique(members))
        alike_pairs = sum(n**2 for n in counts)
        spread = (count**2 - alike_pairs) / 2
    else:
        error = np.abs(members - truth).mean(axis=0)
        spread = (2 * np.arange(count) - count + 1) @ np.sort(members, axis=0)
    return error - spread / max(count * (count - 1), 1)
