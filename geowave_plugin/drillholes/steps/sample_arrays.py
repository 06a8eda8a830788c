"""Reading the arrays of samples or intervals, and telling their grades from their rock types."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...core.categories import GUESSED_AT_MOST
from ...core.content import HOLE_ARRAYS
from ...core.errors import InputError, argument, listing
from ...core.variable import Variable
from ...grids.arrays import ArrayKey, active_in, attributes, names_in, read_records, read_variable
from ...grids.types import Dataset
from ...tables.assays import is_named_as_grade
from ..compositing import Intervals
from .holes import is_lines


@dataclass(frozen=True)
class SampleArrays:
    """The arrays of samples or intervals, sorted into grades and rock types."""

    variables: dict[str, Variable]
    active: str | None

    @classmethod
    def of(cls, data: Dataset, on_cells: bool, order: slice | NDArray[np.intp] = slice(None)) -> "SampleArrays":
        """Read every cell array or point array that has one component, and take its rows in this order."""
        fields = attributes(data, on_cells)
        data_records = read_records(data)
        variables = {}
        for name in names_in(fields):
            if fields.GetAbstractArray(name).GetNumberOfComponents() == 1:
                variable = read_variable(data, ArrayKey(name, on_cells), data_records)
                variables[name] = replace(variable, values=variable.values[order])
        return cls(variables, active_in(fields))

    def rocks(self) -> list[str]:
        """Return the names of the arrays that hold rock types."""
        return [name for name in self.variables if name not in HOLE_ARRAYS and self._holds_rocks(name)]

    def _holds_rocks(self, name: str) -> bool:
        """Rock types are text, codes with a legend, or a few repeated whole numbers not named like a grade."""
        variable = self.variables[name]
        if variable.categorical is not None:
            return variable.categorical
        distinct = np.unique(variable.values[~np.isnan(variable.values)])
        repeated = 0 < distinct.size <= min(GUESSED_AT_MOST, variable.values.size / 2)
        whole = not (distinct % 1).any()
        return repeated and whole and not is_named_as_grade(name)

    def grades(self, rock: str | None = None) -> list[str]:
        """Return the names of the arrays that are neither rock types, nor `rock`, nor `hole`, `from` and `to`."""
        others = {*HOLE_ARRAYS, *self.rocks(), rock}
        return [name for name in self.variables if name not in others]

    def choose(self, name: str | None, among: list[str], what: str, option: str) -> Variable:
        """Return the variable `name`, or else the only one or the active one of those listed in `among`."""
        if name is None and len(among) == 1:
            name = among[0]
        if name is None and self.active in among:
            name = self.active
        if name is None:
            raise InputError(
                f"The data's arrays of {what} are: {listing(among)}. Choose one with " + argument(option) + "."
            )
        if name not in self.variables:
            raise InputError(f"The data have no array {name!r}. They have {listing(self.variables, 20)}.")
        return self.variables[name]

    def grade(self, name: str | None, option: str = "scalars", rock: str | None = None) -> Variable:
        """Choose a grade as `choose` does, and check that it is numeric and has values."""
        variable = self.choose(name, self.grades(rock), "values", option)
        if variable.categorical:
            raise InputError(f"{variable.name!r} holds rock types or text, and {option} must name values.")
        if np.isnan(variable.values).all():
            raise InputError(f"{variable.name!r} has no values.")
        return variable


def read_intervals(data: Dataset, step: str) -> tuple[Intervals, NDArray[np.intp], SampleArrays]:
    """Return the intervals of positive length sorted by hole and depth, their cell indices, and their arrays."""
    if not is_lines(data) or not set(HOLE_ARRAYS) <= set(names_in(data.GetCellData())):
        raise InputError(f"{step} takes drillhole intervals with hole, from and to, as gw.read_drillholes gives them.")
    holes, starts, ends = (read_variable(data, ArrayKey(name, True)).values for name in HOLE_ARRAYS)
    bad = ~(ends >= starts) | np.isnan(holes)
    has_length = ends > starts
    if bad.any() or not has_length.any():
        raise InputError(f"Every interval needs a hole, and a from above its to. Interval {bad.argmax()} has not.")
    _, firsts, inverse = np.unique(holes, return_index=True, return_inverse=True)
    numbers = np.argsort(np.argsort(firsts))[inverse]  # holes are numbered in order of first appearance
    order = np.lexsort((ends, starts, numbers))
    order = order[has_length[order]]
    intervals = Intervals(numbers[order], starts[order], ends[order])
    return intervals, order, SampleArrays.of(data, True, order)
