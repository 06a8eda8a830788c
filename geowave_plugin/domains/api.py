"""The public functions that lay out a grid, and that choose or name its blocks by surfaces and solids."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pyvista as pv
from numpy.typing import ArrayLike, NDArray

from ..api.datasets import SameDataset
from ..api.docstrings import documents
from ..api.performing import perform
from ..core.errors import InputError
from ..core.files import PathLike
from ..drillholes.options import Rock
from ..grids.types import Dataset, TableLike
from .capabilities import DOMAIN, FLAG, GRID_AROUND
from .options import AroundOptions, DomainOptions, FlagOptions

WireframeLike: TypeAlias = Dataset | PathLike
"""A wireframe, or its file."""

SurfaceLike: TypeAlias = WireframeLike | TableLike | float | Mapping[str, WireframeLike]
"""A wireframe, drillholes for their collars, points or an elevation. A mapping with one entry also names it."""

_Wireframes: TypeAlias = WireframeLike | Sequence[WireframeLike]
SolidsLike: TypeAlias = _Wireframes | pv.MultiBlock | Mapping[Any, _Wireframes]
"""One closed wireframe or several. The keys of a mapping are rock names or codes."""


@documents(AroundOptions)
def grid_around(
    data: Dataset | TableLike,
    spacing: ArrayLike,
    *,
    margin: ArrayLike = 0.0,
    azimuth: float | str = 0.0,
    trim: float = 0.0,
) -> pv.ImageData:
    """Make a block model that fits the drillholes.

    Parameters
    ----------
    data
        Drillholes, points, a wireframe, or a table with coordinates.
    {options}

    Returns
    -------
    pyvista.ImageData
        An empty grid whose faces lie on multiples of the spacing. Data at one elevation give a grid of one layer.

    See Also
    --------
    grid : Make a block model from its shape and origin.
    domain : Choose which of its blocks to model.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> gw.grid_around({"x": [12, 95], "y": [3, 48], "z": [100, 61]}, (10, 10, 5)).bounds[:]
    (10.0, 100.0, 0.0, 50.0, 60.0, 100.0)
    """
    grid = perform(GRID_AROUND, {"data": data, "spacing": spacing, "margin": margin, "azimuth": azimuth, "trim": trim})
    if np.shape(spacing) == (2,) and grid.dimensions[2] > 2:
        raise InputError("spacing has two numbers, and the data differ in z. Give the size along x, y and z.")
    return grid


@documents(DomainOptions)
def domain(
    grid: pv.DataSet,
    *,
    below: SurfaceLike | None = None,
    above: SurfaceLike | None = None,
    inside: SolidsLike | None = None,
    near: Dataset | TableLike | None = None,
    within: float | None = None,
) -> NDArray[np.bool_]:
    """Choose the blocks to model, by surfaces, closed solids and the distance to the holes.

    Parameters
    ----------
    grid
        The block model.
    below, above
        A surface that the blocks must lie below, or above: a wireframe or its file, drillholes (for the surface
        through their collars), points, or an elevation.
    inside
        A closed wireframe or its file. With a list or a mapping of several, a block may lie inside any of them.
    near
        The drillholes or samples from which the distance `within` is measured.
    {options}

    Returns
    -------
    numpy.ndarray
        A boolean for each block, which is True if its centre meets every condition. Simulators take it as `mask`.

    Raises
    ------
    InputError
        If a solid is open or crosses itself, or if no block is left.

    See Also
    --------
    flag : Turn wireframes into rock types.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> gw.domain(gw.grid((1, 1, 4)), below=3, above=1).tolist()
    [False, True, True, False]
    """
    limits = {"below": below, "above": above, "inside": inside, "near": near, "within": within}
    marked = perform(DOMAIN, {"grid": grid, **limits, "progress_bar": None})
    return np.asarray(marked.cell_data["domain"], bool)


@documents(FlagOptions)
def flag(grid: SameDataset, solids: SolidsLike, *, outside: Rock = "outside", name: str = "rock") -> SameDataset:
    """Flag the blocks of a model with the rock types of named wireframes.

    A block takes the rock type of the solid that contains its centre. Where solids overlap it takes the smallest, with
    a warning. This is how a geological interpretation becomes a training image.

    Parameters
    ----------
    grid
        The block model.
    solids
        A mapping from each rock's name or code to a closed wireframe, its file, or a list of them. A list of files is
        named by the files, and a DXF file by its layers.
    {options}

    Returns
    -------
    pyvista.DataSet
        A shallow copy of the grid whose active array has the rocks' codes and names. `wavesim` takes it as a training
        image.

    Raises
    ------
    InputError
        If a solid is open or crosses itself.

    See Also
    --------
    domain : Turn wireframes into a mask.

    Examples
    --------
    >>> import pyvista as pv
    >>> import geowave_plugin as gw
    >>> flagged = gw.flag(gw.grid((4, 1, 1)), {"ore": pv.Box((1, 3, 0, 1, 0, 1))}, outside="waste")
    >>> flagged["rock"].tolist(), gw.category_names(flagged)
    ([0, 1, 1, 0], {0: 'waste', 1: 'ore'})
    """
    return perform(FLAG, {"grid": grid, "solids": solids, "outside": outside, "name": name, "progress_bar": None})
