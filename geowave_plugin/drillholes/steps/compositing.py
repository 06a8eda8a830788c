"""Compositing the intervals of a drillhole dataset."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core import records
from ...core.content import HOLE_ARRAYS, Arrays, PointSet
from ...core.errors import InputError, argument, inform
from ...core.geometry import Points
from ...core.variable import Variable
from ...grids.arrays import ArrayKey, read_array, read_records
from ...grids.samples import from_cells
from ..compositing import Intervals, composites_of
from ..options import CompositeOptions
from .sample_arrays import read_intervals


def composite(data: Any, options: CompositeOptions) -> PointSet:
    """Composite drillhole intervals, and return each composite as a straight line with its arrays.

    A composite's grade is sum(l * d * z) / sum(l * d) over the assayed intervals in it, where l is the length of the
    overlap, d the density (1 if none is named) and z the grade. Any other array takes the value that covers the
    greatest length. If a grade covers only part of some composite, `<name>_length` gives the assayed lengths.
    """
    intervals, order, columns = read_intervals(data, "composite")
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
