"""Laying a block model around drillholes."""

import numpy as np
from numpy.typing import NDArray

from ...core.content import GridOptions, RegularGrid
from ...core.geometry import Points, azimuth_matrix
from ...drillholes.steps.holes import segments_of
from ...grids.types import Dataset, TableLike
from ..options import AroundOptions


def grid_around(data: Dataset | TableLike, options: AroundOptions) -> RegularGrid:
    """Return the smallest grid that holds the data and the margin, with its faces on multiples of the spacing."""
    tails, heads = segments_of(data, "data")
    ends = np.concatenate([tails, heads])
    lengths = np.linalg.norm(heads - tails, axis=1)
    weights = np.tile(lengths if lengths.any() else np.ones(lengths.size), 2)
    spacing = np.array(options.spacing)

    def area_in_plan(azimuth: float) -> float:
        sides = np.ptp(_bounds(ends, weights, azimuth, options.trim), axis=0) + spacing
        return sides[0] * sides[1]

    azimuth = options.azimuth
    if isinstance(azimuth, str):
        turns = sorted(range(-44, 46), key=abs)  # so that the least turn wins a tie
        azimuth = float(min(turns, key=area_in_plan))
    low, high = _bounds(ends, weights, azimuth, options.trim)
    flat = np.array([False, False, low[2] == high[2]])  # a map stays one layer thick, whatever the margin
    margin = np.where(flat, 0.0, options.margin)

    # The first face along each axis is counted in blocks from the world's origin.
    first = np.floor(np.round((low - margin) / spacing, 9))
    first = np.where(flat, low / spacing - 0.5, first)
    shape = np.ceil(np.round((high + margin) / spacing - first, 9))
    shape = np.maximum(shape, 1)
    origin = azimuth_matrix(azimuth) @ (first * spacing) + 0.0  # adding 0 turns -0 into 0
    return GridOptions(tuple(map(int, shape)), options.spacing, tuple(origin), azimuth).grid()


def _bounds(points: Points, weights: NDArray[np.float64], azimuth: float, trim: float) -> Points:
    """Return the least and the greatest coordinates along the axes of a grid with this azimuth.

    The share `trim` of the weight may lie beyond each side in plan.
    """
    local = points @ azimuth_matrix(azimuth)
    bounds = np.array([local.min(axis=0), local.max(axis=0)])
    if not trim:
        return bounds
    for axis in (0, 1):
        order = np.argsort(local[:, axis])
        reached = weights[order].cumsum() / weights.sum()
        outermost = order[np.searchsorted(reached, [trim, 1 - trim])]
        bounds[:, axis] = local[outermost, axis]
    return bounds
