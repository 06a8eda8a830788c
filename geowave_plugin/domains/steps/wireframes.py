"""Wireframes: the triangles of a surface or a solid, made from a dataset's faces or through points."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import Delaunay, QhullError
from vtkmodules.vtkCommonDataModel import vtkPolyData
from vtkmodules.vtkFiltersCore import vtkTriangleFilter
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

from ...core.errors import InputError
from ...core.geometry import Points
from ...grids.arrays import is_a, to_numpy
from ...grids.building import to_cell_array, to_vtk_points
from ...grids.types import Dataset

# Corners are merged if they round to the same multiple of this fraction of the wireframe's diagonal. It is a judgement,
# well above rounding error and well below any real detail.
_SAME_POINT = 1e-9


@dataclass(frozen=True)
class Wireframe:
    """A mesh of triangles whose shared corners are merged. `name` is what messages call it."""

    name: str
    points: Points
    triangles: NDArray[np.int64]
    from_points: bool = False  # it was triangulated here, and nobody expects it to cover the grid

    @classmethod
    def of(cls, dataset: Dataset, name: str, cells: NDArray[np.bool_] | None = None) -> "Wireframe":
        """Triangulate the faces of a dataset. For a PolyData, `cells` may select some of them."""
        cutter = vtkTriangleFilter()
        cutter.SetInputData(_faces(dataset, cells))
        cutter.Update()
        cut = cutter.GetOutput()
        if not cut.GetNumberOfPolys():
            raise InputError(f"{name} has no faces. It must be a wireframe of triangles or polygons.")
        vertices = to_numpy(cut.GetPoints().GetData())
        corners = vertices[to_numpy(cut.GetPolys().GetConnectivityArray())].astype(float)
        if not np.isfinite(corners).all():
            raise InputError(f"{name} has a corner whose coordinates are not numbers.")
        step = _SAME_POINT * np.linalg.norm(np.ptp(corners, axis=0)) or 1.0
        rounded = np.round((corners - corners[0]) / step) + 0.0  # the addition turns -0.0 into 0.0
        _, firsts, merged = np.unique(rounded, return_index=True, return_inverse=True, axis=0)
        triangles = merged.reshape(-1, 3).astype(np.int64)
        has_three_corners = (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
        return cls(name, corners[firsts], triangles[has_three_corners])

    @classmethod
    def through(cls, points: Points, name: str) -> "Wireframe":
        """Build a surface through points by Delaunay triangulation in plan.

        Of points with the same x and y, the highest is used.
        """
        points = points[np.lexsort((-points[:, 2], points[:, 1], points[:, 0]))]
        is_highest = np.append(True, np.diff(points[:, :2], axis=0).any(axis=1))
        points = points[is_highest]
        try:
            triangles = Delaunay(points[:, :2] - points[0, :2]).simplices
        except (QhullError, ValueError):  # they are few or lie on one line, which is then the outline
            triangles = np.minimum(np.arange(len(points))[:, None] + [0, 1, 1], len(points) - 1)
        return cls(name, points, triangles.astype(np.int64), from_points=True)

    @cached_property
    def open_edges(self) -> NDArray[np.int64]:
        """The edges that belong to an odd number of triangles, as pairs of point indices. A closed solid has none."""
        edges = np.sort(self.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
        keys, counts = np.unique(edges @ [len(self.points), 1], return_counts=True)
        return np.column_stack(np.divmod(keys[counts % 2 == 1], len(self.points)))


def has_faces(dataset: Dataset) -> bool:
    """Return whether a dataset has faces or solid cells, as opposed to only points and lines."""
    if is_a(dataset, "vtkPolyData"):
        return bool(dataset.GetNumberOfPolys() or dataset.GetNumberOfStrips())
    if not is_a(dataset, "vtkDataSet") or not dataset.GetNumberOfCells():
        return False
    return dataset.GetCell(0).GetCellDimension() > 1


def _faces(dataset: Dataset, cells: NDArray[np.bool_] | None) -> vtkPolyData:
    """Copy a dataset's faces into a vtkPolyData of `vtkmodules`, whichever build of VTK the dataset comes from."""
    if not is_a(dataset, "vtkPolyData"):
        skin = vtkDataSetSurfaceFilter()
        skin.SetInputData(dataset)
        skin.Update()
        dataset = skin.GetOutput()
    if not dataset.GetNumberOfPoints():
        return vtkPolyData()
    copy = to_polydata(to_numpy(dataset.GetPoints().GetData()).astype(np.float64))
    for put, source in ((copy.SetPolys, dataset.GetPolys()), (copy.SetStrips, dataset.GetStrips())):
        if source.GetNumberOfCells():
            sizes = np.diff(to_numpy(source.GetOffsetsArray()))
            corners = to_numpy(source.GetConnectivityArray())
            kept = np.ones(sizes.size, bool) if cells is None else cells
            put(to_cell_array(sizes[kept], corners[np.repeat(kept, sizes)]))
    return copy


def to_polydata(points: Points, triangles: NDArray | None = None) -> vtkPolyData:
    """Return a vtkPolyData with these points, and these triangles if there are any."""
    mesh = vtkPolyData()
    mesh.SetPoints(to_vtk_points(np.ascontiguousarray(points)))
    if triangles is not None:
        mesh.SetPolys(to_cell_array(np.full(len(triangles), 3), triangles.ravel()))
    return mesh


def point_text(point: Points) -> str:
    """Write a point's coordinates for a message."""
    coordinates = ", ".join(f"{along:.8g}" for along in point.round(3))
    return f"({coordinates})"
