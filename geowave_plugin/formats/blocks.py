"""A table of blocks as a grid with a mask."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core import memory
from ..core.content import RegularGrid
from ..core.errors import InputError, by
from ..core.geometry import Points, axis_steps
from .block_frame import REGULARISE, Where, find_frame
from .coding import coded, on_grid

_SIZE_WORDS = ("inc", "size", "siz", "dim", "length", "len")
_SIZE_NAMES = [
    {f"d{axis}", f"_{axis}", f"_{world}", f"blocksize{axis}"}
    | {name for word in _SIZE_WORDS for name in (axis + word, word + axis)}
    for axis, world in zip("xyz", ("east", "north", "rl"), strict=True)
]


def size_columns(names: list[str]) -> list[str | None]:
    """For each axis, by the names that mining packages give them."""
    keys = {name: re.sub(r"\((m|ft)\)|(?<=.)_|\W", "", name.casefold()) for name in names}
    return [next((name for name in names if keys[name] in usual), None) for usual in _SIZE_NAMES]


def as_grid(points: Points, columns: Mapping[str, NDArray], given: dict[str, Any], where: Where) -> RegularGrid:
    """The rows are centres, in any order. Blocks that are left out are hidden."""
    if not len(points) or not (np.abs(points) < 1e15).all():
        raise InputError("It has no blocks, or coordinates that cannot be real.")
    sized = size_columns(list(columns))
    sizes = [np.nan if name is None else _one_size(name, columns[name], where) for name in sized]
    grid, indices = find_frame(points, {"spacing": sizes} | given, where)
    count, kept = math.prod(grid.shape), {name: each for name, each in columns.items() if name not in sized}
    memory.require(
        count * (8 * len(kept) + 20),
        f"A grid of {by(grid.shape)} cells around its {len(points):,} blocks",
        "Check for stray coordinates, and that these are blocks and not samples.",
    )
    cells, rows = indices @ axis_steps(grid.shape), np.full(count, -1)
    rows[cells] = np.arange(cells.size)
    if (twice := rows[cells] != np.arange(cells.size)).any():
        first = int(twice.argmax())
        raise InputError(f"One block is given twice, by {where(first)} and {where(rows[cells[first]])}. {REGULARISE}")
    numbers, legends = coded(kept)
    arrays = {name: np.where(rows >= 0, values[rows], np.nan) for name, values in numbers.items()}
    return replace(grid, content=on_grid(arrays, legends, rows >= 0))


def _one_size(name: str, sizes: NDArray, where: Where) -> float:
    if sizes.dtype.kind != "f" or not ((sizes > 0) & np.isfinite(sizes)).all():
        raise InputError(f"The column {name!r} must hold a positive size for every block.")
    odd = np.abs(sizes / sizes[0] - 1) > 1e-3
    if odd.any():
        row = int(odd.argmax())
        raise InputError(f"{name} is {sizes[0]:g} in {where(0)} and {sizes[row]:g} in {where(row)}. {REGULARISE}")
    return float(sizes[0])
