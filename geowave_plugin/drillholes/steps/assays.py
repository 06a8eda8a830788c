"""Preparing assays, from datasets to arrays: composites, top cuts and contacts."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core import records
from ...core.categories import GUESSED_AT_MOST
from ...core.content import HOLE_ARRAYS, Arrays, PointSet
from ...core.errors import InputError, argument, inform, listing
from ...core.geometry import Points
from ...core.variable import Variable
from ...grids.arrays import (
    ArrayKey,
    active_in,
    attributes,
    names_in,
    read_array,
    read_records,
    read_variable,
    require_dataset,
)
from ...grids.samples import as_table, from_cells
from ...reports.report import Report
from ...tables.assays import is_named_as_grade
from ..compositing import Intervals, composites_of
from ..contacts import contact_report
from ..options import CapOptions, CompositeOptions, ContactOptions
from .traces import is_lines


@dataclass(frozen=True)
class _SampleArrays:
    """The arrays of samples or intervals, sorted into grades and rock types."""

    variables: dict[str, Variable]
    active: str | None

    @classmethod
    def of(cls, data: Any, on_cells: bool, order: Any = slice(None)) -> "_SampleArrays":
        fields = attributes(data, on_cells)
        data_records = read_records(data)
        names = [name for name in names_in(fields) if fields.GetAbstractArray(name).GetNumberOfComponents() == 1]
        read = {name: read_variable(data, ArrayKey(name, on_cells), data_records) for name in names}
        return cls(
            {name: replace(variable, values=variable.values[order]) for name, variable in read.items()},
            active_in(fields),
        )

    def rocks(self) -> list[str]:
        """Return the names of the arrays that hold rock types.

        Those are text, arrays with a legend, and arrays of a few repeated whole numbers that are not named like a
        grade.
        """

        def is_rock(name: str, variable: Variable) -> bool:
            if variable.categorical is not None:
                return variable.categorical
            distinct = np.unique(variable.values[~np.isnan(variable.values)])
            repeated = 0 < distinct.size <= min(GUESSED_AT_MOST, variable.values.size / 2)
            return repeated and not (distinct % 1).any() and not is_named_as_grade(name)

        return [
            name for name, variable in self.variables.items() if name not in HOLE_ARRAYS and is_rock(name, variable)
        ]

    def grades(self, rock: str | None = None) -> list[str]:
        """Return the names of the arrays that are neither rock types, nor `rock`, nor `hole`, `from` and `to`."""
        others = {*HOLE_ARRAYS, *self.rocks(), rock}
        return [name for name in self.variables if name not in others]

    def choose(self, name: str | None, among: list[str], what: str, option: str) -> Variable:
        """Return the variable `name`, or else the only one or the active one of those listed in `among`."""
        if name is None and (len(among) == 1 or self.active in among):
            name = among[0] if len(among) == 1 else self.active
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


def _read_intervals(data: Any, step: str) -> tuple[Intervals, NDArray[np.intp], _SampleArrays]:
    """Return the intervals of positive length sorted by hole and depth, their cell indices, and their arrays."""
    if not is_lines(data) or not set(HOLE_ARRAYS) <= set(names_in(data.GetCellData())):
        raise InputError(f"{step} takes drillhole intervals with hole, from and to, as gw.read_drillholes gives them.")
    holes, starts, ends = (read_variable(data, ArrayKey(name, True)).values for name in HOLE_ARRAYS)
    bad = ~(ends >= starts) | np.isnan(holes)
    if bad.any() or not (ends > starts).any():
        raise InputError(f"Every interval needs a hole, and a from above its to. Interval {bad.argmax()} has not.")
    _, firsts, inverse = np.unique(holes, return_index=True, return_inverse=True)
    numbers = np.argsort(np.argsort(firsts))[inverse]  # holes are numbered in order of first appearance
    order = np.lexsort((ends, starts, numbers))
    order = order[(ends > starts)[order]]
    return Intervals(numbers[order], starts[order], ends[order]), order, _SampleArrays.of(data, True, order)


def composite(data: Any, options: CompositeOptions) -> PointSet:
    """Composite drillhole intervals, and return each composite as a straight line with its arrays.

    A composite's grade is sum(l * d * z) / sum(l * d) over the assayed intervals in it, where l is the length of the
    overlap, d the density (1 if none is named) and z the grade. Any other array takes the value that covers the
    greatest length. If a grade covers only part of some composite, `<name>_length` gives the assayed lengths.
    """
    intervals, order, columns = _read_intervals(data, "composite")
    rock = None
    if options.by is not None or columns.rocks():
        rock = columns.choose(options.by, columns.rocks(), "rock types", "by")
        if options.by is None:
            inform(
                f"Composites stay within each rock type of {rock.name!r}. To ignore it, pass "
                + argument("by", "hole")
                + "."
            )
    grades = columns.grades(rock.name if rock else None)
    assayed = np.any([np.zeros(order.size), *(~np.isnan(columns.variables[name].values) for name in grades)], axis=0)
    length = options.length or float(np.median(intervals.lengths[assayed | ~assayed.any()]))
    composites = composites_of(intervals, length, assayed, *([np.nan_to_num(rock.values, nan=np.inf)] if rock else []))
    densities = np.ones(order.size) if options.density is None else columns.grade(options.density, "density").values
    bad = assayed & ~(densities > 0)
    if bad.any():
        holes = columns.variables["hole"]
        first = int(bad.argmax())
        raise InputError(
            f"{options.density!r} is missing or not positive in {bad.sum():,} assayed interval(s), the first in the "
            f"hole {holes.names.get(holes.values[first], holes.values[first])} at {intervals.starts[first]:g}. Fill it "
            "in, as " + argument("background") + " of read_drillholes can, or composite by length."
        )

    arrays = {}
    assayed_lengths = {}
    full_lengths = composites.total(np.ones(order.size))
    for name, variable in columns.variables.items():
        present = ~np.isnan(variable.values)
        if name in HOLE_ARRAYS[1:]:
            arrays[name] = composites.intervals.starts if name == "from" else composites.intervals.ends
        elif name not in grades:
            codes = np.unique(np.nan_to_num(variable.values, nan=np.inf), return_inverse=True)[1]
            arrays[name] = read_array(data, ArrayKey(name, True))[order[composites.longest(codes, present)]]
        else:
            weights = np.where(present, 1 if name == options.density else densities, 0)
            mass = composites.total(weights)
            sampled = composites.total(present)
            arrays[name] = composites.total(weights * np.nan_to_num(variable.values)) / np.where(mass > 0, mass, np.nan)
            if ((sampled > 0) & ~np.isclose(sampled, full_lengths)).any():
                assayed_lengths[f"{name}_length"] = sampled
    legends = {key: record for key, record in read_records(data).items() if key.startswith(records.LEGEND)}
    ends = _end_points(data, intervals, order, composites.intervals)
    return PointSet(ends, Arrays(arrays | assayed_lengths, legends, True, columns.active), [2] * (len(ends) // 2))


def _end_points(data: Any, intervals: Intervals, order: NDArray, wanted: Intervals) -> Points:
    """Return the coordinates of both ends of every `wanted` interval, interpolated along the lines of `intervals`."""
    ranks = np.full(data.GetNumberOfCells(), np.nan)
    ranks[order] = np.arange(order.size)
    pieces = from_cells(data, Variable(None, ranks))
    assert pieces.points is not None
    assert pieces.ends is not None
    kept = np.flatnonzero(~np.isnan(pieces.variable.values))
    kept = kept[np.argsort(pieces.variable.values[kept], kind="stable")]
    interval = pieces.variable.values[kept].astype(np.intp)
    tails = pieces.points[kept]
    heads = pieces.ends[kept]
    lengths = np.maximum(np.linalg.norm(heads - tails, axis=1), 1e-12)
    totals = np.bincount(interval, lengths)
    shares = (lengths.cumsum() - (totals.cumsum() - totals)[interval] - [lengths, 0 * lengths]) / totals[interval]
    hole_offset = intervals.ends.max() - intervals.starts.min() + 1  # so that all holes lie along one axis of depth
    depths = (intervals.holes * hole_offset + intervals.starts)[interval] + shares * intervals.lengths[interval]
    rising = np.argsort(depths.ravel())
    corners = np.concatenate([tails, heads])
    at = (wanted.holes * hole_offset + np.array([wanted.starts, wanted.ends])).T.ravel()
    return np.column_stack([np.interp(at, depths.ravel()[rising], along[rising]) for along in corners.T])


def cap(data: Any, options: CapOptions) -> Arrays:
    """Apply top cuts, and return the capped arrays with a record of the limits and of the metal removed."""
    if as_table(data) is not None:
        raise InputError("cap takes a dataset, not a table. Read it with gw.read or gw.read_drillholes first.")
    require_dataset(data, "data")
    if options.limit is None and options.quantile is None:
        raise InputError("cap needs a limit, or a quantile such as 0.99.")
    on_cells = not names_in(data.GetPointData()) or options.scalars in names_in(data.GetCellData())
    columns = _SampleArrays.of(data, on_cells)
    limits = options.limit if isinstance(options.limit, Mapping) else {options.scalars: options.limit}
    rocks = None if options.by is None else columns.choose(options.by, [], "rock types", "by")
    arrays = {}
    cap_records = {}
    for requested, limit in limits.items():
        grade = columns.grade(requested, rock=options.by)
        name = str(grade.name)
        values = grade.values.copy()
        weights = np.ones(grade.values.size)
        if set(HOLE_ARRAYS) <= set(columns.variables):
            weights = columns.variables["to"].values - columns.variables["from"].values
        present = ~np.isnan(values)
        codes = np.nan_to_num(rocks.values if rocks else 0 * weights, nan=np.inf)
        cuts = {}
        for code in np.unique(codes[present]).tolist():
            in_rock = present & (codes == code)
            top = _quantile(values[in_rock], weights[in_rock], options.quantile or 1) if limit is None else limit
            cuts["all" if rocks is None else "unlogged" if np.isinf(code) else rocks.names.get(code, f"{code:g}")] = top
            values[in_rock] = np.minimum(values[in_rock], top)
        metal = np.nansum(weights * grade.values)
        count = int(np.count_nonzero(values < grade.values))
        removed = float(1 - np.nansum(weights * values) / metal) if metal else 0.0
        at = ", ".join(f"{top:g}" + f" in {rock!r}" * bool(rocks) for rock, top in cuts.items())
        inform(f"{name!r} was capped at {at}: {count:,} of {present.sum():,} samples, and {removed:.2%} of the metal.")
        arrays[name] = values
        cap_records[records.CAP + name] = records.make_record(None, limits=cuts, n_capped=count, metal_removed=removed)
    return Arrays(arrays, cap_records, on_cells, columns.active)


def _quantile(values: NDArray, weights: NDArray, share: float) -> float:
    """Return the weighted quantile: the least value with at least `share` of the weight at or below it."""
    order = np.argsort(values)
    return float(values[order[np.searchsorted(weights[order].cumsum(), share * weights.sum() * (1 - 1e-12))]])


def contacts(data: Any, options: ContactOptions) -> Report:
    """Report the mean grade against the downhole distance from each kind of contact between rock types."""
    intervals, _, columns = _read_intervals(data, "contacts")
    rocks = columns.choose(options.by, columns.rocks(), "rock types", "by")
    grade = columns.grade(options.scalars, rock=rocks.name)
    step = options.step or float(f"{np.median(intervals.lengths[~np.isnan(grade.values)]):.2g}")
    return contact_report(intervals, grade, rocks, step, options.reach or 10 * step)
