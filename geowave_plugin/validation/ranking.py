"""Ranking models by how well they forecast drillholes that were left out."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ..reports.figures import INKS, panels
from ..reports.report import Report, ReportSection
from ..reports.tables import ReportTable
from .calibration import calibration_section
from .scores import BETTER_THAN_BLIND, ScoredForecast


class Fold(NamedTuple):
    """The scores of one fold's withheld cells."""

    judged: ScoredForecast
    kriged: ScoredForecast | None  # indicator kriging's forecast of the same cells
    blind: NDArray[np.float64]  # the scores of forecasting by the histogram of the retained data


def rank(trials: Mapping[str, list[Fold]], holes: int, measure: str) -> Report:
    """Rank the models by their mean score, and report their calibration.

    The standard error of a model's gap to the best comes from the paired differences over the folds, so that the
    difficulty of a fold cancels.
    """
    means = {name: np.array([fold.judged.scores.mean() for fold in folds]) for name, folds in trials.items()}
    scores = {
        name: float(np.concatenate([fold.judged.scores for fold in folds]).mean()) for name, folds in trials.items()
    }
    first = next(iter(trials.values()))
    blind = float(np.concatenate([fold.blind for fold in first]).mean())
    order = sorted(scores, key=scores.__getitem__)
    ratios = {name: scores[name] / (blind or np.nan) for name in order}
    errors = {name: float(np.std(means[name] - means[order[0]], ddof=1) / np.sqrt(len(first))) for name in order[1:]}

    def draw(figure: Figure) -> None:
        axes = panels(figure, 1, 1, 3)[0, 0]
        axes.plot([fold.blind.mean() for fold in first], "--", color=INKS["realisations"], label="histogram alone")
        lines = [axes.lines[0], *(axes.plot(means[name], "o-")[0] for name in order)]
        axes.set(xlabel="fold", ylabel=measure, xticks=range(len(first)))
        axes.legend(lines, ["histogram alone", *order], frameon=False)

    rows = [
        (name, scores[name], ratios[name], scores[name] - scores[order[0]], errors.get(name, np.nan)) for name in order
    ]
    section = ReportSection(
        "Forecast of holes that were left out",
        f"{holes:,} holes in {len(first)} folds. Lower is better, and a ratio below 1 beats the histogram of the other "
        "holes. A gap to the best of less than two standard errors may be chance.",
        {
            "best": order[0],
            "score": {name: scores[name] for name in order},
            "score_ratio": ratios,
            "standard_error": errors,
        },
        ReportTable(["", measure, "ratio", "gap to the best", "its standard error"], rows),
        draw,
    )
    judged = {name: ScoredForecast.pooled([fold.judged for fold in trials[name]]) for name in order}
    kriged = [fold.kriged for fold in first if fold.kriged]
    baseline = ScoredForecast.pooled(kriged) if len(kriged) == len(first) else None
    calibration = calibration_section(judged, baseline, True)
    best = ratios[order[0]]
    subject = f"The best model, {order[0]!r}," if len(order) > 1 else "The model"
    gain = f"{1 - best:.0%} better than" if best < BETTER_THAN_BLIND else "no better than"
    verdict = f"{subject} forecasts holes that it has not seen {gain} a blind guess. {calibration.note}"
    return Report("Cross-validation", [section, calibration], verdict)
