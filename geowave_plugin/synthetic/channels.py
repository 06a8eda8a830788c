"""Synthetic sand channels in shale: a map of facies, and a reservoir of porosity."""

import numpy as np
from numpy.typing import NDArray

from ..core import memory
from ..core.categories import Categories
from ..core.content import Arrays, GridOptions, RegularGrid
from ..core.errors import InputError
from ..core.records import LEGEND, make_record
from .options import ChannelOptions, ReservoirOptions
from .random_source import RandomSource

FACIES = Categories((0, 1), {0: "shale", 1: "channel sand"})
# These sizes, in cells, are made up so that channels meet and part, and fill about a quarter of the map.
_SPACING = 24  # the mean distance between channels
_AMPLITUDE = 10  # the standard deviation of their bends
_WIDTH = 7
_STOREY = 5  # layers that one set of channels fills


def channel_depth(shape: tuple[int, int], random: RandomSource) -> NDArray[np.float64]:
    """Return an (x, y) map of sinuous channels along x, which is 1 on a channel's axis and 0 at its bank and beyond."""
    across = np.arange(shape[1])
    depth = np.zeros(shape)
    length = max(shape[0], 400)  # so that a short image has bends as wide as a long one's
    for middle in np.arange(-random.between(0, _SPACING), shape[1] + _SPACING, _SPACING):
        course = middle + _AMPLITUDE * random.smooth((length,), (14,))
        half_width = _WIDTH / 2 * (1 + 0.12 * random.smooth((length,), (10,)))
        half_width *= np.hypot(1, np.gradient(course))  # as measured along y, across an oblique channel
        offset = (across - course[: shape[0], None]) / half_width[: shape[0], None]
        depth = np.maximum(depth, 1 - offset**2)
    return depth


def channels(options: ChannelOptions) -> RegularGrid:
    """Return a 2D image with the cell array `facies`."""
    grid = GridOptions(options.shape).grid()
    if grid.shape[2] != 1:
        raise InputError(f"The channels are 2D, so shape must be (nx, ny), not {options.shape}.")
    depth = channel_depth(grid.shape[:2], RandomSource("channels", options.seed))
    facies = (depth > 0).astype(np.uint8).ravel(order="F")
    content = Arrays({"facies": facies}, {LEGEND + "facies": make_record(FACIES)}, active="facies")
    return RegularGrid(grid.shape, content=content)


def reservoir(options: ReservoirOptions) -> RegularGrid:
    """Return the porosity of storeys of channels in tight mud.

    The channels narrow downward, and are most porous on their axes.
    """
    grid = GridOptions(options.shape).grid()
    random = RandomSource("reservoir", options.seed)
    memory.require(64 * np.prod(grid.shape, dtype=float), "The reservoir", "Ask for fewer cells.")
    sand = np.zeros(grid.shape)
    for layer in reversed(range(grid.shape[2])):
        below_top = (grid.shape[2] - 1 - layer) % _STOREY
        if not below_top:
            depth = channel_depth(grid.shape[:2], random)
        sand[..., layer] = np.maximum(depth - (below_top / _STOREY) ** 2, 0)
    noise = random.smooth(grid.shape, (3, 1.5, 0.7))
    in_sand = 0.2 + 0.1 * sand + 0.02 * noise
    in_mud = 0.06 * np.exp(0.25 * noise)
    porosity = np.round(np.where(sand > 0, in_sand, in_mud), 4)
    content = Arrays({"porosity": porosity.ravel(order="F")}, active="porosity")
    return RegularGrid(grid.shape, content=content)
