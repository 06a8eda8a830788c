"""Choosing the blocks to model, by surfaces, solids and the distance to the holes."""

import math
from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from ...core.content import Arrays
from ...core.errors import InputError, argument
from ...core.geometry import Geometry, Points, centres, expand
from ...core.progress import Progress, parts
from ...drillholes.steps.holes import collars_of, segments_of
from ...grids.types import Dataset, Grid, TableLike
from ..options import DomainOptions
from .flagging import Solids, cells_inside, checked_geometry, solids_of
from .surfaces import height_above, is_surface
from .wireframes import Wireframe, has_faces

Surface: TypeAlias = Dataset | TableLike | float | Mapping[str, Dataset]
"""A wireframe, drillholes for their collars, points or an elevation. A mapping with one entry also names it."""

# Holes are sampled at steps of `within` / 20. A distance of `within` is then overstated by at most sqrt(1 + (1 / 40)^2)
# - 1, or 0.03%.
_STEPS_WITHIN = 20
# The steps are lengthened if the holes would take more than this many, which bounds the memory.
_MOST_STEPS = 5e6
# The number of cells that are searched at a time. It bounds the memory and does not affect the result.
_CELLS_PER_BATCH = 200_000


def surface_of(given: Surface, role: str) -> Wireframe:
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
    is_quoted_name = role.startswith(("'", '"'))
    surface = Wireframe.of(given, f"The surface {role}" if is_quoted_name else f"The wireframe in {role}")
    if not is_surface(surface):
        advice = "A solid goes in " + argument("inside") + "."
        raise InputError(f"{surface.name} is closed, upright or folded over, so it has no single elevation. " + advice)
    return surface


def domain(
    grid: Grid,
    below: Surface | None,
    above: Surface | None,
    inside: Solids | None,
    near: Dataset | TableLike | None,
    options: DomainOptions,
    progress: Progress,
) -> Arrays:
    """Return the array `domain`, which is 1 in the cells whose centres meet every condition that is given."""
    if (near is None) != (options.within is None):
        raise InputError("near and within go together: the holes, and how far from them the model reaches.")
    if all(given is None for given in (below, above, inside, near)):
        raise InputError("domain needs at least one of below, above, inside and near.")
    geometry = checked_geometry(grid)
    enclosing, measuring = parts(progress, [1, 1])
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
        for cells in cells_inside(solids_of(inside, "inside"), geometry, enclosing).values():
            enclosed[cells] = True
        active &= enclosed
        counts["inside"] = np.count_nonzero(active)
    if near is not None and options.within is not None:
        tails, heads = segments_of(near, "near")
        _keep_near(active, geometry, tails, heads, options.within, measuring)
        counts["near"] = np.count_nonzero(active)
    if not active.any():
        steps = ", ".join(f"{count:,} after {name}" for name, count in counts.items())
        raise InputError(f"The domain is empty. Of {active.size:,} blocks there are {steps}. Check the coordinates.")
    return Arrays({"domain": active.astype(np.uint8)}, active="domain")


def _keep_near(
    active: NDArray, geometry: Geometry, tails: Points, heads: Points, within: float, progress: Progress
) -> None:
    """Clear `active`, in place, in cells further than `within` from all the segments from `tails` to `heads`."""
    ends = geometry.into_layer(np.concatenate([tails, heads]))
    tails, heads = np.split(ends, 2)
    lengths = np.linalg.norm(heads - tails, axis=1)
    step = max(within / _STEPS_WITHIN, lengths.sum() / _MOST_STEPS)
    counts = np.ceil(lengths / step).astype(np.int64) + 1
    segment, rank = expand(counts)
    along = rank / np.maximum(counts[segment] - 1, 1)
    points = tails[segment] + (heads - tails)[segment] * along[:, None]
    tree = cKDTree(points, compact_nodes=False)
    cells = np.flatnonzero(active)
    for first in range(0, cells.size, _CELLS_PER_BATCH):
        batch = cells[first : first + _CELLS_PER_BATCH]
        distances, _ = tree.query(centres(geometry, batch), distance_upper_bound=within * (1 + 1e-9), workers=-1)
        active[batch] = np.isfinite(distances)
        progress(first / cells.size)
