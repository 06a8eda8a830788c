"""The public functions that summarise an ensemble, and that lead from it to a resource statement."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import pyvista as pv
from numpy.typing import NDArray

from ..api.datasets import SameDataset
from ..api.performing import performs
from ..grids.types import HardDataLike
from ..reports.report import Report
from .capabilities import CLASSIFY, REBLOCK, STATEMENT, SUMMARISE, SWATH, TONNAGE
from .tonnage import Tonnage

NumbersLike: TypeAlias = float | Sequence[float] | NDArray
"""One number or several. As a size, they are along x, y and z."""

DensityLike: TypeAlias = float | str | Mapping[str, float] | Mapping[int, float] | Mapping[int | str, float]
"""One density, the name of an array or an ensemble of densities, or a density for each rock's name or code."""


@performs(REBLOCK)
def reblock(
    result: pv.ImageData,
    spacing: NumbersLike | None = None,
    *,
    density: DensityLike | None = None,
    rocks: str | None = None,
    name: str | None = None,
    progress_bar: bool | None = None,
) -> pv.ImageData:
    """Average the realisations into larger blocks, such as selective mining units.

    The realisations are read one at a time, so an ensemble in a store need not fit in memory.

    Parameters
    ----------
    result
        A grid with realisations.
    {options}
    progress_bar
        Whether to show a progress bar. By default one appears on a terminal after the first second.

    Returns
    -------
    pyvista.ImageData
        A grid of mining units with the same ensembles. Grades are averaged by mass. The rock type is the commonest in
        each unit, and `<name>_share_<code>` holds each rock type's mean share. `unit_fill` is the fraction of each
        unit that was in the model, and `unit_density` is its density. `tonnage` uses both, so the total mass and
        metal do not change.

    See Also
    --------
    tonnage : Report tonnage and grade on the new support.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> cells = gw.grid((2, 1), spacing=10)
    >>> cells["cu_0000"], cells["sg"] = [1.0, 3.5], [2.0, 3.0]
    >>> units = gw.reblock(cells, (20, 10, 10), density="sg")
    >>> units["cu_0000"].tolist(), gw.tonnage(units).tonnage.tolist()
    ([2.5], [[5000.0]])
    """


@performs(CLASSIFY)
def classify(
    result: SameDataset,
    name: str | None = None,
    *,
    production: float | None = None,
    panel: NumbersLike | None = None,
    precision: float = 0.15,
    confidence: float = 0.9,
    periods: int = 4,
    cutoff: float | None = None,
    density: DensityLike | None = None,
    rocks: str | None = None,
) -> SameDataset:
    """Classify each block as measured, indicated or inferred, by the uncertainty of the metal around it.

    A panel of one year's production is centred on each block. By default the block is indicated if the panel's metal
    is within 15% of its mean in 90% of the realisations, and measured if that also holds for a quarter's production.
    Otherwise it is inferred. A block is unclassified if every hole is beyond the distance at which the variogram's
    structures reach 90% of their sill. The classes support a competent person's judgement and do not replace it.

    Parameters
    ----------
    result
        A grid with realisations of a grade.
    {options}

    Returns
    -------
    pyvista.DataSet
        A shallow copy of `result` with the cell array `<name>_class`, which `tonnage` takes as `by="class"`.

    See Also
    --------
    statement : Classify and report in one step.

    References
    ----------
    Parker and Dohm (2014), for the rule of 15% at 90% confidence.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> grades = gw.dwsim(gw.grid((40, 40)), "1 spherical(4)", mean=8, n_realisations=20, seed=1)
    >>> classed = gw.classify(grades, panel=20)
    >>> gw.tonnage(classed, by="class").groups
    {'class': ['measured']}
    """


@performs(SWATH)
def swath(
    result: pv.DataSet,
    data: HardDataLike | None = None,
    *,
    axis: str | None = None,
    width: float | None = None,
    name: str | None = None,
    data_scalars: str | None = None,
) -> Report:
    """Compare the model's mean grade with that of the holes, in slices along each axis.

    The model's mean is shown with its interval from P10 to P90 over the realisations.

    Parameters
    ----------
    result
        A grid with realisations of a grade.
    data
        The hard data, as the simulator took them.
    {options}

    Returns
    -------
    Report
        Print it, `save` it, or take its plots from `figures()` and its numbers from `tables`.

    See Also
    --------
    validate : Other checks of an ensemble.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> assays = {"x": [5.5, 15.5, 25.5], "y": [5.5, 5.5, 5.5], "cu": [0.25, 2.5, 1.0]}
    >>> grades = gw.dwsim(gw.grid((30, 10)), "1 spherical(20)", data=assays, n_realisations=9)
    >>> gw.swath(grades, assays, axis="x", width=10).tables["Swaths of cu"]["holes"].tolist()
    [0.25, 2.5, 1.0]
    """


@performs(STATEMENT)
def statement(
    result: pv.DataSet,
    data: HardDataLike | None = None,
    *,
    name: str | None = None,
    cutoffs: NumbersLike | None = None,
    density: DensityLike | None = None,
    spacing: NumbersLike | None = None,
    production: float | None = None,
    panel: NumbersLike | None = None,
    precision: float = 0.15,
    confidence: float = 0.9,
    periods: int = 4,
    by_products: str | Sequence[str] | None = None,
    unit: str | None = None,
    bench_height: float | None = None,
    rocks: str | None = None,
    data_scalars: str | None = None,
    progress_bar: bool | None = None,
) -> Report:
    """Make a resource statement: tonnages above cutoffs by class, rock type and bench, with checks against the holes.

    The model is reblocked if `spacing` is given, and classified if `production` or `panel` is. The tables by class,
    rock type and bench are for the lowest cutoff. The statement supports a competent person's judgement and does not
    replace it.

    Parameters
    ----------
    result
        A grid with realisations of a grade, and perhaps of other grades and of rock types.
    data
        The hard data, for the swaths, the contacts and the top cuts.
    {options}
    progress_bar
        Whether to show a progress bar. By default one appears on a terminal after the first second.

    Returns
    -------
    Report
        Its `save` method writes one HTML file, or the tables as .xlsx or .csv.

    See Also
    --------
    reblock, classify, tonnage, swath, contacts : The separate steps.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> grades = gw.dwsim(gw.grid((20, 20, 4), spacing=5), "1 spherical(30)", mean=8, n_realisations=10, name="zn_pct")
    >>> list(gw.statement(grades, cutoffs=[7, 9], density=3, spacing=10, production=50_000).tables)
    ['Basis', 'Grade and tonnage', 'By class', 'By bench']
    """


@performs(SUMMARISE)
def summarise(
    result: SameDataset,
    name: str | None = None,
    *,
    quantiles: NumbersLike = (0.1, 0.5, 0.9),
    cutoffs: NumbersLike | None = None,
    density: DensityLike | None = None,
    rocks: str | None = None,
) -> SameDataset:
    """Summarise each cell over the realisations.

    Parameters
    ----------
    result
        A grid with realisations.
    {options}

    Returns
    -------
    pyvista.DataSet
        A shallow copy of `result` with more cell arrays. Categories give `<name>_likeliest`, `<name>_entropy` in bits,
        and `<name>_probability_<code>`. Values give `<name>_mean` (the E-type estimate), `<name>_variance`, quantiles
        such as `<name>_p10`, and the probability `<name>_above_<cutoff>`. The field data hold the table that
        `tonnage` returns.

    See Also
    --------
    tonnage : Totals over the whole model.
    realisations : The realisations as one array.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> cells = gw.grid((2, 1))
    >>> cells["cu_0000"], cells["cu_0001"] = [0.5, 1.0], [1.5, 4.0]
    >>> summary = gw.summarise(cells, cutoffs=0.8)
    >>> summary["cu_mean"].tolist(), summary["cu_above_0.8"].tolist()
    ([1.0, 2.5], [0.5, 1.0])
    """


@performs(TONNAGE)
def tonnage(
    result: pv.DataSet,
    name: str | None = None,
    *,
    cutoffs: NumbersLike | None = None,
    density: DensityLike | None = None,
    rocks: str | None = None,
    by: str | None = None,
    bench_height: float | None = None,
    by_products: str | Sequence[str] | None = None,
    unit: str | None = None,
) -> Tonnage:
    """Report volume, tonnage, grade and metal for each rock type or above each cutoff, with P10, P50 and P90.

    P10 is the 10th percentile over the realisations, which is the low case. The units are those of the grid and the
    density. There is a warning if much of the ore is too far from the holes to be informed by them.

    Parameters
    ----------
    result
        A grid with realisations.
    {options}

    Returns
    -------
    Tonnage
        A table to print, or to `save` as .csv or .xlsx. Its arrays `volume`, `tonnage`, `grade` and `metal` have a
        column for each realisation, and `columns()` gives their percentiles. Its `note` says which sources of
        uncertainty the percentiles include.

    See Also
    --------
    plot_tonnage : Draw the grade-tonnage curve.
    reblock : Change the support to mining units first.
    statement : A full report by class, rock type and bench.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> cells = gw.grid((2, 1), spacing=10)
    >>> cells["rock_0000"], cells["rock_0001"] = [1, 2], [2, 2]
    >>> gw.tonnage(cells, density={1: 2.5, 2: 3}).tonnage.tolist()
    [[2500.0, 0.0], [3000.0, 6000.0]]
    """
