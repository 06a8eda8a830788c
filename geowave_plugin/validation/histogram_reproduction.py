"""The report's sections that compare the realisations' proportions or histograms with those of the references."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ..reports.figures import INKS, legend, panels
from ..reports.report import ReportSection
from ..reports.tables import ReportTable
from . import scores
from .references import ValidationInputs
from .spatial_statistics import Box


def proportions(inputs: ValidationInputs) -> ReportSection:
    """Compare the proportions of the rock types in the realisations and in the references."""

    def shares(box: Box) -> NDArray[np.float64]:
        classes = inputs.classes(box[~np.isnan(box)]).astype(np.intp)
        return np.bincount(classes, minlength=len(inputs.labels)) / classes.size

    simulated = np.array([shares(inputs.ensemble.values(index)) for index in range(len(inputs.ensemble))])
    lowest = simulated.min(axis=0)
    highest = simulated.max(axis=0)
    columns = {name: shares(box) for name, box in inputs.boxes.items()}
    columns["realisations"] = simulated.mean(axis=0)

    def draw(figure: Figure) -> None:
        figure.set_size_inches(9.6, 3.2)
        axes = figure.subplots()
        width = 0.8 / len(columns)
        for number, (name, heights) in enumerate(columns.items()):
            middles = np.arange(len(heights)) + (number + 0.5) * width - 0.4
            axes.bar(middles, heights, width, color=INKS[name], label=name)
        axes.vlines(middles, lowest, highest, color="black")
        axes.set_xticks(range(len(inputs.labels)), inputs.labels, rotation=90 if len(inputs.labels) > 6 else 0)
        legend(figure)

    rows = list(zip(inputs.labels, *columns.values(), lowest, highest, strict=True))
    by_name = {name: dict(zip(inputs.labels, column.tolist(), strict=True)) for name, column in columns.items()}
    return ReportSection(
        "Proportions",
        "Shares of cells. The data's are not declustered.",
        {"proportions": by_name},
        ReportTable(["", *columns, "lowest", "highest"], rows),
        draw,
    )


def histograms(inputs: ValidationInputs) -> ReportSection:
    """Compare the histograms and quantiles of the realisations and the references."""
    levels = np.linspace(0.005, 0.995, 100)
    names = list(inputs.boxes)
    quantiles = inputs.compare(lambda box: np.nanquantile(box, levels), names)
    moments = inputs.compare(_summary_statistics, names)
    deviations = {name: _quantile_deviations(inputs, inputs.present(name)) for name in names}
    rows: list[list[Any]] = [[name, *statistics, *deviations[name]] for name, statistics in moments.references.items()]
    rows.append(["realisations", *np.mean(moments.realisations, axis=0), np.nan, np.nan])

    def draw(figure: Figure) -> None:
        left, right = panels(figure, 1, 2, 3)[0]
        edges = np.histogram_bin_edges([*quantiles.realisations, *quantiles.references.values()], 30)
        shares = inputs.compare(lambda box: np.histogram(box, edges)[0] / np.count_nonzero(~np.isnan(box)), names)
        middles = (edges[1:] + edges[:-1]) / 2
        shares.plot(left, middles.tolist())
        quantiles.plot(right, levels.tolist())
        left.set(xlabel=inputs.ensemble.name, ylabel="share")
        right.set(xlabel="probability", ylabel="quantile")
        legend(figure)

    reference = inputs.histogram_reference
    return ReportSection(
        "Histograms",
        "MAD is the mean gap between a realisation's quantiles and the row's, in their units and in the row's "
        "normal scores; the median is shown. The data are not declustered.",
        dict(zip(("mad", "mad_normal_scores"), deviations[reference], strict=True)) if reference else {},
        ReportTable(["", "mean", "deviation", "P10", "P50", "P90", "MAD", "in scores"], rows),
        draw,
    )


def _summary_statistics(box: Box) -> list[np.floating]:
    return [np.nanmean(box), np.nanstd(box), *np.nanquantile(box, [0.1, 0.5, 0.9])]


def _quantile_deviations(inputs: ValidationInputs, reference: NDArray[np.float64]) -> list[float]:
    """Return the realisations' median MAD from a reference, in the variable's units and in normal scores."""
    reference_scores = scores.normal_scores(reference, reference)

    def measure(box: Box) -> tuple[float, float]:
        values = box[~np.isnan(box)]
        in_units = scores.quantile_deviation(values, reference)
        in_scores = scores.quantile_deviation(scores.normal_scores(values, reference), reference_scores)
        return in_units, in_scores

    return np.median(inputs.compare(measure, []).realisations, axis=0).tolist()
