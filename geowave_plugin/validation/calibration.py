"""The report's section on whether forecast probabilities, and the P10 to P90 of whole holes, prove reliable."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from ..reports.figures import INKS, panels
from ..reports.report import ReportSection
from ..reports.tables import ReportTable
from .scores import SURE, ScoredForecast

KRIGING = "indicator kriging"
# P10 to P90 should hold the truth 80% of the time. These limits are a judgement. They leave room for the sampling error
# of the coverage, which is 0.1 with 16 holes.
_ACCEPTED_COVERAGE = (0.65, 0.92)
# The smallest differences that the text remarks on. Both are judgements: smaller ones would more often be noise.
_PROBABILITY_GAP = 0.08  # between the mean forecast probability and the observed frequency
_SIMILAR_RATIOS = (0.97, 1.03)  # of the forecast's score to indicator kriging's


def calibration_section(
    judged: Mapping[str, ScoredForecast], kriged: ScoredForecast | None, by_name: bool
) -> ReportSection:
    """Compare the forecasts in `judged` with what happened, and with indicator kriging if there is one.

    The text describes the first forecast. With `by_name`, each of the section's numbers maps the forecasts' names to
    their values. Otherwise it is the first forecast's value.
    """
    forecasts = [*judged.items(), *([(KRIGING, kriged)] if kriged else [])]
    kriging_score = float(kriged.scores.mean()) or np.nan if kriged else np.nan
    rows = [
        (name, *forecast.when_sure(), forecast.hole_coverage, float(forecast.scores.mean()) / kriging_score)
        for name, forecast in forecasts
    ]
    keys = ("sure_forecast", "sure_observed", "hole_coverage", "against_kriging")
    numbers = {
        key: {row[0]: row[column] for row in rows[: len(judged)]} if by_name else rows[0][column]
        for column, key in enumerate(keys, 1)
    }

    def draw(figure: Figure) -> None:
        axes = panels(figure, 1, 1, 3.4)[0, 0]
        lines = axes.plot([0, 1], [0, 1], color=INKS["realisations"])
        lines += [
            axes.plot(*forecast.reliability(), "s--" if forecast is kriged else "o-")[0] for _, forecast in forecasts
        ]
        axes.set(xlabel="forecast probability", ylabel="share that came true")
        axes.legend(lines, ["perfectly reliable", *(name for name, _ in forecasts)], frameon=False, loc="upper left")

    subject = f"Of {rows[0][0]!r}, the best: " if len(judged) > 1 else ""
    header = ["", "when sure, said", "came true", "holes within P10 to P90", "score over kriging's"]
    return ReportSection("Calibration", subject + _in_words(*rows[0][1:]), numbers, ReportTable(header, rows), draw)


def _in_words(probability: float, frequency: float, coverage: float, ratio: float) -> str:
    sentences = []
    if not np.isnan(probability):
        low = probability - _PROBABILITY_GAP
        high = probability + _PROBABILITY_GAP
        verdict = "too sure" if frequency < low else "too cautious" if frequency > high else "about right"
        sentences.append(
            f"Forecasts of {SURE:.0%} or more, {probability:.0%} on average, came true {frequency:.0%} of the "
            f"time, so they are {verdict}."
        )
    if not np.isnan(coverage):
        low, high = _ACCEPTED_COVERAGE
        verdict = "too narrow" if coverage < low else "too wide" if coverage > high else "about right"
        sentences.append(
            f"What a whole hole holds lay between P10 and P90 {coverage:.0%} of the time, where 80% is due, so that "
            f"band is {verdict}."
        )
    else:
        sentences.append("There are too few whole holes to judge the band between P10 and P90.")
    if np.isnan(ratio):
        sentences.append("There is no comparison with indicator kriging, which needs hard data that a variogram fits.")
    else:
        low, high = _SIMILAR_RATIOS
        verdict = "better than" if ratio < low else "worse than" if ratio > high else "about as good as"
        sentences.append(f"Cell by cell the forecast is {verdict} indicator kriging's, with {ratio:.2f} of its error.")
    return " ".join(sentences)
