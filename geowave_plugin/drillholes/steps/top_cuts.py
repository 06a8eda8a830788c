"""Top cuts: capping the highest grades, and measuring the metal that this removes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core import records
from ...core.content import HOLE_ARRAYS, Arrays
from ...core.errors import InputError, inform
from ...grids.arrays import names_in, require_dataset
from ...grids.samples import as_table
from ..options import CapOptions
from .sample_arrays import SampleArrays


def cap(data: Any, options: CapOptions) -> Arrays:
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
        values = grade.values.copy()
        weights = np.ones(grade.values.size)
        if set(HOLE_ARRAYS) <= set(columns.variables):
            weights = columns.variables["to"].values - columns.variables["from"].values
        present = ~np.isnan(values)
        codes = np.nan_to_num(rocks.values if rocks else 0 * weights, nan=np.inf)
        cuts = {}
        for code in np.unique(codes[present]).tolist():
            in_rock = present & (codes == code)
            top = _quantile(values[in_rock], weights[in_rock], options.quantile or 1) if limit is None else limit
            cuts["all" if rocks is None else "unlogged" if np.isinf(code) else rocks.names.get(code, f"{code:g}")] = top
            values[in_rock] = np.minimum(values[in_rock], top)
        metal = np.nansum(weights * grade.values)
        count = int(np.count_nonzero(values < grade.values))
        removed = float(1 - np.nansum(weights * values) / metal) if metal else 0.0
        at = ", ".join(f"{top:g}" + f" in {rock!r}" * bool(rocks) for rock, top in cuts.items())
        inform(f"{name!r} was capped at {at}: {count:,} of {present.sum():,} samples, and {removed:.2%} of the metal.")
        arrays[name] = values
        cap_records[records.CAP + name] = records.make_record(None, limits=cuts, n_capped=count, metal_removed=removed)
    return Arrays(arrays, cap_records, on_cells, columns.active)


def _quantile(values: NDArray, weights: NDArray, share: float) -> float:
    """Return the weighted quantile: the least value with at least `share` of the weight at or below it."""
    order = np.argsort(values)
    return float(values[order[np.searchsorted(weights[order].cumsum(), share * weights.sum() * (1 - 1e-12))]])
