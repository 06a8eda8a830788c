"""The report's sections on how well the realisations predict a truth that was withheld from them."""

from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ..core.hard_data import HardData
from ..core.realisations import proper_scores
from ..core.ties import highest
from ..core.variable import Values
from ..reports.figures import INKS, panels
from ..reports.report import ReportSection
from ..reports.tables import ReportTable
from ..transforms.indicators import shortest
from . import scores
from .calibration import calibration_section
from .references import ValidationInputs

_MOST_VALUES = 2**22  # Realisations times withheld cells: 32 MB as float64. Beyond it, the cells are sampled.
_MOST_KRIGED = 20_000  # Withheld cells in the calibration. It bounds the time that indicator kriging takes.

Rows = dict[str, tuple[str, float]]
"""The label and the value of each row of a table, by its key in the report's numbers."""
Draw = Callable[[Figure], None]


def cell_scores(inputs: ValidationInputs) -> ReportSection | None:
    """Score the realisations at the cells of the truth that hold no datum."""
    ensemble = inputs.ensemble
    truth = inputs.truth
    if truth is None:
        return None
    withheld = _without_data(truth, inputs.data)
    if not withheld.size:
        return ReportSection("Forecast", "Every cell of the truth holds a hard datum, so nothing was withheld.")
    most = max(_MOST_VALUES // len(ensemble), 1)
    withheld = np.sort(np.random.default_rng(0).permutation(withheld)[:most])
    members = np.stack([ensemble.values(index, truth.cells[withheld]) for index in range(len(ensemble))])
    actual = ensemble.rounded(truth.values[withheld])
    categorical = bool(ensemble.categories)
    score = proper_scores(members, actual, categorical).mean()
    blind = scores.blind_scores(actual, actual, categorical).mean()
    rows = {
        "score": ("Brier score" if categorical else "CRPS", float(score)),
        "score_ratio": ("over that of the truth's own histogram", float(score / (blind or np.nan))),
    }
    more, draw = _of_categories(inputs, members, actual) if categorical else _of_values(inputs, members, actual)
    rows |= more
    return ReportSection(
        "Forecast",
        f"At {withheld.size:,} cells of the truth that hold no datum. A ratio below 1 beats the histogram alone.",
        {key: number for key, (_, number) in rows.items()},
        ReportTable(["", "value"], list(rows.values())),
        draw,
    )


def calibration(inputs: ValidationInputs) -> ReportSection | None:
    """Assess the calibration on a random sample of the truth's holes, without the cells that hold data."""
    ensemble = inputs.ensemble
    truth = inputs.truth
    data = inputs.data
    holes = inputs.holes
    if truth is None or holes is None or len(ensemble) < 2:
        return None
    chosen = _without_data(truth, data)
    rank_of_hole = np.random.default_rng(0).permutation(holes.max() + 1)
    by_hole = np.argsort(rank_of_hole[holes[chosen]], kind="stable")
    most = min(_MOST_KRIGED, max(_MOST_VALUES // len(ensemble), 1))
    chosen = np.sort(chosen[by_hole[:most]])
    if not chosen.size:
        return None
    withheld = HardData(truth.cells[chosen], ensemble.rounded(truth.values[chosen]))
    members = np.stack([ensemble.values(index, withheld.cells) for index in range(len(ensemble))])
    known = data.values if data is not None and data.values.size else withheld.values
    scored = scores.score_ensemble(members, withheld.values, known, holes[chosen], bool(ensemble.categories))
    kriged = inputs.krige(withheld) if inputs.krige else None
    return calibration_section({"realisations": scored}, kriged, by_name=False)


def _without_data(truth: HardData, data: HardData | None) -> NDArray[np.intp]:
    """Return the positions of the truth's cells that hold no hard datum."""
    return np.flatnonzero(~np.isin(truth.cells, [] if data is None else data.cells))


def _of_categories(inputs: ValidationInputs, members: Values, actual: Values) -> tuple[Rows, Draw]:
    """Return the misclassification rates, and a function that draws each rock type's reliability diagram."""
    members = inputs.classes(members)
    actual = inputs.classes(actual)
    probabilities = np.stack([(members == which).mean(axis=0) for which in range(len(inputs.labels))])
    likeliest, _ = highest(probabilities)
    rows = {
        "misclassification": ("misclassified in a realisation", float(np.mean(members != actual))),
        "misclassification_likeliest": ("misclassified by the likeliest code", float(np.mean(likeliest != actual))),
    }

    def draw(figure: Figure) -> None:
        row = panels(figure, 1, len(inputs.plotted_classes), sharey=True)[0]
        for axes, which in zip(row, inputs.plotted_classes, strict=True):
            predicted, observed = scores.reliability(probabilities[which], actual == which)
            axes.plot([0, 1], [0, 1], color=INKS["realisations"])
            axes.plot(predicted, observed, "o-", color=INKS["truth"])
            axes.set(title=inputs.labels[which], xlabel="forecast probability")
        figure.axes[0].set_ylabel("share that is true")

    return rows, draw


def _of_values(inputs: ValidationInputs, members: Values, actual: Values) -> tuple[Rows, Draw]:
    """Return the measures of accuracy and precision, and a function that draws the accuracy plot."""
    reference = inputs.present(str(inputs.histogram_reference))
    plot = scores.accuracy(members, actual)
    errors = np.abs(members.mean(axis=0) - actual)
    variance_of_scores = scores.normal_scores(members, reference).var(axis=0).mean()
    width = np.interp(0.8, plot.p, plot.width)
    rows = {
        "absolute_error": ("mean absolute error of the E-type", float(errors.mean())),
        "accuracy": ("accuracy A", plot.a),
        "goodness": ("goodness G", plot.g),
        "mean_variance": ("mean conditional variance", float(members.var(axis=0).mean())),
        "mean_variance_normal_scores": ("the same in normal scores", float(variance_of_scores)),
        "mean_width": ("mean width of the 80% intervals that hold the truth", float(width)),
    }
    for cutoff in inputs.cutoffs or (float(np.median(actual)),):
        suffix = f"_{shortest(cutoff)}" if inputs.cutoffs else ""
        wrong, alpha, beta = scores.misclassification(members, actual, inputs.ensemble.rounded(cutoff))
        rows[f"misclassification{suffix}"] = (f"misclassified at the cutoff {cutoff:.4g}", wrong)
        rows[f"alpha{suffix}"] = ("alpha: wrong among those simulated above it", alpha)
        rows[f"beta{suffix}"] = ("beta: wrong among the others", beta)

    def draw(figure: Figure) -> None:
        left, middle, right = panels(figure, 1, 3, 2.8)[0]
        left.plot([0, 1], [0, 1], color=INKS["realisations"])
        left.plot(plot.p, plot.inside, color=INKS["truth"])
        left.set(title="accuracy plot", xlabel="probability of the interval", ylabel="share of the truth inside")
        middle.plot(plot.p, plot.width, color=INKS["truth"])
        middle.set(title="precision", xlabel="probability of the interval", ylabel="mean width")
        right.hist(errors, 30, color=INKS["truth"])
        right.set(title="absolute error of the E-type", ylabel="cells")

    return rows, draw
