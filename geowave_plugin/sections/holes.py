"""Drillholes as straight segments, and the parts of them within a corridor about a section."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.geometry import Geometry, Points
from .planes import Series, corners_of

_ARRAYS = ("ends", "samples", "holes", "depths")


@dataclass(frozen=True)
class HoleSegments:
    """Straight segments of holes. A point sample is a segment with no length."""

    ends: Points  # (pieces, 2, 3)
    samples: NDArray[np.intp]  # the index of each segment's value
    holes: NDArray[np.intp]  # the index of each segment's hole in `names`, or -1
    depths: NDArray[np.float64]  # (pieces, 2), down the hole, or NaN
    names: Sequence[str]
    are_points: bool

    @classmethod
    def joined(cls, parts: Sequence["HoleSegments"]) -> "HoleSegments":
        """Concatenate parts of one set of holes."""
        arrays: dict[str, Any] = {name: np.concatenate([getattr(part, name) for part in parts]) for name in _ARRAYS}
        return replace(parts[0], **arrays)

    def __len__(self) -> int:
        return len(self.ends)

    def taking(self, chosen: Any) -> "HoleSegments":
        """Return the segments that an index or a mask selects."""
        parts = {name: getattr(self, name)[chosen] for name in _ARRAYS}
        return replace(self, **parts)

    def between(self, along: NDArray, low: float, high: float) -> "HoleSegments":
        """Clip the segments to where a quantity lies between two limits. `along` gives it at both ends of each."""
        rise = along[:, 1:] - along[:, :1]
        inside = (along.max(axis=1) >= low) & (along.min(axis=1) <= high)
        shares = np.sort((np.array([low, high]) - along[:, :1]) / np.where(rise == 0, 1, rise), axis=1).clip(0, 1)
        shares = np.where(rise == 0, [0, 1], shares)
        ends = self.ends[:, :1] + shares[..., None] * (self.ends[:, 1:] - self.ends[:, :1])
        depths = self.depths[:, :1] + shares * (self.depths[:, 1:] - self.depths[:, :1])
        return replace(self, ends=ends, depths=depths).taking(inside & (shares[:, 1] > shares[:, 0]))

    def within(self, geometry: Geometry) -> "HoleSegments":
        """Clip the segments to the grid's box. A grid of one layer does not clip across that layer."""
        corners = corners_of(geometry)
        pieces = self
        for axis, side in enumerate(corners[[1, 2, 4]] - corners[0]):
            if geometry.shape[axis] > 1 and side.any():
                pieces = pieces.between((pieces.ends - corners[0]) @ side / (side @ side), -1e-9, 1 + 1e-9)
        return pieces

    def tops(self) -> tuple[list[str], Points]:
        """Return each hole's name and its shallowest point. The holes with the most segments come first."""
        named = self.taking(self.holes >= 0)
        depths = np.where(np.isnan(named.depths), -named.ends[..., 2], named.depths)
        order = np.lexsort((depths.min(axis=1), named.holes))
        holes, firsts, counts = np.unique(named.holes[order], return_index=True, return_counts=True)
        longest = np.argsort(-counts, kind="stable")
        tops = order[firsts[longest]]
        return [self.names[hole] for hole in holes[longest]], named.ends[tops, depths[tops].argmin(axis=1)]


class Corridors:
    """Segments sorted across a series of sections, so that those near one are found by binary search."""

    def __init__(self, pieces: HoleSegments, series: Series) -> None:
        positions = series.position_of(pieces.ends)
        self._pieces = pieces
        self._positions = positions
        self._slant = series.slant
        self._order = np.argsort(positions.min(axis=1), kind="stable")
        self._starts = positions.min(axis=1)[self._order]
        self._reaches = np.maximum.accumulate(positions.max(axis=1)[self._order])

    def around(self, position: float, corridor: float) -> HoleSegments:
        """Return the parts that lie within `corridor` of the plane at this position."""
        low = position - corridor / self._slant
        high = position + corridor / self._slant
        near = self._order[np.searchsorted(self._reaches, low) : np.searchsorted(self._starts, high, "right")]
        return self._pieces.taking(near).between(self._positions[near], low, high)
