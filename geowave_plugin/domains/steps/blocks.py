"""Laying a grid around drillholes, and choosing or naming its blocks by surfaces, solids and distance."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from ...core import memory
from ...core.categories import numbered
from ...core.content import LAYER_ARRAY, Arrays, GridOptions, RegularGrid
from ...core.errors import InputError, argument, by, listing, warn
from ...core.geometry import Geometry, Points, azimuth_matrix, centres, expand
from ...core.progress import Progress, parts
from ...core.records import LEGEND, make_record
from ...drillholes.steps.traces import collars_of, segments_of
from ...grids.arrays import ArrayKey, is_a, names_in, read_array, require_dataset
from ...grids.cells import cell_shape, geometry_of
from ..options import AroundOptions, DomainOptions, FlagOptions
from .inside_solid import blocks_inside, require_solid
from .surfaces import height_above, is_surface
from .wireframes import Wireframe, has_faces

# Holes are sampled at steps of `within` / 20. A distance of `within` is then overstated by at most sqrt(1 + (1 / 40)^2)
# - 1, or 0.03%.
_STEPS_WITHIN = 20
# The number of cells that are searched at a time. It bounds the memory and does not affect the result.
_CELLS_PER_BATCH = 200_000
# An estimate of the working arrays, for the memory check alone.
_BYTES_PER_CELL = 20


def grid_around(data: Any, options: AroundOptions) -> RegularGrid:
    """Return the smallest grid that holds the data and the margin, with its faces on multiples of the spacing."""
    tails, heads = segments_of(data, "data")
    ends = np.concatenate([tails, heads])
    lengths = np.linalg.norm(heads - tails, axis=1)
    weights = np.tile(lengths if lengths.any() else np.ones(lengths.size), 2)

    def span(azimuth: float) -> Points:
        local = ends @ azimuth_matrix(azimuth)
        bounds = np.array([local.min(axis=0), local.max(axis=0)])
        for axis in (0, 1) if options.trim else ():
            order = np.argsort(local[:, axis])
            reached = weights[order].cumsum() / weights.sum()
            bounds[:, axis] = local[order[np.searchsorted(reached, [options.trim, 1 - options.trim])], axis]
        return bounds

    azimuth = options.azimuth
    spacing = np.array(options.spacing)
    if isinstance(azimuth, str):
        turns = sorted(range(-44, 46), key=abs)
        azimuth = float(min(turns, key=lambda turn: (np.ptp(span(turn), axis=0) + spacing)[:2].prod()))
    low, high = span(azimuth)
    flat = np.append([False, False], low[2] == high[2])  # a map stays one layer thick, whatever the margin
    margin = np.array(options.margin) * ~flat
    first = np.where(flat, low / spacing - 0.5, np.floor(np.round((low - margin) / spacing, 9)))
    shape = np.maximum(np.ceil(np.round((high + margin) / spacing - first, 9)), 1)
    origin = azimuth_matrix(azimuth) @ (first * spacing) + 0.0
    return GridOptions(tuple(map(int, shape)), options.spacing, tuple(origin), azimuth).grid()


def surface_of(given: Any, role: str) -> Wireframe:
    """Build a surface from a wireframe, the collars of drillholes, points, or a constant elevation.

    Messages call it `role`, unless it is given as a mapping with one entry, whose key is then its name.
    """
    if isinstance(given, Mapping) and len(given) == 1:
        ((role, given),) = given.items()
        role = repr(role)
    if isinstance(given, int | float | np.number) and math.isfinite(given):
        return Wireframe.through(np.array([[0, 0, given]], float), role)
    if not has_faces(given):
        return Wireframe.through(collars_of(given, role), role)
    surface = Wireframe.of(given, f"The surface {role}" if role.startswith(("'", '"')) else f"The wireframe in {role}")
    if not is_surface(surface):
        raise InputError(
            f"{surface.name} is closed, upright or folded over, so it has no single elevation. A solid goes in "
            + argument("inside")
            + "."
        )
    return surface


def solids_of(given: Any, role: str) -> dict[Any, list[Wireframe]]:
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
    solids: dict[Any, list[Wireframe]] = {}
    for name, group in given.items():
        for dataset in group if isinstance(group, list | tuple) else [group]:
            require_dataset(dataset, f"The solid {name!r}")
            solids.setdefault(name, []).extend(_layers(dataset, repr(name)).values())
    return solids


def _layers(dataset: Any, label: str) -> dict[str, Wireframe]:
    is_plain = is_a(dataset, "vtkPolyData") and dataset.GetNumberOfPolys() == dataset.GetNumberOfCells()
    if not is_plain or LAYER_ARRAY not in names_in(dataset.GetCellData()):
        return {"": Wireframe.of(dataset, f"The solid {label}")}
    layers = read_array(dataset, ArrayKey(LAYER_ARRAY, True)).astype(str)
    return {
        layer: Wireframe.of(dataset, f"The solid {label}, layer {layer!r},", layers == layer)
        for layer in dict.fromkeys(layers.tolist())
    }


def _enclosed(solids: Mapping[Any, list[Wireframe]], geometry: Geometry, progress: Progress) -> dict[Any, NDArray]:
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


def _checked_geometry(grid: Any) -> Geometry:
    shape = cell_shape(grid)
    memory.require(_BYTES_PER_CELL * math.prod(shape), f"Testing {by(shape)} blocks", "Use larger blocks.")
    return geometry_of(grid)


def domain(
    grid: Any, below: Any, above: Any, inside: Any, near: Any, options: DomainOptions, progress: Progress
) -> Arrays:
    """Return the array `domain`, which is 1 in the cells whose centres meet every condition that is given."""
    if (near is None) != (options.within is None):
        raise InputError("near and within go together: the holes, and how far from them the model reaches.")
    if all(given is None for given in (below, above, inside, near)):
        raise InputError("domain needs at least one of below, above, inside and near.")
    geometry = _checked_geometry(grid)
    (enclosing, measuring) = parts(progress, [1, 1])
    active = np.ones(math.prod(geometry.shape), bool)
    counts = {}
    if below is not None:
        active &= height_above(surface_of(below, "below"), geometry) >= 0
        counts["below"] = np.count_nonzero(active)
    if above is not None:
        active &= height_above(surface_of(above, "above"), geometry) < 0
        counts["above"] = np.count_nonzero(active)
    if inside is not None:
        enclosed = np.zeros(active.size, bool)
        enclosed[np.concatenate(list(_enclosed(solids_of(inside, "inside"), geometry, enclosing).values()))] = True
        active &= enclosed
        counts["inside"] = np.count_nonzero(active)
    if options.within is not None:
        _keep_near(active, geometry, *segments_of(near, "near"), options.within, measuring)
        counts["near"] = np.count_nonzero(active)
    if not active.any():
        steps = ", ".join(f"{count:,} after {name}" for name, count in counts.items())
        raise InputError(f"The domain is empty. Of {active.size:,} blocks there are {steps}. Check the coordinates.")
    return Arrays({"domain": active.astype(np.uint8)}, active="domain")


def by_name(names: Sequence[str], solids: Sequence[Any]) -> dict[str, list[Any]]:
    """Group solids by name. Solids that share a name belong to one rock type."""
    return {
        name: [solid for solid_name, solid in zip(names, solids, strict=True) if solid_name == name] for name in names
    }


def _keep_near(
    active: NDArray, geometry: Geometry, tails: Points, heads: Points, within: float, progress: Progress
) -> None:
    """Clear `active`, in place, in cells further than `within` from all the segments from `tails` to `heads`."""
    tails, heads = np.split(geometry.into_layer(np.concatenate([tails, heads])), 2)
    lengths = np.linalg.norm(heads - tails, axis=1)
    step = max(within / _STEPS_WITHIN, lengths.sum() / 5e6)
    counts = np.ceil(lengths / step).astype(np.int64) + 1
    segment, rank = expand(counts)
    along = rank / np.maximum(counts[segment] - 1, 1)
    tree = cKDTree(tails[segment] + (heads - tails)[segment] * along[:, None], compact_nodes=False)
    cells = np.flatnonzero(active)
    for first in range(0, cells.size, _CELLS_PER_BATCH):
        batch = cells[first : first + _CELLS_PER_BATCH]
        distances = tree.query(centres(geometry, batch), distance_upper_bound=within * (1 + 1e-9), workers=-1)[0]
        active[batch] = np.isfinite(distances)
        progress(first / cells.size)


def flag(grid: Any, solids: Any, options: FlagOptions, progress: Progress) -> Arrays:
    """Code every block by the solid that holds its centre, and return the array with its legend.

    Where solids overlap, the one with fewer blocks wins, so that an ore body shows inside its halo.
    """
    geometry = _checked_geometry(grid)
    cells = _enclosed(solids_of(solids, "solids"), geometry, progress)
    categories, codes = numbered([options.outside, *cells])
    rocks = np.full(math.prod(geometry.shape), codes[options.outside], categories.storage(False)[0])
    n_solids = np.zeros(rocks.size, np.int16)
    for name in sorted(cells, key=lambda name: (-cells[name].size, cells[name].sum())):
        rocks[cells[name]] = codes[name]
        n_solids[cells[name]] += 1
    overlapping = [name for name in cells if (n_solids[cells[name]] > 1).any()]
    if overlapping:
        warn(
            f"{np.count_nonzero(n_solids > 1):,} blocks lie in more than one of {listing(overlapping)}. "
            "Each takes the smallest solid that holds it."
        )
    return Arrays({options.name: rocks}, {LEGEND + options.name: make_record(categories)}, True, options.name)
