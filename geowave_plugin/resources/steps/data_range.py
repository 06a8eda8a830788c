"""Finding the cells, and the ore, that are too far from all the data to be correlated with any of them."""

import numpy as np
from numpy.typing import NDArray

from ...core import records
from ...core.geometry import Geometry, centres
from ...core.realisations import Ensemble
from ...core.records import unpacked
from ...core.ties import lots
from ...gaussian.notation import as_variogram
from ...grids.cells import geometry_of
from ...grids.ensembles import read_ensemble
from ...grids.types import Grid
from ..options import CutoffOptions

# A cell is beyond reach where the variogram, without its nugget, exceeds this fraction of its sill. The correlation is
# then below 0.1, so one datum reduces the cell's variance by less than 0.1^2, or 1%.
_REACH = 0.9
# A warning is given if more than this fraction of the ore is beyond the variogram's reach. It is a judgement.
_MOST_BEYOND = 0.15
# That fraction is estimated from about this many cells in this many realisations, a judgement that limits the time.
_SAMPLED_CELLS = 20_000
_SAMPLED_REALISATIONS = 8


def beyond_reach(ensemble: Ensemble, geometry: Geometry, cells: NDArray[np.intp]) -> NDArray[np.bool_] | None:
    """Return whether each of `cells` is uncorrelated with its nearest datum, under all of the run's variograms.

    The nearest datum is sought in the anisotropy of every nested structure in turn. The result is None if the
    ensemble's record lacks the drilled cells or the variograms.
    """
    from scipy.spatial import cKDTree

    drilled = unpacked((ensemble.record or {}).get("hard_cells"), ensemble.shape)
    if drilled is None:
        return None
    fields = records.fields_of(ensemble.record)
    if not fields:
        return None
    data = centres(geometry, drilled)
    origin = data[0]
    data = data - origin
    points = centres(geometry, cells) - origin
    beyond = np.ones(cells.size, bool)
    for field in fields:
        model = as_variogram(field["variogram"])
        for structure in model.structures[::-1]:
            left = np.flatnonzero(beyond)
            tree = cKDTree(data @ structure.reduction)
            _, nearest = tree.query(points[left] @ structure.reduction)
            structured = model(data[nearest] - points[left]) - model.nugget
            beyond[left] = structured > _REACH * (model.sill - model.nugget)
    return beyond


def far_ore_caution(result: Grid, options: CutoffOptions) -> str | None:
    """Return a caution if much of the volume above any cutoff is beyond the variogram's reach, and otherwise None."""
    ensemble = read_ensemble(result, options.name)
    if "hard_cells" not in (ensemble.record or {}):
        return None
    cells = np.flatnonzero(~np.isnan(ensemble.values(0)))
    cells = cells[lots(cells) * cells.size < _SAMPLED_CELLS]
    beyond = beyond_reach(ensemble, geometry_of(result), cells)
    if beyond is None:
        return None
    count = min(len(ensemble), _SAMPLED_REALISATIONS)
    values = np.array([ensemble.values(index)[cells] for index in range(count)])
    for cutoff in options.cutoffs or [-np.inf]:
        ore = (values > ensemble.rounded(cutoff)).sum(axis=0)
        share = np.average(beyond, weights=ore) if ore.any() else 0.0
        if share > _MOST_BEYOND:
            what = f"the volume above {cutoff:g}" if options.cutoffs else "the model"
            return (
                f"{share:.0%} of {what} lies beyond the variogram's reach from any hole, where {ensemble.name} only "
                "repeats the histogram of the data. Keep the model to the drilled ground, with a mask from domain."
            )
    return None
