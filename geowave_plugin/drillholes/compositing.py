"""Compositing: cutting each run of a drillhole into nearly equal lengths, and averaging its intervals over them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.errors import InputError, argument
from ..core.geometry import expand

Depths = NDArray[np.float64]

_TOUCHING = 1e-6  # Intervals touch unless the gap between them is over ten times this. It is a margin for rounding.
_MOST_COMPOSITES = 20_000_000  # A guard on memory, against a length that was given in the wrong unit.


@dataclass(frozen=True)
class Intervals:
    """Drillhole intervals, sorted by hole and then by depth."""

    holes: NDArray[np.intp]
    starts: Depths
    ends: Depths

    @property
    def lengths(self) -> Depths:
        return self.ends - self.starts

    def runs(self, *keys: NDArray) -> tuple[NDArray[np.intp], "Intervals"]:
        """Return the run that each interval belongs to, and the runs as intervals.

        A run is an unbroken stretch of one hole in which every key, such as the rock type, stays the same.
        """
        # The holes are laid end to end with gaps between them, so that one pass finds every break.
        offsets = self.holes * (self.ends.max() - self.starts.min() + 1)
        reached = np.maximum.accumulate(self.ends + offsets)
        gaps = (self.starts + offsets)[1:] - reached[:-1]
        starts_run = np.append(True, gaps > 10 * _TOUCHING)
        for key in keys:
            starts_run[1:] |= key[1:] != key[:-1]
        firsts = np.flatnonzero(starts_run)
        runs = Intervals(self.holes[firsts], self.starts[firsts], np.maximum.reduceat(self.ends, firsts))
        return starts_run.cumsum() - 1, runs


class Composites(NamedTuple):
    """The composites' intervals, and a table of overlaps.

    Row i of the table says that `composite[i]` and the sampled `interval[i]` share the length `overlap[i]`.
    """

    intervals: Intervals
    composite: NDArray[np.intp]
    interval: NDArray[np.intp]
    overlap: Depths

    def total(self, values: NDArray) -> NDArray:
        """Return, for each composite, the sum of the intervals' values times their lengths within it."""
        return np.bincount(self.composite, self.overlap * values[self.interval], self.intervals.holes.size)

    def longest(self, codes: NDArray[np.intp], present: NDArray[np.bool_]) -> NDArray[np.intp]:
        """Return, for each composite, an interval with the code that fills most of it. A tie goes to the shallowest."""
        pairs = self.composite * (codes.max() + 1) + codes[self.interval]
        _, pair = np.unique(pairs, return_inverse=True)
        length_by_pair = np.bincount(pair, self.overlap * present[self.interval]).round(9)
        order = np.lexsort((self.interval, -length_by_pair[pair], self.composite))
        _, firsts = np.unique(self.composite[order], return_index=True)
        return self.interval[order[firsts]]


def composites_of(intervals: Intervals, length: float, *keys: NDArray) -> Composites:
    """Cut each run into equal composites whose length is near `length`, so that no short remainder is left."""
    run, runs = intervals.runs(*keys)
    count = runs.lengths.sum() / length
    if count > _MOST_COMPOSITES:
        raise InputError(
            argument("length", length) + f" would give {count:,.0f} composites, and the limit is {_MOST_COMPOSITES:,}."
        )
    counts = np.maximum(np.floor(runs.lengths / length + 0.5), 1).astype(np.int64)
    steps = runs.lengths / counts
    owner, rank = expand(counts)  # each composite's run, and its position in that run
    starts = runs.starts[owner] + steps[owner] * rank
    ends_run = rank + 1 == counts[owner]
    ends = np.where(ends_run, runs.ends[owner], np.append(starts[1:], 0))

    def position_at(depths: Depths) -> NDArray[np.int64]:
        """Return which composite of its run holds a depth of each interval."""
        return np.clip((depths - runs.starts[run]) / steps[run], 0, counts[run] - 1).astype(np.int64)

    first = position_at(intervals.starts)
    last = position_at(intervals.ends)
    interval, rank = expand(last - first + 1)
    first_of_run = counts.cumsum() - counts
    composite = first_of_run[run[interval]] + first[interval] + rank
    top = np.maximum(starts[composite], intervals.starts[interval])
    bottom = np.minimum(ends[composite], intervals.ends[interval])
    overlap = bottom - top
    kept = overlap > 1e-9 * np.minimum(steps[run], intervals.lengths)[interval]
    return Composites(Intervals(runs.holes[owner], starts, ends), composite[kept], interval[kept], overlap[kept])
