"""Reading soft data as the probability of every rock type in every cell."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core import records
from ...core.categories import Categories
from ...core.errors import InputError, argument, listing
from ...core.geometry import places
from ...core.hard_data import Target
from ...core.variable import name_key
from ...grids.arrays import ArrayKey, names_in, read_array, read_records
from ...grids.cells import read_on_grid
from ...grids.types import Grid
from ..option_types import CleanSoft, NameOrArray
from .proportions import SUMS_TO_ONE


def read_soft(
    given: CleanSoft,
    grid: Grid,
    categories: Categories,
    shares: NDArray,
    target: Target,
    owner: str = "the training image",
) -> NDArray[np.float32]:
    """Return the probabilities with shape (cells, rock types), and a row of NaN where a cell has no soft data.

    Where only some rock types have a probability, the others divide the remainder in proportion to `shares`.
    """
    size = math.prod(target.shape)
    soft = np.full((size, len(categories)), np.nan, np.float32)
    by_rock = _by_rock(given, grid, categories, size)
    for code, array in categories.by_code(by_rock, owner, "soft names").items():
        label = categories.names.get(code, code)
        variable = read_on_grid(grid, array, f"soft for {label!r}")
        values = variable.values if target.active is None else np.where(target.active, variable.values, np.nan)
        if variable.from_text or ((values < -1e-6) | (values > 1 + 1e-6)).any():
            span = "text" if variable.from_text else f"{np.nanmin(values):g} to {np.nanmax(values):g}"
            raise InputError(f"soft for {label!r} holds {span}. Probabilities run from 0 to 1.")
        soft[:, categories.codes.index(code)] = np.clip(values, 0, 1)
    unstated = np.isnan(soft)
    total = np.nan_to_num(soft).cumsum(axis=1)[:, -1]
    too_much = total > 1 + SUMS_TO_ONE
    too_little = (total < 1 - SUMS_TO_ONE) & ~unstated.any(axis=1)
    bad_cells = np.flatnonzero(too_much | too_little)
    if bad_cells.size:
        raise InputError(f"soft sums to {total[bad_cells[0]]:.3g} in {_cell(bad_cells, target)}, not to 1.")
    remainder = unstated * np.maximum(shares, 1e-9).astype(np.float32)
    left_over = np.where(total < 1 - 1e-6, 1 - total, 0)
    unstated_shares = np.maximum(remainder.cumsum(axis=1)[:, -1], 1e-30)
    remainder *= (left_over / unstated_shares)[:, None]
    soft = np.where(unstated, remainder, soft)
    soft /= soft.cumsum(axis=1)[:, -1:]
    soft[unstated.all(axis=1)] = np.nan
    logged = categories.indices(target.hard.values)
    clash = np.flatnonzero(soft[target.hard.cells, logged] == 0)
    if clash.size:
        raise InputError(
            f"soft gives {categories.labels[logged[clash[0]]]!r} a probability of 0 in "
            f"{_cell(target.hard.cells[clash], target)}, where a hard datum has it. Make it NaN or positive there."
        )
    return soft


def _by_rock(given: CleanSoft, grid: Grid, categories: Categories, size: int) -> Mapping[Any, NameOrArray]:
    """Convert any form of `soft` to a mapping from rock type to an array, or to the name of a cell array."""
    if isinstance(given, Mapping):
        return given
    if isinstance(given, tuple):
        if len(given) != len(categories):
            raise InputError(f"soft lists {len(given):,} arrays. It needs one each for {listing(categories.labels)}.")
        return dict(zip(categories.codes, given, strict=True))
    if isinstance(given, str):
        names = names_in(grid.GetCellData())
        codes = _source_codes(given, grid, categories)
        for stem in (f"{given}_probability", given):
            expected = {code: f"{stem}_{source_code}" for code, source_code in codes.items()}
            arrays = {code: name for code, name in expected.items() if name in names}
            if arrays:
                return arrays
        if given not in names:
            raise InputError(
                f"The grid has no cell arrays {given}_probability_<code> for soft. It has {listing(names)}."
            )
        given = read_array(grid, ArrayKey(given, True))
    if given.ndim < 2 or given.shape[-1] != len(categories) or given.size != size * len(categories):
        raise InputError(
            f"soft has shape {given.shape}. It needs a column for each rock type, ({size}, {len(categories)}), "
            "or say whose probability it is with a mapping from rock to array."
        )
    return dict(zip(categories.codes, np.moveaxis(given, -1, 0), strict=True))


def _source_codes(source: str, grid: Grid, categories: Categories) -> dict[int, int]:
    """Map this run's rock codes to those of the ensemble that the arrays came from, by name if both have names."""
    ensemble = source.removesuffix("_proportion").removesuffix("_probability")
    record = read_records(grid).get(records.ENSEMBLE + ensemble)
    earlier = record and records.categories_in(record)
    if not (earlier and earlier.names and categories.names):
        return {code: code for code in categories.codes}
    by_name = {name_key(name): code for code, name in earlier.names.items()}
    codes = {code: by_name[name_key(name)] for code, name in categories.names.items() if name_key(name) in by_name}
    if not codes:
        raise InputError(
            argument("soft", source) + f" is for {listing(earlier.labels)}, and not {listing(categories.labels)}."
        )
    return codes


def require_room(proportions: NDArray, soft: NDArray, categories: Categories, target: Target) -> None:
    """Raise an InputError if the cells with probabilities of 0 or 1 make the target proportions impossible."""
    active_soft = soft if target.active is None else soft[target.active]
    shares = proportions.mean(axis=0)
    certain = (active_soft == 1).mean(axis=0)
    possible = (active_soft != 0).mean(axis=0)
    for label, share, least, most in zip(categories.labels, shares, certain, possible, strict=True):
        if not least - SUMS_TO_ONE <= share <= most + SUMS_TO_ONE:
            raise InputError(
                f"proportions gives {label!r} {share:.2f}, and the 0s and 1s of soft allow {least:.2f} to {most:.2f}."
            )


def _cell(cells: NDArray[np.integer], target: Target) -> str:
    """Name the first of these cells by its (i, j, k), and count the others."""
    first = tuple(places(cells[:1], target.shape)[0].tolist())
    more = f" and {cells.size - 1:,} more" if cells.size > 1 else ""
    return f"the cell {first}{more}"
