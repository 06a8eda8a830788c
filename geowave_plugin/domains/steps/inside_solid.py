"""The inside test: which blocks have their centres inside a closed wireframe."""

import numpy as np
from numpy.typing import NDArray
from vtkmodules.vtkFiltersModeling import vtkSelectEnclosedPoints

from ...core.errors import InputError
from ...core.geometry import Geometry, centres
from ...core.progress import Progress, silent
from ...grids.arrays import to_numpy
from ..self_intersection import first_crossing
from .wireframes import Wireframe, point_text, to_polydata

# Block centres are shifted by this fraction of the grid's diagonal, so that a centre on a face that two solids share
# falls in just one of them. The size is a judgement. The direction is oblique, so that it is unlikely to lie in a face.
_NUDGE = 1e-6 * np.array([1, 0.41, 0.17])
# The number of blocks that are tested between two reports of progress, at which a run can be stopped.
_BLOCKS_PER_BATCH = 50_000


def require_solid(wireframe: Wireframe, progress: Progress = silent) -> None:
    """Raise an InputError if the wireframe is open or crosses itself, so that it has no definite inside."""
    open_edges = wireframe.open_edges
    if open_edges.size:
        middle = wireframe.points[open_edges[0]].mean(axis=0)
        raise InputError(
            f"{wireframe.name} is not a closed solid: {len(open_edges):,} edges are open, the first near "
            f"{point_text(middle)}. Close it in the program that made it."
        )
    crossing = first_crossing(wireframe.points[wireframe.triangles], progress)
    if crossing is not None:
        raise InputError(
            f"{wireframe.name} crosses itself near {point_text(crossing)}, so it has no definite inside. Mend it, or "
            "if it is several solids that overlap, give them one by one."
        )


def blocks_inside(solid: Wireframe, geometry: Geometry, progress: Progress) -> NDArray[np.bool_]:
    """Return, for every block, whether its centre is inside a solid that has passed `require_solid`."""
    size = int(np.prod(geometry.shape))
    low = solid.points.min(axis=0)
    high = solid.points.max(axis=0)
    diagonal = np.linalg.norm(np.ptp(geometry.bounds(), axis=0))
    nudge = _NUDGE * diagonal
    selector = vtkSelectEnclosedPoints()
    selector.SetSurfaceData(to_polydata(solid.points - low, solid.triangles))
    selector.SetTolerance(1e-10)
    inside = np.zeros(size, bool)
    for first in range(0, size, _BLOCKS_PER_BATCH):
        blocks = np.arange(first, min(first + _BLOCKS_PER_BATCH, size))
        points = centres(geometry, blocks) + nudge
        in_bounds = ((points >= low) & (points <= high)).all(axis=1)
        if in_bounds.any():
            selector.SetInputData(to_polydata(points[in_bounds] - low))
            selector.Update()
            selected = selector.GetOutput().GetPointData().GetArray("SelectedPoints")
            inside[blocks[in_bounds]] = to_numpy(selected)
        progress(first / size)
    return inside
