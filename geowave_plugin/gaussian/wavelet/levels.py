"""The ladder from cells to blocks that are few, or hardly correlated. Each rung halves one axis."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.errors import InputError, by
from ...core.geometry import Shape, as_shape
from ..lattice import Lattice
from ..terms import remoteness
from ..variogram import Gaussian, Variogram
from .bank import Bank

MOST_AT_ONCE = 5000  # coefficients that are drawn together
_LOOSE = 0.2  # the correlation below which the next block but one has little to tell
_FEWEST_ALONG = 4  # halving a shorter axis would add more cells outside the grid than it is worth
_RADIUS = {1: 8, 2: 4, 3: 3}  # of the blocks that a stencil is chosen from, by the number of axes


class Effort(NamedTuple):
    """How closely the data are followed at the coarser levels. The defaults are dwsim's."""

    many_data: int = 4000  # the top takes so many one by one, and pools any more
    pools: tuple[int, int] = (40, 250)  # the fewest and the most that a detail may take
    members: int = 8  # the most data of a pool whose covariances are averaged
    top: int | None = None  # the most blocks that are drawn at once. By default the model and the data decide.
    reusable: bool = False  # whether the data's weights are kept, so that their values may change
    least_gain: float = 2e-4  # the share of a detail's variance that data must explain to count
    taps: int = 96  # the most in a stencil


@dataclass(frozen=True)
class Level:
    """Scaling coefficients `size` cells apart. The first one's filter starts at the cell `origin`."""

    shape: Shape
    size: NDArray[np.int64]
    origin: NDArray[np.int64]
    axis: int = 0  # that was halved to get here

    @property
    def count(self) -> int:
        return math.prod(self.shape)

    @property
    def radius(self) -> NDArray[np.int64]:
        """How many blocks away a detail's neighbours and data may lie."""
        return np.minimum(np.array(self.shape) // 2, _RADIUS[max(sum(size > 1 for size in self.shape), 1)])

    def halved(self, axis: int, bank: Bank) -> "Level":
        """The next coarser level."""
        along = np.arange(3) == axis
        shape = as_shape(np.where(along, bank.halved(self.shape[axis]), self.shape))
        return Level(shape, self.size * (1 + along), self.origin - along * bank.overhang * self.size, axis)


def ladder(
    lattice: Lattice, model: Variogram, bank: Bank, n_data: int, scale: int | None, effort: Effort
) -> tuple[list[Level], bool]:
    """The levels from the cells up, and whether the top is drawn at once, or else block by block.

    The axis along which blocks are most alike is halved next, so that they become round. With a scale, each axis is
    halved so many times, as far as it can be.
    """
    lengths = np.linalg.norm(lattice.steps @ remoteness(model), axis=1)
    levels = [Level(lattice.shape, np.ones(3, np.int64), np.zeros(3, np.int64))]
    few = effort.top or _few_blocks(model, n_data, effort.many_data)
    while scale is not None or levels[-1].count > few:
        top = levels[-1]
        if scale is None and len(levels) > 1 and top.count > 16 * few and _is_loose(top, lattice, model):
            return levels, False
        axes = [
            axis
            for axis in range(3)
            if top.shape[axis] > _FEWEST_ALONG + bank.overhang and (scale is None or top.size[axis] < 2**scale)
        ]
        if not axes:
            break
        levels.append(top.halved(min(reversed(axes), key=lambda axis: round(top.size[axis] * lengths[axis], 9)), bank))
    if levels[-1].count > MOST_AT_ONCE:
        raise too_fine(scale, levels[-1].shape)
    return levels, True


def too_fine(scale: int | None, shape: Shape) -> InputError:
    """The refusal of a starting scale."""
    return InputError(
        f"scale={scale} leaves {by(shape)} coefficients to draw at once, and the limit is {MOST_AT_ONCE:,}. "
        "Raise it, or leave it out."
    )


def _few_blocks(model: Variogram, n_data: int, many_data: int) -> int:
    """The top is exact, so it is made larger where stencils do worst: among dense data, and for smooth models."""
    if n_data > many_data:
        return many_data // 15  # so that each holds many pools
    if sum(each.sill for each in model.structures if isinstance(each, Gaussian)) > 0.95 * model.sill:
        return 4096
    return 2048 if n_data > many_data // 4 else 512


def _is_loose(level: Level, lattice: Lattice, model: Variogram) -> bool:
    """True if no structure carries much correlation over two blocks, in any direction."""
    steps = (lattice.steps * level.size[:, None])[lattice.axes]
    for each in model.structures:
        reduced = steps @ each.reduction
        direction = np.linalg.eigh(reduced @ reduced.T)[1][:, 0]  # that of the longest range
        if each.gamma(2 * direction @ steps) < (1 - _LOOSE) * each.sill:  # type: ignore[attr-defined]
            return False
    return True


def table_reach(levels: list[Level], bank: Bank, at_once: bool) -> NDArray[np.int64]:
    """The longest lags, in cells, between any two cells that one system of any level involves."""
    spans = [at_once * (np.array(levels[-1].shape) - 1), *(2 * level.radius for level in levels[1:])]
    return np.max(
        [
            span * level.size + (level.size - 1) * (bank.overhang + 1)
            for span, level in zip(spans, [levels[-1], *levels[1:]], strict=True)
        ],
        axis=0,
    )
