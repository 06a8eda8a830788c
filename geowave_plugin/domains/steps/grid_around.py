"""Laying a block model around drillholes."""

from typing import Any

import numpy as np

from ...core.content import GridOptions, RegularGrid
from ...core.geometry import Points, azimuth_matrix
from ...drillholes.steps.holes import segments_of
from ..options import AroundOptions


def grid_around(data: Any, options: AroundOptions) -> RegularGrid:
    """Return the smallest grid that holds the data and the margin, with its faces on multiples of the spacing."""
    tails, heads = segments_of(data, "data")
    ends = np.concatenate([tails, heads])
    lengths = np.linalg.norm(heads - tails, axis=1)
    weights = np.tile(lengths if lengths.any() else np.ones(lengths.size), 2)

    def span(azimuth: float) -> Points:
        local = ends @ azimuth_matrix(azimuth)
        bounds = np.array([local.min(axis=0), local.max(axis=0)])
        for axis in (0, 1) if options.trim else ():
            order = np.argsort(local[:, axis])
            reached = weights[order].cumsum() / weights.sum()
            bounds[:, axis] = local[order[np.searchsorted(reached, [options.trim, 1 - options.trim])], axis]
        return bounds

    azimuth = options.azimuth
    spacing = np.array(options.spacing)
    if isinstance(azimuth, str):
        turns = sorted(range(-44, 46), key=abs)
        azimuth = float(min(turns, key=lambda turn: (np.ptp(span(turn), axis=0) + spacing)[:2].prod()))
    low, high = span(azimuth)
    flat = np.append([False, False], low[2] == high[2])  # a map stays one layer thick, whatever the margin
    margin = np.array(options.margin) * ~flat
    first = np.where(flat, low / spacing - 0.5, np.floor(np.round((low - margin) / spacing, 9)))
    shape = np.maximum(np.ceil(np.round((high + margin) / spacing - first, 9)), 1)
    origin = azimuth_matrix(azimuth) @ (first * spacing) + 0.0
    return GridOptions(tuple(map(int, shape)), options.spacing, tuple(origin), azimuth).grid()
