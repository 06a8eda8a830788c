"""Wavelet filters, and the covariances of the coefficients that they make (Tran, 2003, section 3.2.3)."""

from dataclasses import dataclass

import numpy as np
import pywt
from numpy.typing import NDArray

from ...core.geometry import Shape
from ...core.jit import float_kernel
from ..variogram import Values

_PIECE = 4_000_000  # entries of a table, which may take a gigabyte, that are copied at once


@dataclass(frozen=True)
class Bank:
    """Coefficient m is a filter times the finer values from 2m on.

    The filters are scaled so that a scaling coefficient is a weighted mean, and keeps the units of a cell.
    """

    low: Values
    high: Values

    @classmethod
    def named(cls, wavelet: str) -> "Bank":
        filters = pywt.Wavelet(wavelet)
        return cls(np.array(filters.rec_lo) / np.sqrt(2), np.array(filters.rec_hi) / np.sqrt(2))

    @property
    def overhang(self) -> int:
        """The finer values before the first that the first coefficient covers."""
        return self.low.size - 2

    def halved(self, count: int) -> int:
        """The coefficients that it takes to rebuild so many values."""
        return (count + 1 + self.overhang) // 2

    def rebuild(self, coarse: NDArray, details: NDArray, shape: Shape, axis: int, fine: NDArray) -> None:
        """The inverse transform along an axis, into `fine`, which has this shape. All three are flat float32."""
        inner = int(np.prod(shape[:axis]))
        parents = (-1, self.halved(shape[axis]) * inner)
        filters = (2 * np.array([self.low, self.high])).astype(np.float32)
        _rebuild(
            coarse.reshape(parents), details.reshape(parents), filters, inner, fine.reshape(-1, shape[axis] * inner)
        )


def lagged(table: Values, axis: int, tail: Values, head: Values, reach: int | None = None) -> Values:
    """From a centred table of covariances, that of `tail`'s coefficient with `head`'s, up to `reach` further on.

    The table is taken to be 0 beyond its ends. By default the reach is as far as the table goes.
    """
    along = np.moveaxis(table, axis, 0)
    middle = len(along) // 2
    reach = (middle + max(tail.size, head.size) - 1) // 2 if reach is None else reach
    result = np.zeros((*table.shape[:axis], 2 * reach + 1, *table.shape[axis + 1 :]), order="F")
    for shift, weight in enumerate(np.correlate(head, tail, "full"), 1 - tail.size):
        first, last = max(-reach, -((middle + shift) // 2)), min(reach, (middle - shift) // 2)
        if first <= last and abs(weight) > 1e-15:
            taken = along[middle + shift + 2 * first : middle + shift + 2 * last + 1 : 2]
            into, pieces = np.moveaxis(result, axis, 0)[reach + first : reach + last + 1], taken.size // _PIECE + 1
            for source, target in zip(*(np.array_split(each, pieces, -1) for each in (taken, into)), strict=True):
                target += weight * source
    return result


@float_kernel
def _rebuild(coarse: NDArray, details: NDArray, filters: NDArray, inner: int, fine: NDArray) -> None:
    length, count = filters.shape[1], fine.shape[1] // inner
    for outer in range(len(fine)):
        row = fine[outer]
        row[:] = 0
        for later in range(length // 2):
            means, rests = coarse[outer, later * inner :], details[outer, later * inner :]
            tap = length - 2 - 2 * later
            low0, high0, low1, high1 = filters[0, tap], filters[1, tap], filters[0, tap + 1], filters[1, tap + 1]
            if inner == 1:
                for pair in range(count // 2):
                    row[2 * pair] += low0 * means[pair] + high0 * rests[pair]
                    row[2 * pair + 1] += low1 * means[pair] + high1 * rests[pair]
            for index in range(count - count % 2 if inner == 1 else 0, count):
                low, high = (low1, high1) if index % 2 else (low0, high0)
                into, mean, rest = row[index * inner :], means[index // 2 * inner :], rests[index // 2 * inner :]
                for at in range(inner):
                    into[at] += low * mean[at] + high * rest[at]
