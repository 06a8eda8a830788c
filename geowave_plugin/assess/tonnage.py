"""Volume and tonnage by rock type or above a cutoff, and their spread over an ensemble."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..core.categories import Categories
from ..core.errors import InputError, listing
from ..core.indicators import shortest
from ..core.progress import Progress
from ..core.realisations import Ensemble
from .summary import require_values_for_cutoffs
from .text import Table

_PERCENTILES = (10, 50, 90)


@dataclass(frozen=True, repr=False)
class Tonnage:
    """Quantities with a row for each label and a column for each realisation. Printing it shows `columns`."""

    labels: list[str]
    volume: NDArray[np.float64]
    tonnage: NDArray[np.float64] | None  # given a density
    grade: NDArray[np.float64] | None  # for values: the mean by mass, or by volume without a density
    cutoffs: tuple[float, ...] = ()  # of the rows after the first

    def columns(self) -> dict[str, NDArray]:
        """The labels, and each quantity's P10, P50 and P90. P10 is the low case. `pandas.DataFrame` takes it."""
        columns = {"material": np.array(self.labels)}
        for name, values in (("volume", self.volume), ("tonnage", self.tonnage), ("grade", self.grade)):
            if values is not None:
                present = [row[~np.isnan(row)] for row in values]
                for level in _PERCENTILES:
                    columns[f"{name} P{level}"] = np.array(
                        [np.percentile(r, level) if r.size else np.nan for r in present]
                    )
        return columns

    def __repr__(self) -> str:
        columns = self.columns()
        return str(Table(list(columns), list(zip(*(column.tolist() for column in columns.values()), strict=True))))


def measure_tonnage(
    ensemble: Ensemble,
    volumes: NDArray[np.float64],
    cutoffs: tuple[float, ...] | None,
    density: float | Mapping[str, float] | NDArray[np.float64] | None,
    progress: Progress,
) -> Tonnage:
    """Sum the cells of each category, or all those with values and then those above each cutoff."""
    require_values_for_cutoffs(ensemble, cutoffs)
    categories = ensemble.categories
    limits = [-np.inf, *map(ensemble.rounded, cutoffs or ())]
    labels = categories.labels if categories else ["all", *(f"above {shortest(each)}" for each in cutoffs or ())]
    by_category = _by_category(density, categories) if isinstance(density, Mapping) else None
    masses = volumes if density is None or isinstance(density, Mapping) else volumes * density
    sums = np.zeros((3, len(labels), len(ensemble)))
    for index in range(len(ensemble)):
        progress(index / len(ensemble))
        values = ensemble.values(index)
        active = ~np.isnan(values)
        values, mass = values[active], masses[active]
        if not (mass >= 0).all():
            raise InputError(f"The density is missing or negative in {np.count_nonzero(~(mass >= 0)):,} active cells.")
        row = categories.indices(values) if categories else np.searchsorted(limits, values) - 1
        sums[..., index] = [np.bincount(row, each, len(labels)) for each in (volumes[active], mass, mass * values)]
    volume, tonnage, metal = sums if categories else np.cumsum(sums[:, ::-1], axis=1)[:, ::-1]
    grade = None if categories else metal / np.where(tonnage > 0, tonnage, np.nan)
    if by_category is not None:
        tonnage = tonnage * by_category[:, None]
    return Tonnage(labels, volume, None if density is None else tonnage, grade, cutoffs or ())


def _by_category(density: Mapping[str, float], categories: Categories | None) -> NDArray[np.float64]:
    if categories is None:
        raise InputError("A density for each rock type needs an ensemble of rock types. Give one number or an array.")
    given = categories.by_code(density, "the ensemble", "The densities name")
    if lacking := [label for code, label in zip(categories.codes, categories.labels, strict=True) if code not in given]:
        raise InputError(f"density has no entry for {listing(lacking)}.")
    return np.array([given[code] for code in categories.codes])
