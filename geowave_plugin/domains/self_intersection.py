"""Finding where a triangulated surface passes through itself. VTK has no filter for that."""

import numpy as np
from numpy.typing import NDArray

from ..core.geometry import Points
from ..core.progress import Progress

_FEW_PAIRS = 20_000  # Pairs of triangles whose bounding boxes are compared at once. It affects speed only.
# Edges are moved just inside their triangle, so that triangles which only touch do not cross. The three weights are
# arbitrary.
_INSET = 1e-4 * np.array([0.23, 0.36, 0.41])
_GRAZE = 1e-7  # A tolerance for rounding, as a share of a triangle's size.


def first_crossing(corners: Points, progress: Progress) -> Points | None:
    """Return a point at which one triangle pierces another, or None. `corners` is (triangles, 3, 3).

    The triangles are split recursively at median planes, and only pairs whose bounding boxes overlap are tested.
    """
    origin = corners[0, 0]
    corners = corners - origin
    low = corners.min(axis=1)
    high = corners.max(axis=1)
    groups = [(np.arange(len(corners)), 1.0)]
    settled = 0.0
    while groups:
        group, share = groups.pop()
        if group.size**2 > _FEW_PAIRS and (halves := _split(group, low, high)):
            groups += [(half, share / 2) for half in halves]
            continue
        for rows in np.array_split(group, group.size**2 // _FEW_PAIRS + 1):
            overlap = ((low[rows, None] <= high[group]) & (high[rows, None] >= low[group])).all(axis=2)
            first, second = np.nonzero(overlap & (rows[:, None] != group))
            hits = _piercings(corners[rows[first]], corners[group[second]])
            if hits.size:
                return origin + hits[0]
            progress(settled)
        settled += share
    return None


def _split(group: NDArray, low: Points, high: Points) -> list[NDArray]:
    """Return the triangles that reach each side of a median plane, or nothing if no plane separates enough of them."""
    middles = np.median(low[group] + high[group], axis=0) / 2
    sides = low[group] <= middles, high[group] >= middles
    sizes = np.maximum(*(side.sum(axis=0) for side in sides))
    return [group[side[:, sizes.argmin()]] for side in sides] if sizes.min() < 0.8 * group.size else []


def _piercings(piercing: Points, pierced: Points) -> Points:
    """Return the points at which the edges of the first triangles pass through the interiors of the second."""
    tails = piercing * (1 - _INSET.sum()) + (_INSET @ piercing)[:, None] - pierced[:, :1]
    first = pierced[:, 1] - pierced[:, 0]
    second = pierced[:, 2] - pierced[:, 0]
    normals = np.cross(first, second)
    squares = (normals**2).sum(axis=1)
    heights = np.einsum("ijk,ik->ij", tails, normals)
    signs = np.sign(heights) * (np.abs(heights) > _GRAZE * squares[:, None] ** 0.75)
    pair, edge = np.nonzero(signs * np.roll(signs, -1, axis=1) < 0)
    start = heights[pair, edge]
    end = heights[pair, (edge + 1) % 3]
    hits = tails[pair, edge] + (tails[pair, (edge + 1) % 3] - tails[pair, edge]) * (start / (start - end))[:, None]
    u = (np.cross(hits, second[pair]) * normals[pair]).sum(axis=1) / squares[pair]
    v = (np.cross(first[pair], hits) * normals[pair]).sum(axis=1) / squares[pair]
    return (hits + pierced[pair, 0])[(u > _GRAZE) & (v > _GRAZE) & (u + v < 1 - _GRAZE)]
