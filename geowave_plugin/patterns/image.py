"""A training image, and the forms in which kernels compare its cells."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..core.categories import Categories, find_categories
from ..core.errors import InputError
from ..core.geometry import Shape
from ..core.variable import Variable

_KNOTS = 257  # The quantiles that are kept of the histogram. Their 256 steps resolve ranks as finely as a byte can.
# Classes of value whose proportions are controlled. A judgement: more follow the histogram closer, and cost time.
VALUE_BINS = 6


@dataclass(frozen=True)
class TrainingImage:
    """A training image, as flat arrays over its cells.

    `symbols` codes each cell in one byte, which is what the refined search compares. It is the index of the cell's
    category, or its value on a scale of 0 to 255.
    """

    name: str | None
    shape: Shape
    known: NDArray[np.bool_]
    symbols: NDArray[np.uint8]
    categories: Categories | None
    values: NDArray[np.float64]  # empty for categories
    quantiles: NDArray[np.float64]  # likewise

    @classmethod
    def of(cls, variable: Variable, shape: Shape, categorical: bool | None) -> "TrainingImage":
        """Build the image from a variable on a grid of this shape."""
        known = ~np.isnan(variable.values)
        if not known.any():
            raise InputError("The training image has no values: every cell is missing.")
        categories = find_categories(variable, categorical)
        values = quantiles = np.empty(0)
        if categories is None:
            ranked = np.sort(variable.values[known])
            ranks = np.arange(_KNOTS) * (ranked.size - 1) // (_KNOTS - 1)
            quantiles = ranked[ranks]
            values = np.where(known, variable.values, quantiles[0])
        symbols = np.zeros(known.size, np.uint8)
        image = cls(variable.name, shape, known, symbols, categories, values, quantiles)
        image.symbols[known] = image.to_symbols(variable.values[known])
        return image

    def digest_values(self) -> tuple[object, ...]:
        """Return the values that identify it in a store. See `core.digest`."""
        cells = [self.known, self.symbols, self.categories, self.values, self.quantiles]
        return "TrainingImage", [self.name, self.shape, *cells]

    @property
    def n_categories(self) -> int:
        """The number of categories, which is 0 for a continuous image."""
        return len(self.categories or ())

    def bins(self, count: int = VALUE_BINS, cells: NDArray | slice | None = None) -> NDArray[np.uint8]:
        """Return each symbol's bin: its category, or one of `count` classes that are equally common in `cells`."""
        if self.categories:
            return np.minimum(np.arange(256), self.n_categories - 1).astype(np.uint8)
        if cells is None:
            cells = self.known
        counts = np.bincount(self.symbols[cells], minlength=256)
        twice_mid_ranks = 2 * counts.cumsum() - counts  # doubled, so that they are whole numbers
        bins = twice_mid_ranks * count // (2 * counts.sum())
        return np.minimum(bins, count - 1).astype(np.uint8)

    def to_symbols(self, values: NDArray[np.float64]) -> NDArray[np.uint8]:
        """Convert codes or values to symbols.

        The symbol of a value is the mean of its linear position in the image's range and its rank. A linear scale alone
        would crowd skewed grades into a few symbols, and ranks alone would magnify the noise within the modes of a
        bimodal image.
        """
        if self.categories is not None:
            return self.categories.indices(values).astype(np.uint8)
        below = np.searchsorted(self.quantiles, values, "left")
        not_above = np.searchsorted(self.quantiles, values, "right")
        rank = (below + not_above) / (2 * _KNOTS)
        position = np.clip(self._to_unit_range(values), 0, 1)
        mean = position / 2 + rank / 2
        return np.rint(255 * mean).astype(np.uint8)

    def to_exact(self, values: NDArray[np.float64]) -> NDArray:
        """Convert codes to indices, or scale values by the image's range, as the published variant compares them."""
        if self.categories:
            return self.to_symbols(values)
        return self._to_unit_range(values).astype(np.float32)

    def exact(self) -> NDArray:
        """Return the whole image in the form of `to_exact`."""
        return self.symbols if self.categories else self.to_exact(self.values)

    def at(self, cells: NDArray[np.integer], dtype: np.dtype) -> NDArray:
        """Return the user's codes or values in these cells."""
        if self.categories is None:
            return self.values[cells].astype(dtype, copy=False)
        return np.array(self.categories.codes, dtype)[self.symbols[cells]]

    def as_given(self) -> NDArray[np.float64]:
        """Return the user's codes or values in all cells, with NaN where they are missing."""
        values = self.at(np.arange(self.known.size), np.dtype(float))
        return np.where(self.known, values, np.nan)

    def taken(self, cells: NDArray[np.integer], shape: Shape) -> "TrainingImage":
        """Return a new image that is made of these cells and keeps the same symbols. A cell of -1 is missing."""
        known = self.known[cells] & (cells >= 0)
        values = self.values if self.categories else self.values[cells]
        return replace(self, shape=shape, known=known, symbols=self.symbols[cells] * known, values=values)

    def shares(self) -> NDArray[np.float64]:
        """Return the proportion of each category."""
        counts = np.bincount(self.symbols[self.known], minlength=self.n_categories)
        return counts / np.count_nonzero(self.known)

    def gamma(self, axis: int, lag: int) -> float:
        """Return the mean dissimilarity of the symbols a lag apart along an axis.

        It is the share of unlike pairs for categories. For values it is the mean squared difference, which is twice the
        semivariogram.
        """
        symbols = np.moveaxis(self.symbols.reshape(self.shape, order="F"), axis, 0)
        known = np.moveaxis(self.known.reshape(self.shape, order="F"), axis, 0)
        both_known = known[lag:] & known[:-lag]
        tail = symbols[:-lag]
        head = symbols[lag:]
        dissimilarity = tail != head if self.categories else (tail.astype(np.int32) - head) ** 2
        total = int((dissimilarity * both_known).sum(dtype=np.int64))
        n_pairs = int(np.count_nonzero(both_known))
        return total / max(n_pairs, 1)

    def sill(self) -> float:
        """Return the sill of `gamma`: the mean dissimilarity of two cells that are drawn independently."""
        counts = np.bincount(self.symbols[self.known]).tolist()
        total = sum(counts)
        if self.categories:
            return 1 - sum(count**2 for count in counts) / total**2
        sum_of_symbols = sum(count * symbol for symbol, count in enumerate(counts))
        sum_of_squares = sum(count * symbol**2 for symbol, count in enumerate(counts))
        return 2 * (sum_of_squares * total - sum_of_symbols**2) / total**2

    def distance_unit(self) -> float:
        """Return the factor from dissimilarity to distance.

        It is 1 for categories. For values it puts two unrelated cells 1/2 apart on average.
        """
        return 1.0 if self.categories else 0.5 / (self.sill() or 1)

    def _to_unit_range(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        low = self.quantiles[0]
        high = self.quantiles[-1]
        return (values - low) / ((high - low) or 1.0)
