"""TODO."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..reports.figures import INKS, legend, panels
from ..reports.report import ReportSection
from ..reports.tables import ReportTable
from . import scores as forecast
from .references import Evidence
from .spatial_reproduction import curves


def _proportions(evidence: Evidence) -> ReportSection | None:
    """Compare the proportions of the rock types in the realisations and in the references."""

    def shares(box: Any) -> Any:
        classes = evidence.classes(box[~np.isnan(box)]).astype(np.intp)
        return np.bincount(classes, minlength=len(evidence.labels)) / classes.size

    simulated = np.array([shares(evidence.ensemble.values(index)) for index in range(len(evidence.ensemble))])
    columns = {name: shares(box) for name, box in evidence.boxes.items()} | {"realisations": simulated.mean(axis=0)}

    def draw(figure: Figure) -> None:
        figure.set_size_inches(9.6, 3.2)
        axes = figure.subplots()
        width = 0.8 / len(columns)
        for number, (name, heights) in enumerate(columns.items()):
            middles = np.arange(len(heights)) + (number + 0.5) * width - 0.4
            axes.bar(middles, heights, width, color=INKS[name], label=name)
        axes.vlines(middles, simulated.min(axis=0), simulated.max(axis=0), color="black")
        axes.set_xticks(range(len(evidence.labels)), evidence.labels, rotation=90 * (len(evidence.labels) > 6))
        legend(figure)

    rows = list(zip(evidence.labels, *columns.values(), simulated.min(axis=0), simulated.max(axis=0), strict=True))
    return ReportSection(
        "Proportions",
        "Shares of cells. The data's are not declustered.",
        {
            "proportions": {
                name: dict(zip(evidence.labels, column.tolist(), strict=True)) for name, column in columns.items()
            }
        },
        ReportTable(["", *columns, "lowest", "highest"], rows),
        draw,
    )


def _reference(evidence: Evidence) -> str | None:
    """Return the name of the reference whose histogram the realisations should reproduce."""
    return next((name for name in ("data", "image", "truth") if name in evidence.boxes), None)


def _histograms(evidence: Evidence) -> ReportSection | None:
    """Compare the histograms and quantiles of the realisations and the references."""
    levels = np.linspace(0.005, 0.995, 100)
    quantiles = evidence.compare(lambda box: np.nanquantile(box, levels), list(evidence.boxes))
    moments = evidence.compare(
        lambda box: [np.nanmean(box), np.nanstd(box), *np.nanquantile(box, [0.1, 0.5, 0.9])], list(evidence.boxes)
    )

    def deviation(name: str, transform: Any) -> float:
        reference = evidence.present(name)
        compared = evidence.compare(
            lambda box: forecast.quantile_deviation(
                *(transform(v, reference) for v in (box[~np.isnan(box)], reference))
            ),
            [],
        )
        return float(np.median(compared.realisations))

    deviations = {
        name: [deviation(name, lambda values, _: values), deviation(name, forecast.normal_scores)]
        for name in evidence.boxes
    }
    rows: list[list[Any]] = [[name, *statistics, *deviations[name]] for name, statistics in moments.references.items()]
    rows.append(["realisations", *np.mean(moments.realisations, axis=0), np.nan, np.nan])

    def draw(figure: Figure) -> None:
        left, right = panels(figure, 1, 2, 3)[0]
        edges = np.histogram_bin_edges([*quantiles.realisations, *quantiles.references.values()], 30)
        shares = evidence.compare(
            lambda box: np.histogram(box, edges)[0] / np.count_nonzero(~np.isnan(box)), list(evidence.boxes)
        )
        curves(left, ((edges[1:] + edges[:-1]) / 2).tolist(), shares)
        curves(right, levels.tolist(), quantiles)
        left.set(xlabel=evidence.ensemble.name, ylabel="share")
        right.set(xlabel="probability", ylabel="quantile")
        legend(figure)

    reference = _reference(evidence)
    return ReportSection(
        "Histograms",
        "MAD is the mean gap between a realisation's quantiles and the row's, in their units and in the row's "
        "normal scores; the median is shown. The data are not declustered.",
        dict(zip(("mad", "mad_normal_scores"), deviations[reference], strict=True)) if reference else {},
        ReportTable(["", "mean", "deviation", "P10", "P50", "P90", "MAD", "in scores"], rows),
        draw,
    )
