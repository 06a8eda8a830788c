"""TODO."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..core.hard_data import HardData
from ..core.realisations import proper_scores
from ..core.ties import highest
from ..reports.figures import INKS, panels
from ..reports.report import ReportSection
from ..reports.tables import ReportTable
from ..transforms.indicators import shortest
from . import scores as forecast
from .calibration import calibration_section
from .histogram_reproduction import _reference
from .references import Evidence
from .scores import judge_ensemble

_MOST_VALUES = 2**22  # Realisations times withheld cells: 32 MB as float64. Beyond it, the cells are sampled.
_MOST_KRIGED = 20_000  # Withheld cells in the calibration. It bounds the time that indicator kriging takes.


def _forecast(evidence: Evidence) -> ReportSection | None:
    """Score the realisations at the cells of the truth that hold no datum."""
    ensemble = evidence.ensemble
    truth = evidence.truth
    if truth is None:
        return None
    withheld = np.flatnonzero(~np.isin(truth.cells, [] if evidence.data is None else evidence.data.cells))
    if not withheld.size:
        return ReportSection("Forecast", "Every cell of the truth holds a hard datum, so nothing was withheld.")
    withheld = np.sort(np.random.default_rng(0).permutation(withheld)[: max(_MOST_VALUES // len(ensemble), 1)])
    members = np.stack([ensemble.values(index, truth.cells[withheld]) for index in range(len(ensemble))])
    actual = ensemble.rounded(truth.values[withheld])
    categorical = bool(ensemble.categories)
    score = proper_scores(members, actual, categorical).mean()
    blind = forecast.blind_scores(actual, actual, categorical).mean()
    rows = {
        "score": ("Brier score" if categorical else "CRPS", float(score)),
        "score_ratio": ("over that of the truth's own histogram", float(score / (blind or np.nan))),
    }
    more, draw = _of_categories(evidence, members, actual) if categorical else _of_values(evidence, members, actual)
    rows |= more
    return ReportSection(
        "Forecast",
        f"At {withheld.size:,} cells of the truth that hold no datum. A ratio below 1 beats the histogram alone.",
        {key: number for key, (_, number) in rows.items()},
        ReportTable(["", "value"], list(rows.values())),
        draw,
    )


def _calibration(evidence: Evidence) -> ReportSection | None:
    """Assess the calibration on a random sample of the truth's holes, without the cells that hold data."""
    ensemble = evidence.ensemble
    truth = evidence.truth
    data = evidence.data
    holes = evidence.holes
    if truth is None or holes is None or len(ensemble) < 2:
        return None
    chosen = np.flatnonzero(~np.isin(truth.cells, [] if data is None else data.cells))
    by_hole = np.argsort(np.random.default_rng(0).permutation(holes.max() + 1)[holes[chosen]], kind="stable")
    chosen = np.sort(chosen[by_hole[: min(_MOST_KRIGED, max(_MOST_VALUES // len(ensemble), 1))]])
    if not chosen.size:
        return None
    withheld = HardData(truth.cells[chosen], ensemble.rounded(truth.values[chosen]))
    members = np.stack([ensemble.values(index, withheld.cells) for index in range(len(ensemble))])
    known = data.values if data is not None and data.values.size else withheld.values
    judged = judge_ensemble(members, withheld.values, known, holes[chosen], bool(ensemble.categories))
    return calibration_section({"realisations": judged}, evidence.krige and evidence.krige(withheld), False)


def _of_categories(evidence: Evidence, members: Any, actual: Any) -> tuple[dict[str, tuple[str, float]], Any]:
    members = evidence.classes(members)
    actual = evidence.classes(actual)
    probabilities = np.stack([(members == which).mean(axis=0) for which in range(len(evidence.labels))])
    rows = {
        "misclassification": ("misclassified in a realisation", float(np.mean(members != actual))),
        "misclassification_likeliest": (
            "misclassified by the likeliest code",
            float(np.mean(highest(probabilities)[0] != actual)),
        ),
    }

    def draw(figure: Figure) -> None:
        for axes, which in zip(
            panels(figure, 1, len(evidence.plotted_classes), sharey=True)[0], evidence.plotted_classes, strict=True
        ):
            _, tenth, counts = np.unique(np.round(probabilities[which], 1), return_inverse=True, return_counts=True)
            axes.plot([0, 1], [0, 1], color=INKS["realisations"])
            axes.plot(
                *(np.bincount(tenth, quantity) / counts for quantity in (probabilities[which], actual == which)),
                "o-",
                color=INKS["truth"],
            )
            axes.set(title=evidence.labels[which], xlabel="forecast probability")
        figure.axes[0].set_ylabel("share that is true")

    return rows, draw


def _of_values(evidence: Evidence, members: Any, actual: Any) -> tuple[dict[str, tuple[str, float]], Any]:
    reference = evidence.present(str(_reference(evidence)))
    plot = forecast.accuracy(members, actual)
    errors = np.abs(members.mean(axis=0) - actual)
    rows = {
        "absolute_error": ("mean absolute error of the E-type", float(errors.mean())),
        "accuracy": ("accuracy A", plot.a),
        "goodness": ("goodness G", plot.g),
        "mean_variance": ("mean conditional variance", float(members.var(axis=0).mean())),
        "mean_variance_normal_scores": (
            "the same in normal scores",
            float(forecast.normal_scores(members, reference).var(axis=0).mean()),
        ),
        "mean_width": (
            "mean width of the 80% intervals that hold the truth",
            float(np.interp(0.8, plot.p, plot.width)),
        ),
    }
    for cutoff in evidence.cutoffs or (float(np.median(actual)),):
        suffix = f"_{shortest(cutoff)}" if evidence.cutoffs else ""
        wrong, alpha, beta = forecast.misclassification(members, actual, evidence.ensemble.rounded(cutoff))
        rows[f"misclassification{suffix}"] = f"misclassified at the cutoff {cutoff:.4g}", wrong
        rows[f"alpha{suffix}"] = "alpha: wrong among those simulated above it", alpha
        rows[f"beta{suffix}"] = "beta: wrong among the others", beta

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
