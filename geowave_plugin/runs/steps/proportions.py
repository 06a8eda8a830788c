"""Target proportions and histograms, checked against the image, the grid and the data."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ...core.categories import Categories
from ...core.errors import InputError, argument, listing, warn
from ...core.geometry import centres
from ...core.hard_data import Target
from ...grids.cells import geometry_of
from ...grids.types import Grid
from ...transforms.declustering import nearest_weights
from ..option_types import CleanProportions

# Proportions may miss a sum of 1 by just over 0.01, so that rounded ones such as 0.33, 0.33 and 0.33 are accepted.
SUMS_TO_ONE = 0.011
# Declustering weights are counted on at most this many cells. It is a judgement of accuracy against time.
_DECLUSTERED_ON = 200_000
# Those cells are picked in steps of the golden ratio, which fall in line with no row or layer.
_GOLDEN_STEP = math.sqrt(1.25) - 0.5


def _declustered(grid: Grid, target: Target) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return the hard data and their polygonal declustering weights, from the active cells nearest to each datum."""
    if not target.hard.cells.size:
        raise InputError(argument("proportions", "data") + " takes them from the hard data, and there are none.")
    cells = np.arange(math.prod(target.shape)) if target.active is None else np.flatnonzero(target.active)
    if cells.size > _DECLUSTERED_ON:
        fractions = np.arange(_DECLUSTERED_ON) * _GOLDEN_STEP % 1
        cells = cells[(fractions * cells.size).astype(np.int64)]
    geometry = geometry_of(grid)
    weights = nearest_weights(centres(geometry, target.hard.cells), centres(geometry, cells))
    return target.hard.values, weights


def _sample(given: Mapping[str, NDArray] | NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return the values of a given sample, with equal weights."""
    if isinstance(given, Mapping):
        raise InputError(
            "proportions names rock types, and the image holds values. Give a sample of values, or 'data'."
        )
    values = given[~np.isnan(given)]
    if values.size < 2 or np.isinf(values).any():
        raise InputError("For an image of values, proportions must be a sample of two or more finite values.")
    return values, np.full(values.size, 1 / values.size)


def read_histogram(given: CleanProportions, grid: Grid, target: Target, count: int) -> NDArray[np.float64]:
    """Return the target histogram as `count` evenly spaced quantiles, from the minimum to the maximum."""
    values, weights = _declustered(grid, target) if isinstance(given, str) else _sample(given)
    order = np.argsort(values, kind="stable")
    cumulative = np.cumsum(weights[order]) - weights[order] / 2
    return np.interp(np.linspace(0, 1, count), cumulative, values[order])


def read_shares(
    given: CleanProportions,
    grid: Grid,
    target: Target,
    categories: Categories,
    layers: int,
    owner: str = "the training image",
) -> NDArray[np.float64]:
    """Return the target proportions, with shape (1, rock types), or (layers, rock types) for a proportion curve.

    `given` is "data" for the declustered proportions of the hard data, or a mapping from rock types to proportions. A
    rock type that the mapping leaves out gets 0. `owner` is what messages call the source of the rock types.
    """
    if isinstance(given, str):
        codes, weights = _declustered(grid, target)
        return np.bincount(categories.indices(codes), weights, len(categories))[None].astype(np.float64)
    if not isinstance(given, Mapping):
        raise InputError(f"For rock types, proportions must map them to shares: {listing(categories.labels)}.")
    curves = categories.by_code(given, owner, "proportions names")
    longest = max(curve.size for curve in curves.values())
    shares = np.zeros((longest, len(categories)))
    for code, curve in curves.items():
        label = categories.names.get(code, code)
        if curve.ndim > 1 or curve.size not in (1, layers) or longest not in (1, layers):
            raise InputError(
                f"proportions has {longest} shares for a rock type, and the grid has {layers} "
                "layer(s). Give one share, or one for each layer."
            )
        invalid = curve[~((curve >= 0) & (curve <= 1))]
        if invalid.size:
            raise InputError(f"proportions gives {label!r} the share {invalid[0]:g}. Shares run from 0 to 1.")
        shares[:, categories.codes.index(code)] = curve
    sums = shares.cumsum(axis=1)[:, -1]
    bad = np.flatnonzero(np.abs(sums - 1) > SUMS_TO_ONE)
    if bad.size:
        where = f" in layer {bad[0]}" if longest > 1 else ""
        raise InputError(
            f"proportions sum to {sums[bad[0]]:.3g}{where}, not to 1. Its rock types: {listing(categories.labels)}."
        )
    for index in np.unique(categories.indices(target.hard.values)):
        if not shares[:, index].any():
            raise InputError(f"proportions gives {categories.labels[index]!r} no share, and the hard data hold it.")
    omitted = [categories.names.get(code, code) for code in categories.codes if code not in curves]
    if omitted:
        warn(f"proportions leaves out {listing(omitted)}, which so gets a share of 0. Give it 0 if that is meant.")
    return shares / sums[:, None]
