"""Triangulated surfaces and solids: how high a surface lies, and what a solid encloses."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import Delaunay, QhullError, cKDTree
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonDataModel import vtkPolyData, vtkStaticCellLocator
from vtkmodules.vtkFiltersCore import vtkProbeFilter, vtkTriangleFilter
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter
from vtkmodules.vtkFiltersModeling import vtkSelectEnclosedPoints

from ...core.errors import InputError, warn
from ...core.geometry import Geometry, Points, centres, expand
from ...core.progress import Progress, silent
from ...grids.arrays import is_a, to_numpy
from ...grids.building import to_cell_array, to_vtk_points
from ..self_intersection import first_crossing

# The tolerances here are judgements. Corners are merged if they round to the same multiple of this fraction of the
# wireframe's diagonal, which is well above rounding error and well below any real detail.
_SAME_POINT = 1e-9
# Cell centres are shifted by this fraction of the grid's diagonal, so that a centre on a face that two solids share
# falls in just one of them. The direction is arbitrary, and oblique so that it is unlikely to lie in a face.
_NUDGE = 1e-6 * np.array([1, 0.41, 0.17])
# A wireframe is still a surface if less than this fraction of its area in plan lies over another part of it.
_OVERHANG = 0.05
# A surface's outline is sampled at about this many points, whose elevations are extended outwards.
_EDGE_POINTS = 20_000
# The number of cells that are tested between two reports of progress, at which a run can be stopped.
_CELLS_PER_BATCH = 50_000


@dataclass(frozen=True)
class Wireframe:
    """A mesh of triangles whose shared corners are merged. `name` is what messages call it."""

    name: str
    points: Points
    triangles: NDArray[np.int64]
    from_points: bool = False  # it was triangulated here, and nobody expects it to cover the grid

    @classmethod
    def of(cls, dataset: Any, name: str, cells: NDArray[np.bool_] | None = None) -> "Wireframe":
        """Triangulate the faces of a dataset. For a PolyData, `cells` may select some of them."""
        cutter = vtkTriangleFilter()
        cutter.SetInputData(_faces(dataset, cells))
        cutter.Update()
        cut = cutter.GetOutput()
        if not cut.GetNumberOfPolys():
            raise InputError(f"{name} has no faces. It must be a wireframe of triangles or polygons.")
        corners = to_numpy(cut.GetPoints().GetData())[to_numpy(cut.GetPolys().GetConnectivityArray())].astype(float)
        if not np.isfinite(corners).all():
            raise InputError(f"{name} has a corner whose coordinates are not numbers.")
        step = _SAME_POINT * np.linalg.norm(np.ptp(corners, axis=0)) or 1.0
        _, firsts, merged = np.unique(np.round((corners - corners[0]) / step) + 0.0, True, True, axis=0)
        triangles = merged.reshape(-1, 3).astype(np.int64)
        return cls(name, corners[firsts], triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)])

    @classmethod
    def through(cls, points: Points, name: str) -> "Wireframe":
        """Build a surface through points by Delaunay triangulation in plan.

        Of points with the same x and y, the highest is used.
        """
        points = points[np.lexsort((-points[:, 2], points[:, 1], points[:, 0]))]
        points = points[np.append(True, np.diff(points[:, :2], axis=0).any(axis=1))]
        try:
            triangles = Delaunay(points[:, :2] - points[0, :2]).simplices
        except (QhullError, ValueError):  # they are few or lie on one line, which is then the outline
            triangles = np.minimum(np.arange(len(points))[:, None] + [0, 1, 1], len(points) - 1)
        return cls(name, points, triangles.astype(np.int64), True)

    @cached_property
    def open_edges(self) -> NDArray[np.int64]:
        """The edges that belong to an odd number of triangles, as pairs of point indices. A closed solid has none."""
        edges = np.sort(self.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
        keys, counts = np.unique(edges @ [len(self.points), 1], return_counts=True)
        return np.column_stack(np.divmod(keys[counts % 2 == 1], len(self.points)))

    @cached_property
    def is_surface(self) -> bool:
        """Whether the wireframe is open and has a single elevation nearly everywhere, as a topography has."""
        corners = self.points[self.triangles]
        areas = np.abs(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2])
        if not self.open_edges.size or not areas.any():
            return False
        spots = np.array([0.27, 0.34, 0.39]) @ corners[areas > 0]
        stacked = np.abs(self._probe(spots) - spots[:, 2]) > 1e-4 * np.ptp(self.points, axis=0).max()
        return bool(areas[areas > 0] @ stacked < _OVERHANG * areas.sum())

    def require_solid(self, progress: Progress = silent) -> None:
        """Raise an InputError if the wireframe is open or crosses itself, so that it has no definite inside."""
        if self.open_edges.size:
            raise InputError(
                f"{self.name} is not a closed solid: {len(self.open_edges):,} edges are open, the first near "
                f"{_point_text(self.points[self.open_edges[0]].mean(axis=0))}. Close it in the program that made it."
            )
        crossing = first_crossing(self.points[self.triangles], progress)
        if crossing is not None:
            raise InputError(
                f"{self.name} crosses itself near {_point_text(crossing)}, so it has no definite inside. Mend it, or "
                "if it is several solids that overlap, give them one by one."
            )

    def encloses(self, geometry: Geometry, progress: Progress) -> NDArray[np.bool_]:
        """Return, for every cell, whether its centre is inside this solid."""
        size = int(np.prod(geometry.shape))
        origin = self.points.min(axis=0)
        top = self.points.max(axis=0)
        nudge = _NUDGE * np.linalg.norm(np.ptp(geometry.bounds(), axis=0))
        inside = np.zeros(size, bool)
        selector = vtkSelectEnclosedPoints()
        selector.SetSurfaceData(_polydata(self.points - origin, self.triangles))
        selector.SetTolerance(1e-10)
        for first in range(0, size, _CELLS_PER_BATCH):
            points = centres(geometry, np.arange(first, min(first + _CELLS_PER_BATCH, size))) + nudge
            near = np.flatnonzero(((points >= origin) & (points <= top)).all(axis=1))
            if near.size:
                selector.SetInputData(_polydata(points[near] - origin))
                selector.Update()
                inside[first + near] = to_numpy(selector.GetOutput().GetPointData().GetArray("SelectedPoints"))
            progress(first / size)
        return inside

    def elevations(self, points: Points) -> NDArray[np.float64]:
        """Return the surface's elevation at each point's x and y.

        Outside its outline, that of the nearest edge is used.
        """
        heights = self._probe(points)
        beyond = np.isnan(heights)
        if not beyond.any():
            return heights
        if beyond.all() and not self.from_points:
            raise InputError(
                f"{self.name} lies beside the grid. In plan it spans {_point_text(self.points.min(axis=0)[:2])} to "
                f"{_point_text(self.points.max(axis=0)[:2])}, and the grid {_point_text(points.min(axis=0)[:2])} to "
                f"{_point_text(points.max(axis=0)[:2])}. Check their coordinates and units."
            )
        if not self.from_points:
            warn(
                f"{self.name} covers {1 - beyond.mean():.1%} of the grid in plan. "
                "Beyond that it keeps the elevation of its nearest edge."
            )
        edges = self.open_edges if self.open_edges.size else self.triangles[:, :2]
        tails = self.points[edges[:, 0]]
        heads = self.points[edges[:, 1]]
        lengths = np.linalg.norm(heads - tails, axis=1)
        counts = 2 + (_EDGE_POINTS * lengths / (lengths.sum() or 1)).astype(np.int64)
        edge, rank = expand(counts)
        outline = tails[edge] + (heads - tails)[edge] * (rank / (counts[edge] - 1))[:, None]
        heights[beyond] = outline[cKDTree(outline[:, :2]).query(points[beyond, :2])[1], 2]
        return heights

    def height_above(self, geometry: Geometry) -> NDArray[np.float64]:
        """Return the height of this surface above every cell's centre, which is negative where the surface is lower."""
        size = int(np.prod(geometry.shape))
        layer = geometry.shape[0] * geometry.shape[1]
        lowest, highest = (centres(geometry, np.arange(first, first + layer)) for first in (0, size - layer))
        if not np.allclose(lowest[:, :2], highest[:, :2], rtol=1e-12):
            points = centres(geometry, np.arange(size))
            return self.elevations(points) - points[:, 2]
        heights = self.elevations(lowest)
        return np.concatenate(
            [heights - centres(geometry, np.arange(first, first + layer))[:, 2] for first in range(0, size, layer)]
        )

    def _probe(self, points: Points) -> NDArray[np.float64]:
        """Interpolate the elevation at each point's x and y, or give NaN where no triangle covers the point."""
        in_plan = np.array([1.0, 1, 0])
        probe = vtkProbeFilter()
        flat = _polydata((self.points - self.points[0]) * in_plan, self.triangles)
        flat.GetPointData().SetScalars(numpy_to_vtk(np.ascontiguousarray(self.points[:, 2]), deep=True))
        flat.GetPointData().GetScalars().SetName("elevation")
        probe.SetSourceData(flat)
        probe.SetInputData(_polydata((points - self.points[0]) * in_plan))
        use_locator = getattr(probe, "SetCellLocator", None) or probe.SetCellLocatorPrototype  # before VTK 9.7
        use_locator(vtkStaticCellLocator())
        probe.Update()
        probed = probe.GetOutput().GetPointData()
        return np.where(to_numpy(probed.GetArray("vtkValidPointMask")), to_numpy(probed.GetArray("elevation")), np.nan)


def has_faces(dataset: Any) -> bool:
    """Return whether a dataset has faces or solid cells, as opposed to only points and lines."""
    if is_a(dataset, "vtkPolyData"):
        return bool(dataset.GetNumberOfPolys() or dataset.GetNumberOfStrips())
    return is_a(dataset, "vtkDataSet") and dataset.GetNumberOfCells() > 0 and dataset.GetCell(0).GetCellDimension() > 1


def mask_from(dataset: Any, geometry: Geometry) -> NDArray[np.bool_]:
    """Return the mask of the cells that are below a surface, or inside a solid."""
    if not has_faces(dataset):
        raise InputError("The mask is a dataset of points or lines. Make a mask from them with gw.domain.")
    wireframe = Wireframe.of(dataset, "The mask's wireframe")
    if wireframe.is_surface:
        return wireframe.height_above(geometry) >= 0
    wireframe.require_solid()
    return wireframe.encloses(geometry, silent)


def _faces(dataset: Any, cells: NDArray[np.bool_] | None) -> vtkPolyData:
    """Copy a dataset's faces into a vtkPolyData of `vtkmodules`, whichever build of VTK the dataset comes from."""
    if not is_a(dataset, "vtkPolyData"):
        skin = vtkDataSetSurfaceFilter()
        skin.SetInputData(dataset)
        skin.Update()
        dataset = skin.GetOutput()
    if not dataset.GetNumberOfPoints():
        return vtkPolyData()
    copy = _polydata(to_numpy(dataset.GetPoints().GetData()).astype(np.float64))
    for put, source in ((copy.SetPolys, dataset.GetPolys()), (copy.SetStrips, dataset.GetStrips())):
        if source.GetNumberOfCells():
            sizes = np.diff(to_numpy(source.GetOffsetsArray()))
            corners = to_numpy(source.GetConnectivityArray())
            kept = np.ones(sizes.size, bool) if cells is None else cells
            put(to_cell_array(sizes[kept], corners[np.repeat(kept, sizes)]))
    return copy


def _polydata(points: Points, triangles: NDArray | None = None) -> vtkPolyData:
    mesh = vtkPolyData()
    mesh.SetPoints(to_vtk_points(np.ascontiguousarray(points)))
    if triangles is not None:
        mesh.SetPolys(to_cell_array(np.full(len(triangles), 3), triangles.ravel()))
    return mesh


def _point_text(point: Points) -> str:
    return f"({', '.join(f'{along:.8g}' for along in point.round(3))})"
