"""A finished ensemble, as the measures and the viewer read it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .categories import Categories, find_categories
from .digest import digest
from .geometry import Shape
from .kinds import Text
from .options import Options, option
from .records import Record, categories_in
from .variable import Variable

_READ_AT_ONCE, _VALUES_AT_ONCE = 2**23, 2**19  # as stored, and as float64


class Member(Protocol):
    """A flat array, in memory or in a store."""

    @property
    def size(self) -> int: ...

    @property
    def dtype(self) -> np.dtype: ...

    def __getitem__(self, cells: Any, /) -> NDArray: ...


@dataclass(frozen=True)
class EnsembleOptions(Options):
    """Which of a result's ensembles is meant."""

    name: str | None = option(None, Text(), "The ensemble. By default the only one, or the active array's.")


@dataclass(frozen=True)
class Ensemble:
    """Flat arrays as they are stored. One that came through a GSLIB file has no record."""

    name: str
    shape: Shape
    members: Sequence[Member]
    record: Record | None
    wider: Categories | None = None  # from its members' legends, or with the codes of what it is compared with

    def __len__(self) -> int:
        return len(self.members)

    @cached_property
    def categories(self) -> Categories | None:
        """Those of the record, or else what the values suggest."""
        if self.wider is not None:
            return self.wider
        if self.record is not None:
            return categories_in(self.record)
        distinct = np.empty(0)
        for index in range(len(self)):
            distinct = np.union1d(distinct, self.values(index))
            if (found := find_categories(Variable(self.name, distinct), None)) is None:
                break
        return found

    @property
    def nodata(self) -> int | None:
        return self.record["nodata"] if self.record else None

    def source_array(self, option: str) -> str:
        """The input array that the run took for `scalars` or `data_scalars`, or else the ensemble's own name."""
        return (self.record or {}).get("options", {}).get(option) or self.name

    def identity(self) -> str:
        """A digest that tells it from other ensembles. With a record, it stays the same as the ensemble grows."""
        if self.record is None or "seed" not in self.record:
            return digest([each[:] for each in self.members])
        return digest(self.record["seed"], self.record["options"], self.members[0][:])

    def values(self, index: int, cells: slice | NDArray = slice(None)) -> NDArray[np.float64]:
        """A realisation in these cells, with NaN where it is inactive."""
        return Variable.of(self.name, self.members[index][cells], nodata=self.nodata).values

    def box(self, index: int) -> NDArray[np.float64]:
        """A realisation as (x, y, z)."""
        return self.values(index).reshape(self.shape, order="F")

    def blocks(self) -> Iterator[tuple[slice, NDArray[np.float64]]]:
        """Runs of cells, each with all its realisations as (n, cells), so that the whole is never copied."""
        size, read, step = (
            self.members[0].size,
            *(max(each // len(self), 1) for each in (_READ_AT_ONCE, _VALUES_AT_ONCE)),
        )
        stored = np.empty((len(self), min(read, size)), np.result_type(*{each.dtype for each in self.members}))
        for first in range(0, size, read):
            width = min(read, size - first)
            for index, member in enumerate(self.members):
                stored[index, :width] = member[first : first + width]
            for start in range(0, width, step):
                piece = stored[:, start : min(start + step, width)]
                values = Variable.of(self.name, piece.ravel(), nodata=self.nodata).values.reshape(piece.shape)
                yield slice(first + start, first + start + piece.shape[1]), values

    def rounded(self, numbers: Any) -> Any:
        """In the stored precision, so that a stored 0.1 equals a datum or a cutoff of 0.1."""
        return np.float64(np.float32(numbers)) if self.members[0].dtype == np.float32 else numbers
