"""Compositing the intervals of a drillhole dataset."""

import numpy as np
from numpy.typing import NDArray

from ...core import records
from ...core.content import Arrays, PointSet
from ...core.errors import InputError, argument, inform
from ...core.geometry import Points
from ...core.variable import Variable
from ...grids.arrays import ArrayKey, read_array, read_records
from ...grids.samples import from_cells
from ...grids.types import Dataset
from ..compositing import Intervals, composites_of
from ..options import CompositeOptions
from .sample_arrays import SampleArrays, read_intervals


def composite(data: Dataset, options: CompositeOptions) -> PointSet:
    """Composite drillhole intervals, and return each composite as a straight line with its arrays.

    A composite's grade is sum(l * d * z) / sum(l * d) over the assayed intervals in it, where l is the length of the
    overlap, d the density (1 if none is named) and z the grade. Any other array takes the value that covers the
    greatest length. If a grade covers only part of some composite, `<name>_length` gives the assayed lengths.
    """
    intervals, order, columns = read_intervals(data, "composite")
    rock = _bounding_rock(columns, options.by)
    grades = columns.grades(rock.name if rock else None)
    assayed = np.zeros(order.size, bool)
    for name in grades:
        assayed |= ~np.isnan(columns.variables[name].values)
    usual_lengths = intervals.lengths[assayed] if assayed.any() else intervals.lengths
    length = options.length or float(np.median(usual_lengths))
    rock_codes = [np.nan_to_num(rock.values, nan=np.inf)] if rock else []
    composites = composites_of(intervals, length, assayed, *rock_codes)
    densities = _densities(columns, options.density, intervals, assayed)

    arrays = {}
    assayed_lengths = {}
    full_lengths = composites.total(np.ones(order.size))
    for name, variable in columns.variables.items():
        present = ~np.isnan(variable.values)
        if name == "from":
            arrays[name] = composites.intervals.starts
        elif name == "to":
            arrays[name] = composites.intervals.ends
        elif name in grades:
            weights = np.where(present, 1 if name == options.density else densities, 0)
            mass = composites.total(weights)
            metal = composites.total(weights * np.nan_to_num(variable.values))
            arrays[name] = metal / np.where(mass > 0, mass, np.nan)
            sampled = composites.total(present)
            partly_sampled = (sampled > 0) & ~np.isclose(sampled, full_lengths)
            if partly_sampled.any():
                assayed_lengths[f"{name}_length"] = sampled
        else:
            _, codes = np.unique(np.nan_to_num(variable.values, nan=np.inf), return_inverse=True)
            cells = order[composites.longest(codes, present)]
            arrays[name] = read_array(data, ArrayKey(name, True))[cells]

    legends = {key: record for key, record in read_records(data).items() if key.startswith(records.LEGEND)}
    content = Arrays(arrays | assayed_lengths, legends, on_cells=True, active=columns.active)
    ends = _end_points(data, intervals, order, composites.intervals)
    return PointSet(ends, content, lines=[2] * (len(ends) // 2))


def _bounding_rock(columns: SampleArrays, by: str | None) -> Variable | None:
    """Return the rock types whose contacts no composite may cross, or None if the intervals have none."""
    if by is None and not columns.rocks():
        return None
    rock = columns.choose(by, columns.rocks(), "rock types", "by")
    if by is None:
        advice = "To ignore it, pass " + argument("by", "hole") + "."
        inform(f"Composites stay within each rock type of {rock.name!r}. " + advice)
    return rock


def _densities(
    columns: SampleArrays, name: str | None, intervals: Intervals, assayed: NDArray[np.bool_]
) -> NDArray[np.float64]:
    """Return the array `name`, which must be positive in every assayed interval, or ones if there is no name."""
    if name is None:
        return np.ones(assayed.size)
    densities = columns.grade(name, "density").values
    bad = assayed & ~(densities > 0)
    if bad.any():
        first = int(bad.argmax())
        holes = columns.variables["hole"]
        hole = holes.names.get(holes.values[first], holes.values[first])
        raise InputError(
            f"{name!r} is missing or not positive in {bad.sum():,} assayed interval(s), the first in the "
            f"hole {hole} at {intervals.starts[first]:g}. Fill it "
            "in, as " + argument("background") + " of read_drillholes can, or composite by length."
        )
    return densities


def _end_points(data: Dataset, intervals: Intervals, order: NDArray[np.intp], wanted: Intervals) -> Points:
    """Return the coordinates of both ends of every `wanted` interval, interpolated along the lines of `intervals`."""
    # Each interval's line is one or more straight pieces. Put them in the order of `intervals`.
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

    # How far along its interval each piece starts and ends, from 0 to 1.
    lengths = np.maximum(np.linalg.norm(heads - tails, axis=1), 1e-12)
    totals = np.bincount(interval, lengths)
    to_interval = totals.cumsum() - totals
    to_head = lengths.cumsum() - to_interval[interval]
    shares = np.array([to_head - lengths, to_head]) / totals[interval]

    # Lay the holes end to end along one axis of depth, so that one interpolation serves them all.
    hole_offset = intervals.ends.max() - intervals.starts.min() + 1
    starts = intervals.holes * hole_offset + intervals.starts
    depths = (starts[interval] + shares * intervals.lengths[interval]).ravel()
    rising = np.argsort(depths)
    corners = np.concatenate([tails, heads])[rising]
    wanted_depths = wanted.holes * hole_offset + np.array([wanted.starts, wanted.ends])
    return np.column_stack([np.interp(wanted_depths.T.ravel(), depths[rising], along) for along in corners.T])
