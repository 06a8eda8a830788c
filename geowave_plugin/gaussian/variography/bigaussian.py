"""The bi-Gaussian check: the data's indicator variograms against those of a Gaussian field (Tran, 2003, 12.2)."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.figure import Figure

from ...core.errors import InputError
from ...core.progress import silent
from ...core.variable import Values
from ...reports.figures import legend, panels
from ...reports.report import Report, ReportSection
from ...reports.tables import ReportTable
from ..variogram import Variogram
from .experimental import Measured, along_directions, indicator
from .figures import draw_curves
from .least_squares import indicator_variogram
from .options import CurveOptions


def bigaussian_report(scores: Measured, model: Variogram, shares: Sequence[float], options: CurveOptions) -> Report:
    """Compare the indicator variogram of each lowest share of the normal scores with the one that the model implies."""
    curves = {}
    for share in shares:
        threshold = np.nanquantile(scores.values, share)
        curves[share] = along_directions(indicator(scores, threshold), options, silent)
    if not curves[shares[0]].pairs.any():
        raise InputError("No pair of data falls in any class. Give other lags or directions.")

    def theory(share: float) -> Callable[[Values], Values]:
        return lambda lags: indicator_variogram(1 - model(lags) / model.sill, share)

    errors = {}
    for share, curve in curves.items():
        used = curve.pairs > 0
        expected = theory(share)(curve.typical_lags()[used]).mean(axis=-1)
        gaps = curve.gamma[used] / expected - 1
        errors[share] = float(np.average(np.abs(gaps), weights=curve.pairs[used]))

    def draw(figure: Figure) -> None:
        row = panels(figure, 1, len(curves), 3)[0]
        for axes, (share, curve) in zip(row, curves.items(), strict=True):
            draw_curves(axes, [curve], "gamma", theory(share))
            axes.set_title(f"the lowest {share:.0%}")
        figure.axes[0].set_ylabel("indicator variogram")
        legend(figure)

    rows: list[list[str | float]] = [[f"the lowest {share:.0%}", gap] for share, gap in errors.items()]
    section = ReportSection(
        "Indicator variograms",
        "Dots are the data's, and lines a Gaussian field's. Dots well below a line mean that those values are more "
        "connected than any Gaussian simulation will make them.",
        {"bigaussian_error": errors},
        ReportTable(["threshold", "mean relative gap"], rows),
        draw,
    )
    return Report(f"Bi-Gaussian check of the {scores.name}", [section])
