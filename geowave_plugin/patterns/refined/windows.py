"""The small windows that an image shows. One that it never shows marks a flaw: a loose end, a speck or a seam.

A pattern's distance counts cells, so a channel that stops short costs it no more than a slight misfit. Windows are
small enough for the image to hold nearly all the sound ones, and so can tell the two apart.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ...core.geometry import Shape, as_shape
from ...core.jit import helper, inline, kernel
from ...core.random import stream, uniforms
from ..canvas import OUTSIDE, Canvas, PaddedGrid
from ..image import TrainingImage
from ..template import Template
from . import tuning

_BITS = 18  # The bits of a window's hash, for a table of 256 kB. A collision only hides a flaw.
_MOST_SAMPLED = 200_000  # The image's windows that are hashed. It bounds the time of learning.
_MOST_CELLS = 25  # The largest window, such as 5 x 5. A judgement: an image holds too few of the sound larger ones.
_STRIPES = 8  # The image is cut into stripes, one for each bit of a byte, to see whether its windows recur.
# A size of window is used if at most this share of its windows occur in one stripe alone. It estimates how often a
# sound window would be taken for a flaw. The limit is a judgement.
_MOST_NOVEL = 0.02


class WindowTable(NamedTuple):
    """For up to two sizes of window, what each hash costs: 0 if the image has it."""

    sizes: list[Shape]
    costs: NDArray[np.uint8]  # (sizes, hashes)


Repertoire = WindowTable  # the name in the pickles of version 0.2.0


class Windows(NamedTuple):
    """A table on one canvas. Size s has the entries from `starts[s]` to `starts[s + 1]`."""

    costs: NDArray[np.uint8]
    starts: NDArray[np.int64]
    offsets: NDArray[np.int64]  # of a window's cells from its middle
    keys: NDArray[np.uint32]
    reach_starts: NDArray[np.int64]
    reach: NDArray[np.int64]  # the middles of the windows that overlap a patch, from its centre

    @classmethod
    def of(cls, table: WindowTable, template: Template, frame: PaddedGrid) -> "Windows":
        offsets = [Template(size, size).offsets(frame.padded) for size in table.sizes]
        patch = template.offsets(frame.padded, strided=False)[: template.n_patch]
        reach = [np.unique(patch[:, None] - array) for array in offsets]
        keys = [_keys(array.size) for array in offsets]
        return cls(
            costs=table.costs,
            starts=_starts(offsets),
            offsets=_joined(offsets, np.int64),
            keys=_joined(keys, np.uint32),
            reach_starts=_starts(reach),
            reach=_joined(reach, np.int64),
        )


def _starts(arrays: list[NDArray]) -> NDArray[np.int64]:
    return np.cumsum([0, *map(len, arrays)], dtype=np.int64)


def _joined(arrays: list[NDArray], dtype: DTypeLike) -> NDArray:
    return np.concatenate(arrays, dtype=dtype) if arrays else np.empty(0, dtype)


def learn_windows(image: TrainingImage, template: Template) -> WindowTable:
    """Tabulate the largest window whose patterns recur across the image, and a smaller one.

    A continuous image has none.
    """
    sizes = _growing(template) if image.categories else []
    if not sizes:
        return WindowTable([], np.empty((0, 2**_BITS), np.uint8))
    largest = Template(sizes[-1], sizes[-1], template.stride)
    centres = largest.centres(image)
    centres = np.ascontiguousarray(centres[:: centres.size // _MOST_SAMPLED + 1])
    chosen: list[Shape] = []
    costs = []
    while sizes and len(chosen) < len(tuning.FLAW_COSTS):
        size = sizes.pop()
        window = Template(size, size, template.stride)
        hashes = np.zeros(centres.size, np.uint32)
        stripes = np.zeros(2**_BITS, np.uint8)
        novel = _survey(image.symbols, centres, window.offsets(image.shape), _keys(window.n_cells), hashes, stripes)
        if novel <= _MOST_NOVEL * centres.size:
            cost = np.uint8(tuning.FLAW_COSTS[len(chosen)])
            costs.append(cost * (stripes == 0))
            chosen.append(size)
            del sizes[-1:]  # the next size down is skipped
    return WindowTable(chosen, np.array(costs, np.uint8).reshape(-1, 2**_BITS))


def _growing(template: Template) -> list[Shape]:
    """List sizes of window, each a cell longer than the last. Windows over the patch must fit in the template."""
    limits = np.subtract(template.size, template.patch) // 2 + 1
    size = np.minimum(limits, 2)
    sizes = []
    while 1 < size.prod() <= _MOST_CELLS:
        sizes.append(as_shape(size))
        if (size == limits).all():
            break
        shortest = np.where(size < limits, size, np.inf).argmin()
        size[shortest] += 1
    return sizes


def _keys(count: int) -> NDArray[np.uint32]:
    """Return the odd random numbers that multiply a window's symbols in its hash."""
    return (uniforms(stream("windows"), count) * 2**32).astype(np.uint32) | np.uint32(1)


@kernel
def _survey(symbols: NDArray, centres: NDArray, offsets: NDArray, keys: NDArray, hashes: NDArray, seen: NDArray) -> int:
    """Mark each hash with a bit for each stripe that has it. Returns how many windows are in one stripe alone."""
    for window in range(centres.size):
        total = np.uint32(0)
        for cell in range(offsets.size):
            total += keys[cell] * symbols[np.uint64(centres[window] + offsets[cell])]
        hashes[window] = np.uint32(total) >> (32 - _BITS)
        stripe = _STRIPES * window // centres.size
        seen[hashes[window]] |= 1 << stripe
    novel = 0
    for window in range(centres.size):
        stripes = seen[hashes[window]]
        novel += stripes & (stripes - 1) == 0  # true if only one bit is set
    return novel


@inline
def flaw_at(windows: Windows, size: int, canvas: Canvas, middle: int) -> int:
    """Return the cost of one window. A window that leaves the grid or the mask costs nothing."""
    offsets = windows.offsets[windows.starts[size] : windows.starts[size + 1]]
    keys = windows.keys[windows.starts[size] :]
    total = np.uint32(0)
    for cell in range(offsets.size):
        total += keys[cell] * canvas.value[np.uint64(middle + offsets[cell])]
    cost = windows.costs[size, np.uint32(total) >> (32 - _BITS)]
    if not cost:
        return 0
    for cell in range(offsets.size):
        if canvas.state[middle + offsets[cell]] == OUTSIDE:
            return 0
    return cost


@helper
def flaws_around(windows: Windows, canvas: Canvas, site: int) -> int:
    """Return the total cost of the windows that overlap a patch."""
    total = 0
    for size in range(len(windows.costs)):
        for window in range(windows.reach_starts[size], windows.reach_starts[size + 1]):
            total += flaw_at(windows, size, canvas, site + windows.reach[window])
    return total
