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
    groups = [(np.arange(len(corners)), 1.0)]  # each with its share of the work
    settled = 0.0
    while groups:
        group, share = groups.pop()
        halves = _split(group, low, high) if group.size**2 > _FEW_PAIRS else []
        if halves:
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
    below = low[group] <= middles
    above = high[group] >= middles
    larger_sides = np.maximum(below.sum(axis=0), above.sum(axis=0))
    axis = larger_sides.argmin()
    if larger_sides[axis] >= 0.8 * group.size:
        return []
    return [group[below[:, axis]], group[above[:, axis]]]


def _piercings(piercing: Points, pierced: Points) -> Points:
    """Return the points at which the edges of the first triangles pass through the interiors of the second."""
    inset = piercing * (1 - _INSET.sum()) + (_INSET @ piercing)[:, None]
    corners = inset - pierced[:, :1]
    first_side = pierced[:, 1] - pierced[:, 0]
    second_side = pierced[:, 2] - pierced[:, 0]
    normals = np.cross(first_side, second_side)
    squares = (normals**2).sum(axis=1)

    # An edge crosses the other triangle's plane if its ends lie clearly on opposite sides.
    heights = np.einsum("ijk,ik->ij", corners, normals)
    off_plane = np.abs(heights) > _GRAZE * squares[:, None] ** 0.75
    signs = np.where(off_plane, np.sign(heights), 0)
    pair, tail = np.nonzero(signs * np.roll(signs, -1, axis=1) < 0)
    head = (tail + 1) % 3
    along = heights[pair, tail] / (heights[pair, tail] - heights[pair, head])
    hits = corners[pair, tail] + (corners[pair, head] - corners[pair, tail]) * along[:, None]

    # The barycentric coordinates u and v say whether the crossing lies within that triangle.
    u = (np.cross(hits, second_side[pair]) * normals[pair]).sum(axis=1) / squares[pair]
    v = (np.cross(first_side[pair], hits) * normals[pair]).sum(axis=1) / squares[pair]
    within = (u > _GRAZE) & (v > _GRAZE) & (u + v < 1 - _GRAZE)
    return (hits + pierced[pair, 0])[within]
