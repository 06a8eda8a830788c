"""Cell-by-cell summaries of an ensemble: the E-type mean, variance, quantiles, probabilities and entropy."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.special import entr

from ..core import memory
from ..core.categories import Categories
from ..core.content import Arrays
from ..core.errors import InputError
from ..core.progress import Progress
from ..core.realisations import Ensemble
from ..core.records import LEGEND, make_record
from ..core.ties import highest
from ..transforms.indicators import shortest
from .options import SummaryOptions


def summarise_cells(ensemble: Ensemble, options: SummaryOptions, progress: Progress) -> Arrays:
    """Return the summary arrays. The first, which becomes the active array, is the mean or the likeliest code.

    A cell that is missing in any realisation is missing in every summary.
    """
    categories = ensemble.categories
    size = ensemble.members[0].size
    require_values_for_cutoffs(ensemble, options.cutoffs)
    n_further = len(categories) if categories else len(options.quantiles) + len(options.cutoffs or ())
    count = 2 + n_further  # after the likeliest code and the entropy, or the mean and the variance
    memory.require(4 * size * count, f"{count} summary arrays", "Ask for fewer, or summarise a part of the grid.")
    arrays: dict[str, NDArray] = {}
    blank = np.zeros(size, bool)
    for cells, block in ensemble.blocks():
        progress(cells.start / size)
        blank[cells] = np.isnan(block).any(axis=0)
        summaries = _of_categories(block, categories, cells) if categories else _of_values(block, ensemble, options)
        for kind, values in summaries:
            name = f"{ensemble.name}_{kind}"
            if name not in arrays:
                arrays[name] = np.empty(size, np.float64 if kind == "likeliest" else np.float32)
            arrays[name][cells] = np.where(blank[cells], np.nan, values)

    first = next(iter(arrays))
    legends = {LEGEND + name: make_record(None) for name in arrays}
    if categories:
        dtype, nodata = categories.storage(bool(blank.any()))
        arrays[first] = np.nan_to_num(arrays[first], nan=nodata or 0).astype(dtype)
        legends[LEGEND + first] = make_record(categories, nodata)
    return Arrays(arrays, legends, active=first)


def require_values_for_cutoffs(ensemble: Ensemble, cutoffs: tuple[float, ...] | None) -> None:
    """Raise if cutoffs were given for rock types."""
    if cutoffs and ensemble.categories:
        raise InputError(f"cutoffs are for values, and {ensemble.name!r} holds categories. Leave them out.")


def _of_categories(block: NDArray[np.float64], categories: Categories, cells: slice) -> Iterator[tuple[str, NDArray]]:
    probabilities = np.stack([(block == code).mean(axis=0) for code in categories.codes])
    likeliest, _ = highest(probabilities, np.arange(cells.start, cells.stop))
    yield "likeliest", np.array(categories.codes)[likeliest]
    yield "entropy", entr(probabilities).sum(axis=0) / np.log(2)
    for code, probability in zip(categories.codes, probabilities, strict=True):
        yield f"probability_{code}", probability


def _of_values(
    block: NDArray[np.float64], ensemble: Ensemble, options: SummaryOptions
) -> Iterator[tuple[str, NDArray]]:
    yield "mean", block.mean(axis=0)
    yield "variance", block.var(axis=0)
    names = (f"p{shortest(round(100 * level, 9))}" for level in options.quantiles)
    yield from zip(names, np.quantile(block, options.quantiles, axis=0), strict=True)
    for cutoff in options.cutoffs or ():
        yield f"above_{shortest(cutoff)}", (block > ensemble.rounded(cutoff)).mean(axis=0)
