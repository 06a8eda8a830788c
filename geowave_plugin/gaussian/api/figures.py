"""Pictures of variograms, and the bi-Gaussian check."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyvista as pv
from matplotlib.figure import Figure

from ...core.errors import InputError
from ...core.option_types import Choice, Numbers, checked
from ...core.progress import silent
from ...core.variable import Values
from ...reports.figures import legend, panels
from ...reports.report import Report, ReportSection, plain_style
from ...reports.tables import ReportTable
from ..notation import as_variogram, describe
from ..steps import variography
from ..variogram import principal_axes
from ..variography.experimental import ExperimentalVariogram, along_directions, indicator
from ..variography.least_squares import indicator_variogram
from ..variography.options import CurveOptions

_MEASURES = Choice(("gamma", "covariance", "correlogram"))


def plot_variogram(
    measured: ExperimentalVariogram | Sequence[ExperimentalVariogram] | pv.ImageData,
    variogram: Any = None,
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

    def modelled(lags: Values) -> Values:
        assert model is not None
        return (
            model(lags)
            if measure == "gamma"
            else (model.sill - model(lags)) / (model.sill if measure == "correlogram" else 1)
        )

    with plain_style():
        figure = Figure((7, 4.6), layout="constrained")
        axes = figure.subplots()
        if not isinstance(measured, pv.ImageData):
            _curves(axes, curves, measure, modelled if model else None)
            axes.set(ylabel=f"{measure} of {curves[0].name}", title=describe(model) if model else "")
            axes.title.set(wrap=True, fontsize=9)
            axes.legend(frameon=False)
        else:
            _surface(axes, measured, measure)
    return figure


def curves_in(given: Any) -> list[ExperimentalVariogram]:
    """Return one or several experimental variograms as a list. Anything else gives an empty list."""
    listed = list(given) if isinstance(given, list | tuple) else [given]
    return listed if all(isinstance(each, ExperimentalVariogram) for each in listed) else []


def check_bigaussian(
    data: Any,
    variogram: Any,
    scalars: str | None = None,
    *,
    quantiles: Sequence[float] = (0.25, 0.5, 0.75),
    lag: float | None = None,
    n_lags: int = 15,
    directions: Any = None,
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
    scores = variography.measured(data, options.scalars, True)
    curves = {p: along_directions(indicator(scores, np.nanquantile(scores.values, p)), options, silent) for p in shares}
    if not curves[shares[0]].pairs.any():
        raise InputError("No pair of data falls in any class. Give other lags or directions.")

    def theory(share: float) -> Callable[[Values], Values]:
        return lambda lags: indicator_variogram(1 - model(lags) / model.sill, share)

    errors = {}
    for share, curve in curves.items():
        used = curve.pairs > 0
        gaps = curve.gamma[used] / theory(share)(curve.typical_lags()[used]).mean(axis=-1) - 1
        errors[share] = float(np.average(np.abs(gaps), weights=curve.pairs[used]))

    def draw(figure: Figure) -> None:
        for axes, (share, curve) in zip(panels(figure, 1, len(curves), 3)[0], curves.items(), strict=True):
            _curves(axes, [curve], "gamma", theory(share))
            axes.set_title(f"the lowest {share:.0%}")
        figure.axes[0].set_ylabel("indicator variogram")
        legend(figure)

    section = ReportSection(
        "Indicator variograms",
        "Dots are the data's, and lines a Gaussian field's. Dots well below a line mean that those values are more "
        "connected than any Gaussian simulation will make them.",
        {"bigaussian_error": errors},
        ReportTable(
            ["threshold", "mean relative gap"], [[f"the lowest {share:.0%}", gap] for share, gap in errors.items()]
        ),
        draw,
    )
    return Report(f"Bi-Gaussian check of the {scores.name}", [section])


def _curves(
    axes: Any, curves: list[ExperimentalVariogram], measure: str, modelled: Callable[[Values], Values] | None
) -> None:
    """Plot the experimental points and the model's lines, with one colour for each direction."""
    ways: dict[str, list[tuple[ExperimentalVariogram, int]]] = {}
    for curve in curves:
        for way in np.flatnonzero(curve.pairs.any(axis=1)).tolist():
            ways.setdefault(curve.labels[way], []).append((curve, way))
    most = max(curve.pairs.max() for curve in curves)
    for rank, (label, rows) in enumerate(ways.items()):
        distance, values, pairs = (
            np.concatenate([getattr(curve, name)[way] for curve, way in rows])
            for name in ("distance", measure, "pairs")
        )
        axes.scatter(distance, values, 6 + 40 * pairs / most, f"C{rank % 10}", label=label)
        if modelled is not None:
            curve, way = rows[0]
            direction = curve.directions[way]
            first = (curve.pairs[way] > 0).argmax()
            units = curve.typical_lags()[way, first] / curve.distance[way, first]
            lengths = np.linspace(1e-6, 1, 200) * np.nanmax(distance)
            lags = lengths[:, None, None] * (units if direction is None else principal_axes((*direction, 0))[:1])
            axes.plot(lengths, modelled(lags).mean(axis=-1), color=f"C{rank % 10}", linewidth=1.2)
    axes.axhline(curves[0].variance if measure == "gamma" else 0, color="grey", linewidth=0.8, linestyle=":")
    axes.set(xlabel="distance", xlim=(0, None), ylim=(0, None) if measure == "gamma" else None)


def _surface(axes: Any, image: pv.ImageData, measure: str) -> None:
    side = image.dimensions[0]
    shown = np.sort(np.argsort(np.abs(image.direction_matrix[:, 2]))[:2])
    first, second = (image.points[:, axis].reshape(side, side) for axis in shown)
    picture = axes.pcolormesh(first, second, image.cell_data[measure].reshape(side - 1, side - 1))
    axes.set(xlabel=f"lag along {'xyz'[shown[0]]}", ylabel=f"lag along {'xyz'[shown[1]]}", aspect="equal")
    axes.figure.colorbar(picture, ax=axes, label=measure)
