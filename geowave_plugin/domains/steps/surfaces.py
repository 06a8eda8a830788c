"""Open wireframes, such as a topography: their elevation at any x and y, and their height above a grid's blocks."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonDataModel import vtkStaticCellLocator
from vtkmodules.vtkFiltersCore import vtkProbeFilter

from ...core.errors import InputError, warn
from ...core.geometry import Geometry, Points, centres, expand
from ...grids.arrays import to_numpy
from .wireframes import Wireframe, point_text, to_polydata

# A wireframe is still a surface if less than this fraction of its area in plan lies over another part of it. It is a
# judgement.
_OVERHANG = 0.05
# A surface's outline is sampled at about this many points, whose elevations are extended outwards.
_EDGE_POINTS = 20_000


def is_surface(wireframe: Wireframe) -> bool:
    """Return whether a wireframe is open and has a single elevation nearly everywhere, as a topography has."""
    corners = wireframe.points[wireframe.triangles]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    areas = np.abs(normals[:, 2])  # twice those in plan
    if not wireframe.open_edges.size or not areas.any():
        return False
    spots = np.array([0.27, 0.34, 0.39]) @ corners[areas > 0]  # an arbitrary point within each triangle
    tolerance = 1e-4 * np.ptp(wireframe.points, axis=0).max()
    stacked = np.abs(_interpolate(wireframe, spots) - spots[:, 2]) > tolerance
    return bool(areas[areas > 0] @ stacked < _OVERHANG * areas.sum())


def elevations(surface: Wireframe, points: Points) -> NDArray[np.float64]:
    """Return the surface's elevation at each point's x and y. Outside its outline, that of the nearest edge is used."""
    heights = _interpolate(surface, points)
    beyond = np.isnan(heights)
    if not beyond.any():
        return heights
    if not surface.from_points:
        if beyond.all():
            raise InputError(
                f"{surface.name} lies beside the grid. In plan it spans {_span_in_plan(surface.points)}, and the grid "
                f"{_span_in_plan(points)}. Check their coordinates and units."
            )
        warn(
            f"{surface.name} covers {1 - beyond.mean():.1%} of the grid in plan. "
            "Beyond that it keeps the elevation of its nearest edge."
        )
    outline = _outline(surface)
    _, nearest = cKDTree(outline[:, :2]).query(points[beyond, :2])
    heights[beyond] = outline[nearest, 2]
    return heights


def height_above(surface: Wireframe, geometry: Geometry) -> NDArray[np.float64]:
    """Return the height of the surface above every block's centre, which is negative where the surface is lower."""
    size = int(np.prod(geometry.shape))
    layer = geometry.shape[0] * geometry.shape[1]

    def layer_from(first: int) -> Points:
        return centres(geometry, np.arange(first, first + layer))

    first_layer = layer_from(0)
    last_layer = layer_from(size - layer)
    has_upright_columns = np.allclose(first_layer[:, :2], last_layer[:, :2], rtol=1e-12)
    if not has_upright_columns:
        points = centres(geometry, np.arange(size))
        return elevations(surface, points) - points[:, 2]
    heights = elevations(surface, first_layer)
    return np.concatenate([heights - layer_from(first)[:, 2] for first in range(0, size, layer)])


def _interpolate(surface: Wireframe, points: Points) -> NDArray[np.float64]:
    """Interpolate the elevation at each point's x and y, or give NaN where no triangle covers the point."""
    origin = surface.points[0]
    in_plan = np.array([1.0, 1, 0])
    heights = numpy_to_vtk(np.ascontiguousarray(surface.points[:, 2]), deep=True)
    heights.SetName("elevation")
    flat = to_polydata((surface.points - origin) * in_plan, surface.triangles)
    flat.GetPointData().SetScalars(heights)
    probe = vtkProbeFilter()
    probe.SetSourceData(flat)
    probe.SetInputData(to_polydata((points - origin) * in_plan))
    use_locator = getattr(probe, "SetCellLocator", None) or probe.SetCellLocatorPrototype  # before VTK 9.7
    use_locator(vtkStaticCellLocator())
    probe.Update()
    probed = probe.GetOutput().GetPointData()
    covered = to_numpy(probed.GetArray("vtkValidPointMask"))
    return np.where(covered, to_numpy(probed.GetArray("elevation")), np.nan)


def _outline(surface: Wireframe) -> Points:
    """Return closely spaced points along the surface's open edges."""
    edges = surface.open_edges if surface.open_edges.size else surface.triangles[:, :2]
    tails = surface.points[edges[:, 0]]
    runs = surface.points[edges[:, 1]] - tails
    lengths = np.linalg.norm(runs, axis=1)
    counts = 2 + (_EDGE_POINTS * lengths / (lengths.sum() or 1)).astype(np.int64)
    edge, rank = expand(counts)
    along = rank / (counts[edge] - 1)
    return tails[edge] + runs[edge] * along[:, None]


def _span_in_plan(points: Points) -> str:
    return f"{point_text(points.min(axis=0)[:2])} to {point_text(points.max(axis=0)[:2])}"
