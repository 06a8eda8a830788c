"""Wavelet filters, and the covariances of the coefficients that they give (Tran, 2003, section 3.2.3)."""

from dataclasses import dataclass

import numpy as np
import pywt
from numpy.typing import NDArray

from ...core.geometry import Shape
from ...core.jit import float_kernel
from ...core.variable import Values

_ENTRIES_PER_COPY = 4_000_000  # a table may take a gigabyte, so it is worked on in pieces of 32 MB to limit copies


@dataclass(frozen=True)
class FilterBank:
    """The low-pass (scaling) and high-pass (detail) filters of an orthogonal wavelet.

        coefficient[m] = sum over k of filter[k] * finer[2 m + k - overhang]

    The usual filters are divided by sqrt(2), so that a scaling coefficient is a weighted mean in the units of a cell.
    """

    low: Values
    high: Values

    @classmethod
    def named(cls, wavelet: str) -> "FilterBank":
        filters = pywt.Wavelet(wavelet)
        return cls(np.array(filters.rec_lo) / np.sqrt(2), np.array(filters.rec_hi) / np.sqrt(2))

    @property
    def overhang(self) -> int:
        """The number of finer values before the start of the grid that the first coefficient covers."""
        return self.low.size - 2

    def halved(self, count: int) -> int:
        """Return the number of coefficients of each type that are needed to rebuild `count` finer values."""
        return (count + 1 + self.overhang) // 2

    def rebuild(self, coarse: NDArray, details: NDArray, shape: Shape, axis: int, fine: NDArray) -> None:
        """Apply the inverse transform along an axis, into `fine`, which has `shape`. All arrays are flat float32."""
        inner = int(np.prod(shape[:axis]))
        parents = (-1, self.halved(shape[axis]) * inner)
        filters = (2 * np.array([self.low, self.high])).astype(np.float32)
        rows = fine.reshape(-1, shape[axis] * inner)
        _rebuild(coarse.reshape(parents), details.reshape(parents), filters, inner, rows)


def filter_covariances(table: Values, axis: int, tail: Values, head: Values, reach: int | None = None) -> Values:
    """Return the covariances between the coefficients of two filters, from those of the finer level.

        result(h) = sum over j, k of tail[j] * head[k] * table(2 h + k - j)    along the axis

    Both tables have the lag 0 at their centre, and `table` is taken to be 0 beyond its ends. The result goes to the lag
    `reach`, by default as far as the table allows.
    """
    along = np.moveaxis(table, axis, 0)
    middle = len(along) // 2
    if reach is None:
        reach = (middle + max(tail.size, head.size) - 1) // 2
    shape = list(table.shape)
    shape[axis] = 2 * reach + 1
    result = np.zeros(shape, order="F")
    result_along = np.moveaxis(result, axis, 0)
    for shift, weight in enumerate(np.correlate(head, tail, "full"), 1 - tail.size):
        first = max(-reach, -((middle + shift) // 2))
        last = min(reach, (middle - shift) // 2)
        if first <= last and abs(weight) > 1e-15:
            centre = middle + shift
            taken = along[centre + 2 * first : centre + 2 * last + 1 : 2]
            into = result_along[reach + first : reach + last + 1]
            n_pieces = taken.size // _ENTRIES_PER_COPY + 1
            sources = np.array_split(taken, n_pieces, axis=-1)
            targets = np.array_split(into, n_pieces, axis=-1)
            for source, target in zip(sources, targets, strict=True):
                target += weight * source
    return result


@float_kernel
def _rebuild(coarse: NDArray, details: NDArray, filters: NDArray, inner: int, fine: NDArray) -> None:
    """Compute the inverse transform. `inner` is the stride of the transformed axis in the flat arrays."""
    length = filters.shape[1]
    count = fine.shape[1] // inner
    for outer in range(len(fine)):
        row = fine[outer]
        row[:] = 0
        for later in range(length // 2):
            means = coarse[outer, later * inner :]
            differences = details[outer, later * inner :]
            tap = length - 2 - 2 * later
            low0 = filters[0, tap]
            high0 = filters[1, tap]
            low1 = filters[0, tap + 1]
            high1 = filters[1, tap + 1]
            done = 0
            if inner == 1:
                for pair in range(count // 2):
                    row[2 * pair] += low0 * means[pair] + high0 * differences[pair]
                    row[2 * pair + 1] += low1 * means[pair] + high1 * differences[pair]
                done = count - count % 2
            for index in range(done, count):
                low = low1 if index % 2 else low0
                high = high1 if index % 2 else high0
                into = row[index * inner :]
                mean = means[index // 2 * inner :]
                difference = differences[index // 2 * inner :]
                for at in range(inner):
                    into[at] += low * mean[at] + high * difference[at]
