"""Finding the cells that are too far from all the data to be correlated with any of them."""

import numpy as np
from numpy.typing import NDArray

from ...core import records
from ...core.geometry import Geometry, centres
from ...core.realisations import Ensemble
from ...core.records import unpacked
from ...gaussian.notation import as_variogram

# A cell is beyond reach where the variogram, without its nugget, exceeds this fraction of its sill. The correlation is
# then below 0.1, so one datum reduces the cell's variance by less than 0.1^2, or 1%.
_REACH = 0.9


def beyond_reach(ensemble: Ensemble, geometry: Geometry, cells: NDArray[np.intp]) -> NDArray[np.bool_] | None:
    """Return whether each of `cells` is uncorrelated with its nearest datum, under all of the run's variograms.

    The nearest datum is sought in the anisotropy of every nested structure in turn. The result is None if the
    ensemble's record lacks the drilled cells or the variograms.
    """
    from scipy.spatial import cKDTree

    drilled = unpacked((ensemble.record or {}).get("hard_cells"), ensemble.shape)
    if drilled is None or not (fields := records.fields_of(ensemble.record)):
        return None
    data = centres(geometry, drilled)
    points = centres(geometry, cells)
    beyond = np.ones(cells.size, bool)
    data, points = data - data[0], points - data[0]
    for model in (as_variogram(field["variogram"]) for field in fields):
        for structure in model.structures[::-1]:
            left = np.flatnonzero(beyond)
            nearest = cKDTree(data @ structure.reduction).query(points[left] @ structure.reduction)[1]
            structured = model(data[nearest] - points[left]) - model.nugget
            beyond[left] = structured > _REACH * (model.sill - model.nugget)
    return beyond
