"""The order in which a nested grid is simulated.

Patches tile the grid from a random corner. In 2D they are taken at random. In 3D they are taken row by row and layer
by layer, so that each body grows from what is there already: a random path starts bodies in many places, and in 3D no
pattern can join them up. (In 2D repair can, and a path by rows gives a worse index, 0.71 for 0.66.)

The tiles are then sorted into batches whose templates cannot touch. The servosystem changes only between batches, and
each tile has its own random stream, so the tiles of a batch give the same result in any order.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import as_shape, places
from ...core.jit import kernel
from ...core.random import shuffled, stream, uniforms
from ..canvas import PaddedGrid
from ..template import Template
from . import tuning

# The most tiles between two updates of the servosystem. A judgement: more share better among threads.
_LARGEST_BATCH = 1024


class Path(NamedTuple):
    """Batch b is `sites[bounds[b] : bounds[b + 1]]`: the centres of its tiles, as flat positions in the frame."""

    sites: NDArray[np.int64]
    bounds: NDArray[np.int64]


def plan_path(frame: PaddedGrid, template: Template, free: NDArray[np.bool_], key: int) -> Path:
    """A path over the tiles that hold a free cell. `free` is (x, y, z)."""
    patch = np.array(template.patch)
    shift = (uniforms(stream(key, "shift"), 3) * patch).astype(np.int64)
    for axis in (2, 1, 0):
        free = any_in_runs(free, axis, patch[axis], shift[axis])
    numbers = np.flatnonzero(free.ravel(order="F"))
    if min(template.size) > 1:
        tiles = places(numbers, as_shape(free.shape))
        directions = np.where(uniforms(stream(key, "corner"), 3) < 0.5, 1, -1)
        tiles = tiles[np.lexsort((tiles * directions).T)]
    else:
        numbers = shuffled(stream(key, "order"), numbers)
        tiles = places(numbers, as_shape(free.shape))

    # A tile reads and writes its template, and the tally looks one cell beyond the patch.
    reach = (np.maximum(template.size, patch + 1) - 1) // patch
    lattice = PaddedGrid(as_shape(free.shape), as_shape(reach))
    around = Template(as_shape(2 * reach + 1), (1, 1, 1)).offsets(lattice.padded)
    cells = lattice.cells(tiles)
    waves = np.zeros(np.prod(lattice.padded), np.int64)
    _number_waves(cells, around, waves)
    waves = waves[cells]
    order = np.argsort(waves, kind="stable")

    step = min(max(len(tiles) // tuning.FEWEST_UPDATES, 1), _LARGEST_BATCH)
    wave_ends = np.cumsum(np.bincount(waves, minlength=1))
    bounds = np.union1d(np.arange(0, len(tiles), step), wave_ends)
    centres = tiles[order] * patch - shift + patch // 2
    return Path(frame.cells(centres), bounds)


def any_in_runs(flags: NDArray[np.bool_], axis: int, length: int, shift: int = 0) -> NDArray[np.bool_]:
    """Whether each run of cells along an axis holds a True. The first run starts `shift` before the array."""
    widths = [(0, 0)] * 3
    widths[axis] = (shift, -(flags.shape[axis] + shift) % length)
    padded = np.moveaxis(np.pad(flags, widths), axis, 0)
    flagged = padded[::length].copy(order="K")
    for phase in range(1, length):
        flagged |= padded[phase::length]
    return np.moveaxis(flagged, 0, axis)


@kernel
def _number_waves(cells: NDArray[np.int64], around: NDArray[np.int64], waves: NDArray[np.int64]) -> None:
    """Put each tile, in turn, one wave after the latest that it could touch."""
    for cell in cells:
        latest = 0
        for offset in around:
            latest = max(latest, waves[np.uint64(cell + offset)])
        waves[cell] = latest + 1
