"""The cell arrays that can be shown for a variable, each with its colours."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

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
from ..grids.types import Grid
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
class ColouredArray:
    """One cell array with its colours. The values keep their stored type, and have the shape (nx, ny, nz)."""

    name: str
    stored: NDArray
    nodata: int | None
    palette: Palette
    shown: NDArray[np.bool_] | None  # the cells that the grid does not hide

    def values(self, part: tuple[int | slice | NDArray, ...]) -> NDArray[np.float64]:
        """A part of the array, with NaN where nothing is drawn."""
        values = np.array(self.stored[part], np.float64)
        if self.nodata is not None:
            values[values == self.nodata] = np.nan
        if self.shown is not None:
            values[~self.shown[part]] = np.nan
        return values

    def section_colours(self, axis: int, index: int) -> NDArray[np.uint8]:
        """A row of RGBA for each cell of a layer across an axis, with the first other axis fastest."""
        part: list[int | slice] = [slice(None)] * 3
        part[axis] = index
        return self.palette.paint(self.values(tuple(part)).T).reshape(-1, 4)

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


class VariableArrays:
    """The arrays of one variable, which the slider steps through.

    A variable is an ensemble, or in a grid that has none, any one array. The slider runs either through `realisations`
    or through `summary`, which also lists the grid's other arrays.
    """

    def __init__(self, result: Grid, scalars: str | None, colouring: Colouring) -> None:
        self._shape: Shape = cell_shape(result, "What is viewed")
        self._result = result
        self._records = read_records(result)
        self._colouring = colouring
        shown = read_mask(result, None)
        self._shown = None if shown is None else self._as_3d(shown)
        cells = result.GetCellData()
        names = [name for name in names_in(cells) if cells.GetAbstractArray(name).GetNumberOfComponents() == 1]
        names = records.with_stored(names, self._records)
        ensembles = records.ensembles(names, self._records)
        if scalars in ensembles and scalars not in names:
            scalars = ensembles[scalars][0]
        default = active_in(cells)
        if default not in names:
            default = next(iter(names), None)
        self.first_name = choose_name(names, scalars, "The grid's cell data", "scalars", None, default)

        owner = records.owner_of(self.first_name, ensembles, self._records)
        if not owner and len(ensembles) == 1:
            (owner,) = ensembles
        self.ensemble: Ensemble | None = read_ensemble(result, owner) if owner else None
        self.realisations = ensembles[owner] if owner else []
        in_ensembles = set().union(*ensembles.values())
        self._others = [name for name in names if name not in in_ensembles]
        self.variable = owner or self.first_name
        self.variables = list(ensembles) or self._others
        self._loaded: dict[str, ColouredArray] = {}

    @cached_property
    def summary(self) -> list[str]:
        """The names of the summary arrays, then of the grid's other arrays. A missing summary is computed here."""
        if self.ensemble is None:
            return self._others
        arrays = [name for name in records.summary_arrays(self.ensemble.name, self._records) if name in self._others]
        if not arrays:
            made = summarise_cells(self.ensemble, SummaryOptions(cutoffs=self._summary_cutoffs()), silent)
            self._records |= made.records
            self._loaded |= {name: self._coloured(name, values) for name, values in made.arrays.items()}
            arrays = list(made.arrays)
        return arrays + [name for name in self._others if name not in arrays]

    def _summary_cutoffs(self) -> tuple[float, ...] | None:
        """Return the user's cutoffs, or else one round value somewhat above the middle of the colour scale."""
        if self.palette.categories:
            return None
        if self._colouring.cutoffs:
            return self._colouring.cutoffs
        levels = self.palette.levels
        return (levels[len(levels) * 3 // 5],) if levels else None

    @property
    def views(self) -> list[str]:
        """The ways in which an ensemble can be shown."""
        if self.ensemble is None:
            return []
        if self.ensemble.categories:
            views = ["realisations", "likeliest", "probability", "spread"]
        else:
            views = ["realisations", "mean", "percentiles", "probability", "spread"]
        if set(self._others) - set(records.summary_arrays(self.ensemble.name, self._records)):
            views.append("other arrays")
        return views

    def view_of(self, name: str) -> str:
        """The one of `views` that an array belongs to."""
        if name in self.realisations:
            return "realisations"
        prefix = f"{self.variable}_"
        suffix = name.removeprefix(prefix) if name.startswith(prefix) else ""
        for view, pattern in _VIEWS.items():
            if re.fullmatch(pattern, suffix):
                return view
        return "other arrays"

    @cached_property
    def palette(self) -> Palette:
        """The colours of the variable itself, which drillholes take too."""
        if self.ensemble is None:
            return self.load(self.first_name).palette
        count = 1 if self.ensemble.categories else min(len(self.ensemble), _MOST_SAMPLED)
        # An odd stride is less likely to fall in step with the rows of the grid.
        stride = (count * self.ensemble.members[0].size // _SAMPLE) | 1
        sample = [self.ensemble.values(index, slice(None, None, stride)) for index in range(count)]
        return self._colouring.palette(self.ensemble.categories, np.concatenate(sample))

    def load(self, name: str) -> ColouredArray:
        """Load a realisation, a summary array or another array by name."""
        if self.ensemble and name in self.realisations:  # not kept, as a store's would fill the memory
            stored = self.ensemble.members[self.realisations.index(name)][:]
            return ColouredArray(name, self._as_3d(stored), self.ensemble.nodata, self.palette, self._shown)
        if name not in self._loaded:
            self._loaded[name] = self._coloured(name, read_array(self._result, ArrayKey(name, True)))
        return self._loaded[name]

    def title(self, name: str) -> str:
        """Return an array's name, followed by the rock's name if the array is the probability of a rock type."""
        if self.ensemble and self.ensemble.categories:
            for code, rock in self.ensemble.categories.names.items():
                if name.endswith(f"_probability_{code}"):
                    return f"{name}: {rock}"
        return name

    def _coloured(self, name: str, stored: NDArray) -> ColouredArray:
        """Choose the colours of an array that is not a realisation."""
        record = records.record_of(name, self._records)
        nodata = record["nodata"] if record else None
        variable = Variable.of(name, stored, nodata=nodata)
        categories = None
        if record:
            categories = records.categories_in(record)
            if categories:  # the array may have been edited since
                categories = categories.including(variable)
        elif not np.isnan(variable.values).all():
            categories = find_categories(variable, None)

        suffix = ""  # what follows the ensemble's name, in the name of one of its summary arrays
        if self.ensemble and record and name.startswith(f"{self.ensemble.name}_"):
            suffix = name.removeprefix(f"{self.ensemble.name}_")
        is_percentile = suffix[1:2].isdigit()
        if suffix == "mean" or is_percentile:
            palette = self.palette
        elif suffix.startswith(("probability_", "above_")):
            palette = Palette(None, (0, 1), self._colouring.cmap)
        else:
            colouring = self._colouring if name == self.first_name else Colouring(cmap=self._colouring.cmap)
            stride = (variable.values.size // _SAMPLE // 4) | 1
            palette = colouring.palette(categories, variable.values[::stride])
        values = variable.values if variable.from_text else stored
        return ColouredArray(name, self._as_3d(values), nodata, palette, self._shown)

    def _as_3d(self, flat: NDArray) -> NDArray:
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
    texts = [each if isinstance(each, str) else str(each).removesuffix(".0") for each in wanted]
    named = Variable.of(None, texts)
    return {int(code) for code in categories.adopt(named, "the model", "bodies names").values}
