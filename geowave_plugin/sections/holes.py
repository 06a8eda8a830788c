"""Drillholes as straight segments, and the parts of them within a corridor about a section."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..core.geometry import Geometry, Points
from .planes import Series, corners_of


@dataclass(frozen=True)
class HoleSegments:
    """Straight segments of holes. A point sample is a segment with no length."""

    ends: Points  # (segments, 2, 3)
    samples: NDArray[np.intp]  # the index of each segment's value
    holes: NDArray[np.intp]  # the index of each segment's hole in `names`, or -1
    depths: NDArray[np.float64]  # (segments, 2), down the hole, or NaN
    names: Sequence[str]
    are_points: bool

    @classmethod
    def joined(cls, parts: Sequence["HoleSegments"]) -> "HoleSegments":
        """Concatenate parts of one set of holes."""
        return replace(
            parts[0],
            ends=np.concatenate([part.ends for part in parts]),
            samples=np.concatenate([part.samples for part in parts]),
            holes=np.concatenate([part.holes for part in parts]),
            depths=np.concatenate([part.depths for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.ends)

    def taking(self, chosen: NDArray) -> "HoleSegments":
        """Return the segments that an index or a mask selects."""
        return replace(
            self,
            ends=self.ends[chosen],
            samples=self.samples[chosen],
            holes=self.holes[chosen],
            depths=self.depths[chosen],
        )

    def between(self, along: NDArray, low: float, high: float) -> "HoleSegments":
        """Clip the segments to where a quantity lies between two limits. `along` gives it at both ends of each."""
        overlaps = (along.max(axis=1) >= low) & (along.min(axis=1) <= high)
        rise = along[:, 1:] - along[:, :1]
        crossings = (np.array([low, high]) - along[:, :1]) / np.where(rise == 0, 1, rise)
        # The fractions of each segment's length at which the part that is kept starts and stops.
        fractions = np.sort(crossings, axis=1).clip(0, 1)
        fractions = np.where(rise == 0, [0, 1], fractions)
        ends = self.ends[:, :1] + fractions[..., None] * (self.ends[:, 1:] - self.ends[:, :1])
        depths = self.depths[:, :1] + fractions * (self.depths[:, 1:] - self.depths[:, :1])
        kept = overlaps & (fractions[:, 1] > fractions[:, 0])
        return replace(self, ends=ends, depths=depths).taking(kept)

    def within(self, geometry: Geometry) -> "HoleSegments":
        """Clip the segments to the grid's box. A grid of one layer does not clip across that layer."""
        corners = corners_of(geometry)
        segments = self
        for axis, side in enumerate(corners[[1, 2, 4]] - corners[0]):
            if geometry.shape[axis] > 1 and side.any():
                along = (segments.ends - corners[0]) @ side / (side @ side)
                segments = segments.between(along, -1e-9, 1 + 1e-9)
        return segments

    def tops(self) -> tuple[list[str], Points]:
        """Return each hole's name and its shallowest point. The holes with the most segments come first."""
        named = self.taking(self.holes >= 0)
        depths = np.where(np.isnan(named.depths), -named.ends[..., 2], named.depths)
        order = np.lexsort((depths.min(axis=1), named.holes))
        holes, firsts, counts = np.unique(named.holes[order], return_index=True, return_counts=True)
        longest = np.argsort(-counts, kind="stable")
        top_segments = order[firsts[longest]]
        upper_ends = depths[top_segments].argmin(axis=1)
        names = [self.names[hole] for hole in holes[longest]]
        return names, named.ends[top_segments, upper_ends]


class Corridors:
    """Segments sorted across a series of sections, so that those near one are found by binary search."""

    def __init__(self, segments: HoleSegments, series: Series) -> None:
        positions = series.position_of(segments.ends)
        self._segments = segments
        self._positions = positions
        self._slant = series.slant
        self._order = np.argsort(positions.min(axis=1), kind="stable")
        self._starts = positions.min(axis=1)[self._order]
        # The furthest position that any segment so far in the order reaches.
        self._reaches = np.maximum.accumulate(positions.max(axis=1)[self._order])

    def around(self, position: float, corridor: float) -> HoleSegments:
        """Return the parts that lie within `corridor` of the plane at this position."""
        low = position - corridor / self._slant
        high = position + corridor / self._slant
        first = np.searchsorted(self._reaches, low)
        stop = np.searchsorted(self._starts, high, "right")
        near = self._order[first:stop]
        return self._segments.taking(near).between(self._positions[near], low, high)
