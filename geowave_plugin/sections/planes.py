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

PixelCells = tuple[tuple[NDArray, ...], NDArray[np.bool_]]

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
    unit_cube = np.array(list(itertools.product((0, 1), repeat=3)))[:, ::-1]
    if isinstance(geometry, BoxGeometry):
        return geometry.at(unit_cube * geometry.shape)
    low, high = geometry.bounds()
    return low + unit_cube * (high - low)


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
    step: float  # from one section to the next
    corridor: float  # how far on either side holes are drawn

    @classmethod
    def of(cls, geometry: Geometry, options: PlaneOptions) -> "Series":
        """Place the planes as the options say. By default they cut across y."""
        corners = corners_of(geometry)
        section = options.section or "y"
        if isinstance(section, tuple):
            kind = "line"
            ends = np.reshape(section, (2, -1))
            elevation = ends[0, 2] if ends.shape[1] > 2 else corners[:, 2].mean()
            origin = np.append(ends[0, :2], elevation)
            run = np.append(ends[1, :2] - ends[0, :2], 0)
            dip = math.radians(options.dip)
            right = run / np.linalg.norm(run)
            forward = np.cross(_UP, right)
            up = math.sin(dip) * _UP + round(math.cos(dip), 15) * forward
            heights = (geometry.bounds()[:, 2] - origin[2]) / up[2]
            extent = np.array([[0, heights[0]], [np.linalg.norm(run), heights[1]]])
        else:
            kind = section
            right, up, forward = _across_an_axis(geometry, section)
            origin = corners[0]
            if _is_a_world_axis(forward):  # a position is then a coordinate
                origin = origin * (1 - forward**2)
            projected = (corners - origin) @ np.array([right, up]).T
            extent = np.array([projected.min(axis=0), projected.max(axis=0)])
        block_sides = (corners[[1, 2, 4]] - corners[0]) / np.array(geometry.shape)[:, None]
        block = float(np.linalg.norm(block_sides @ forward)) or 1.0
        series = cls(
            kind,
            origin,
            right,
            up,
            forward,
            extent,
            span=(0, 0),
            block=block,
            step=options.step or block,
            corridor=options.corridor or block,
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
        margin = _TINY * self.block
        if at is None:
            at = 0.0 if self.kind == "line" else self.centred(sum(self.span) / 2 + margin)
        if not self.span[0] - margin <= at <= self.span[1] + margin:
            low, high = map(spell_coordinate, self.span)
            raise InputError(f"The section at {at:.10g} misses the model. Those that cut it lie from {low} to {high}.")
        return float(at)

    def centred(self, position: float) -> float:
        """Move a position to the middle of its layer of blocks."""
        layer = math.floor((position - self.span[0]) / self.block)
        last = math.ceil(np.ptp(self.span) / self.block - 1e-6) - 1
        layer = max(min(layer, last), 0)
        return self.span[0] + (layer + 0.5) * self.block

    def to_world(self, flat: ArrayLike, position: float) -> Points:
        """Convert rows of (u, v) in the plane at this position to world points."""
        return self.origin + position * self.forward + np.asarray(flat) @ np.array([self.right, self.up])

    def to_flat(self, points: Points, position: float) -> NDArray[np.float64]:
        """Project world points perpendicularly onto the plane, and return their (u, v)."""
        return (points - self.origin - position * self.forward) @ np.array([self.right, self.up]).T

    def clipped(self, segments: NDArray) -> NDArray[np.float64]:
        """Clip segments, given by the (u, v) of both ends, to the section and a strip just above it."""
        strip = 0.0 if self.kind == "plan" else 0.05 * np.ptp(self.extent[:, 1])
        low, high = self.extent + np.diag([0, strip])
        starts = segments[:, 0]
        runs = segments[:, 1] - starts
        divisors = np.where(runs == 0, _TINY, runs)
        # The fractions of each segment's length at which it enters and leaves the range of u, and that of v.
        entries, exits = np.sort([(low - starts) / divisors, (high - starts) / divisors], axis=0)
        fractions = np.column_stack([entries.max(axis=1), exits.min(axis=1)]).clip(0, 1)
        ends = segments[:, :1] + fractions[..., None] * runs[:, None]
        return ends[fractions[:, 1] > fractions[:, 0]]

    def outline(self) -> NDArray[np.float64]:
        """Return the (u, v) of the four corners, anticlockwise from the lower left."""
        return np.column_stack([self.extent[[0, 1, 1, 0], 0], self.extent[[0, 0, 1, 1], 1]])

    def title(self, position: float) -> str:
        """Return a title that says where the section lies."""
        where = spell_coordinate(position)
        if self.kind == "plan":
            return f"Plan at elevation {where}"
        looking = compass(np.cross(_UP, self.right))
        if self.kind != "line" and _is_a_world_axis(self.forward):
            letter = "EN"[int(np.abs(self.forward).argmax())]
            return f"Section {where} {letter}, looking {looking}"
        ends = self.to_world(self.extent * [1, 0], position)
        start, end = (f"{spell_coordinate(x, self.block)} E {spell_coordinate(y, self.block)} N" for x, y, _ in ends)
        title = f"Section from {start} to {end}, looking {looking}"
        dip = math.degrees(math.asin(min(self.up[2], 1)))
        if dip < 89.99:
            title += f", dipping {dip:.0f}\N{DEGREE SIGN} {compass(-self.up)}"
        return title


def _is_a_world_axis(direction: Points) -> bool:
    return bool(np.abs(direction).max() > 1 - _TINY)


def _across_an_axis(geometry: Geometry, section: str) -> tuple[Points, Points, Points]:
    """Return `right`, `up` and `forward`. A plan has north up, and other sections are vertical and follow the grid."""
    if section == "plan":
        return np.array([1.0, 0, 0]), np.array([0, 1.0, 0]), _UP
    strike_axis = 1 if section == "x" else 0
    strike = directions(geometry)[strike_axis] * [1, 1, 0]
    right = strike / np.linalg.norm(strike) if strike.any() else np.eye(3)[strike_axis]
    forward = np.cross(_UP, right)
    if section == "x":
        forward = -forward
    if _is_a_world_axis(forward):  # positions then grow with the coordinate
        forward = forward * np.sign(forward.sum())
    return right, _UP, forward


def cells_on(geometry: Geometry, series: Series, position: float) -> PixelCells:
    """Return each pixel's i, j and k in a picture of the section, and whether it is in the grid.

    The picture's first axis is v. It has a pixel for each cell where the section follows the cells, and otherwise a
    fixed size, so its cost does not grow with the volume of the grid.
    """
    size = series.extent[1] - series.extent[0]
    corner = series.to_world(series.extent[0], position)
    if isinstance(geometry, BoxGeometry):
        return _cells_in_a_box(geometry, series, corner, size)
    fractions = (np.arange(_PIXELS_IF_CURVILINEAR) + 0.5) / _PIXELS_IF_CURVILINEAR
    u = fractions * size[0]
    v = fractions * size[1]
    points = corner + u[:, None] * series.right + v[:, None, None] * series.up
    cells = geometry.locate(points.reshape(-1, 3))
    indices = places(np.maximum(cells, 0), geometry.shape).T.reshape(3, v.size, u.size)
    return tuple(indices), (cells >= 0).reshape(v.size, u.size)


def _cells_in_a_box(geometry: BoxGeometry, series: Series, corner: Points, size: NDArray[np.float64]) -> PixelCells:
    """Locate the pixels along each of the grid's axes in turn, which needs no search in three dimensions."""
    in_world = np.array([corner - geometry.origin, series.right, series.up])
    start, right, up = in_world @ np.linalg.inv(geometry.direction).T  # along the grid's own axes
    is_even = [np.allclose(np.diff(edges), edges[1] - edges[0]) for edges in geometry.edges]

    def pixel_centres(direction: Points, length: float) -> NDArray[np.float64]:
        axis = int(np.abs(direction).argmax())
        is_parallel = abs(direction[axis]) > 1 - _TINY
        spans_the_grid = np.isclose(length, np.ptp(geometry.edges[axis]))
        follows_cells = is_parallel and is_even[axis] and spans_the_grid and series.kind != "line"
        count = geometry.shape[axis] if follows_cells else _PIXELS
        return (np.arange(count) + 0.5) * length / count

    u = pixel_centres(right, size[0])
    v = pixel_centres(up, size[1])
    indices = []
    inside = np.ones((v.size, u.size), bool)
    for axis, edges in enumerate(geometry.edges):
        along = np.full((1, 1), start[axis])
        if abs(right[axis]) > _TINY:
            along = along + right[axis] * u
        if abs(up[axis]) > _TINY:
            along = along + up[axis] * v[:, None]
        spacing = edges[1] - edges[0]
        if is_even[axis]:
            index = np.floor((along - edges[0]) / spacing).astype(np.intp)
        else:
            sign = np.sign(spacing)
            index = np.searchsorted(sign * edges, sign * along, "right") - 1
        inside &= (index >= 0) & (index < edges.size - 1)
        indices.append(np.broadcast_to(index.clip(0, edges.size - 2), inside.shape))
    return tuple(indices), inside


def trace_of(points: Points, triangles: NDArray[np.int64], series: Series, position: float) -> NDArray[np.float64]:
    """Return the segments along which a wireframe meets the plane, as (segments, 2 ends, (u, v))."""
    heights = series.position_of(points) - position
    above = (heights > 0)[triangles]
    cut = triangles[above.any(axis=1) & ~above.all(axis=1)]
    # Each edge of a triangle runs from a tail to a head, and two of the three cross the plane.
    tails = cut.ravel()
    heads = np.roll(cut, 1, axis=1).ravel()
    crossing = (heights[tails] > 0) != (heights[heads] > 0)
    tails = tails[crossing]
    heads = heads[crossing]
    fractions = heights[tails] / (heights[tails] - heights[heads])
    crossings = points[tails] + fractions[:, None] * (points[heads] - points[tails])
    return series.to_flat(crossings, position).reshape(-1, 2, 2)
