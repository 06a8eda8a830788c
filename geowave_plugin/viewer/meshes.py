"""The shapes that the viewer draws, made from the grid's geometry."""

from typing import Any

import numpy as np
import pyvista as pv
from numpy.typing import NDArray

from ..core.geometry import Geometry, Points
from ..sections.planes import directions

_AROUND = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])  # the corners of a unit square, in order around it


def across(axis: int) -> list[int]:
    """The two axes that lie in a section."""
    return [other for other in range(3) if other != axis]


def facing(geometry: Geometry, axis: int) -> Points:
    """The side from which a 2D grid is seen: above for a map, and with its first axis to the right for a section."""
    normal = np.cross(*directions(geometry)[across(axis)])
    return np.array([0, 0, 1.0]) if abs(normal[2]) > 0.7 else normal


def sheet_points(geometry: Geometry, axis: int, index: int, knots: list[NDArray]) -> Points:
    """Points through the centres of a layer of cells, as (v, u, 3), at these places along its two axes."""
    indices = np.full((knots[1].size, knots[0].size, 3), index + 0.5)
    indices[..., across(axis)] = np.stack(np.meshgrid(*knots), axis=-1)
    return geometry.at(indices.reshape(-1, 3)).reshape(indices.shape)


def sheet(points: Points, knots: list[NDArray]) -> pv.PolyData:
    """Quadrilaterals between a section's points, with texture coordinates that give each cell one texel."""
    numbers = np.arange(points[..., 0].size).reshape(points.shape[:2])
    quads = np.stack([numbers[:-1, :-1], numbers[:-1, 1:], numbers[1:, 1:], numbers[1:, :-1]], axis=-1)
    mesh = _quadrilaterals(points.reshape(-1, 3), quads)
    mesh.active_texture_coordinates = np.stack(np.meshgrid(*(k / k[-1] for k in knots)), axis=-1).reshape(-1, 2)
    return mesh


def rim(points: Points) -> Points:
    """Return the points on the edge of a section, in order around it."""
    return np.concatenate([points[0], points[1:, -1], points[-1, -2::-1], points[-2::-1, 0]])


def outline(geometry: Geometry) -> pv.PolyData:
    """The grid's twelve edges."""
    edges = []
    for axis in range(3):
        for corner in _AROUND:
            indices = np.zeros((geometry.shape[axis] + 1, 3))
            indices[:, axis], indices[:, across(axis)] = (
                np.arange(len(indices)),
                corner * np.take(geometry.shape, across(axis)),
            )
            edges.append(pv.lines_from_points(geometry.at(indices)))
    return edges[0].append_polydata(*edges[1:])


def body(geometry: Geometry, inside: NDArray[np.bool_]) -> pv.PolyData:
    """Make the outer faces of a set of cells. The cell array `place` holds the (i, j, k) of each face's cell."""
    corners = []
    owners = []
    for axis in range(3):
        change = np.diff(inside.astype(np.int8), axis=axis, prepend=np.int8(0), append=np.int8(0))
        faces = np.argwhere(change)
        steps = np.zeros((4, 3), int)
        steps[:, across(axis)] = _AROUND
        corners.append((faces[:, None] + steps).reshape(-1, 3))
        owners.append(faces - (change[tuple(faces.T)] < 0)[:, None] * np.eye(3, dtype=int)[axis])
    points = geometry.at(np.concatenate(corners))
    if not len(points):
        return pv.PolyData()
    mesh = _quadrilaterals(points, np.arange(len(points)))
    mesh.cell_data.set_array(np.concatenate(owners), "place")
    return mesh


class LiveMesh:
    """An actor of lines or points whose mesh is replaced as sections move."""

    def __init__(self, renderer: Any, **style: Any) -> None:
        self._mesh = pv.PolyData()
        mapper = pv._vtk.vtkPolyDataMapper()
        mapper.SetInputData(self._mesh)
        mapper.SetScalarModeToUseCellData()
        self.actor = pv.Actor(mapper, pv.Property(**{k: v for k, v in style.items() if k != "lighting"}))  # type: ignore[arg-type]
        self.actor.prop.lighting = style.get("lighting", True)
        renderer.add_actor(self.actor, reset_camera=False, render=False, pickable=False)

    def show(self, ends: Points, as_points: bool, colours: NDArray[np.uint8] | None = None) -> None:
        """Replace the mesh, given the two ends of each segment and optionally its RGB colour."""
        made = pv.PolyData()
        if len(ends):
            made = pv.PolyData(ends.mean(axis=1)) if as_points else pv.line_segments_from_points(ends.reshape(-1, 3))
            if colours is not None:
                made.cell_data["colour"] = np.ascontiguousarray(colours[:, :3])
        self._mesh.ShallowCopy(made)


def _quadrilaterals(points: Points, corners: NDArray) -> pv.PolyData:
    faces: NDArray = corners.reshape(-1, 4)
    return pv.PolyData.from_regular_faces(points, faces)
