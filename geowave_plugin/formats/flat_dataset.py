"""The form in which writers receive a dataset, and its values as text."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..core.content import RegularGrid
from ..core.errors import InputError
from ..core.geometry import Geometry, Points, centres
from ..tables.legends import Legends

# About this many values are turned into text at a time. It bounds the memory and does not affect the file.
_WORDS_AT_ONCE = 2**18


@dataclass(frozen=True)
class FlatDataset:
    """A dataset as columns of numbers, with NaN for missing values and a row for each cell, sample or interval."""

    columns: dict[str, NDArray]
    legends: Legends
    texts: list[str]  # the columns that were text, whose codes GeoWave assigned
    present: NDArray[np.bool_]  # the rows that are not hidden, and have some value
    geometry: Geometry | None = None  # None unless the dataset is a grid
    grid: RegularGrid | None = None  # if its cells are equal and upright
    points: Points | None = None  # samples, or the middles of intervals
    segments: tuple[NDArray[np.int64], Points, Points] | None = None  # for intervals: every segment's row and two ends
    j_reversed: bool = False  # whether J was reversed in the GRDECL file that the grid came from

    def coordinates(self, rows: NDArray[np.int64]) -> Points:
        """Return the coordinates of the samples, or of the cell centres, in these rows."""
        if self.geometry is not None:
            return centres(self.geometry, rows)
        assert self.points is not None
        return self.points[rows]

    def rock_names(self, name: str, rows: NDArray[np.int64]) -> list[str]:
        """Return a column's rock names in these rows."""
        legend = self.legends[name]
        return [legend.get(code, "") for code in self.columns[name][rows].tolist()]

    def require_equal_cells(self, format: str) -> None:
        """Raise for a grid that is not regular."""
        if self.geometry is not None and self.grid is None:
            raise InputError(
                f"{format} grids have equal, upright, box-shaped cells. This one's are unequal, tilted or mirrored. "
                "Use a VTK format."
            )


def batches(rows: NDArray[np.int64], width: int) -> Iterator[NDArray[np.int64]]:
    """Split the rows of a table of `width` columns into batches that are small enough to turn into text."""
    step = _WORDS_AT_ONCE // max(width, 1) + 1
    return (rows[first : first + step] for first in range(0, rows.size, step))


def spell(values: NDArray, missing: str) -> list[str]:
    """Return, for every value, the shortest text that reads back as that value in the array's precision."""
    distinct, inverse = np.unique(values, return_inverse=True)
    words = [missing if word == "nan" else word.removesuffix(".0") for word in distinct.astype(str).tolist()]
    return np.array(words, object)[inverse].tolist()
