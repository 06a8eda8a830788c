"""A series of parallel planes through a grid, and the cells that one of them cuts."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.errors import InputError
from ..core.geometry import BoxGeometry, Geometry, Points, places
from .labels import compass, spell_coordinate
from .options import PlaneOptions

_UP = np.array([0, 0, 1.0])
# Pixels along a side of a section that does not follow the cells. A curvilinear grid gets fewer, because locating a
# point in it is slow. Both trade sharpness against the time to draw.
_PIXELS = 900
_PIXELS_IF_CURVILINEAR = 240
_TINY = 1e-9  # A margin for rounding.


def directions(geometry: Geometry) -> Points:
    """Return the directions of the grid's three axes at its corner, as rows of unit length."""
    corner, *ends = geometry.at(np.vstack([np.zeros(3), np.diag(geometry.shape)]))
    return np.array([(end - corner) / (np.linalg.norm(end - corner) or 1) for end in ends])


def corners_of(geometry: Geometry) -> Points:
    """Return the eight corners of a box that holds the grid, with x varying fastest."""
    shares = np.array(list(itertools.product((0, 1), repeat=3)))[:, ::-1]
    if isinstance(geometry, BoxGeometry):
        return geometry.at(shares * geometry.shape)
    low, high = geometry.bounds()
    return low + shares * (high - low)


@dataclass(frozen=True)
class Series:
    """A series of parallel section planes.

    The plane at position p passes through `origin + p * forward`. Within it, (u, v) run along `right` and `up`.
    """

    kind: str  # "plan", "x", "y" or "line"
    origin: Points
    right: Points
    up: Points
    forward: Points
    extent: NDArray[np.float64]  # the least (u, v), and the greatest
    span: tuple[float, float]  # the positions at which it cuts the grid
    block: float  # the size of a block along `forward`
    step: float
    corridor: float

    @classmethod
    def of(cls, geometry: Geometry, options: PlaneOptions) -> "Series":
        corners = corners_of(geometry)
        section = options.section or "y"
        if isinstance(section, tuple):
            ends = np.reshape(section, (2, -1))
            origin = np.append(ends[0, :2], ends[0, 2] if ends.shape[1] > 2 else corners[:, 2].mean())
            run = np.append(ends[1, :2] - ends[0, :2], 0)
            dip = math.radians(options.dip)
            right = run / np.linalg.norm(run)
            forward = np.cross(_UP, right)
            up = math.sin(dip) * _UP + round(math.cos(dip), 15) * forward
            heights = (geometry.bounds()[:, 2] - origin[2]) / up[2]
            extent = np.array([[0, heights[0]], [np.linalg.norm(run), heights[1]]])
        else:
            right, up, forward = _across_an_axis(geometry, section)
            origin = corners[0] * (1 - forward**2) if np.abs(forward).max() > 1 - _TINY else corners[0]
            inside = (corners - origin) @ np.array([right, up]).T
            extent = np.array([inside.min(axis=0), inside.max(axis=0)])
        sides = (corners[[1, 2, 4]] - corners[0]) / np.array(geometry.shape)[:, None]
        block = float(np.linalg.norm(sides @ forward)) or 1.0
        kind = "line" if isinstance(section, tuple) else section
        series = cls(
            kind, origin, right, up, forward, extent, (0, 0), block, options.step or block, options.corridor or block
        )
        positions = series.position_of(corners)
        return replace(series, span=(float(positions.min()), float(positions.max())))

    @property
    def normal(self) -> Points:
        """The unit normal, which points toward the viewer."""
        return np.cross(self.right, self.up)

    @property
    def slant(self) -> float:
        """The perpendicular distance between two planes, divided by the difference of their positions."""
        return abs(float(self.forward @ self.normal))

    def position_of(self, points: Points) -> NDArray[np.float64]:
        """Return the position of the plane through each point."""
        return (points - self.origin) @ self.normal / (self.forward @ self.normal)

    def start(self, at: float | None) -> float:
        """Return the position that was asked for, or by default that of the line or of the middle block."""
        if at is None:
            at = 0.0 if self.kind == "line" else self.centred(sum(self.span) / 2 + _TINY * self.block)
        if not self.span[0] - _TINY * self.block <= at <= self.span[1] + _TINY * self.block:
            low, high = map(spell_coordinate, self.span)
            raise InputError(f"The section at {at:.10g} misses the model. Those that cut it lie from {low} to {high}.")
        return float(at)

    def centred(self, position: float) -> float:
        """Move a position to the middle of its layer of blocks."""
        layer = min(
            math.floor((position - self.span[0]) / self.block), math.ceil(np.ptp(self.span) / self.block - 1e-6) - 1
        )
        return self.span[0] + (max(layer, 0) + 0.5) * self.block

    def to_world(self, flat: ArrayLike, position: float) -> Points:
        """Convert rows of (u, v) in the plane at this position to world points."""
        return self.origin + position * self.forward + np.asarray(flat) @ np.array([self.right, self.up])

    def to_flat(self, points: Points, position: float) -> NDArray[np.float64]:
        """Project world points perpendicularly onto the plane, and return their (u, v)."""
        return (points - self.origin - position * self.forward) @ np.array([self.right, self.up]).T

    def clipped(self, pieces: NDArray) -> NDArray[np.float64]:
        """Clip segments, given by the (u, v) of both ends, to the section and a strip just above it."""
        low, high = self.extent + np.diag([0, 0.05 * np.ptp(self.extent[:, 1]) * (self.kind != "plan")])
        rise = pieces[:, 1] - pieces[:, 0]
        run = np.where(rise == 0, _TINY, rise)
        shares = np.sort([(low - pieces[:, 0]) / run, (high - pieces[:, 0]) / run], axis=0)
        shares = np.column_stack([shares[0].max(axis=1), shares[1].min(axis=1)]).clip(0, 1)
        return (pieces[:, :1] + shares[..., None] * rise[:, None])[shares[:, 1] > shares[:, 0]]

    def outline(self) -> NDArray[np.float64]:
        """Return the (u, v) of the four corners, anticlockwise from the lower left."""
        return np.column_stack([self.extent[[0, 1, 1, 0], 0], self.extent[[0, 0, 1, 1], 1]])

    def title(self, position: float) -> str:
        """Return a title that says where the section lies."""
        where = spell_coordinate(position)
        if self.kind == "plan":
            return f"Plan at elevation {where}"
        looking = compass(np.cross(_UP, self.right))
        ends = self.to_world(self.extent * [1, 0], position)
        if self.kind != "line" and np.abs(self.forward).max() > 1 - _TINY:
            return f"Section {where} {'EN'[int(np.abs(self.forward).argmax())]}, looking {looking}"
        start, end = (f"{spell_coordinate(x, self.block)} E {spell_coordinate(y, self.block)} N" for x, y, _ in ends)
        dip = math.degrees(math.asin(min(self.up[2], 1)))
        dipping = f", dipping {dip:.0f}\N{DEGREE SIGN} {compass(-self.up)}" if dip < 89.99 else ""
        return f"Section from {start} to {end}, looking {looking}{dipping}"


def _across_an_axis(geometry: Geometry, section: str) -> tuple[Points, Points, Points]:
    """Return `right`, `up` and `forward`. A plan has north up, and other sections are vertical and follow the grid."""
    if section == "plan":
        return np.array([1.0, 0, 0]), np.array([0, 1.0, 0]), _UP
    along = directions(geometry)[int(section == "x")] * [1, 1, 0]
    right = along / np.linalg.norm(along) if along.any() else np.eye(3)[int(section == "x")]
    forward = np.cross(_UP, right) * (-1 if section == "x" else 1)
    return right, _UP, forward * (np.sign(forward.sum()) if np.abs(forward).max() > 1 - _TINY else 1)


def cells_on(geometry: Geometry, series: Series, position: float) -> tuple[tuple[NDArray, ...], NDArray[np.bool_]]:
    """Return each pixel's i, j and k in a picture of the section, and whether it is in the grid.

    The picture's first axis is v. It has a pixel for each cell where the section follows the cells, and otherwise a
    fixed size, so its cost does not grow with the volume of the grid.
    """
    size = series.extent[1] - series.extent[0]
    corner = series.to_world(series.extent[0], position)
    if not isinstance(geometry, BoxGeometry):
        u, v = ((np.arange(_PIXELS_IF_CURVILINEAR) + 0.5) / _PIXELS_IF_CURVILINEAR * length for length in size)
        cells = geometry.locate((corner + u[:, None] * series.right + v[:, None, None] * series.up).reshape(-1, 3))
        indices = places(np.maximum(cells, 0), geometry.shape).T.reshape(3, v.size, u.size)
        return tuple(indices), (cells >= 0).reshape(v.size, u.size)
    start, *ways = np.array([corner - geometry.origin, series.right, series.up]) @ np.linalg.inv(geometry.direction).T
    even = [np.allclose(np.diff(edges), edges[1] - edges[0]) for edges in geometry.edges]
    centres = []
    for way, length in zip(ways, size, strict=True):
        axis = int(np.abs(way).argmax())
        follows = abs(way[axis]) > 1 - _TINY and even[axis] and np.isclose(length, np.ptp(geometry.edges[axis]))
        count = geometry.shape[axis] if follows and series.kind != "line" else _PIXELS
        centres.append((np.arange(count) + 0.5) * length / count)
    by_axis = []
    inside = np.ones((centres[1].size, centres[0].size), bool)
    for axis, edges in enumerate(geometry.edges):
        along = np.full((1, 1), start[axis])
        for way, steps in zip(ways, (centres[0], centres[1][:, None]), strict=True):
            along = along + way[axis] * steps if abs(way[axis]) > _TINY else along
        sign = np.sign(edges[1] - edges[0])
        if even[axis]:
            index = np.floor((along - edges[0]) / (edges[1] - edges[0])).astype(np.intp)
        else:
            index = np.searchsorted(sign * edges, sign * along, "right") - 1
        inside &= (index >= 0) & (index < edges.size - 1)
        by_axis.append(np.broadcast_to(index.clip(0, edges.size - 2), inside.shape))
    return tuple(by_axis), inside


def trace_of(points: Points, triangles: NDArray[np.int64], series: Series, position: float) -> NDArray[np.float64]:
    """Return the segments along which a wireframe meets the plane, as (segments, 2 ends, (u, v))."""
    heights = series.position_of(points) - position
    above = (heights > 0)[triangles]
    cut = triangles[above.any(axis=1) & ~above.all(axis=1)]
    tails = cut.ravel()
    heads = np.roll(cut, 1, axis=1).ravel()
    crossing = (heights[tails] > 0) != (heights[heads] > 0)
    tails = tails[crossing]
    heads = heads[crossing]
    shares = (heights[tails] / (heights[tails] - heights[heads]))[:, None]
    return series.to_flat(points[tails] + shares * (points[heads] - points[tails]), position).reshape(-1, 2, 2)
