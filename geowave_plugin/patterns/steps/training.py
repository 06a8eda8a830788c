"""Reading a run's training images, and planning the rotated and stretched copies of them that its grid needs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.categories import Categories, find_categories, merged
from ...core.errors import InputError, argument, by, inform, listing, warn
from ...core.geometry import Shape
from ...core.variable import Variable
from ...domains.steps.masks import read_mask
from ...grids.arrays import choose_array, is_a, read_variable
from ...grids.cells import cell_shape, per_cell, point_shape, read_on_grid
from ..image import TrainingImage
from ..library import PatternLibrary
from ..options import ControlOptions, PatternOptions
from ..rotation import ImageLayout, align, aligned_axes, lay_out

# The image's and the grid's cell sizes count as equal within about 2%, a judgement that allows for rounded sizes.
_SAME_SIZE = 0.02


@dataclass(frozen=True)
class Training:
    """A training image, or one for each zone. Every variable holds the cells of all the images end to end."""

    given: list[Any]
    shapes: list[Shape]
    zones: NDArray[np.intp] | int  # the image of each of the grid's cells
    image: TrainingImage
    auxiliary: TrainingImage | None
    joint: list[TrainingImage]

    @classmethod
    def read(cls, training: Any, grid: Any, mask: Any, options: PatternOptions, controls: ControlOptions) -> "Training":
        """Read anything that `training=` accepts, with the auxiliary and joint variables that the controls name."""
        given, zones = _by_zone(training, grid, mask, controls.zones)
        libraries = [source for source in given if isinstance(source, PatternLibrary)]
        if libraries:
            named = ["auxiliary by name"] * bool(controls.auxiliary and isinstance(controls.auxiliary[0], str))
            refused = controls.reshaping + named
            if refused:
                raise InputError(
                    f"{refused[0]} needs the training image itself, and this is a library. Pass the image."
                )
            libraries[0].require_agreement(options)
            image = libraries[0].plan.image
            shapes = [libraries[0].plan.image.shape]
        else:
            first = read_training(given[0], options.scalars)
            read = [first, *(read_training(source, options.scalars, first[0].name) for source in given[1:])]
            shapes = [shape for _, shape in read]
            if len({tuple(np.equal(shape, 1)) for shape in shapes}) > 1:
                raise InputError(f"The zones' images are {listing(map(by, shapes))}. All must be 3D, or in one plane.")
            image = _end_to_end([variable for variable, _ in read], shapes, options.categorical)
        if image.name in (controls.joint or ()):
            raise InputError(
                f"joint names {image.name!r}, which is the first variable. Choose that with "
                + argument("scalars")
                + "."
            )
        joint = [_further_variable(given, shapes, name, "joint", None) for name in controls.joint or ()]
        auxiliary = controls.auxiliary and _further_variable(given, shapes, controls.auxiliary[0], "auxiliary", False)
        for other in [*joint, *filter(None, [auxiliary])]:
            image = _where_known(image, other)
        return cls(given, shapes, zones, image, auxiliary, joint)

    def layout(self, grid: Any, mask: Any, controls: ControlOptions) -> ImageLayout | None:
        """Plan the images' copies for zones, rotation and stretch, or return None if one image serves unchanged."""
        shape = align(cell_shape(grid), self.shapes[0])
        sizes = _cell_size(grid)
        sizes = None if sizes is None else sizes[aligned_axes(cell_shape(grid), self.shapes[0])]
        scales = [
            _scales(*image_and_shape, sizes, shape, controls.resample)
            for image_and_shape in zip(self.given, self.shapes, strict=True)
        ]
        stretch = controls.stretch
        axes = np.array(self.shapes[0]) > 1
        if isinstance(stretch, np.ndarray) and stretch.shape in ((3,), (axes.sum(),)):
            along = np.ones(3)
            along[axes | (stretch.size == 3)] = _positive(stretch)
            scales = [scale * along for scale in scales]
            stretch = None
        if len(self.given) == 1 and controls.rotation is None and stretch is None and (scales[0] == 1).all():
            return None
        rotation = _angles(grid, mask, controls.rotation, self.shapes[0])
        stretches = _positive(_number_or_cell_values(grid, mask, stretch, "stretch", 1))
        return lay_out(
            self.image, self.shapes, self.zones, rotation, stretches, scales, np.ones(3) if sizes is None else sizes
        )


def _by_zone(training: Any, grid: Any, mask: Any, zones: Any) -> tuple[list[Any], NDArray[np.intp] | int]:
    """Return the training images, and the index of the image for every cell of the grid.

    A list of images is matched to the zones in ascending order of their codes.
    """
    if zones is None:
        listed = training if isinstance(training, list | tuple) else []
        shapes = {image.shape for image in listed if isinstance(image, np.ndarray) and image.ndim > 1}
        if (
            isinstance(training, Mapping)
            or any(map(_is_grid, listed[:1]))
            or len(shapes) > 1
            or max(map(len, shapes), default=0) > 2
        ):
            raise InputError(
                "There are several training images, and no zones to say where each serves. If any of them may be the "
                "right one, pass one as the training image and the others as alternatives=."
            )
        if shapes:
            inform(
                f"The {len(listed)} arrays are stacked as one 3D training image. For rival images, use alternatives=."
            )
        return [training], 0
    variable = _where_active(read_on_grid(grid, zones, "zones"), read_mask(grid, mask), "zones")
    if (variable.values % 1).any():
        raise InputError(
            f"zones holds {variable.values[(variable.values % 1).argmax()]:g}. It must hold codes or names."
        )
    zone_codes = find_categories(variable, True)
    assert zone_codes is not None
    if isinstance(training, Mapping):
        others = {*variable.names, *(key for key in training if isinstance(key, int | np.integer))}  # may be inactive
        zone_codes = Categories(tuple(sorted({*zone_codes.codes, *map(int, others)})), variable.names)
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


def _is_grid(thing: Any) -> bool:
    return is_a(thing, "vtkDataSet") or isinstance(thing, PatternLibrary)


def _end_to_end(variables: Sequence[Variable], shapes: Sequence[Shape], categorical: bool | None) -> TrainingImage:
    """Join the zones' variables into one training image, which is a flat list of cells if there are several."""
    variable = merged(variables)
    return TrainingImage.of(variable, shapes[0] if len(shapes) == 1 else (variable.values.size, 1, 1), categorical)


def _further_variable(
    given: list[Any], shapes: list[Shape], array: Any, use: str, categorical: bool | None
) -> TrainingImage:
    """Read an auxiliary or joint variable. One with rock names is categorical even if `categorical` is False."""
    if not isinstance(array, str):
        if len(given) > 1:
            raise InputError(f"With zones, {use} must name an array that every image has.")
        variables = [Variable.of(None, per_cell(array, shapes[0], f"The image's {use} array"))]
    else:
        variables, array_shapes = map(list, zip(*(read_training(image, array) for image in given), strict=True))
        if array_shapes != shapes:
            raise InputError(f"{use} names {array!r}. It and the first variable must both be cell data, or point data.")
    return _end_to_end(variables, shapes, variables[0].categorical or categorical)


def _where_known(image: TrainingImage, other: TrainingImage) -> TrainingImage:
    """Return `image` with the cells that `other` lacks marked as unknown, and warn if there are any."""
    lacking = np.count_nonzero(image.known & ~other.known)
    label = repr(other.name) if other.name else "The auxiliary variable"
    if lacking == np.count_nonzero(image.known):
        raise InputError(f"{label} is missing wherever the training image's first variable is known.")
    if lacking:
        warn(f"{label} is missing in {lacking:,} cells of the training image. Patterns that cover them are skipped.")
    return replace(image, known=image.known & other.known) if lacking else image


def _cell_size(dataset: Any) -> NDArray[np.float64] | None:
    """Return the cell size of an ImageData, or None for anything else."""
    return np.abs(dataset.GetSpacing()) if is_a(dataset, "vtkImageData") else None


def _scales(
    image: Any, image_shape: Shape, grid_sizes: NDArray | None, shape: Shape, resample: bool | None
) -> NDArray[np.float64]:
    """Return the image's cell size divided by the grid's along each axis, or ones if the image is not resampled."""
    sizes = _cell_size(image)
    axes = np.minimum(image_shape, shape) > 1
    if sizes is None or grid_sizes is None:
        if resample:
            raise InputError(
                "resample needs the cell sizes of both the image and the grid, as ImageData has. Use stretch."
            )
        return np.ones(3)
    ratios = np.where(axes, sizes / grid_sizes, 1)
    if resample is None and np.abs(np.log(ratios)).max() > _SAME_SIZE:
        image_text, grid_text = (
            " x ".join(f"{size:g}" for size in cell_size[axes]) for cell_size in (sizes, grid_sizes)
        )
        inform(
            f"The training image's cells are {image_text} and the grid's {grid_text}. Patterns are copied cell for "
            "cell. To keep their true size, turn resample on. To silence this note, turn it off."
        )
    return ratios if resample else np.ones(3)


def _angles(grid: Any, mask: Any, given: Any, image: Shape) -> list[NDArray[np.float64] | float]:
    """Return the azimuth, the dip and the tilt, each as one number or as a value for every cell."""
    if isinstance(given, tuple) and len(given) == math.prod(cell_shape(grid)) and set(map(type, given)) == {float}:
        given = np.array(given)  # an azimuth for each cell of a tiny grid
    listed = (*(given if isinstance(given, tuple) else [given]), None, None)[:3]
    angles = [_number_or_cell_values(grid, mask, angle, "rotation", 0) for angle in listed]
    if min(image) == 1 and any(map(np.any, angles[1:])):
        raise InputError("rotation has a dip or a tilt, and the training image is 2D. Give one angle, in its plane.")
    return angles


def _number_or_cell_values(grid: Any, mask: Any, given: Any, use: str, default: float) -> NDArray[np.float64] | float:
    """Read an option that is one number, or a value for every cell, or None for its default."""
    if given is None or isinstance(given, float):
        return default if given is None else given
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
    return variable if active is None else replace(variable, values=np.where(active, variable.values, active_values[0]))


def _positive(stretch: Any) -> Any:
    if not 0 < np.min(stretch) <= np.max(stretch) < math.inf:
        raise InputError(f"stretch runs from {np.min(stretch):g} to {np.max(stretch):g}. It must be positive.")
    return stretch


def read_training(training: Any, scalars: str | None, like: str | None = None) -> tuple[Variable, Shape]:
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
    if choice.on_cells and (shown := read_mask(training, None)) is not None:
        variable.values[~shown] = np.nan
    return variable, cells if choice.on_cells else points
