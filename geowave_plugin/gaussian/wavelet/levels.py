"""Choosing the levels, from the cells up to blocks that are few or hardly correlated. Each level halves one axis."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.errors import InputError, argument, by
from ...core.geometry import Shape, as_shape
from ..lattice import Lattice
from ..variogram import Bounded, Gaussian, Variogram
from ..variogram_array import remoteness
from .filter_bank import FilterBank

MOST_AT_ONCE = 5000  # coefficients that are drawn together; a limit on memory, as their matrix takes 200 MB
# Below this correlation over two blocks, a small neighbourhood is enough and no coarser level is needed. It is a
# judgement: a lower value adds levels.
_WEAK_CORRELATION = 0.2
# An axis of so few blocks is not halved. It is a judgement: halving would add more cells outside the grid than it saves
# work.
_FEWEST_ALONG = 4
# How many blocks away a detail's neighbours may lie, by the number of axes. It is a judgement, which keeps the search
# box to 17, 81 or 343 blocks.
_RADIUS = {1: 8, 2: 4, 3: 3}


class ConditioningEffort(NamedTuple):
    """The limits that trade accuracy against the time to prepare. The defaults are dwsim's.

    They are judgements. tests/gaussian/test_accuracy.py checks the result against the exact conditional distribution.
    """

    most_top_data: int = 4000  # the top is conditioned on so many single data; any more are averaged in bins
    bins_per_detail: tuple[int, int] = (40, 250)  # bounds on the number of bin means that a detail may use
    data_per_bin: int = 8  # the most data that are averaged in one bin
    top_blocks: int | None = None  # the most blocks that are drawn at once; by default `_top_size` decides
    reusable: bool = False  # whether the data's weights are kept, so that their values may change
    least_gain: float = 2e-4  # the share of a detail's variance that data must explain to count
    neighbours_per_detail: int = 96  # the most coefficients that a detail is kriged from


@dataclass(frozen=True)
class WaveletLevel:
    """A grid of scaling coefficients, or blocks, `size` cells apart. The first one's filter starts at cell `origin`."""

    shape: Shape
    size: NDArray[np.int64]
    origin: NDArray[np.int64]
    axis: int = 0  # the axis that was halved to get this level

    @property
    def count(self) -> int:
        return math.prod(self.shape)

    @property
    def radius(self) -> NDArray[np.int64]:
        """How many blocks away a detail's neighbours and data may lie."""
        n_axes = max(sum(size > 1 for size in self.shape), 1)
        return np.minimum(np.array(self.shape) // 2, _RADIUS[n_axes])

    def halved(self, axis: int, bank: FilterBank) -> "WaveletLevel":
        """Return the next coarser level, with half as many blocks along the axis."""
        along = np.arange(3) == axis
        shape = as_shape(np.where(along, bank.halved(self.shape[axis]), self.shape))
        size = np.where(along, 2 * self.size, self.size)
        origin = np.where(along, self.origin - bank.overhang * self.size, self.origin)
        return WaveletLevel(shape, size, origin, axis)


def choose_levels(
    lattice: Lattice, model: Variogram, bank: FilterBank, n_data: int, scale: int | None, effort: ConditioningEffort
) -> tuple[list[WaveletLevel], bool]:
    """Return the levels from the cells up, and True if the top is drawn at once or False if block by block.

    The axis along which neighbouring blocks are most alike is halved next, so that blocks take the shape of the
    anisotropy. With a `scale`, each axis is halved that many times, or as often as it can be.
    """
    lengths = np.linalg.norm(lattice.steps @ remoteness(model), axis=1)
    levels = [WaveletLevel(lattice.shape, np.ones(3, np.int64), np.zeros(3, np.int64))]
    top_size = effort.top_blocks or _top_size(model, n_data, effort.most_top_data)
    while scale is not None or levels[-1].count > top_size:
        top = levels[-1]
        is_large = len(levels) > 1 and top.count > 16 * top_size
        if scale is None and is_large and _is_weakly_correlated(top, lattice, model):
            return levels, False
        axes = [axis for axis in range(3) if top.shape[axis] > _FEWEST_ALONG + bank.overhang]
        if scale is not None:
            axes = [axis for axis in axes if top.size[axis] < 2**scale]
        if not axes:
            break
        shortest = min(reversed(axes), key=lambda axis: round(top.size[axis] * lengths[axis], 9))
        levels.append(top.halved(shortest, bank))
    if levels[-1].count > MOST_AT_ONCE:
        raise scale_too_fine(scale, levels[-1].shape)
    return levels, True


def scale_too_fine(scale: int | None, shape: Shape) -> InputError:
    """Return the error for a starting scale that leaves too many coefficients at the top."""
    return InputError(
        argument("scale", scale)
        + f" leaves {by(shape)} coefficients to draw at once, and the limit is {MOST_AT_ONCE:,}. "
        "Raise it, or leave it out."
    )


def _top_size(model: Variogram, n_data: int, most_top_data: int) -> int:
    """Return the most blocks that the top may have. The sizes are a judgement between accuracy and time.

    The top is drawn exactly, so it is made larger where small neighbourhoods do worst: for smooth models, and with many
    data.
    """
    if n_data > most_top_data:
        return most_top_data // 15  # so that there are about 15 bin means for each block
    smooth_sill = sum(structure.sill for structure in model.structures if isinstance(structure, Gaussian))
    if smooth_sill > 0.95 * model.sill:
        return 4096
    return 2048 if n_data > most_top_data // 4 else 512


def _is_weakly_correlated(level: WaveletLevel, lattice: Lattice, model: Variogram) -> bool:
    """Return True if no structure keeps much correlation over two blocks, in any direction."""
    steps = (lattice.steps * level.size[:, None])[lattice.axes]
    for structure in model.structures:
        assert isinstance(structure, Bounded)
        reduced = steps @ structure.reduction
        direction = np.linalg.eigh(reduced @ reduced.T)[1][:, 0]  # that of the longest range
        if structure.gamma(2 * direction @ steps) < (1 - _WEAK_CORRELATION) * structure.sill:
            return False
    return True


def table_reach(levels: list[WaveletLevel], bank: FilterBank, at_once: bool) -> NDArray[np.int64]:
    """Return the longest lag along each axis, in cells, that any kriging system of any level needs."""

    def in_cells(blocks: NDArray[np.int64] | int, level: WaveletLevel) -> NDArray[np.int64]:
        filter_width = (level.size - 1) * (bank.overhang + 1)
        return blocks * level.size + filter_width

    top = levels[-1]
    across_top = np.array(top.shape) - 1 if at_once else 0
    reaches = [in_cells(2 * level.radius, level) for level in levels[1:]]
    return np.max([in_cells(across_top, top), *reaches], axis=0)
