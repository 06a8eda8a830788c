"""Reading a mask: the cells of a grid that are active, as flags or as the inside of a surface or a solid."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.content import GHOSTS, HIDDEN
from ...core.errors import InputError
from ...core.variable import Variable
from ...grids.arrays import is_a, to_numpy
from ...grids.cells import cell_shape, geometry_of, per_cell, read_cell_array


def read_mask(grid: Any, mask: Any) -> NDArray[np.bool_] | None:
    """Return the mask of active cells, or None if all are active. Cells that the grid itself hides are inactive."""
    ghosts = grid.GetCellData().GetArray(GHOSTS)
    active = None if ghosts is None else (to_numpy(ghosts) & HIDDEN) == 0
    if mask is not None:
        if isinstance(mask, str):
            flags = read_cell_array(grid, mask, "a mask").values
        elif is_a(mask, "vtkDataSet"):
            from .wireframes import mask_from  # VTK's geometry filters are slow to import

            flags = mask_from(mask, geometry_of(grid)).astype(np.float32)
        else:
            flags = Variable.of("mask", per_cell(mask, cell_shape(grid), "The mask")).values
        invalid = flags[(flags != 0) & (flags != 1) & ~np.isnan(flags)]
        if invalid.size:
            raise InputError(
                f"The mask holds {invalid[0]:g}. It must be True or 1 in active cells, and False or 0 elsewhere."
            )
        active = flags == 1 if active is None else active & (flags == 1)
    if active is not None and not active.any():
        raise InputError("The mask leaves no cell active.")
    return None if active is None or active.all() else active
