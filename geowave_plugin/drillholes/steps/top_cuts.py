"""Top cuts: capping the highest grades, and measuring the metal that this removes."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ...core import records
from ...core.content import HOLE_ARRAYS, Arrays
from ...core.errors import InputError, inform
from ...core.variable import Variable
from ...grids.arrays import names_in, require_dataset
from ...grids.samples import as_table
from ...grids.types import Dataset
from ..options import CapOptions
from .sample_arrays import SampleArrays


def cap(data: Dataset, options: CapOptions) -> Arrays:
    """Apply top cuts, and return the capped arrays with a record of the limits and of the metal removed."""
    if as_table(data) is not None:
        raise InputError("cap takes a dataset, not a table. Read it with gw.read or gw.read_drillholes first.")
    require_dataset(data, "data")
    if options.limit is None and options.quantile is None:
        raise InputError("cap needs a limit, or a quantile such as 0.99.")
    on_cells = not names_in(data.GetPointData()) or options.scalars in names_in(data.GetCellData())
    columns = SampleArrays.of(data, on_cells)
    limits = options.limit if isinstance(options.limit, Mapping) else {options.scalars: options.limit}
    rocks = None if options.by is None else columns.choose(options.by, [], "rock types", "by")

    arrays = {}
    cap_records = {}
    for requested, limit in limits.items():
        grade = columns.grade(requested, rock=options.by)
        name = str(grade.name)
        weights = _weights(columns, grade)
        present = ~np.isnan(grade.values)
        codes = np.nan_to_num(rocks.values if rocks else 0 * weights, nan=np.inf)
        capped = grade.values.copy()
        cuts = {}
        for code in np.unique(codes[present]).tolist():
            in_rock = present & (codes == code)
            top = limit
            if top is None:
                top = _quantile(capped[in_rock], weights[in_rock], options.quantile or 1)
            cuts[_rock_name(rocks, code)] = top
            capped[in_rock] = np.minimum(capped[in_rock], top)

        metal = np.nansum(weights * grade.values)
        removed = float(1 - np.nansum(weights * capped) / metal) if metal else 0.0
        count = int(np.count_nonzero(capped < grade.values))
        at = ", ".join(f"{top:g} in {rock!r}" if rocks else f"{top:g}" for rock, top in cuts.items())
        inform(f"{name!r} was capped at {at}: {count:,} of {present.sum():,} samples, and {removed:.2%} of the metal.")
        arrays[name] = capped
        cap_records[records.CAP + name] = records.make_record(None, limits=cuts, n_capped=count, metal_removed=removed)
    return Arrays(arrays, cap_records, on_cells, columns.active)


def _weights(columns: SampleArrays, grade: Variable) -> NDArray[np.float64]:
    """Return the lengths of intervals, or equal weights for other samples."""
    if set(HOLE_ARRAYS) <= set(columns.variables):
        return columns.variables["to"].values - columns.variables["from"].values
    return np.ones(grade.values.size)


def _rock_name(rocks: Variable | None, code: float) -> str:
    """Return the name under which a limit is recorded. An infinite code stands for samples without a rock type."""
    if rocks is None:
        return "all"
    if np.isinf(code):
        return "unlogged"
    if code.is_integer() and int(code) in rocks.names:
        return rocks.names[int(code)]
    return f"{code:g}"


def _quantile(values: NDArray, weights: NDArray, share: float) -> float:
    """Return the weighted quantile: the least value with at least `share` of the weight at or below it."""
    order = np.argsort(values)
    wanted_weight = share * weights.sum() * (1 - 1e-12)
    rank = np.searchsorted(weights[order].cumsum(), wanted_weight)
    return float(values[order[rank]])
