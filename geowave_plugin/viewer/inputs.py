"""Reading what a view or a printed section shows: the model, its drillholes, and surfaces."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np
import pyvista as pv
from numpy.typing import ArrayLike, NDArray

from ..core.categories import find_categories
from ..core.content import GRIDS, HOLE_ARRAYS
from ..core.errors import InputError, argument, quietly
from ..core.files import PathLike
from ..core.hard_data import Samples
from ..core.variable import Variable
from ..domains.steps.domain import surface_of
from ..domains.steps.wireframes import Wireframe, has_faces
from ..drillholes.steps.holes import is_lines
from ..files.api.wireframes import opened
from ..grids.api import grid as make_grid
from ..grids.arrays import is_a, require_dataset
from ..grids.cells import geometry_of
from ..grids.samples import array_like, data_arrays, read_samples
from ..grids.types import Dataset, HardDataLike
from ..sections.holes import HoleSegments
from ..sections.labels import round_below
from ..sections.palette import Colouring, Palette
from ..sections.steps.segments import hole_segments
from ..tables.roles import is_identifier
from .arrays import ColouredArray, VariableArrays

Surfaces: TypeAlias = Dataset | PathLike | pv.MultiBlock | Sequence["Surfaces"] | Mapping[str, "Surfaces"]
"""One or more wireframes, as datasets or as files."""

SectionLike: TypeAlias = str | ArrayLike
"""The word "plan", "x" or "y", or the two ends of a line."""

Topography: TypeAlias = Surfaces | Literal[False] | None
"""A surface. None stands for the one through the collars, and False for no surface."""

# Without a grid, the placeholder has at least this many blocks along its longest side. The block size sets the step
# between sections, and the number is a judgement of how finely a user wants to step.
_BLOCKS_WITHOUT_A_GRID = 40
_NOTHING = "holes and wireframes"  # the title when there is no array to show


@dataclass(frozen=True)
class HoleValues:
    """The holes' values of one variable, which `HoleSegments.samples` index, and their colours."""

    name: str
    values: NDArray[np.float64]
    palette: Palette


def hole_colours(segments: HoleSegments, values: HoleValues | None) -> NDArray[np.uint8]:
    """Return the RGBA colour of each segment, which is transparent where there is no value."""
    if values is None:
        return np.zeros((len(segments), 4), np.uint8)
    return values.palette.paint(values.values[segments.samples])


class Inputs:
    """The model, drillholes and surfaces to draw. Without a model, an empty grid around the rest takes its place."""

    def __init__(
        self,
        given: Dataset | Surfaces,
        data: HardDataLike | None,
        data_scalars: str | None,
        scalars: str | None,
        colouring: Colouring,
        *,
        topography: Topography,
        wireframes: Surfaces | None,
        clip: bool,
    ) -> None:
        if not isinstance(given, list | tuple | Mapping | pv.MultiBlock):
            require_dataset(given, "What is viewed")
        self.has_grid = is_a(given, *GRIDS)
        if not self.has_grid and is_a(given, "vtkDataSet") and not has_faces(given):
            if data is not None:
                raise InputError(
                    "What is viewed is holes or samples, so there is no place for more in " + argument("data") + "."
                )
            data = given
            data_scalars = scalars or data_scalars
            scalars = None
        elif not self.has_grid:
            wireframes = [given, wireframes]
        self.wireframes = _wireframes(opened(wireframes), "wireframe")
        self.topography: Wireframe | None = None
        if topography is not None and topography is not False:
            self.topography = surface_of(opened(topography), "topography")
        self._data: Any = data  # without a grid, `_placeholder_grid` requires it to be a dataset
        self._colouring = colouring
        self._ground_from_collars = topography is None
        self._values: dict[str, HoleValues | None] = {}
        if not self.has_grid:
            given, scalars = self._placeholder_grid(data_scalars)
        elif isinstance(given, pv.ImageData) and given.point_data and not given.cell_data:
            given = given.points_to_cells(dimensionality="3D")  # a picture's points are cells
        self._result = given
        self.geometry = geometry_of(given)
        self.is_uniform = is_a(given, "vtkImageData")
        self.first_variable = VariableArrays(given, scalars, colouring)  # the one that is shown at the start
        self._variables = {self.first_variable.variable: self.first_variable}
        self.segments: HoleSegments | None = None
        if data is not None:
            samples = self._samples(self.first_variable, data_scalars)
            self.segments = hole_segments(data, samples, self.geometry)
            if clip and self.has_grid:
                self.segments = self.segments.within(self.geometry)
            self._values[self.first_variable.variable] = self._coloured(self.first_variable, samples)

    def arrays_of(self, variable: str) -> VariableArrays:
        """Return the arrays that can be shown for a variable, which is one of `first_variable.variables`."""
        if variable not in self._variables:
            self._variables[variable] = VariableArrays(self._result, variable, Colouring(cmap=self._colouring.cmap))
        return self._variables[variable]

    def hole_values(self, arrays: VariableArrays) -> HoleValues | None:
        """Return the holes' values of the variable that is shown, or None if they have no array of it."""
        if arrays.variable not in self._values:
            self._values[arrays.variable] = self._read_hole_values(arrays)
        return self._values[arrays.variable]

    def _read_hole_values(self, arrays: VariableArrays) -> HoleValues | None:
        """Read a further variable. It is of use only if it has the samples that the segments were made from."""
        first = self._values.get(self.first_variable.variable)
        name = array_like(self._data, _data_array_for(arrays))
        if first and name:
            with contextlib.suppress(InputError):
                samples = self._samples(arrays, name)
                if samples.variable.values.size == first.values.size:
                    return self._coloured(arrays, samples)
        return None

    def legend(self, arrays: VariableArrays, array: ColouredArray) -> Palette | None:
        """Return the palette that the legend shows: the model's, or without a grid that of the holes."""
        values = self.hole_values(arrays)
        if self.has_grid:
            return array.palette
        return values.palette if values and values.name else None

    @cached_property
    def ground(self) -> Wireframe | None:
        """The topography, or else the surface through the collars."""
        if self._ground_from_collars and is_lines(self._data) and set(HOLE_ARRAYS) <= set(data_arrays(self._data)):
            with quietly():
                return surface_of(self._data, "collars")
        return self.topography

    @property
    def ground_label(self) -> str:
        return "topography" if self.topography else "surface through the collars"

    def _samples(self, arrays: VariableArrays, name: str | None) -> Samples:
        if self.has_grid:
            return read_samples(self._data, name, self._result, _data_array_for(arrays))
        if arrays.variable != _NOTHING:
            return read_samples(self._data, arrays.variable, self._result, _data_array_for(arrays))
        # Holes without values are read through a blank array, for their positions.
        bare = self._data.copy(deep=False)
        bare.clear_data()
        if is_lines(bare):
            bare.cell_data["blank"] = np.full(bare.n_cells, np.nan)
        else:
            bare.point_data["blank"] = np.full(bare.n_points, np.nan)
        samples = read_samples(bare, "blank", self._result, None)
        return Samples(Variable(None, samples.variable.values), samples.points, samples.ends)

    def _coloured(self, arrays: VariableArrays, samples: Samples) -> HoleValues:
        variable = samples.variable
        if self.has_grid:
            recoded = samples.coded_as(arrays.palette.categories, "the model")
            return HoleValues(variable.name or "", recoded.variable.values, arrays.palette)
        categories = None if np.isnan(variable.values).all() else find_categories(variable, None)
        colouring = self._colouring if arrays is self.first_variable else Colouring(cmap=self._colouring.cmap)
        return HoleValues(variable.name or "", variable.values, colouring.palette(categories, variable.values))

    def _placeholder_grid(self, scalars: str | None) -> tuple[pv.ImageData, str]:
        """Make a placeholder grid with a blank array for each variable of the holes, and name the first to show."""
        points = [each.points for each in self.wireframes.values()]
        names = [name for name in data_arrays(self._data) if name not in HOLE_ARRAYS and not is_identifier(name)]
        if self._data is not None:
            require_dataset(self._data, "Without a grid, data")
            points.append(np.asarray(self._data.points, np.float64))
        if not sum(map(len, points)):
            raise InputError("What is viewed is empty.")
        low = np.concatenate(points).min(axis=0)
        high = np.concatenate(points).max(axis=0)
        size = round_below((high - low).max() / _BLOCKS_WITHOUT_A_GRID or 1)
        # In blocks. Along an axis on which the points do not vary, they lie in the middle of a block.
        origin = np.where(low == high, low / size - 0.5, np.floor(low / size))
        least_shape = (2, 2, 2) if low[2] < high[2] else (2, 2, 1)
        shape = np.maximum(np.ceil(high / size - origin), least_shape).astype(int)
        grid = make_grid(shape, spacing=size, origin=origin * size)
        if scalars and scalars not in names:
            names.append(scalars)
        blank = np.full(shape.prod(), np.nan, np.float32)
        for name in names or [_NOTHING]:
            grid.cell_data[name] = blank
        if scalars:
            return grid, scalars
        active = getattr(self._data, "active_scalars_name", None)
        return grid, active if active in names else grid.cell_data.keys()[0]


def _data_array_for(arrays: VariableArrays) -> str:
    """Return the name that the holes' array of this variable is expected to have."""
    return arrays.ensemble.source_array("data_scalars") if arrays.ensemble else arrays.first_name


def _wireframes(given: Surfaces | None, name: str) -> dict[str, Wireframe]:
    """Collect wireframes by name from a dataset, a list, a mapping or a MultiBlock."""
    if given is None:
        return {}
    if isinstance(given, pv.MultiBlock):
        parts = dict(given.recursive_iterator("items", skip_none=True))
        return _wireframes(parts, name)
    if isinstance(given, Mapping):
        named = list(given.items())
    elif isinstance(given, list | tuple):
        named = [(f"{name} {number}".replace(" 0", ""), part) for number, part in enumerate(given)]
    else:
        require_dataset(given, "A wireframe")
        return {name: Wireframe.of(given, f"The {name}")}
    wireframes: dict[str, Wireframe] = {}
    for label, part in named:
        wireframes |= _wireframes(opened(part), str(label))
    return wireframes
