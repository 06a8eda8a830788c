"""A user's proportions, soft data and auxiliary variable, checked against the image, the grid and the data."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...core.errors import InputError, warn
from ...core.hard_data import Target
from ...grids.cells import read_on_grid
from ...runs.steps.proportions import read_histogram, read_shares
from ...runs.steps.soft_data import read_soft, require_room
from ..controls import Auxiliary, Controls, Joint
from ..image import TrainingImage
from ..options import DRAWN, ControlOptions
from ..rotation import align
from .training import Training


def read_controls(options: ControlOptions, grid: Any, training: Training, targets: list[Target]) -> Controls:
    """`targets` has one for each variable. The controls' images are not yet laid out."""
    image = training.image
    target = targets[0]
    categories = training.image.categories
    proportions = quantiles = soft = auxiliary = None
    if options.stated_proportions is not None and categories is None:
        quantiles = read_histogram(options.stated_proportions, grid, target, image.quantiles.size)
    if options.stated_proportions is not None and categories is not None:
        axes = np.flatnonzero(np.array(training.shapes[0]) > 1)
        layers = align(target.shape, training.shapes[0])[axes[-1]] if axes.size > 1 else 1
        proportions = read_shares(options.stated_proportions, grid, target, categories, layers)
    if options.soft is not None:
        if categories is None:
            raise InputError(
                "soft is for rock types, and the image holds values. For a trend in values, use auxiliary."
            )
        soft = read_soft(options.soft, grid, categories, image.shares(), target)
        if proportions is not None:
            require_room(proportions, soft, categories, target)
    if training.auxiliary is not None:
        auxiliary = _auxiliary(options.auxiliary[1], grid, training.auxiliary, target)
    joint = tuple(map(Joint, training.joint, targets[1:]))
    return Controls(proportions, quantiles, soft, auxiliary, joint, options.trust, options.as_image)


def recorded(options: ControlOptions, controls: Controls, image: TrainingImage) -> dict[str, Any]:
    """The controls that are in use, for the record. An array that has no name stands as "array"."""

    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return value.tolist() if value.size <= 3 else "array"
        if isinstance(value, Mapping):
            return {key: plain(each) for key, each in value.items()}
        return list(map(plain, value)) if isinstance(value, tuple) else value

    in_use = {"proportions": DRAWN} | {name: plain(getattr(options, name)) for name in options.given}
    if controls.proportions is not None and image.categories:
        curves = controls.proportions.T.round(6).tolist()
        in_use["proportions"] = {
            label: curve if len(curve) > 1 else curve[0]
            for label, curve in zip(image.categories.labels, curves, strict=True)
        }
    return in_use | ({"trust": options.trust} if {"soft", "auxiliary"} & set(in_use) else {})


def _auxiliary(given: Any, grid: Any, image: TrainingImage, target: Target) -> Auxiliary:
    variable = read_on_grid(grid, given, "auxiliary")
    if image.categories:
        variable = image.categories.adopt(variable, "that of the training image", "The grid's auxiliary array holds")
    elif variable.from_text:
        raise InputError("The grid's auxiliary array holds text, and the training image's holds values.")
    known = ~np.isnan(variable.values) & (True if target.active is None else target.active)
    on_grid = variable.values[known]
    wanted = np.zeros(known.size, np.uint8)
    if not on_grid.size:
        raise InputError("The grid's auxiliary array is missing in every active cell.")
    if not image.categories:
        low, high = image.quantiles[[0, -1]]
        spans = f"auxiliary is {on_grid.min():g} to {on_grid.max():g} on the grid, and {low:g} to {high:g} on the image"
        if on_grid.min() > high or on_grid.max() < low:
            raise InputError(f"{spans}. Give both in the same units.")
        if np.count_nonzero((on_grid < low) | (on_grid > high)) > on_grid.size / 4:
            warn(f"{spans}. Cells beyond that take the patterns at its ends.")
    wanted[known] = image.to_symbols(on_grid)
    return Auxiliary(image, wanted, known)
