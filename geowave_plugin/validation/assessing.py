"""Summarising and judging an ensemble."""

from collections.abc import Mapping, Sequence
from typing import Any

import pyvista as pv

from ..api.calling import documents
from ..api.datasets import Dataset, with_arrays
from ..core.progress import silent
from ..reports.report import Report
from ..resources.options import CutoffOptions, SummaryOptions, TonnageOptions
from ..resources.steps import summaries
from ..resources.tonnage import Tonnage
from .report import build_report
from .steps.references import gather_evidence

Density = float | str | Mapping[int | str, float] | None


@documents(SummaryOptions)
def summarise(
    result: Dataset,
    name: str | None = None,
    *,
    quantiles: Sequence[float] | float = (0.1, 0.5, 0.9),
    cutoffs: Sequence[float] | float | None = None,
    density: Density = None,
    rocks: str | None = None,
) -> Dataset:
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
    return with_arrays(result, summaries.summarise(result, SummaryOptions.among(locals()), silent))


@documents(TonnageOptions)
def tonnage(
    result: pv.DataSet,
    name: str | None = None,
    *,
    cutoffs: Sequence[float] | float | None = None,
    density: Density = None,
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
    return summaries.tonnage(result, TonnageOptions.among(locals()), silent)


def validate(
    result: pv.DataSet,
    *,
    training: Any = None,
    variogram: Any = None,
    data: Any = None,
    truth: Any = None,
    name: str | None = None,
    data_scalars: str | None = None,
    cutoffs: Sequence[float] | float | None = None,
) -> Report:
    """Check an ensemble against its training image, variogram or hard data, or against a known truth.

    Only the checks that the given inputs allow are made.

    Parameters
    ----------
    result
        A grid with realisations.
    training
        The training image, or its pattern library.
    variogram
        A model in any form that a simulator takes, or a function that gives gamma for lags of shape (..., 3). By
        default it is the model that was simulated. A model of normal scores is compared with normal scores.
    data, data_scalars
        The hard data and the name of their array, as the simulator took them.
    truth
        Values that the simulation did not see: a filled grid, or samples in any form that `data` takes.
    name
        The name of the ensemble. By default it is the only one, or that of the active array.
    cutoffs
        For values, the cutoffs at which misclassification is counted. The default is the median of the truth.

    Returns
    -------
    Report
        Print it, read the measures from its `numbers`, or `save` it as one HTML file. Its `verdict` sums up the
        checks, and says which were not made.

    See Also
    --------
    cross_validate : Test a model on drillholes that are left out.
    swath : Compare the model with the holes in slices.

    References
    ----------
    Tran (2003), Wavelet-based simulation of geological variables, thesis, Edith Cowan University. Chapter 4.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> image, wells = gw.datasets.channels(), {"x": [3.5], "y": [8.5], "facies": [1]}
    >>> result = gw.wavesim(gw.grid((60, 40)), image, data=wells, n_realisations=3)
    >>> gw.validate(result, training=image, data=wells).numbers["hard_data_honoured"]
    1.0
    """
    options = CutoffOptions.among(locals())
    return build_report(gather_evidence(result, options, training, variogram, data, data_scalars, truth))
