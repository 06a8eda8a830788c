"""Preparing a Gaussian run: weights, normal scores, and measuring and fitting a variogram."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyvista as pv
from numpy.typing import NDArray

from ...api.datasets import SameDataset
from ...api.docstrings import documents
from ...api.performing import performs
from ...core.errors import InputError
from ...core.files import PathLike, atomic, require_writable
from ...core.option_types import Choice, checked
from ...core.progress import silent
from ..capabilities import NORMAL_SCORES, VARIOGRAM_SURFACE
from ..steps.variography import SamplesLike, read_measured, weigh
from ..variogram import Variogram
from ..variography.experimental import ExperimentalVariogram, along_directions
from ..variography.fitting import Constraints, fit_curves, fit_data, uses_likelihood
from ..variography.goodness_of_fit import warn_of_misses
from ..variography.options import CurveOptions, DeclusterOptions, DirectionsLike
from .figures import curves_in, plot_variogram


@documents(DeclusterOptions)
def decluster(
    data: SamplesLike, scalars: str | None = None, *, cell_size: float | Sequence[float] | None = None
) -> NDArray[np.float64]:
    """Compute a weight for each sample by cell declustering.

    A sample's weight is inversely proportional to the number of samples in its cell, so that densely drilled ground
    does not dominate the histogram.

    Parameters
    ----------
    data
        Points, intervals, a grid, or a table with coordinates.
    {options}

    Returns
    -------
    numpy.ndarray
        The weights, whose mean is 1. A sample without a value gets NaN.

    See Also
    --------
    normal_scores : Transform the values, optionally with these weights.

    References
    ----------
    Deutsch and Journel (1998), for cell declustering.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> gw.decluster({"x": [0, 0, 0, 50], "y": [0, 0, 0, 0], "cu": [3, 4, 5, 1]}, cell_size=10).round(2).tolist()
    [0.67, 0.67, 0.67, 2.0]
    """
    _, _, sample_weights = weigh(data, DeclusterOptions.of(scalars=scalars, cell_size=cell_size))
    return sample_weights


@performs(NORMAL_SCORES)
def normal_scores(data: SameDataset, scalars: str | None = None, *, decluster: bool = False) -> SameDataset:
    """Transform the values of a dataset to normal scores.

    Ties are broken by the surrounding values: of two equal values, the one with higher neighbours scores higher.

    Parameters
    ----------
    data
        Points, intervals or a grid.
    {options}

    Returns
    -------
    pyvista.DataSet
        A shallow copy of the data with the array `<name>_score`.

    See Also
    --------
    NormalScore : The transform as a table, with its inverse.
    decluster : The declustering weights.

    References
    ----------
    Deutsch and Journel (1998), for the normal-score transform.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> cells = gw.grid((3, 1))
    >>> cells["cu"] = [0.2, 9.5, 0.7]
    >>> [round(score, 2) for score in gw.normal_scores(cells)["cu_score"].tolist()]
    [-0.97, 0.97, 0.0]
    """


@documents(CurveOptions)
def experimental_variogram(
    data: SamplesLike,
    scalars: str | None = None,
    *,
    lag: float | None = None,
    n_lags: int = 15,
    directions: DirectionsLike | None = None,
    lag_tolerance: float | None = None,
    angle_tolerance: float = 22.5,
    bandwidth: float | None = None,
    vertical_bandwidth: float | None = None,
    normal_score: bool = False,
) -> ExperimentalVariogram:
    """Compute the experimental variogram, covariance and correlogram along directions.

    For the N pairs of samples in a lag class, `gamma = sum((z_i - z_j) ** 2) / (2 * N)`.

    Parameters
    ----------
    data
        Points, intervals, a grid, or a table with coordinates. The tolerances and bandwidths do not apply to a grid.
    {options}

    Returns
    -------
    ExperimentalVariogram
        Its arrays `distance`, `gamma`, `covariance`, `correlogram` and `pairs` have the shape (directions, lags). For
        points, the first class holds the pairs that are closer than the lag tolerance.

    See Also
    --------
    plot_variogram : Draw the curves.
    fit_variogram : Fit a model.
    variogram_surface : Look for the directions of anisotropy.

    References
    ----------
    Deutsch and Journel (1998), for the tolerances and bandwidths.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> curves = gw.experimental_variogram({"x": [0, 1, 2], "y": [0, 0, 0], "cu": [1, 3, 7]}, lag=1, n_lags=2)
    >>> curves.pairs.tolist(), curves.gamma.tolist()
    ([[0, 2, 1]], [[nan, 5.0, 18.0]])
    """
    options = CurveOptions.of(
        scalars=scalars,
        lag=lag,
        n_lags=n_lags,
        normal_score=normal_score,
        directions=directions,
        lag_tolerance=lag_tolerance,
        angle_tolerance=angle_tolerance,
        bandwidth=bandwidth,
        vertical_bandwidth=vertical_bandwidth,
    )
    measured = read_measured(data, options.scalars, options.normal_score)
    return along_directions(measured, options, silent)


@performs(VARIOGRAM_SURFACE)
def variogram_surface(
    data: SamplesLike,
    scalars: str | None = None,
    *,
    lag: float | None = None,
    n_lags: int = 15,
    plane: str | None = None,
    normal_score: bool = False,
) -> pv.ImageData:
    """Compute a variogram map: the variogram over a plane of lags, on which anisotropy shows as an ellipse.

    Parameters
    ----------
    data
        Points, intervals, a grid, or a table with coordinates.
    {options}

    Returns
    -------
    pyvista.ImageData
        An image whose cell centres are the lags, with the cell arrays `gamma`, `covariance`, `correlogram` and `pairs`.

    See Also
    --------
    plot_variogram : Draw the map.
    experimental_variogram : Compute curves along chosen directions.

    Examples
    --------
    These values change along x and not along y, so the variogram is zero at every lag along y.

    >>> import geowave_plugin as gw
    >>> cells = gw.grid((4, 4))
    >>> cells["cu"] = [0.5, 1.5, 2.5, 3.5] * 4
    >>> gw.variogram_surface(cells, n_lags=1)["gamma"].reshape(3, 3).round(3)[0].tolist()
    [0.5, 0.0, 0.5]
    """


def fit_variogram(
    data: SamplesLike | ExperimentalVariogram | Sequence[ExperimentalVariogram],
    scalars: str | None = None,
    *,
    method: str | None = None,
    structures: str | Sequence[str] | None = None,
    nugget: float | None = None,
    sill: float | None = None,
    anisotropic: bool | None = None,
    normal_score: bool = False,
    plot: PathLike | None = None,
) -> Variogram:
    """Fit a variogram model to data or to experimental variograms.

    There is a warning if the fitted model is far from the experimental curves.

    Parameters
    ----------
    data
        Points, intervals, a grid or a table with coordinates, or an experimental variogram or a list of them.
    scalars, normal_score
        For data, as in `experimental_variogram`.
    method
        "likelihood" fits the data themselves, with an unknown mean and any azimuth, dip and tilt. "least_squares"
        fits curves in four azimuths and the vertical, and finds no dip or tilt. The default is the likelihood, except
        for experimental variograms and for more than two structures, which only least squares can take.
    structures
        Up to four of "spherical", "exponential" and "gaussian". The default is the better fit of spherical and
        exponential. The likelihood adds a second structure if the data support one.
    nugget, sill
        Values at which to fix the nugget or the total sill. With `normal_score` the sill is 1 by default.
    anisotropic
        With False, the ranges are the same in every direction.
    plot
        A .png, .pdf or .svg file in which to draw the model over the experimental curves. For the likelihood, the
        curves run along the model's principal axes and down the holes.

    Returns
    -------
    Variogram
        The fitted model, which every Gaussian simulator takes.

    See Also
    --------
    experimental_variogram : Compute the curves.
    plot_variogram : Draw a model over the curves.

    References
    ----------
    Vecchia (1988), for the approximation that makes the cost of the likelihood linear in the data.

    Examples
    --------
    The fit recovers the azimuth of a synthetic field, to the nearest ten degrees.

    >>> import geowave_plugin as gw
    >>> field = gw.fftsim(gw.grid((100, 100)), "1 spherical(20, 6; 60)", seed=1)
    >>> round(gw.fit_variogram(field, structures="spherical").structures[0].angles[0], -1)
    60.0
    """
    if sill is None and normal_score:
        sill = 1.0
    constraints = Constraints.of(structures, nugget, sill, anisotropic)
    if plot is not None:
        checked("The plot's ending", Path(plot).suffix.lower(), Choice((".png", ".pdf", ".svg")))
        require_writable(plot)
    curves = curves_in(data)
    if curves and scalars is not None:
        raise InputError("scalars is for data, and this is an experimental variogram.")
    options = CurveOptions(scalars=scalars, normal_score=normal_score)
    by_likelihood = uses_likelihood(method, bool(curves), constraints)
    if curves:
        fit = fit_curves(curves, constraints)
    else:
        measured = read_measured(data, options.scalars, options.normal_score, with_holes=True)
        fit = fit_data(measured, constraints, by_likelihood)
    if plot is not None:
        with atomic(plot) as draft:
            plot_variogram(fit.plotted, fit.model).savefig(draft)
    warn_of_misses(fit.checks, fit.model)
    return fit.model
