"""The report's section on whether predicted probabilities, and the P10 to P90 of whole holes, prove reliable."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ..reports.figures import INKS, panels
from ..reports.report import ReportSection
from ..reports.tables import ReportTable
from .scores import SURE, ScoredPrediction, reliability

KRIGING = "indicator kriging"
# P10 to P90 should hold the truth 80% of the time. These limits are a judgement. They leave room for the sampling error
# of the coverage, which is 0.1 with 16 holes.
_ACCEPTED_COVERAGE = (0.65, 0.92)
# The smallest differences that the text remarks on. Both are judgements: smaller ones would more often be noise.
_PROBABILITY_GAP = 0.08  # between the mean predicted probability and the observed frequency
_SIMILAR_RATIOS = (0.97, 1.03)  # of the prediction's score to indicator kriging's


class _Calibration(NamedTuple):
    """The numbers of one prediction. The fields' names are their keys in the report."""

    sure_forecast: float  # the mean probability of the events that were predicted as sure
    sure_observed: float  # the share of those that happened
    hole_coverage: float
    against_kriging: float  # the mean score over that of indicator kriging


def calibration_section(
    scored: Mapping[str, ScoredPrediction], kriged: ScoredPrediction | None, by_name: bool
) -> ReportSection:
    """Compare the predictions in `scored` with what happened, and with indicator kriging if there is one.

    The text describes the first prediction. With `by_name`, each of the section's numbers maps the predictions' names
    to their values. Otherwise it is the first prediction's value.
    """
    predictions = list(scored.items())
    kriging_score = np.nan
    if kriged:
        predictions.append((KRIGING, kriged))
        kriging_score = float(kriged.scores.mean()) or np.nan
    names = [name for name, _ in predictions]
    calibrations = []
    for _, prediction in predictions:
        ratio = float(prediction.scores.mean()) / kriging_score
        calibrations.append(_Calibration(*prediction.when_sure(), prediction.hole_coverage, ratio))
    numbers = calibrations[0]._asdict()
    if by_name:
        for key in _Calibration._fields:
            numbers[key] = {name: getattr(calibrations[row], key) for row, name in enumerate(scored)}

    def draw(figure: Figure) -> None:
        axes = panels(figure, 1, 1, 3.4)[0, 0]
        lines = axes.plot([0, 1], [0, 1], color=INKS["realisations"])
        for _, prediction in predictions:
            predicted, observed = reliability(prediction.probabilities, prediction.happened)
            lines += axes.plot(predicted, observed, "s--" if prediction is kriged else "o-")
        axes.set(xlabel="forecast probability", ylabel="share that came true")
        axes.legend(lines, ["perfectly reliable", *names], frameon=False, loc="upper left")

    subject = f"Of {names[0]!r}, the best: " if len(scored) > 1 else ""
    header = ["", "when sure, said", "came true", "holes within P10 to P90", "score over kriging's"]
    rows = [(name, *calibration) for name, calibration in zip(names, calibrations, strict=True)]
    return ReportSection("Calibration", subject + _in_words(*calibrations[0]), numbers, ReportTable(header, rows), draw)


def _in_words(probability: float, frequency: float, coverage: float, ratio: float) -> str:
    sentences = []
    if not np.isnan(probability):
        limits = (probability - _PROBABILITY_GAP, probability + _PROBABILITY_GAP)
        rating = _rating(frequency, limits, "too sure", "about right", "too cautious")
        sentences.append(
            f"Forecasts of {SURE:.0%} or more, {probability:.0%} on average, came true {frequency:.0%} of the "
            f"time, so they are {rating}."
        )
    if not np.isnan(coverage):
        rating = _rating(coverage, _ACCEPTED_COVERAGE, "too narrow", "about right", "too wide")
        sentences.append(
            f"What a whole hole holds lay between P10 and P90 {coverage:.0%} of the time, where 80% is due, so that "
            f"band is {rating}."
        )
    else:
        sentences.append("There are too few whole holes to judge the band between P10 and P90.")
    if np.isnan(ratio):
        sentences.append("There is no comparison with indicator kriging, which needs hard data that a variogram fits.")
    else:
        rating = _rating(ratio, _SIMILAR_RATIOS, "better than", "about as good as", "worse than")
        sentences.append(f"Cell by cell the forecast is {rating} indicator kriging's, with {ratio:.2f} of its error.")
    return " ".join(sentences)


def _rating(value: float, limits: tuple[float, float], below: str, between: str, above: str) -> str:
    low, high = limits
    if value < low:
        return below
    return above if value > high else between
