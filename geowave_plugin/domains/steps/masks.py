"""Reading a mask: the cells of a grid that are active, as flags or as the inside of a surface or a solid."""

import numpy as np
from numpy.typing import NDArray

from ...core.content import GHOSTS, HIDDEN
from ...core.errors import InputError
from ...core.geometry import Geometry
from ...core.progress import silent
from ...core.variable import Variable
from ...grids.arrays import is_a, to_numpy
from ...grids.cells import cell_shape, geometry_of, per_cell, read_cell_array
from ...grids.types import Dataset, Grid, MaskLike


def read_mask(grid: Grid, mask: MaskLike | None) -> NDArray[np.bool_] | None:
    """Return the mask of active cells, or None if all are active. Cells that the grid itself hides are inactive."""
    ghosts = grid.GetCellData().GetArray(GHOSTS)
    active = None if ghosts is None else (to_numpy(ghosts) & HIDDEN) == 0
    if mask is not None:
        chosen = _chosen_cells(grid, mask)
        active = chosen if active is None else active & chosen
    if active is None or active.all():
        return None
    if not active.any():
        raise InputError("The mask leaves no cell active.")
    return active


def _chosen_cells(grid: Grid, mask: MaskLike) -> NDArray[np.bool_]:
    if is_a(mask, "vtkDataSet"):
        return _bounded_by(mask, geometry_of(grid))
    if isinstance(mask, str):
        flags = read_cell_array(grid, mask, "a mask").values
    else:
        flags = Variable.of("mask", per_cell(mask, cell_shape(grid), "The mask")).values
    invalid = flags[(flags != 0) & (flags != 1) & ~np.isnan(flags)]
    if invalid.size:
        raise InputError(
            f"The mask holds {invalid[0]:g}. It must be True or 1 in active cells, and False or 0 elsewhere."
        )
    return flags == 1


def _bounded_by(dataset: Dataset, geometry: Geometry) -> NDArray[np.bool_]:
    """Return the mask of the cells that are below a surface, or inside a solid."""
    # These modules load VTK's geometry filters, which are slow to import.
    from .inside_solid import blocks_inside, require_solid
    from .surfaces import height_above, is_surface
    from .wireframes import Wireframe, has_faces

    if not has_faces(dataset):
        raise InputError("The mask is a dataset of points or lines. Make a mask from them with gw.domain.")
    wireframe = Wireframe.of(dataset, "The mask's wireframe")
    if is_surface(wireframe):
        return height_above(wireframe, geometry) >= 0
    require_solid(wireframe)
    return blocks_inside(wireframe, geometry, silent)
