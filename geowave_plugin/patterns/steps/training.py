"""Reading a run's training images, and planning the rotated and stretched copies of them that its grid needs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...core.categories import Categories, find_categories, merged
from ...core.errors import InputError, argument, by, inform, listing, warn
from ...core.geometry import Shape
from ...core.variable import Variable
from ...domains.steps.masks import read_mask
from ...grids.arrays import choose_array, is_a, read_variable
from ...grids.cells import cell_shape, per_cell, point_shape, read_on_grid
from ...grids.types import CellValues, Grid, MaskLike, TrainingLike
from ...runs.option_types import NameOrArray
from ..image import TrainingImage
from ..library import PatternLibrary
from ..options import ControlOptions, NumberOrCellValues, PatternOptions
from ..rotation import ImageLayout, align, aligned_axes, lay_out

# The image's and the grid's cell sizes count as equal within about 2%, a judgement that allows for rounded sizes.
_SAME_SIZE = 0.02

ImageOrLibrary: TypeAlias = TrainingLike | PatternLibrary
"""A training image, or the library that was learned from one."""

ImagesLike: TypeAlias = ImageOrLibrary | Sequence[ImageOrLibrary] | Mapping[Any, ImageOrLibrary]
"""One of those, or several in a list or a mapping, by zone or by name."""


@dataclass(frozen=True)
class Training:
    """A training image, or one for each zone. Every variable holds the cells of all the images end to end."""

    given: list[ImageOrLibrary]
    shapes: list[Shape]
    zones: NDArray[np.intp] | int  # the image of each of the grid's cells
    image: TrainingImage
    auxiliary: TrainingImage | None
    joint: list[TrainingImage]

    @classmethod
    def read(
        cls, training: ImagesLike, grid: Grid, mask: MaskLike | None, options: PatternOptions, controls: ControlOptions
    ) -> "Training":
        """Read anything that `training=` accepts, with the auxiliary and joint variables that the controls name."""
        given, zones = _by_zone(training, grid, mask, controls.zones)
        libraries = [source for source in given if isinstance(source, PatternLibrary)]
        if libraries:
            _require_library_suffices(controls)
            libraries[0].require_agreement(options)
            image = libraries[0].plan.image
            shapes = [image.shape]
        else:
            image, shapes = _main_variable(given, options)
        if image.name in (controls.joint or ()):
            raise InputError(
                f"joint names {image.name!r}, which is the first variable. Choose that with "
                + argument("scalars")
                + "."
            )
        joint = [_further_variable(given, shapes, name, "joint", None) for name in controls.joint or ()]
        further = list(joint)
        auxiliary = None
        if controls.auxiliary:
            auxiliary = _further_variable(given, shapes, controls.auxiliary[0], "auxiliary", False)
            further.append(auxiliary)
        for other in further:
            image = _where_known(image, other)
        return cls(given, shapes, zones, image, auxiliary, joint)

    def layout(self, grid: Grid, mask: MaskLike | None, controls: ControlOptions) -> ImageLayout | None:
        """Plan the images' copies for zones, rotation and stretch, or return None if one image serves unchanged."""
        image_shape = self.shapes[0]
        grid_shape = align(cell_shape(grid), image_shape)
        grid_sizes = _cell_size(grid)
        if grid_sizes is not None:
            grid_sizes = grid_sizes[aligned_axes(cell_shape(grid), image_shape)]
        scales = [
            _scales(image, shape, grid_sizes, grid_shape, controls.resample)
            for image, shape in zip(self.given, self.shapes, strict=True)
        ]
        stretch = controls.stretch
        axes = np.array(image_shape) > 1
        if isinstance(stretch, np.ndarray) and stretch.shape in ((3,), (axes.sum(),)):  # a factor for each axis
            _require_positive(stretch)
            along_axes = np.ones(3)
            along_axes[axes | (stretch.size == 3)] = stretch
            scales = [scale * along_axes for scale in scales]
            stretch = None
        if len(self.given) == 1 and controls.rotation is None and stretch is None and (scales[0] == 1).all():
            return None
        rotation = _angles(grid, mask, controls.rotation, image_shape)
        stretches = _number_or_cell_values(grid, mask, stretch, "stretch", 1)
        _require_positive(stretches)
        if grid_sizes is None:
            grid_sizes = np.ones(3)
        return lay_out(self.image, self.shapes, self.zones, rotation, stretches, scales, grid_sizes)


def _require_library_suffices(controls: ControlOptions) -> None:
    """Raise for a control that a library cannot serve, since it holds one variable, already learned."""
    refused = controls.reshaping
    if controls.auxiliary and isinstance(controls.auxiliary[0], str):
        refused.append("auxiliary by name")
    if refused:
        raise InputError(f"{refused[0]} needs the training image itself, and this is a library. Pass the image.")


def _main_variable(given: list[ImageOrLibrary], options: PatternOptions) -> tuple[TrainingImage, list[Shape]]:
    """Read the variable whose patterns are learned, and the shape of each image."""
    first, first_shape = read_training(given[0], options.scalars)
    variables = [first]
    shapes = [first_shape]
    for source in given[1:]:
        variable, shape = read_training(source, options.scalars, first.name)
        variables.append(variable)
        shapes.append(shape)
    flat_axes = {tuple(np.equal(shape, 1)) for shape in shapes}
    if len(flat_axes) > 1:
        raise InputError(f"The zones' images are {listing(map(by, shapes))}. All must be 3D, or in one plane.")
    return _end_to_end(variables, shapes, options.categorical), shapes


def _by_zone(
    training: ImagesLike, grid: Grid, mask: MaskLike | None, zones: CellValues | None
) -> tuple[list[ImageOrLibrary], NDArray[np.intp] | int]:
    """Return the training images, and the index of the image for every cell of the grid.

    A list of images is matched to the zones in ascending order of their codes.
    """
    if zones is None:
        _require_one_image(training)
        return [training], 0
    variable = _where_active(read_on_grid(grid, zones, "zones"), read_mask(grid, mask), "zones")
    fractions = variable.values % 1
    if fractions.any():
        raise InputError(f"zones holds {variable.values[fractions.argmax()]:g}. It must hold codes or names.")
    zone_codes = find_categories(variable, True)
    assert zone_codes is not None
    if isinstance(training, Mapping):
        numbered = [key for key in training if isinstance(key, int | np.integer)]
        others = map(int, [*variable.names, *numbered])  # zones that may have no active cell
        all_codes = sorted({*zone_codes.codes, *others})
        zone_codes = Categories(tuple(all_codes), variable.names)
        by_code = zone_codes.by_code(training, "zones", "The training images are for")
        codes = np.unique(variable.values).astype(int).tolist()
        lacking = [zone_codes.names.get(code, code) for code in codes if code not in by_code]
        if lacking:
            raise InputError(f"There is no training image for the zone {listing(lacking)}.")
        return [by_code[code] for code in codes], np.searchsorted(codes, variable.values)
    given = list(training) if isinstance(training, list | tuple) else [training]
    if len(given) != len(zone_codes):
        raise InputError(
            f"zones has {len(zone_codes)} zone(s) in active cells ({listing(zone_codes.labels)}), and there are "
            f"{len(given)} training image(s). Give one for each, in that order, or a mapping from zone to image."
        )
    return given, zone_codes.indices(variable.values)


def _require_one_image(training: ImagesLike) -> None:
    """Raise if there are several images. A list of 2D arrays of one shape is stacked as a single 3D image."""
    listed = training if isinstance(training, list | tuple) else []
    shapes = {image.shape for image in listed if isinstance(image, np.ndarray) and image.ndim > 1}
    has_grids = any(is_a(first, "vtkDataSet") or isinstance(first, PatternLibrary) for first in listed[:1])
    has_3d_arrays = any(len(shape) > 2 for shape in shapes)
    if isinstance(training, Mapping) or has_grids or has_3d_arrays or len(shapes) > 1:
        raise InputError(
            "There are several training images, and no zones to say where each serves. If any of them may be the "
            "right one, pass one as the training image and the others as alternatives=."
        )
    if shapes:
        inform(f"The {len(listed)} arrays are stacked as one 3D training image. For rival images, use alternatives=.")


def _end_to_end(variables: Sequence[Variable], shapes: Sequence[Shape], categorical: bool | None) -> TrainingImage:
    """Join the zones' variables into one training image, which is a flat list of cells if there are several."""
    variable = merged(variables)
    shape = shapes[0] if len(shapes) == 1 else (variable.values.size, 1, 1)
    return TrainingImage.of(variable, shape, categorical)


def _further_variable(
    given: list[ImageOrLibrary], shapes: list[Shape], array: NameOrArray, use: str, categorical: bool | None
) -> TrainingImage:
    """Read an auxiliary or joint variable. One with rock names is categorical even if `categorical` is False."""
    if not isinstance(array, str):
        if len(given) > 1:
            raise InputError(f"With zones, {use} must name an array that every image has.")
        variables = [Variable.of(None, per_cell(array, shapes[0], f"The image's {use} array"))]
    else:
        read = [read_training(image, array) for image in given]
        variables = [variable for variable, _ in read]
        if [shape for _, shape in read] != shapes:
            raise InputError(f"{use} names {array!r}. It and the first variable must both be cell data, or point data.")
    return _end_to_end(variables, shapes, variables[0].categorical or categorical)


def _where_known(image: TrainingImage, other: TrainingImage) -> TrainingImage:
    """Return `image` with the cells that `other` lacks marked as unknown, and warn if there are any."""
    lacking = np.count_nonzero(image.known & ~other.known)
    label = repr(other.name) if other.name else "The auxiliary variable"
    if lacking == np.count_nonzero(image.known):
        raise InputError(f"{label} is missing wherever the training image's first variable is known.")
    if not lacking:
        return image
    warn(f"{label} is missing in {lacking:,} cells of the training image. Patterns that cover them are skipped.")
    return replace(image, known=image.known & other.known)


def _cell_size(dataset: ImageOrLibrary) -> NDArray[np.float64] | None:
    """Return the cell size of an ImageData, or None for anything else."""
    return np.abs(dataset.GetSpacing()) if is_a(dataset, "vtkImageData") else None


def _scales(
    image: ImageOrLibrary, image_shape: Shape, grid_sizes: NDArray | None, grid_shape: Shape, resample: bool | None
) -> NDArray[np.float64]:
    """Return the image's cell size divided by the grid's along each axis, or ones if the image is not resampled."""
    sizes = _cell_size(image)
    axes = np.minimum(image_shape, grid_shape) > 1
    if sizes is None or grid_sizes is None:
        if resample:
            raise InputError(
                "resample needs the cell sizes of both the image and the grid, as ImageData has. Use stretch."
            )
        return np.ones(3)
    ratios = np.where(axes, sizes / grid_sizes, 1)
    if resample is None and np.abs(np.log(ratios)).max() > _SAME_SIZE:
        image_text = " x ".join(f"{size:g}" for size in sizes[axes])
        grid_text = " x ".join(f"{size:g}" for size in grid_sizes[axes])
        inform(
            f"The training image's cells are {image_text} and the grid's {grid_text}. Patterns are copied cell for "
            "cell. To keep their true size, turn resample on. To silence this note, turn it off."
        )
    return ratios if resample else np.ones(3)


def _angles(
    grid: Grid,
    mask: MaskLike | None,
    given: NumberOrCellValues | tuple[NumberOrCellValues, ...] | None,
    image_shape: Shape,
) -> list[NDArray[np.float64] | float]:
    """Return the azimuth, the dip and the tilt, each as one number or as a value for every cell."""
    if isinstance(given, tuple) and len(given) == math.prod(cell_shape(grid)) and set(map(type, given)) == {float}:
        given = np.array(given)  # an azimuth for each cell of a tiny grid
    listed = given if isinstance(given, tuple) else (given,)
    padded = (*listed, None, None)[:3]
    angles = [_number_or_cell_values(grid, mask, angle, "rotation", 0) for angle in padded]
    if min(image_shape) == 1 and any(map(np.any, angles[1:])):
        raise InputError("rotation has a dip or a tilt, and the training image is 2D. Give one angle, in its plane.")
    return angles


def _number_or_cell_values(
    grid: Grid, mask: MaskLike | None, given: NumberOrCellValues | None, use: str, default: float
) -> NDArray[np.float64] | float:
    """Read an option that is one number, or a value for every cell, or None for its default."""
    if given is None:
        return default
    if isinstance(given, float):
        return given
    variable = read_on_grid(grid, given, use)
    if variable.from_text:
        raise InputError(f"{use} names {variable.name!r}, which holds text. It must hold numbers.")
    return _where_active(variable, read_mask(grid, mask), use).values


def _where_active(variable: Variable, active: NDArray[np.bool_] | None, use: str) -> Variable:
    """Give inactive cells the value of the first active cell, so that they need no extra copy of the image."""
    active_values = variable.values if active is None else variable.values[active]
    lacking = np.count_nonzero(np.isnan(active_values))
    if lacking:
        raise InputError(
            f"{use} is missing in {lacking:,} active cells. Fill them, or leave them out with " + argument("mask") + "."
        )
    if active is None:
        return variable
    return replace(variable, values=np.where(active, variable.values, active_values[0]))


def _require_positive(stretch: NDArray[np.float64] | float) -> None:
    if not 0 < np.min(stretch) <= np.max(stretch) < math.inf:
        raise InputError(f"stretch runs from {np.min(stretch):g} to {np.max(stretch):g}. It must be positive.")


def read_training(training: ImageOrLibrary, scalars: str | None, like: str | None = None) -> tuple[Variable, Shape]:
    """Read a training image's variable and shape, from a grid's cell or point data or from an (x, y, z) array."""
    role = "The training image"
    if isinstance(training, np.ndarray | list | tuple):
        array = np.asanyarray(training)
        if array.ndim not in (2, 3) or not array.size:
            raise InputError(f"{role} has shape {array.shape}. It must be (x, y) or (x, y, z).")
        if scalars is not None:
            raise InputError(
                f"{role} is a plain array, so there is no {scalars!r} to choose. Name results with "
                + argument("name")
                + "."
            )
        x, y, z = (*array.shape, 1)[:3]
        return Variable.of(None, array.ravel(order="F")), (x, y, z)
    points = point_shape(training, role)
    cells = cell_shape(training, role)
    choice = choose_array(training, scalars, role, "scalars", like)
    variable = read_variable(training, choice)
    if not choice.on_cells:
        return variable, points
    shown = read_mask(training, None)
    if shown is not None:
        variable.values[~shown] = np.nan
    return variable, cells
