"""Turning a table of blocks into a grid with a mask."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core import memory
from ...core.content import RegularGrid
from ...core.errors import InputError, by
from ...core.geometry import Points, axis_steps
from ..legends import encode_names, grid_content
from .geometry import REGULARISE, Where, find_grid, find_parents
from .sub_blocks import onto_parents

# Block sizes that differ by less than this fraction are equal. It is a judgement that allows for rounding.
_SAME_SIZE = 1e-3


def as_grid(
    points: Points,
    sizes: Points,
    columns: Mapping[str, NDArray],
    given: dict[str, Any],
    corner: NDArray | None,
    where: Where,
) -> RegularGrid:
    """Build a grid from block centres in any order. Blocks that the table leaves out are hidden.

    `sizes` is NaN where the table gives none. `given` holds whichever of shape, spacing, origin and azimuth the caller
    knows, and `corner` is a known corner of a parent block. Sub-blocks are averaged onto their parents.
    """
    if not len(points) or not (np.abs(points) < 1e15).all():
        raise InputError("It has no blocks, or coordinates that cannot be real.")
    stated = ~np.isnan(sizes).all(axis=0)
    is_positive = (sizes > 0) & np.isfinite(sizes)
    bad = ~is_positive[:, stated].all(axis=1)
    if bad.any():
        raise InputError(f"Every block needs a positive size, and that of {where(int(bad.argmax()))} has none.")
    parent = np.array(given.get("spacing", sizes.max(axis=0)))
    unequal = sizes.max(axis=0) > (1 + _SAME_SIZE) * sizes.min(axis=0)
    much_smaller = parent > 1.9 * sizes[0]
    divided = (unequal | much_smaller).any()
    if divided:
        grid, indices, shares = find_parents(points, sizes, parent, given, corner, where)
    else:
        grid, indices = find_grid(points, {"spacing": sizes[0]} | given, where)
    count = math.prod(grid.shape)
    cells = indices @ axis_steps(grid.shape)
    memory.require(
        count * (8 * len(columns) + 20),
        f"A grid of {by(grid.shape)} cells around its {len(points):,} blocks",
        "Check for stray coordinates, and that these are blocks and not samples.",
    )
    if divided:
        arrays, legends, present = onto_parents(grid, cells, shares, columns)
        return replace(grid, content=grid_content(arrays, legends, present))
    rows = np.full(count, -1)  # the table's row for each cell
    rows[cells] = np.arange(cells.size)
    twice = rows[cells] != np.arange(cells.size)
    if twice.any():
        first = int(twice.argmax())
        raise InputError(f"One block is given twice, by {where(first)} and {where(rows[cells[first]])}. {REGULARISE}")
    numbers, legends = encode_names(columns)
    arrays = {name: np.where(rows >= 0, values[rows], np.nan) for name, values in numbers.items()}
    return replace(grid, content=grid_content(arrays, legends, rows >= 0))
