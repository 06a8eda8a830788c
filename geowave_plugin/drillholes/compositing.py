"""Intervals down drillholes: their runs of one rock type, and composites of them."""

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
        apart = self.holes * (self.ends.max() - self.starts.min() + 1)
        reached = np.maximum.accumulate(self.ends + apart)
        new = np.append(True, (self.starts + apart)[1:] - reached[:-1] > 10 * _TOUCHING)
        for key in keys:
            new[1:] |= key[1:] != key[:-1]
        firsts = np.flatnonzero(new)
        return new.cumsum() - 1, Intervals(
            self.holes[firsts], self.starts[firsts], np.maximum.reduceat(self.ends, firsts)
        )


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
        group = np.unique(pairs, return_inverse=True)[1]
        lengths = np.bincount(group, self.overlap * present[self.interval])[group].round(9)
        order = np.lexsort((self.interval, -lengths, self.composite))
        return self.interval[order[np.unique(self.composite[order], return_index=True)[1]]]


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
    (owner, rank) = expand(counts)
    starts = runs.starts[owner] + steps[owner] * rank
    ends = np.where(rank + 1 == counts[owner], runs.ends[owner], np.append(starts[1:], 0))
    first, last = (
        np.clip((depths - runs.starts[run]) / steps[run], 0, counts[run] - 1).astype(np.int64)
        for depths in (intervals.starts, intervals.ends)
    )
    interval, rank = expand(last - first + 1)
    composite = (counts.cumsum() - counts)[run[interval]] + first[interval] + rank
    overlap = np.minimum(ends[composite], intervals.ends[interval])
    overlap -= np.maximum(starts[composite], intervals.starts[interval])
    kept = overlap > 1e-9 * np.minimum(steps[run], intervals.lengths)[interval]
    return Composites(Intervals(runs.holes[owner], starts, ends), composite[kept], interval[kept], overlap[kept])
