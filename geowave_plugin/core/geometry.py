"""Where a grid's cells lie. Shapes count cells, and flat arrays run x fastest."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Shape = tuple[int, int, int]
Points = NDArray[np.float64]

_ON_FACE = 1e-6  # A point within this share of a cell from a face lies on it. It is a margin for rounding.


def as_shape(sizes: Iterable[int]) -> Shape:
    """Return three sizes as a tuple of plain integers."""
    x, y, z = map(int, sizes)
    return x, y, z


def axis_steps(shape: Shape) -> NDArray[np.int64]:
    """Return how far a step of one cell along each axis moves in a flat array."""
    return np.array([1, shape[0], shape[0] * shape[1]], np.int64)


def places(cells: NDArray[np.integer], shape: Shape) -> NDArray[np.int64]:
    """Return the (i, j, k) of flat cell numbers, with a row for each."""
    return np.stack(np.unravel_index(cells, shape, order="F"), axis=1).astype(np.int64)


class Geometry(Protocol):
    """The interface of a grid's geometry, whether its cells are boxes or curvilinear."""

    @property
    def shape(self) -> Shape: ...

    def bounds(self) -> Points:
        """Return the lowest and the highest (x, y, z)."""

    def into_layer(self, points: Points) -> Points:
        """Move points into a grid of one layer, if their coordinate across it is constant or NaN."""

    def locate(self, points: Points) -> NDArray[np.int64]:
        """Return the cell that holds each point, or -1 outside the grid."""

    def at(self, indices: NDArray) -> Points:
        """Return the world points at rows of (i, j, k), which count cells from the corner and may be fractional."""

    def volumes(self) -> NDArray[np.float64]:
        """Return each cell's volume, or its area in a curvilinear grid that has no thickness."""

    def cuts(self, starts: Points, ends: Points) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        """Return where segments may cross a cell's face: each cut's segment, and the fraction of the way along it."""


@dataclass(frozen=True)
class BoxGeometry:
    """Box-shaped cells between planes. A point is `origin + direction @ local`, and `edges` are local."""

    edges: tuple[NDArray, ...]
    origin: Points = field(default_factory=lambda: np.zeros(3))
    direction: NDArray[np.float64] = field(default_factory=lambda: np.eye(3))

    @property
    def shape(self) -> Shape:
        return as_shape(edges.size - 1 for edges in self.edges)

    def bounds(self) -> Points:
        ends = [edges[[0, -1]] for edges in self.edges]
        corners = np.stack(np.meshgrid(*ends), axis=-1).reshape(-1, 3)
        world = self._to_world(corners)
        return np.array([world.min(axis=0), world.max(axis=0)])

    def into_layer(self, points: Points) -> Points:
        points = points.copy()
        for axis in range(3):
            if self.shape[axis] != 1:
                continue
            normal = self.direction[:, axis]
            middle = self.edges[axis].mean()
            absent = np.isnan(points).all(axis=0) & np.isclose(np.abs(normal), 1)
            points[:, absent] = 0
            if np.isnan(points).any():
                points[:, absent] = self.origin[absent] + normal[absent] * middle
                continue
            across = self._to_local(points)[:, axis]
            if np.ptp(across) <= _ON_FACE * np.ptp(self.edges[axis]):
                points += (middle - across)[:, None] * normal
        return points

    def locate(self, points: Points) -> NDArray[np.int64]:
        cells = np.zeros(len(points), np.int64)
        inside = np.ones(len(points), bool)
        for edges, along, step in zip(self.edges, self._to_local(points).T, axis_steps(self.shape), strict=True):
            edges, along = _rising(edges, along)
            slack = _ON_FACE * np.diff(edges).min()
            inside &= (along >= edges[0] - slack) & (along <= edges[-1] + slack)
            cells += step * np.searchsorted(edges[1:-1], along + slack, "right")
        return np.where(inside, cells, -1)

    def at(self, indices: NDArray) -> Points:
        along = zip(self.edges, indices.T, strict=True)
        local = [np.interp(index, np.arange(edges.size), edges) for edges, index in along]
        return self._to_world(np.stack(local, axis=1))

    def volumes(self) -> NDArray[np.float64]:
        x, y, z = (np.abs(np.diff(edges)) for edges in self.edges)
        return (z[:, None, None] * y[:, None] * x).ravel()

    def cuts(self, starts: Points, ends: Points) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        segments = []
        shares = []
        for edges, tail, head in zip(self.edges, self._to_local(starts).T, self._to_local(ends).T, strict=True):
            edges = np.sort(edges)
            first = np.searchsorted(edges, np.minimum(tail, head), "right")
            stop = np.searchsorted(edges, np.maximum(tail, head), "left")
            segment, rank = expand(np.maximum(stop - first, 0))
            crossed = edges[first[segment] + rank]
            segments.append(segment)
            shares.append((crossed - tail[segment]) / (head - tail)[segment])
        return np.concatenate(segments), np.concatenate(shares)

    def _to_local(self, points: Points) -> Points:
        return _turn(points - self.origin, np.linalg.inv(self.direction))

    def _to_world(self, local: Points) -> Points:
        return self.origin + _turn(local, self.direction)


def centres(geometry: Geometry, cells: NDArray[np.integer]) -> Points:
    """Return the world coordinates of these cells' centres."""
    return geometry.at(places(cells, geometry.shape) + 0.5)


def expand(counts: NDArray[np.integer]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """For consecutive groups of these sizes, return each item's group and its position within the group."""
    group = np.repeat(np.arange(counts.size), counts)
    firsts = np.cumsum(counts) - counts
    return group, np.arange(group.size) - firsts[group]


def azimuth_matrix(azimuth: float) -> NDArray[np.float64]:
    """Return the directions of the axes, as columns, when y points `azimuth` degrees clockwise from north."""
    sine = math.sin(math.radians(azimuth))
    cosine = math.cos(math.radians(azimuth))
    if azimuth % 90 == 0:
        sine = round(sine)
        cosine = round(cosine)
    return np.array([[cosine, sine, 0], [-sine, cosine, 0], [0, 0, 1]], np.float64)


def _rising(edges: NDArray[np.float64], along: NDArray[np.float64]) -> tuple[NDArray, NDArray]:
    """Negate the edges and the coordinates if the edges decrease, as depths do."""
    return (edges, along) if edges[0] < edges[-1] else (-edges, -along)


def _turn(points: Points, matrix: NDArray) -> Points:
    """Return `points @ matrix.T` without BLAS, whose rounding varies and could move a point to another cell."""
    return points[:, :1] * matrix[:, 0] + points[:, 1:2] * matrix[:, 1] + points[:, 2:] * matrix[:, 2]
