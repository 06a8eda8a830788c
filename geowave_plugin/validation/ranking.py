"""The report of a cross-validation, which ranks models by how well they predict drillholes that were left out."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ..reports.figures import INKS, panels
from ..reports.report import Report, ReportSection
from ..reports.tables import ReportTable
from .calibration import calibration_section
from .scores import ScoredPrediction, gain_over_blind


class Fold(NamedTuple):
    """The scores of one fold's withheld cells."""

    scored: ScoredPrediction
    kriged: ScoredPrediction | None  # indicator kriging's prediction of the same cells
    blind: NDArray[np.float64]  # the scores of predicting by the histogram of the retained data


def rank(trials: Mapping[str, list[Fold]], holes: int, measure: str) -> Report:
    """Rank the models by their mean score, and report their calibration.

    The standard error of a model's gap to the best comes from the paired differences over the folds, so that the
    difficulty of a fold cancels.
    """
    predictions = {name: ScoredPrediction.pooled([fold.scored for fold in folds]) for name, folds in trials.items()}
    scores = {name: float(prediction.scores.mean()) for name, prediction in predictions.items()}
    order = sorted(scores, key=scores.__getitem__)
    best = order[0]
    folds = next(iter(trials.values()))  # the blind and the kriged scores are the same for every model
    blind = float(np.concatenate([fold.blind for fold in folds]).mean())
    ratios = {name: scores[name] / (blind or np.nan) for name in order}
    by_fold = {name: np.array([fold.scored.scores.mean() for fold in trials[name]]) for name in order}
    errors = {}
    for name in order[1:]:
        gaps = by_fold[name] - by_fold[best]
        errors[name] = float(np.std(gaps, ddof=1) / np.sqrt(len(folds)))

    def draw(figure: Figure) -> None:
        axes = panels(figure, 1, 1, 3)[0, 0]
        blind_by_fold = [fold.blind.mean() for fold in folds]
        lines = axes.plot(blind_by_fold, "--", color=INKS["realisations"], label="histogram alone")
        for name in order:
            lines += axes.plot(by_fold[name], "o-")
        axes.set(xlabel="fold", ylabel=measure, xticks=range(len(folds)))
        axes.legend(lines, ["histogram alone", *order], frameon=False)

    rows = [(name, scores[name], ratios[name], scores[name] - scores[best], errors.get(name, np.nan)) for name in order]
    section = ReportSection(
        "Forecast of holes that were left out",
        f"{holes:,} holes in {len(folds)} folds. Lower is better, and a ratio below 1 beats the histogram of the other "
        "holes. A gap to the best of less than two standard errors may be chance.",
        {
            "best": best,
            "score": {name: scores[name] for name in order},
            "score_ratio": ratios,
            "standard_error": errors,
        },
        ReportTable(["", measure, "ratio", "gap to the best", "its standard error"], rows),
        draw,
    )
    kriged = [fold.kriged for fold in folds if fold.kriged]
    baseline = ScoredPrediction.pooled(kriged) if len(kriged) == len(folds) else None
    calibration = calibration_section({name: predictions[name] for name in order}, baseline, by_name=True)
    subject = f"The best model, {best!r}," if len(order) > 1 else "The model"
    gain = gain_over_blind(ratios[best])
    conclusion = f"{subject} forecasts holes that it has not seen {gain} a blind guess. {calibration.note}"
    return Report("Cross-validation", [section, calibration], conclusion)
