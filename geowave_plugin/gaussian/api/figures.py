"""Figures of variograms, and the bi-Gaussian check."""

from collections.abc import Sequence

import numpy as np
import pyvista as pv
from matplotlib.figure import Figure

from ...core.errors import InputError
from ...core.option_types import Choice, Numbers, checked
from ...reports.report import Report
from ..notation import as_variogram
from ..options import VariogramLike
from ..steps.variography import SamplesLike, read_measured
from ..variography.bigaussian import bigaussian_report
from ..variography.experimental import ExperimentalVariogram
from ..variography.figures import curves_figure, map_figure
from ..variography.options import CurveOptions, DirectionsLike

_MEASURES = Choice(("gamma", "covariance", "correlogram"))


def plot_variogram(
    measured: ExperimentalVariogram | Sequence[ExperimentalVariogram] | pv.ImageData,
    variogram: VariogramLike | None = None,
    *,
    measure: str = "gamma",
) -> Figure:
    """Plot experimental variograms with a model, or plot a variogram map.

    Parameters
    ----------
    measured
        A result of `experimental_variogram`, a list of them, or a result of `variogram_surface`. The more pairs a lag
        has, the larger its dot.
    variogram
        A model to draw as lines, in any form that a simulator takes. A variogram map takes none.
    measure
        What to plot: "gamma", "covariance" or "correlogram".

    Returns
    -------
    matplotlib.figure.Figure
        The figure. Its `savefig` method writes it to a file.

    See Also
    --------
    experimental_variogram, variogram_surface : Compute what is plotted.
    fit_variogram : Fit the model.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> curves = gw.experimental_variogram({"x": [0, 1, 2], "y": [0, 0, 0], "cu": [1, 3, 7]}, lag=1, n_lags=2)
    >>> figure = gw.plot_variogram(curves, "20 spherical(3)")
    >>> figure.axes[0].get_ylabel()
    'gamma of cu'
    """
    checked("measure", measure, _MEASURES)
    model = None if variogram is None else as_variogram(variogram)
    is_surface = isinstance(measured, pv.ImageData) and measure in measured.cell_data
    curves = curves_in(measured)
    if not (curves or (is_surface and model is None)):
        raise InputError("Plot what experimental_variogram gives, or without a model what variogram_surface gives.")
    if model is not None and measure != "gamma" and np.isinf(model.sill):
        raise InputError(f"A power structure has no {measure}.")
    if isinstance(measured, pv.ImageData):
        normal = measured.direction_matrix[:, 2]
        return map_figure(measured.points, normal, measured.cell_data[measure], measure)
    return curves_figure(curves, model, measure)


def curves_in(given: object) -> list[ExperimentalVariogram]:
    """Return one or several experimental variograms as a list. Anything else gives an empty list."""
    listed = list(given) if isinstance(given, list | tuple) else [given]
    curves = [each for each in listed if isinstance(each, ExperimentalVariogram)]
    return curves if len(curves) == len(listed) else []


def check_bigaussian(
    data: SamplesLike,
    variogram: VariogramLike,
    scalars: str | None = None,
    *,
    quantiles: Sequence[float] = (0.25, 0.5, 0.75),
    lag: float | None = None,
    n_lags: int = 15,
    directions: DirectionsLike | None = None,
) -> Report:
    """Check the bi-Gaussian assumption, by comparing the data's indicator variograms with those of a Gaussian field.

    An indicator variogram well below the theoretical one means that those values are more connected in the data than a
    Gaussian simulation will make them.

    Parameters
    ----------
    data, scalars, lag, n_lags, directions
        As in `experimental_variogram`.
    variogram
        The model of the normal scores. It must have a sill.
    quantiles
        The thresholds of the indicators, as the shares of the data that lie below them.

    Returns
    -------
    Report
        Its `numbers["bigaussian_error"]` maps each quantile to the mean absolute relative difference between the two
        variograms, weighted by the number of pairs.

    See Also
    --------
    fit_variogram : Fit the model, with `normal_score=True`.

    References
    ----------
    Tran (2003), Wavelet-based simulation of geological variables, thesis, Edith Cowan University. Section 12.2.

    Examples
    --------
    A synthetic Gaussian field passes the check.

    >>> import geowave_plugin as gw
    >>> field = gw.fftsim(gw.grid((80, 80)), "1 spherical(6)", seed=1)
    >>> report = gw.check_bigaussian(field, "1 spherical(6)", quantiles=[0.5], n_lags=6)
    >>> report.numbers["bigaussian_error"][0.5] < 0.1
    True
    """
    options = CurveOptions.of(scalars=scalars, lag=lag, n_lags=n_lags, directions=directions)
    model = as_variogram(variogram)
    shares = checked("quantiles", quantiles, Numbers(0.01, 0.99))
    if np.isinf(model.sill):
        raise InputError("The bi-Gaussian check needs a sill, and a power structure has none.")
    scores = read_measured(data, options.scalars, normal_score=True)
    return bigaussian_report(scores, model, shares, options)
