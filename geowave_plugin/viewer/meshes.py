"""The meshes that the viewer draws: sections, the grid's outline, solid bodies, and lines that move."""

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
    """Points through the centres of a layer of cells, as (v, u, 3). `knots` are indices along its two axes."""
    indices = np.full((knots[1].size, knots[0].size, 3), index + 0.5)
    indices[..., across(axis)] = np.stack(np.meshgrid(*knots), axis=-1)
    return geometry.at(indices.reshape(-1, 3)).reshape(indices.shape)


def sheet(points: Points, knots: list[NDArray]) -> pv.PolyData:
    """Quadrilaterals between a section's points, with texture coordinates that give each cell one texel."""
    numbers = np.arange(points[..., 0].size).reshape(points.shape[:2])
    quads = np.stack([numbers[:-1, :-1], numbers[:-1, 1:], numbers[1:, 1:], numbers[1:, :-1]], axis=-1)
    mesh = _quadrilaterals(points.reshape(-1, 3), quads)
    u, v = np.meshgrid(knots[0] / knots[0][-1], knots[1] / knots[1][-1])
    mesh.active_texture_coordinates = np.column_stack([u.ravel(), v.ravel()])
    return mesh


def rim(points: Points) -> Points:
    """Return the points on the edge of a section, in order around it."""
    bottom = points[0]
    right = points[1:, -1]
    top = points[-1, -2::-1]
    left = points[-2::-1, 0]
    return np.concatenate([bottom, right, top, left])


def outline(geometry: Geometry) -> pv.PolyData:
    """The grid's twelve edges."""
    edges = []
    for axis in range(3):
        for corner in _AROUND:
            indices = np.zeros((geometry.shape[axis] + 1, 3))
            indices[:, axis] = np.arange(len(indices))
            indices[:, across(axis)] = corner * np.take(geometry.shape, across(axis))
            edges.append(pv.lines_from_points(geometry.at(indices)))
    return edges[0].append_polydata(*edges[1:])


def body(geometry: Geometry, inside: NDArray[np.bool_]) -> pv.PolyData:
    """Make the outer faces of a set of cells. The cell array `place` holds the (i, j, k) of each face's cell."""
    corners = []
    owners: list[NDArray] = []
    for axis in range(3):
        change = np.diff(inside.astype(np.int8), axis=axis, prepend=np.int8(0), append=np.int8(0))
        faces = np.argwhere(change)
        steps = np.zeros((4, 3), int)
        steps[:, across(axis)] = _AROUND
        corners.append((faces[:, None] + steps).reshape(-1, 3))
        leaves_the_body = change[tuple(faces.T)] < 0  # such a face belongs to the cell before it
        cells = faces.copy()
        cells[leaves_the_body, axis] -= 1
        owners.append(cells)
    points = geometry.at(np.concatenate(corners))
    if not len(points):
        return pv.PolyData()
    mesh = _quadrilaterals(points, np.arange(len(points)))
    mesh.cell_data.set_array(np.concatenate(owners), "place")
    return mesh


def blank_texture(width: int, height: int) -> pv.Texture:
    """Make a transparent texture whose texels are drawn as sharp blocks."""
    texture = pv.Texture(np.zeros((height, width, 4), np.uint8))
    texture.interpolate = False
    texture.mipmap = False
    texture.repeat = False
    return texture


class LiveMesh:
    """An actor of lines or points whose mesh is replaced as sections move."""

    def __init__(self, renderer: pv.Renderer, lighting: bool = True, **style: Any) -> None:
        self._mesh = pv.PolyData()
        mapper = pv._vtk.vtkPolyDataMapper()
        mapper.SetInputData(self._mesh)
        mapper.SetScalarModeToUseCellData()
        self.actor = pv.Actor(mapper, pv.Property(**style))  # type: ignore[arg-type]
        self.actor.prop.lighting = lighting
        renderer.add_actor(self.actor, reset_camera=False, render=False, pickable=False)

    def show(self, ends: Points, as_points: bool = False, colours: NDArray[np.uint8] | None = None) -> None:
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
