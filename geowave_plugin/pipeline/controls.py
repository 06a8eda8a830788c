"""A user's proportions, soft data and auxiliary variable, checked against the image, the grid and the data."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.categories import Categories
from ..core.errors import InputError, listing, warn
from ..core.geometry import centres, places
from ..core.target import Target
from ..gaussian.declustering import nearest_weights
from ..patterns.control_options import ControlOptions
from ..patterns.controls import Auxiliary, Controls, Joint
from ..patterns.image import TrainingImage
from ..patterns.simulators import align
from .arrays import Choice, names_in, read_array
from .grids import geometry_of, read_on_grid
from .training import Training

_SUMS_TO_ONE = 0.011  # so that shares may be rounded to hundredths
_DECLUSTERED_ON = 200_000  # cells


def read_controls(options: ControlOptions, grid: Any, training: Training, targets: list[Target]) -> Controls:
    """`targets` has one for each variable. The controls' images are not yet laid out."""
    image, target, categories = training.image, targets[0], training.image.categories
    proportions: NDArray | None = None
    quantiles = soft = auxiliary = None
    if options.proportions is not None:
        sample = _declustered(grid, target) if isinstance(options.proportions, str) else None
        if categories is None:
            quantiles = _quantiles(*(sample or _sample(options.proportions)), image.quantiles.size)
        elif sample is not None:
            proportions = np.bincount(categories.indices(sample[0]), sample[1], len(categories))[None]
        else:
            proportions = _shares(options.proportions, categories, target, training)
    if options.soft is not None:
        soft = _probabilities(options.soft, grid, image, target)
    if soft is not None and proportions is not None:
        _require_room(proportions, soft, image, target)
    if training.auxiliary is not None:
        auxiliary = _auxiliary(options.auxiliary[1], grid, training.auxiliary, target)
    joint = tuple(map(Joint, training.joint, targets[1:]))
    return Controls(proportions, quantiles, soft, auxiliary, joint, options.trust)


def recorded(options: ControlOptions, controls: Controls, image: TrainingImage) -> dict[str, Any]:
    """The controls that are in use, for the record. An array that has no name stands as "array"."""

    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return value.tolist() if value.size <= 3 else "array"
        if isinstance(value, Mapping):
            return {key: plain(each) for key, each in value.items()}
        return list(map(plain, value)) if isinstance(value, tuple) else value

    found = {name: plain(getattr(options, name)) for name in options.given}
    if controls.proportions is not None and image.categories:
        curves = controls.proportions.T.round(6).tolist()
        found["proportions"] = {
            label: curve if len(curve) > 1 else curve[0]
            for label, curve in zip(image.categories.labels, curves, strict=True)
        }
    return found | ({"trust": options.trust} if {"soft", "auxiliary"} & set(found) else {})


def _declustered(grid: Any, target: Target) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    if not target.hard.cells.size:
        raise InputError("proportions='data' takes them from the hard data, and there are none.")
    cells = np.arange(math.prod(target.shape)) if target.active is None else np.flatnonzero(target.active)
    if cells.size > _DECLUSTERED_ON:  # steps of the golden ratio fall in line with no row or layer
        cells = cells[(np.arange(_DECLUSTERED_ON) * (math.sqrt(1.25) - 0.5) % 1 * cells.size).astype(np.int64)]
    geometry = geometry_of(grid)
    return target.hard.values, nearest_weights(centres(geometry, target.hard.cells), centres(geometry, cells))


def _sample(given: Any) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    if isinstance(given, Mapping):
        raise InputError(
            "proportions names rock types, and the image holds values. Give a sample of values, or 'data'."
        )
    values = given[~np.isnan(given)]
    if values.size < 2 or np.isinf(values).any():
        raise InputError("For an image of values, proportions must be a sample of two or more finite values.")
    return values, np.full(values.size, 1 / values.size)


def _quantiles(values: NDArray[np.float64], weights: NDArray[np.float64], count: int) -> NDArray[np.float64]:
    order = np.argsort(values, kind="stable")
    return np.interp(np.linspace(0, 1, count), np.cumsum(weights[order]) - weights[order] / 2, values[order])


def _shares(given: Any, categories: Categories, target: Target, training: Training) -> NDArray[np.float64]:
    """As (layers or 1, categories). A rock type that is left out has none."""
    if not isinstance(given, Mapping):
        raise InputError(
            f"The image holds rock types, so proportions must map them to shares: {listing(categories.labels)}."
        )
    axes = np.flatnonzero(np.array(training.shapes[0]) > 1)
    layers = align(target.shape, training.shapes[0])[axes[-1]] if axes.size > 1 else 1
    shares = np.zeros((max(curve.size for curve in given.values()), len(categories)))
    for code, curve in categories.by_code(given, "the training image", "proportions names").items():
        label = categories.names.get(code, code)
        if curve.ndim > 1 or curve.size not in (1, layers) or len(shares) not in (1, layers):
            raise InputError(
                f"proportions has {max(curve.size, len(shares))} shares for a rock type, and the grid has {layers} "
                "layer(s). Give one share, or one for each layer."
            )
        if (odd := curve[~((curve >= 0) & (curve <= 1))]).size:
            raise InputError(f"proportions gives {label!r} the share {odd[0]:g}. Shares run from 0 to 1.")
        shares[:, categories.codes.index(code)] = curve
    sums = shares.cumsum(axis=1)[:, -1]
    if (off := np.flatnonzero(np.abs(sums - 1) > _SUMS_TO_ONE)).size:
        where = f" in layer {off[0]}" * (len(shares) > 1)
        raise InputError(
            f"proportions sum to {sums[off[0]]:.3g}{where}, not to 1. Its rock types: {listing(categories.labels)}."
        )
    for index in np.unique(categories.indices(target.hard.values)):
        if not shares[:, index].any():
            raise InputError(f"proportions gives {categories.labels[index]!r} no share, and the hard data hold it.")
    return shares / sums[:, None]


def _probabilities(given: Any, grid: Any, image: TrainingImage, target: Target) -> NDArray[np.float32]:
    categories, size = image.categories, math.prod(target.shape)
    if categories is None:
        raise InputError("soft is for rock types, and the image holds values. For a trend in values, use auxiliary.")
    soft = np.full((size, len(categories)), np.nan, np.float32)
    for code, array in categories.by_code(
        _by_rock(given, grid, categories, size), "the training image", "soft names"
    ).items():
        label = categories.names.get(code, code)
        variable = read_on_grid(grid, array, f"soft for {label!r}")
        values = variable.values if target.active is None else np.where(target.active, variable.values, np.nan)
        if variable.from_text or ((values < -1e-6) | (values > 1 + 1e-6)).any():
            span = "text" if variable.from_text else f"{np.nanmin(values):g} to {np.nanmax(values):g}"
            raise InputError(f"soft for {label!r} holds {span}. Probabilities run from 0 to 1.")
        soft[:, categories.codes.index(code)] = np.clip(values, 0, 1)
    open_ = np.isnan(soft)
    total = np.nan_to_num(soft).cumsum(axis=1)[:, -1]
    if (off := np.flatnonzero((total > 1 + _SUMS_TO_ONE) | ((total < 1 - _SUMS_TO_ONE) & ~open_.any(axis=1)))).size:
        raise InputError(f"soft sums to {total[off[0]]:.3g} in {_cell(off, target)}, not to 1.")
    rest = open_ * np.maximum(image.shares(), 1e-9).astype(np.float32)
    rest *= (np.where(total < 1 - 1e-6, 1 - total, 0) / np.maximum(rest.cumsum(axis=1)[:, -1], 1e-30))[:, None]
    soft = np.where(open_, rest, soft)
    soft /= soft.cumsum(axis=1)[:, -1:]
    soft[open_.all(axis=1)] = np.nan
    held = categories.indices(target.hard.values)
    if (barred := np.flatnonzero(soft[target.hard.cells, held] == 0)).size:
        raise InputError(
            f"soft gives {categories.labels[held[barred[0]]]!r} a probability of 0 in "
            f"{_cell(target.hard.cells[barred], target)}, where a hard datum has it. Make it NaN or positive there."
        )
    return soft


def _by_rock(given: Any, grid: Any, categories: Categories, size: int) -> Mapping[Any, Any]:
    """Soft data in any of their forms, as an array or a name for each rock type."""
    if isinstance(given, Mapping):
        return given
    if isinstance(given, str):
        names = names_in(grid.GetCellData())
        if found := {code: name for code in categories.codes if (name := f"{given}_probability_{code}") in names}:
            return found
        if given not in names:
            raise InputError(
                f"The grid has no cell arrays {given}_probability_<code> for soft. It has {listing(names)}."
            )
        given = read_array(grid, Choice(given, True))
    if given.ndim < 2 or given.shape[-1] != len(categories) or given.size != size * len(categories):
        raise InputError(
            f"soft has shape {given.shape}. It needs a column for each rock type, ({size}, {len(categories)}), "
            "or say whose probability it is with a mapping from rock to array."
        )
    return dict(zip(categories.codes, np.moveaxis(given, -1, 0), strict=True))


def _require_room(proportions: NDArray, soft: NDArray, image: TrainingImage, target: Target) -> None:
    own = soft if target.active is None else soft[target.active]
    labels = image.categories.labels if image.categories else []
    for label, share, least, most in zip(
        labels, proportions.mean(axis=0), (own == 1).mean(axis=0), (own != 0).mean(axis=0), strict=True
    ):
        if not least - _SUMS_TO_ONE <= share <= most + _SUMS_TO_ONE:
            raise InputError(
                f"proportions gives {label!r} {share:.2f}, and the 0s and 1s of soft allow {least:.2f} to {most:.2f}."
            )


def _auxiliary(given: Any, grid: Any, image: TrainingImage, target: Target) -> Auxiliary:
    variable = read_on_grid(grid, given, "auxiliary")
    if image.categories:
        variable = image.categories.adopt(variable, "that of the training image", "The grid's auxiliary array holds")
    elif variable.from_text:
        raise InputError("The grid's auxiliary array holds text, and the training image's holds values.")
    known = ~np.isnan(variable.values) & (True if target.active is None else target.active)
    own, wanted = variable.values[known], np.zeros(known.size, np.uint8)
    if not own.size:
        raise InputError("The grid's auxiliary array is missing in every active cell.")
    if not image.categories:
        low, high = image.quantiles[[0, -1]]
        spans = f"auxiliary is {own.min():g} to {own.max():g} on the grid, and {low:g} to {high:g} on the image"
        if own.min() > high or own.max() < low:
            raise InputError(f"{spans}. Give both in the same units.")
        if np.count_nonzero((own < low) | (own > high)) > own.size / 4:
            warn(f"{spans}. Cells beyond that take the patterns at its ends.")
    wanted[known] = image.to_symbols(own)
    return Auxiliary(image, wanted, known)


def _cell(cells: NDArray[np.integer], target: Target) -> str:
    more = f" and {cells.size - 1:,} more" * (cells.size > 1)
    return f"the cell {tuple(places(cells[:1], target.shape)[0].tolist())}{more}"
