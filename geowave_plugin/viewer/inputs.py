"""All that a view or a printed section shows: the model, its drillholes, and surfaces."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyvista as pv
from numpy.typing import NDArray

from ..core.categories import find_categories
from ..core.content import HOLE_ARRAYS
from ..core.errors import InputError, argument, quietly
from ..core.hard_data import Samples
from ..core.variable import Variable
from ..domains.api import opened
from ..domains.steps.blocks import surface_of
from ..domains.steps.wireframes import Wireframe, has_faces
from ..drillholes.steps.traces import is_lines
from ..grids.api import grid as make_grid
from ..grids.arrays import is_a, require_dataset
from ..grids.cells import GRIDS, geometry_of
from ..grids.samples import array_like, data_arrays, read_samples
from ..sections.holes import HoleSegments
from ..sections.labels import round_below
from ..sections.palette import Colouring, Palette
from ..sections.steps import hole_segments
from ..tables.roles import is_identifier
from .arrays import Decks, Layer

# Without a grid, the placeholder has at least this many blocks along its longest side. The block size sets the step
# between sections, and the number is a judgement of how finely a user wants to step.
_BLOCKS_WITHOUT_A_GRID = 40
_NOTHING = "holes and wireframes"  # the title when there is no array to show


@dataclass(frozen=True)
class HoleValues:
    """The holes' values of one variable, which `Pieces.samples` index, and their colours."""

    name: str
    values: NDArray[np.float64]
    palette: Palette

    def colours(self, pieces: HoleSegments) -> NDArray[np.uint8]:
        """Return the RGBA colour of each piece of hole, which is transparent where there is no value."""
        return self.palette.paint(self.values[pieces.samples])


class Subject:
    """The model, drillholes and surfaces to draw. Without a model, an empty grid around the rest takes its place."""

    def __init__(
        self,
        given: Any,
        data: Any,
        data_scalars: str | None,
        scalars: str | None,
        colouring: Colouring,
        *,
        topography: Any,
        wireframes: Any,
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
        self.topography = (
            None if topography is None or topography is False else surface_of(opened(topography), "topography")
        )
        self._data = data
        self._colouring = colouring
        self._guess_ground = topography is None
        self._values: dict[str, HoleValues | None] = {}
        if not self.has_grid:
            given, scalars = self._stand_in(data_scalars)
        elif (
            isinstance(given, pv.ImageData) and given.point_data and not given.cell_data
        ):  # a picture's points are cells
            given = given.points_to_cells(dimensionality="3D")
        self._result = given
        self.geometry = geometry_of(given)
        self.is_even = given.IsA("vtkImageData")
        self.first = Decks(given, scalars, colouring)
        self._decks = {self.first.variable: self.first}
        self.pieces = self.whole_holes = None
        if data is not None:
            samples = self._samples(self.first, data_scalars)
            self.whole_holes = hole_segments(data, samples, self.geometry)
            self.pieces = self.whole_holes.within(self.geometry) if clip and self.has_grid else self.whole_holes
            self._values[self.first.variable] = self._coloured(self.first, samples)

    def decks(self, variable: str) -> Decks:
        """Return the arrays that can be shown for a variable, which is one of `first.variables`."""
        if variable not in self._decks:
            self._decks[variable] = Decks(self._result, variable, Colouring(cmap=self._colouring.cmap))
        return self._decks[variable]

    def hole_values(self, decks: Decks) -> HoleValues | None:
        """Return the holes' values of the variable that is shown, or None if they have no array of it."""
        if decks.variable not in self._values:
            self._values[decks.variable] = None
            known = self._values.get(self.first.variable)
            name = array_like(self._data, _source_of(decks))
            with contextlib.suppress(InputError):
                if known and name and (samples := self._samples(decks, name)).variable.values.size == known.values.size:
                    self._values[decks.variable] = self._coloured(decks, samples)
        return self._values[decks.variable]

    def legend(self, decks: Decks, layer: Layer) -> Palette | None:
        """Return the palette that the legend shows: the model's, or without a grid that of the holes."""
        values = self.hole_values(decks)
        return layer.palette if self.has_grid else values.palette if values and values.name else None

    @cached_property
    def ground(self) -> Wireframe | None:
        """The topography, or else the surface through the collars."""
        if (
            self.topography is None
            and self._guess_ground
            and is_lines(self._data)
            and set(HOLE_ARRAYS) <= set(data_arrays(self._data))
        ):
            with quietly():
                return surface_of(self._data, "collars")
        return self.topography

    @property
    def ground_label(self) -> str:
        return "topography" if self.topography else "surface through the collars"

    def _samples(self, decks: Decks, name: str | None) -> Samples:
        if not self.has_grid and decks.variable == _NOTHING:
            bare = self._data.copy(deep=False)
            bare.clear_data()
            fields = bare.cell_data if is_lines(bare) else bare.point_data
            fields["blank"] = np.full(bare.n_cells if is_lines(bare) else bare.n_points, np.nan)
            samples = read_samples(bare, "blank", self._result, None)
            return Samples(Variable(None, samples.variable.values), samples.points, samples.ends)
        return read_samples(self._data, name if self.has_grid else decks.variable, self._result, _source_of(decks))

    def _coloured(self, decks: Decks, samples: Samples) -> HoleValues:
        variable = samples.variable
        if self.has_grid:
            return HoleValues(
                variable.name or "",
                samples.coded_as(decks.palette.categories, "the model").variable.values,
                decks.palette,
            )
        categories = None if np.isnan(variable.values).all() else find_categories(variable, None)
        colouring = self._colouring if decks is self.first else Colouring(cmap=self._colouring.cmap)
        return HoleValues(variable.name or "", variable.values, colouring.palette(categories, variable.values))

    def _stand_in(self, scalars: str | None) -> tuple[pv.ImageData, str]:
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
        first = np.where(low == high, low / size - 0.5, np.floor(low / size))
        shape = np.maximum(np.ceil(high / size - first), [2, 2, 1 + (low[2] < high[2])]).astype(int)
        empty = make_grid(shape, spacing=size, origin=first * size)
        blank = np.full(shape.prod(), np.nan, np.float32)
        active = getattr(self._data, "active_scalars_name", None)
        for name in dict.fromkeys([*names, *filter(None, [scalars])] or [_NOTHING]):
            empty.cell_data[name] = blank
        return empty, scalars or (active if active in names else empty.cell_data.keys()[0])


def _source_of(decks: Decks) -> str:
    return decks.ensemble.source_array("data_scalars") if decks.ensemble else decks.first


def _wireframes(given: Any, name: str) -> dict[str, Wireframe]:
    """Collect wireframes by name from a dataset, a list, a mapping or a MultiBlock."""
    if given is None:
        return {}
    if isinstance(given, pv.MultiBlock):
        given = dict(given.recursive_iterator("items", skip_none=True))
    if not isinstance(given, list | tuple | Mapping):
        require_dataset(given, "A wireframe")
        return {name: Wireframe.of(given, f"The {name}")}
    parts = (
        given.items()
        if isinstance(given, Mapping)
        else [(f"{name} {k}".replace(" 0", ""), each) for k, each in enumerate(given)]
    )
    return {key: found for label, each in parts for key, found in _wireframes(opened(each), str(label)).items()}
