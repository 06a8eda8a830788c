"""Synthetic sand channels in shale: a map of facies, and a reservoir of porosity."""

import numpy as np
from numpy.typing import NDArray

from ..core import memory
from ..core.categories import Categories
from ..core.content import Arrays, GridOptions, RegularGrid
from ..core.errors import InputError
from ..core.records import LEGEND, make_record
from .fields import Dice
from .options import ChannelOptions, ReservoirOptions

FACIES = Categories((0, 1), {0: "shale", 1: "channel sand"})
_APART, _SWING, _WIDTH = 24, 10, 7  # cells
_STOREY = 5  # layers that one set of channels fills


def channel_depth(shape: tuple[int, int], dice: Dice) -> NDArray[np.float64]:
    """Sinuous channels along x that meet and part, as (x, y): 1 on a channel's axis, 0 at its bank and beyond."""
    across = np.arange(shape[1])
    depth = np.zeros(shape)
    length = max(shape[0], 400)  # so that a short image has bends as wide as a long one's
    for middle in np.arange(-dice.between(0, _APART), shape[1] + _APART, _APART):
        course = middle + _SWING * dice.smooth((length,), (14,))
        half = _WIDTH / 2 * (1 + 0.12 * dice.smooth((length,), (10,))) * np.hypot(1, np.gradient(course))
        depth = np.maximum(depth, 1 - ((across - course[: shape[0], None]) / half[: shape[0], None]) ** 2)
    return depth


def channels(options: ChannelOptions) -> RegularGrid:
    """A 2D image with the cell array `facies`."""
    grid = GridOptions(options.shape).grid()
    if grid.shape[2] != 1:
        raise InputError(f"The channels are 2D, so shape must be (nx, ny), not {options.shape}.")
    facies = (channel_depth(grid.shape[:2], Dice("channels", options.seed)) > 0).astype(np.uint8).ravel(order="F")
    return RegularGrid(
        grid.shape, content=Arrays({"facies": facies}, {LEGEND + "facies": make_record(FACIES)}, active="facies")
    )


def reservoir(options: ReservoirOptions) -> RegularGrid:
    """Storeys of channels that narrow downward, most porous along their axes, in tight mud."""
    grid, dice = GridOptions(options.shape).grid(), Dice("reservoir", options.seed)
    memory.require(64 * np.prod(grid.shape, dtype=float), "The reservoir", "Ask for fewer cells.")
    sand = np.zeros(grid.shape)
    for layer in reversed(range(grid.shape[2])):
        below_top = (grid.shape[2] - 1 - layer) % _STOREY
        if not below_top:
            depth = channel_depth(grid.shape[:2], dice)
        sand[..., layer] = np.maximum(depth - (below_top / _STOREY) ** 2, 0)
    noise = dice.smooth(grid.shape, (3, 1.5, 0.7))
    porosity = np.where(sand > 0, 0.2 + 0.1 * sand + 0.02 * noise, 0.06 * np.exp(0.25 * noise))
    return RegularGrid(
        grid.shape, content=Arrays({"porosity": np.round(porosity, 4).ravel(order="F")}, active="porosity")
    )
