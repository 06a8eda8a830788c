"""A user's proportions, soft data and auxiliary variable, checked against the image, the grid and the data."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...core.errors import InputError, warn
from ...core.geometry import Shape
from ...core.hard_data import Target
from ...grids.cells import read_on_grid
from ...grids.types import Grid
from ...runs.option_types import NameOrArray
from ...runs.steps.proportions import read_histogram, read_shares
from ...runs.steps.soft_data import read_soft, require_room
from ..controls import Auxiliary, Controls, Joint
from ..image import TrainingImage
from ..options import DRAWN, ControlOptions
from ..rotation import align
from .training import Training


def read_controls(options: ControlOptions, grid: Grid, training: Training, targets: list[Target]) -> Controls:
    """Read the controls, given a target for each variable. Their images are not yet rotated or stretched."""
    image = training.image
    categories = image.categories
    target = targets[0]
    stated = options.stated_proportions
    proportions = quantiles = soft = auxiliary = None
    if stated is not None and categories is None:
        quantiles = read_histogram(stated, grid, target, image.quantiles.size)
    if stated is not None and categories is not None:
        layers = _count_layers(target.shape, training.shapes[0])
        proportions = read_shares(stated, grid, target, categories, layers)
    if options.soft is not None:
        if categories is None:
            raise InputError(
                "soft is for rock types, and the image holds values. For a trend in values, use auxiliary."
            )
        soft = read_soft(options.soft, grid, categories, image.shares(), target)
        if proportions is not None:
            require_room(proportions, soft, categories, target)
    if options.auxiliary and training.auxiliary:
        auxiliary = _auxiliary(options.auxiliary[1], grid, training.auxiliary, target)
    joint = tuple(map(Joint, training.joint, targets[1:]))
    return Controls(proportions, quantiles, soft, auxiliary, joint, options)


def _count_layers(grid_shape: Shape, image_shape: Shape) -> int:
    """Return the grid's number of cells along the image's last axis. An image that is a line has one layer."""
    axes = np.flatnonzero(np.array(image_shape) > 1)
    return align(grid_shape, image_shape)[axes[-1]] if axes.size > 1 else 1


def recorded_controls(controls: Controls, image: TrainingImage) -> dict[str, Any]:
    """Return the controls that are in use, for the record."""
    options = controls.options
    recorded = {"proportions": DRAWN} | for_record(options.given)
    if controls.proportions is not None and image.categories:
        curves = controls.proportions.T.round(6).tolist()
        shares = [curve if len(curve) > 1 else curve[0] for curve in curves]
        recorded["proportions"] = dict(zip(image.categories.labels, shares, strict=True))
    if "soft" in recorded or "auxiliary" in recorded:
        recorded["trust"] = options.trust
    return recorded


def for_record(value: object) -> Any:
    """Return options in a form that JSON can hold. An array of more than three values stands as "array"."""
    if isinstance(value, np.ndarray):
        return value.tolist() if value.size <= 3 else "array"
    if isinstance(value, Mapping):
        return {key: for_record(each) for key, each in value.items()}
    if isinstance(value, tuple):
        return [for_record(each) for each in value]
    return value


def _auxiliary(given: NameOrArray, grid: Grid, image: TrainingImage, target: Target) -> Auxiliary:
    """Read the grid's auxiliary variable, and code it with the symbols of the image's."""
    variable = read_on_grid(grid, given, "auxiliary")
    if image.categories:
        variable = image.categories.adopt(variable, "that of the training image", "The grid's auxiliary array holds")
    elif variable.from_text:
        raise InputError("The grid's auxiliary array holds text, and the training image's holds values.")
    known = ~np.isnan(variable.values)
    if target.active is not None:
        known &= target.active
    on_grid = variable.values[known]
    if not on_grid.size:
        raise InputError("The grid's auxiliary array is missing in every active cell.")
    if not image.categories:
        low, high = image.quantiles[[0, -1]]
        spans = f"auxiliary is {on_grid.min():g} to {on_grid.max():g} on the grid, and {low:g} to {high:g} on the image"
        if on_grid.min() > high or on_grid.max() < low:
            raise InputError(f"{spans}. Give both in the same units.")
        if np.count_nonzero((on_grid < low) | (on_grid > high)) > on_grid.size / 4:
            warn(f"{spans}. Cells beyond that take the patterns at its ends.")
    wanted = np.zeros(known.size, np.uint8)
    wanted[known] = image.to_symbols(on_grid)
    return Auxiliary(image, wanted, known)
