"""Averaging sub-blocks onto their parent blocks."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ...core.content import RegularGrid
from ...core.errors import InputError, listing, warn
from ...core.geometry import places
from ...core.ties import lots
from ..assays import is_measured, is_named_as_grade
from ..columns import distinct_names
from ..legends import Legends, encode_names
from ..roles import is_identifier
from ..units import heading_of

_AMOUNTS = {"volume", "vol", "tonnes", "tons", "tonnage", "mass", "metal", "oz", "ounces", "lb", "lbs"}
_DENSITIES = {"density", "dens", "sg"}
# A parent counts as exactly full within this fraction of its volume, a judgement that allows for rounded sizes.
_ROUNDING = 0.02


def onto_parents(
    grid: RegularGrid, cells: NDArray[np.int64], shares: NDArray[np.float64], columns: Mapping[str, NDArray]
) -> tuple[dict[str, NDArray], Legends, NDArray[np.bool_]]:
    """Return the parents' arrays and legends, and the mask of parents that have a sub-block.

    `cells` is the parent of every sub-block, and `shares` its fraction of that parent's volume. Amounts such as tonnes
    are summed, codes take the one with the most volume, and other values are averaged by volume. Grades are averaged by
    mass if there is one column of densities.
    """
    count = math.prod(grid.shape)
    filled = np.bincount(cells, shares, count)
    if filled.max() > 1 + _ROUNDING:
        fullest = places(np.array([filled.argmax()]), grid.shape)[0]
        at = tuple(fullest.tolist())
        raise InputError(f"Its sub-blocks overlap: they fill {filled.max():.0%} of the parent at (i, j, k) = {at}.")
    numbers, legends = encode_names(columns)
    arrays = {}
    codes = []
    densities = [name for name in numbers if _DENSITIES.intersection(heading_of(name).words)]
    density = densities[0] if len(densities) == 1 and (numbers[densities[0]] > 0).all() else None
    for name, values in numbers.items():
        known = ~np.isnan(values)
        words = set(heading_of(name).words)
        weights = shares * numbers[density] if density and is_named_as_grade(name) else shares
        volumes = np.bincount(cells[known], weights[known], count)
        is_ratio = heading_of(name).unit or words & {"t", "per", "fraction", "factor"}
        if words & _AMOUNTS and name not in legends and not is_ratio:
            arrays[name] = np.where(volumes > 0, np.bincount(cells[known], values[known], count), np.nan)
        elif name in legends or is_identifier(name) or not (is_measured(name, values) or name in densities):
            arrays[name] = _commonest(cells[known], values[known], shares[known], count)
            codes.append(name)
        else:
            totals = np.bincount(cells[known], (weights * values)[known], count)
            arrays[name] = totals / np.where(volumes > 0, volumes, np.nan)
    message = f"{cells.size:,} sub-blocks were averaged by volume onto {np.count_nonzero(filled):,} parents of "
    message += " x ".join(f"{size:g}" for size in grid.spacing) + "."
    if density:
        message += f" Grades were weighted by {density!r} too, which keeps their metal."
    if codes:
        message += f" For {listing(codes)}, each takes the code that fills most of it."
    partial = (filled > 0) & (filled < 1 - _ROUNDING)
    if partial.any():
        name = distinct_names([*arrays, "fill"])[-1]
        arrays[name] = np.where(filled > 0, filled.clip(0, 1), np.nan)
        message += f" {partial.sum():,} are partly filled, as the array {name!r} shows, and tonnages count them whole."
    warn(message)
    return arrays, legends, filled > 0


def _commonest(cells: NDArray[np.int64], codes: NDArray, shares: NDArray, count: int) -> NDArray[np.float64]:
    """Return the code with the most volume in every parent. Ties are broken by a fixed pseudo-random order."""
    distinct, indices = np.unique(codes, return_inverse=True)
    n_codes = max(distinct.size, 1)
    pairs, pair = np.unique(cells * n_codes + indices, return_inverse=True)  # of a parent and a code
    volumes = np.bincount(pair, shares).round(6)
    order = np.lexsort((lots(pairs), volumes, pairs // n_codes))
    cell, code = np.divmod(pairs[order], n_codes)
    last = np.diff(cell, append=-1) != 0
    majority = np.full(count, np.nan)
    majority[cell[last]] = distinct[code[last]]
    return majority
