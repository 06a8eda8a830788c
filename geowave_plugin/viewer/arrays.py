"""The arrays that can be shown, and their colours."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core import records
from ..core.categories import Categories, find_categories
from ..core.errors import InputError, argument
from ..core.geometry import Geometry, Shape
from ..core.progress import silent
from ..core.realisations import Ensemble
from ..core.variable import Variable
from ..domains.steps.masks import read_mask
from ..grids.arrays import ArrayKey, active_in, choose_name, names_in, read_array, read_records
from ..grids.cells import cell_shape
from ..grids.ensembles import read_ensemble
from ..resources.cell_summaries import summarise_cells
from ..resources.options import SummaryOptions
from ..sections.palette import Colouring, Palette
from ..sections.planes import Series, cells_on

# An ensemble's colour range is set from about this many values, taken from at most this many realisations. Both are
# judgements: more would make the range steadier, and a large store slower to open.
_SAMPLE = 2**18
_MOST_SAMPLED = 10
_VIEWS = {  # for each view, the pattern of the suffixes of its summary arrays, as in <name>_p10
    "likeliest": "likeliest",
    "mean": "mean",
    "percentiles": r"p[\d.]+",
    "probability": "(probability|above)_.*",
    "spread": "entropy|variance",
}


@dataclass(frozen=True)
class Layer:
    """One cell array with its colours. The values keep their stored type, and have the shape (nx, ny, nz)."""

    name: str
    stored: NDArray
    nodata: int | None
    palette: Palette
    shown: NDArray[np.bool_] | None  # the cells that the grid does not hide

    def values(self, part: Any) -> NDArray[np.float64]:
        """A part of the array, with NaN where nothing is drawn."""
        values = np.array(self.stored[part], np.float64)
        if self.nodata is not None:
            values[values == self.nodata] = np.nan
        if self.shown is not None:
            values[~self.shown[part]] = np.nan
        return values

    def section_colours(self, axis: int, index: int) -> NDArray[np.uint8]:
        """A row of RGBA for each cell of a layer across an axis, with the first other axis fastest."""
        return self.palette.paint(self.values((slice(None),) * axis + (index,)).T).reshape(-1, 4)

    def picture(self, geometry: Geometry, series: Series, position: float) -> NDArray[np.uint8]:
        """Return an RGBA image of the array on any plane, with its lowest row first."""
        indices, inside = cells_on(geometry, series, position)
        return self.palette.paint(np.where(inside, self.values(indices), np.nan))

    def describe(self, place: tuple[int, ...]) -> str:
        """The rock type or the value in a cell."""
        return spell_value(float(self.values(place)), self.palette.categories)


def spell_value(value: float, categories: Categories | None) -> str:
    """Format a value as a number, or as a rock's name and code."""
    if categories is None or value not in categories.names:
        return f"{value:.6g}"
    return f"{categories.names[int(value)]} ({value:.0f})"


class Decks:
    """What the slider steps through: an ensemble's realisations, or its summary and the grid's other arrays."""

    def __init__(self, result: Any, scalars: str | None, colouring: Colouring) -> None:
        self._shape: Shape = cell_shape(result, "What is viewed")
        self._result = result
        self._records = read_records(result)
        self._colouring = colouring
        shown = read_mask(result, None)
        self._shown = None if shown is None else self._box(shown)
        cells = result.GetCellData()
        names = [name for name in names_in(cells) if cells.GetAbstractArray(name).GetNumberOfComponents() == 1]
        names = records.with_stored(names, self._records)
        ensembles = records.ensembles(names, self._records)
        if scalars in ensembles and scalars not in names:
            scalars = ensembles[scalars][0]
        first = active_in(cells) if active_in(cells) in names else next(iter(names), None)
        self.first = choose_name(names, scalars, "The grid's cell data", "scalars", None, first)

        owner = records.owner_of(self.first, ensembles, self._records) or (
            next(iter(ensembles)) if len(ensembles) == 1 else None
        )
        self.ensemble: Ensemble | None = read_ensemble(result, owner) if owner else None
        self.realisations = ensembles[owner] if owner else []
        self._others = [name for name in names if not any(name in members for members in ensembles.values())]
        self.variable = owner or self.first
        self.variables = list(ensembles) or self._others
        self._layers: dict[str, Layer] = {}

    @cached_property
    def summary(self) -> list[str]:
        """The names of the summary arrays, then of the grid's other arrays. A missing summary is computed here."""
        if self.ensemble is None:
            return self._others
        arrays = [name for name in records.summary_arrays(self.ensemble.name, self._records) if name in self._others]
        if not arrays:
            made = summarise_cells(self.ensemble, SummaryOptions(cutoffs=self._summary_cutoffs()), silent)
            self._records |= made.records
            self._layers |= {name: self._single(name, values) for name, values in made.arrays.items()}
            arrays = list(made.arrays)
        return arrays + [name for name in self._others if name not in arrays]

    def _summary_cutoffs(self) -> tuple[float, ...] | None:
        """Return the user's cutoffs, or else one round value somewhat above the middle of the colour scale."""
        if self.palette.categories:
            return None
        return self._colouring.cutoffs or self.palette.levels[len(self.palette.levels) * 3 // 5 :][:1] or None

    @property
    def views(self) -> list[str]:
        """The ways in which an ensemble can be shown."""
        if self.ensemble is None:
            return []
        kinds = ["likeliest", "probability"] if self.ensemble.categories else ["mean", "percentiles", "probability"]
        others = set(self._others) - set(records.summary_arrays(self.ensemble.name, self._records))
        return ["realisations", *kinds, "spread", *["other arrays"] * bool(others)]

    def view_of(self, name: str) -> str:
        """The one of `views` that an array belongs to."""
        if name in self.realisations:
            return "realisations"
        kind = name.removeprefix(f"{self.variable}_") if name.startswith(f"{self.variable}_") else ""
        return next((view for view, pattern in _VIEWS.items() if re.fullmatch(pattern, kind)), "other arrays")

    @cached_property
    def palette(self) -> Palette:
        """The colours of the variable itself, which drillholes take too."""
        if self.ensemble is None:
            return self.layer(self.first).palette
        count = 1 if self.ensemble.categories else min(len(self.ensemble), _MOST_SAMPLED)
        every = slice(None, None, max(count * self.ensemble.members[0].size // _SAMPLE, 1) | 1)
        sample = [self.ensemble.values(index, every) for index in range(count)]
        return self._colouring.palette(self.ensemble.categories, np.concatenate(sample))

    def layer(self, name: str) -> Layer:
        """Load a realisation, a summary array or another array by name."""
        if self.ensemble and name in self.realisations:  # not kept, as a store's would fill the memory
            stored = self.ensemble.members[self.realisations.index(name)][:]
            return Layer(name, self._box(stored), self.ensemble.nodata, self.palette, self._shown)
        if name not in self._layers:
            self._layers[name] = self._single(name, read_array(self._result, ArrayKey(name, True)))
        return self._layers[name]

    def title(self, name: str) -> str:
        """Return an array's name, followed by the rock's name if the array is the probability of a rock type."""
        categories = self.ensemble.categories if self.ensemble else None
        for code, rock in categories.names.items() if categories else ():
            if name.endswith(f"_probability_{code}"):
                return f"{name}: {rock}"
        return name

    def _single(self, name: str, stored: NDArray) -> Layer:
        record = records.record_of(name, self._records)
        nodata = record["nodata"] if record else None
        variable = Variable.of(name, stored, nodata=nodata)
        empty = np.isnan(variable.values).all()
        categories = records.categories_in(record) if record else None if empty else find_categories(variable, None)
        if record and categories:  # the array may have been edited since
            categories = categories.including(variable)
        kind = name.removeprefix(self.ensemble.name + "_") if self.ensemble and record else name
        if kind != name and (kind == "mean" or kind[1:2].isdigit()):
            palette = self.palette
        elif kind != name and kind.startswith(("probability_", "above_")):
            palette = Palette(None, (0, 1), self._colouring.cmap)
        else:
            colouring = self._colouring if name == self.first else Colouring(cmap=self._colouring.cmap)
            palette = colouring.palette(categories, variable.values[:: variable.values.size // _SAMPLE // 4 | 1])
        return Layer(name, self._box(variable.values if variable.from_text else stored), nodata, palette, self._shown)

    def _box(self, flat: NDArray) -> NDArray:
        return flat.reshape(self._shape, order="F")


def codes_of(wanted: Sequence[float | str], categories: Categories | None) -> set[int]:
    """The codes of rock types given by code or name."""
    if not wanted:
        return set()
    if categories is None:
        raise InputError(
            "bodies are rock types, and the array that is viewed holds values. For those, pass "
            + argument("shell")
            + "."
        )
    named = Variable.of(None, [each if isinstance(each, str) else str(each).removesuffix(".0") for each in wanted])
    return {int(code) for code in categories.adopt(named, "the model", "bodies names").values}
