"""Drawing experimental variograms with their models, and variogram maps."""

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ...core.variable import Values
from ...reports.report import plain_style
from ..notation import describe
from ..variogram import Variogram, principal_axes
from .experimental import ExperimentalVariogram

_FIGURE_SIZE = (7, 4.6)  # in inches


def curves_figure(curves: Sequence[ExperimentalVariogram], model: Variogram | None, measure: str) -> Figure:
    """Return a figure of "gamma", the "covariance" or the "correlogram", with any model as lines."""
    modelled = None if model is None else functools.partial(_measure_of, model, measure)
    with plain_style():
        figure = Figure(_FIGURE_SIZE, layout="constrained")
        axes = figure.subplots()
        draw_curves(axes, curves, measure, modelled)
        axes.set(ylabel=f"{measure} of {curves[0].name}", title=describe(model) if model else "")
        axes.title.set(wrap=True, fontsize=9)
        axes.legend(frameon=False)
    return figure


def _measure_of(model: Variogram, measure: str, lags: Values) -> Values:
    if measure == "gamma":
        return model(lags)
    covariance = model.sill - model(lags)
    return covariance / model.sill if measure == "correlogram" else covariance


def draw_curves(
    axes: Axes, curves: Sequence[ExperimentalVariogram], measure: str, modelled: Callable[[Values], Values] | None
) -> None:
    """Draw the experimental points and the model's lines, with one colour for each direction.

    `modelled` gives the model's values at lags. Curves with the same label, as at several lag sizes, are drawn as one.
    """
    by_label: dict[str, list[tuple[ExperimentalVariogram, int]]] = {}
    for curve in curves:
        for row in np.flatnonzero(curve.pairs.any(axis=1)).tolist():
            by_label.setdefault(curve.labels[row], []).append((curve, row))
    most_pairs = max(curve.pairs.max() for curve in curves)
    for number, (label, rows) in enumerate(by_label.items()):
        colour = f"C{number % 10}"
        distance = np.concatenate([curve.distance[row] for curve, row in rows])
        values = np.concatenate([getattr(curve, measure)[row] for curve, row in rows])
        pairs = np.concatenate([curve.pairs[row] for curve, row in rows])
        axes.scatter(distance, values, 6 + 40 * pairs / most_pairs, colour, label=label)
        if modelled is not None:
            lengths = np.linspace(1e-6, 1, 200) * np.nanmax(distance)
            lags = lengths[:, None, None] * _unit_lags(*rows[0])
            axes.plot(lengths, modelled(lags).mean(axis=-1), color=colour, linewidth=1.2)
    axes.axhline(curves[0].variance if measure == "gamma" else 0, color="grey", linewidth=0.8, linestyle=":")
    axes.set(xlabel="distance", xlim=(0, None), ylim=(0, None) if measure == "gamma" else None)


def _unit_lags(curve: ExperimentalVariogram, row: int) -> Values:
    """Return the vectors over which a model is averaged: the curve's direction, or else its first class's lags."""
    direction = curve.directions[row]
    if direction is not None:
        return principal_axes((*direction, 0))[:1]
    first = (curve.pairs[row] > 0).argmax()
    return curve.typical_lags()[row, first] / curve.distance[row, first]


def map_figure(corners: NDArray, normal: NDArray, values: NDArray, measure: str) -> Figure:
    """Return a figure of a square variogram map, given its cells' corners and values, and the normal of its plane."""
    side = math.isqrt(values.size)
    across, up = np.sort(np.argsort(np.abs(normal))[:2])  # the two world axes that lie most nearly in the plane
    mesh = corners.reshape(side + 1, side + 1, 3)
    with plain_style():
        figure = Figure(_FIGURE_SIZE, layout="constrained")
        axes = figure.subplots()
        picture = axes.pcolormesh(mesh[..., across], mesh[..., up], values.reshape(side, side))
        axes.set(xlabel=f"lag along {'xyz'[across]}", ylabel=f"lag along {'xyz'[up]}", aspect="equal")
        figure.colorbar(picture, ax=axes, label=measure)
    return figure
