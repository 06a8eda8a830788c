"""The arrays that can be shown, and their colours."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import matplotlib
import numpy as np
from matplotlib.colors import to_rgba_array
from numpy.typing import NDArray

from ...assess.options import SummaryOptions
from ...assess.summary import summarise_cells
from ...core import records
from ...core.categories import Categories, find_categories
from ...core.colours import colours_of
from ...core.errors import InputError
from ...core.geometry import Shape
from ...core.progress import silent
from ...core.realisations import Ensemble
from ...core.variable import Variable
from ...pipeline.arrays import Choice, active_in, choose_name, names_in, read_array, read_records
from ...pipeline.ensembles import read_ensemble
from ...pipeline.grids import cell_shape, read_mask

_SAMPLE, _MOST_SAMPLED = 2**18, 10  # values that set an ensemble's colour range, and realisations that give them


@dataclass(frozen=True)
class Palette:
    """The colours of categories, or a colour map over a range."""

    categories: Categories | None
    limits: tuple[float, float] = (0, 1)
    cmap: str = "viridis"

    @cached_property
    def table(self) -> NDArray[np.uint8]:
        """RGBA for each category or step of the range, then a clear entry."""
        ramp = matplotlib.colormaps[self.cmap](np.linspace(0, 1, 256))
        colours = to_rgba_array(colours_of(self.categories.codes)) if self.categories else ramp
        return np.rint(255 * np.concatenate([colours, np.zeros((1, 4))])).astype(np.uint8)

    def paint(self, values: NDArray[np.float64]) -> NDArray[np.uint8]:
        """RGBA along a new last axis. NaN is clear."""
        if self.categories:
            return self.table[self.categories.indices(values)]
        low, high = self.limits
        entries = np.clip((np.nan_to_num(values) - low) * (256 / ((high - low) or 1)), 0, 255).astype(np.intp)
        return self.table[np.where(np.isnan(values), -1, entries)]


@dataclass(frozen=True)
class Layer:
    """One array, as (x, y, z) and as stored."""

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

    def describe(self, place: tuple[int, ...]) -> str:
        """The rock type or the value in a cell."""
        value, categories = float(self.values(place)), self.palette.categories
        if categories is None or value not in categories.names:
            return f"{value:.6g}"
        return f"{categories.names[int(value)]} ({value:.0f})"


class Decks:
    """What the slider steps through: an ensemble's realisations, or its summary and the grid's other arrays."""

    def __init__(self, result: Any, scalars: str | None, clim: tuple[float, float] | None, cmap: str) -> None:
        self._shape: Shape = cell_shape(result, "What is viewed")
        self._result, self._records, self._clim, self._cmap = result, read_records(result), clim, cmap
        shown = read_mask(result, None)
        self._shown = None if shown is None else self._box(shown)
        cells = result.GetCellData()
        names = [name for name in names_in(cells) if cells.GetAbstractArray(name).GetNumberOfComponents() == 1]
        names = records.with_stored(names, self._records)
        found = records.ensembles(names, self._records)
        if scalars in found and scalars not in names:
            scalars = found[scalars][0]
        first = active_in(cells) if active_in(cells) in names else next(iter(names), None)
        self.first = choose_name(names, scalars, "The grid's cell data", "scalars", None, first)

        owner = records.owner_of(self.first, found, self._records) or (next(iter(found)) if len(found) == 1 else None)
        self.ensemble: Ensemble | None = read_ensemble(result, owner) if owner else None
        self.realisations = found[owner] if owner else []
        self._others = [name for name in names if not any(name in members for members in found.values())]
        self._layers: dict[str, Layer] = {}

    @cached_property
    def summary(self) -> list[str]:
        """The arrays of the other deck. An ensemble that has no summary gets one when it is first asked for."""
        if self.ensemble is None:
            return self._others
        own = [name for name in records.summary_arrays(self.ensemble.name, self._records) if name in self._others]
        if not own:
            made = summarise_cells(self.ensemble, SummaryOptions(), silent)
            self._records |= made.records
            self._layers |= {name: self._single(name, values) for name, values in made.arrays.items()}
            own = list(made.arrays)
        return own + [name for name in self._others if name not in own]

    @cached_property
    def palette(self) -> Palette:
        """The colours of the variable itself, which drillholes take too."""
        if self.ensemble is None:
            return self.layer(self.first).palette
        count = 1 if self.ensemble.categories else min(len(self.ensemble), _MOST_SAMPLED)
        every = slice(None, None, max(count * self.ensemble.members[0].size // _SAMPLE, 1) | 1)
        sample = [self.ensemble.values(index, every) for index in range(count)]
        return Palette(self.ensemble.categories, self._clim or _limits(np.concatenate(sample)), self._cmap)

    def layer(self, name: str) -> Layer:
        """An array of either deck."""
        if self.ensemble and name in self.realisations:  # not kept, as a store's would fill the memory
            stored = self.ensemble.members[self.realisations.index(name)][:]
            return Layer(name, self._box(stored), self.ensemble.nodata, self.palette, self._shown)
        if name not in self._layers:
            self._layers[name] = self._single(name, read_array(self._result, Choice(name, True)))
        return self._layers[name]

    def title(self, name: str) -> str:
        """An array's name, with the rock's if it is the probability of one."""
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
            palette = Palette(None, (0, 1), self._cmap)
        else:
            own = self._clim if name == self.first else None
            palette = Palette(categories, own or _limits(variable.values), self._cmap)
        return Layer(name, self._box(variable.values if variable.from_text else stored), nodata, palette, self._shown)

    def _box(self, flat: NDArray) -> NDArray:
        return flat.reshape(self._shape, order="F")


def codes_of(wanted: Sequence[int | str], categories: Categories | None) -> set[int]:
    """The codes of rock types given by code or name."""
    if not wanted:
        return set()
    if categories is None:
        raise InputError("bodies are rock types, and the array that is viewed holds values.")
    named = Variable.of(None, [str(each) for each in wanted])
    return {int(code) for code in categories.adopt(named, "the model", "bodies names").values}


def _limits(values: NDArray[np.float64]) -> tuple[float, float]:
    """The range but for a thousandth at each end, which would otherwise take most of a grade's colours."""
    known = values[~np.isnan(values)]
    if not known.size:
        return 0, 1
    low, high = np.quantile(known, [0.001, 0.999], method="nearest").tolist()
    return (low, high) if low < high else (float(known.min()), max(float(known.max()), float(known.min()) + 1e-9))
