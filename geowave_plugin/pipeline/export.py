"""A dataset as the plain numbers that text formats hold."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.content import Arrays, PointSet, RegularGrid
from ..core.errors import InputError, listing, warn
from .arrays import Choice, attributes, is_a, names_in, read_array, read_variable, require_dataset
from .grids import GRIDS, cell_shape, direction_of
from .samples import points_of


def to_columns(dataset: Any) -> RegularGrid | PointSet:
    """An unrotated image's cell arrays, or a point set's point arrays, with NaN for no data."""
    require_dataset(dataset, "What is written")
    on_cells = is_a(dataset, *GRIDS)
    if on_cells and not dataset.IsA("vtkImageData"):
        raise InputError(
            f"GSLIB grids have equal, box-shaped cells, unlike a {type(dataset).__name__}. Use a VTK format."
        )
    if on_cells and not (np.allclose(direction_of(dataset), np.eye(3), 0, 1e-12) and min(dataset.GetSpacing()) > 0):
        raise InputError("The grid is rotated or mirrored, and a GSLIB file cannot say so. Save it as .vti.")
    if others := names_in(attributes(dataset, not on_cells)):
        kept, lost = ("cell", "point") if on_cells else ("point", "cell")
        warn(f"This GSLIB file holds {kept} arrays alone, so the {lost} arrays {listing(others)} were left out.")
    names = names_in(attributes(dataset, on_cells))
    content = Arrays({name: _column(dataset, Choice(name, on_cells)) for name in names}, on_cells=on_cells)
    if not on_cells:
        return PointSet(points_of(dataset), content)
    corner = np.add(dataset.GetOrigin(), np.multiply(dataset.GetExtent()[::2], dataset.GetSpacing()))
    x, y, z = corner.tolist()
    return RegularGrid(cell_shape(dataset), dataset.GetSpacing(), (x, y, z), content=content)


def _column(dataset: Any, choice: Choice) -> NDArray:
    stored, variable = read_array(dataset, choice), read_variable(dataset, choice)
    if variable.from_text:
        codes = listing((f"{code} = {name}" for code, name in variable.names.items()), 64)
        warn(f"GSLIB files hold numbers alone, so {choice.name!r} was written as codes: {codes}.")
    as_stored = stored.dtype.kind == "f" or (stored.dtype.kind in "iu" and not np.isnan(variable.values).any())
    return stored if as_stored else variable.values
