"""Finding the blocks inside named solids, and flagging them with the solids' rock types."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray
from vtkmodules.vtkCommonDataModel import vtkMultiBlockDataSet

from ...core import memory
from ...core.categories import numbered
from ...core.content import LAYER_ARRAY, Arrays
from ...core.errors import InputError, by, listing, warn
from ...core.geometry import Geometry
from ...core.progress import Progress, parts
from ...core.records import LEGEND, make_record
from ...drillholes.options import Rock
from ...grids.arrays import ArrayKey, is_a, names_in, read_array, require_dataset
from ...grids.cells import cell_shape, geometry_of
from ...grids.types import Dataset, Grid
from ..options import FlagOptions
from .inside_solid import blocks_inside, require_solid
from .wireframes import Wireframe

Solids: TypeAlias = Dataset | vtkMultiBlockDataSet | Sequence[Dataset] | Mapping[Any, Dataset | Sequence[Dataset]]
"""One closed wireframe or several. The keys of a mapping are rock names or codes."""

_Solid = TypeVar("_Solid")

# An estimate of the working arrays, for the memory check alone.
_BYTES_PER_CELL = 20


def solids_of(given: Solids, role: str) -> dict[Rock, list[Wireframe]]:
    """Return closed wireframes by name, given a mapping, a MultiBlock, a list or one dataset.

    A dataset with layers, as read from a DXF file, has one solid for each layer.
    """
    if is_a(given, "vtkMultiBlockDataSet"):
        given = dict(zip(given.keys(), given, strict=True))
    if isinstance(given, list | tuple):
        given = {f"solid {number}": solid for number, solid in enumerate(given, 1)}
    if is_a(given, "vtkDataSet"):
        return {layer or "solid": [solid] for layer, solid in _layers(given, f"in {role}").items()}
    if not isinstance(given, Mapping) or not given:
        raise InputError(f"{role} must be a closed wireframe, or a mapping from names to several, not {given!r}.")
    solids: dict[Rock, list[Wireframe]] = {}
    for name, group in given.items():
        datasets = group if isinstance(group, list | tuple) else [group]
        for dataset in datasets:
            require_dataset(dataset, f"The solid {name!r}")
            layers = _layers(dataset, repr(name))
            solids.setdefault(name, []).extend(layers.values())
    return solids


def _layers(dataset: Dataset, label: str) -> dict[str, Wireframe]:
    """Return the wireframe of each layer, or the whole dataset under an empty name if it has no layers."""
    is_plain = is_a(dataset, "vtkPolyData") and dataset.GetNumberOfPolys() == dataset.GetNumberOfCells()
    if not is_plain or LAYER_ARRAY not in names_in(dataset.GetCellData()):
        return {"": Wireframe.of(dataset, f"The solid {label}")}
    layers = read_array(dataset, ArrayKey(LAYER_ARRAY, True)).astype(str)
    return {
        layer: Wireframe.of(dataset, f"The solid {label}, layer {layer!r},", layers == layer)
        for layer in dict.fromkeys(layers.tolist())
    }


def cells_inside(
    solids: Mapping[Rock, list[Wireframe]], geometry: Geometry, progress: Progress
) -> dict[Rock, NDArray[np.intp]]:
    """Check that all the solids are closed, and return the indices of the cells inside them, by name."""
    listed = [(name, solid) for name, group in solids.items() for solid in group]
    reports = iter(parts(progress, [1] * 2 * len(listed)))
    for _, solid in listed:
        require_solid(solid, next(reports))
    cells = {name: np.empty(0, np.intp) for name in solids}
    for name, solid in listed:
        inside = np.flatnonzero(blocks_inside(solid, geometry, next(reports)))
        if not inside.size:
            warn(f"{solid.name} holds no block's centre. It lies outside the grid, or is thinner than a block.")
        cells[name] = np.union1d(cells[name], inside) if cells[name].size else inside
    return cells


def checked_geometry(grid: Grid) -> Geometry:
    """Return the grid's geometry, after checking that there is enough memory to test all its blocks."""
    shape = cell_shape(grid)
    memory.require(_BYTES_PER_CELL * math.prod(shape), f"Testing {by(shape)} blocks", "Use larger blocks.")
    return geometry_of(grid)


def by_name(names: Sequence[str], solids: Sequence[_Solid]) -> dict[str, list[_Solid]]:
    """Group solids by name. Solids that share a name belong to one rock type."""
    groups: dict[str, list[_Solid]] = {}
    for name, solid in zip(names, solids, strict=True):
        groups.setdefault(name, []).append(solid)
    return groups


def flag(grid: Grid, solids: Solids, options: FlagOptions, progress: Progress) -> Arrays:
    """Code every block by the solid that holds its centre, and return the array with its legend.

    Where solids overlap, the one with fewer blocks wins, so that an ore body shows inside its halo.
    """
    geometry = checked_geometry(grid)
    cells = cells_inside(solids_of(solids, "solids"), geometry, progress)
    categories, codes = numbered([options.outside, *cells])
    dtype, _ = categories.storage(False)
    rocks = np.full(math.prod(geometry.shape), codes[options.outside], dtype)
    n_solids = np.zeros(rocks.size, np.int16)
    largest_first = sorted(cells, key=lambda name: (-cells[name].size, cells[name].sum()))
    for name in largest_first:
        rocks[cells[name]] = codes[name]
        n_solids[cells[name]] += 1
    overlapping = [name for name in cells if (n_solids[cells[name]] > 1).any()]
    if overlapping:
        warn(
            f"{np.count_nonzero(n_solids > 1):,} blocks lie in more than one of {listing(overlapping)}. "
            "Each takes the smallest solid that holds it."
        )
    return Arrays({options.name: rocks}, {LEGEND + options.name: make_record(categories)}, active=options.name)
