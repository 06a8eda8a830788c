"""Whether an ensemble is as sure as it should be, cell by cell and for whole holes."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from .drawing import INKS, panels
from .judging import SURE, Judged
from .report import Section
from .text import Table

KRIGING = "indicator kriging"
_SOUND_COVER = (0.65, 0.92)


def calibration_section(judged: Mapping[str, Judged], kriged: Judged | None, by_name: bool) -> Section:
    """The words are of the first forecast. With `by_name`, each number is a mapping from the forecasts' names."""
    forecasts = [*judged.items(), *([(KRIGING, kriged)] if kriged else [])]
    level = float(kriged.scores.mean()) or np.nan if kriged else np.nan
    rows = [
        (name, *made.when_sure(), made.hole_coverage, float(made.scores.mean()) / level) for name, made in forecasts
    ]
    keys = ("sure_forecast", "sure_observed", "hole_coverage", "against_kriging")
    numbers = {
        key: {row[0]: row[column] for row in rows[: len(judged)]} if by_name else rows[0][column]
        for column, key in enumerate(keys, 1)
    }

    def draw(figure: Figure) -> None:
        axes = panels(figure, 1, 1, 3.4)[0, 0]
        lines = axes.plot([0, 1], [0, 1], color=INKS["realisations"])
        lines += [axes.plot(*made.reliability(), "s--" if made is kriged else "o-")[0] for _, made in forecasts]
        axes.set(xlabel="forecast probability", ylabel="share that came true")
        axes.legend(lines, ["perfectly reliable", *(name for name, _ in forecasts)], frameon=False, loc="upper left")

    subject = f"Of {rows[0][0]!r}, the best: " if len(judged) > 1 else ""
    header = ["", "when sure, said", "came true", "holes within P10 to P90", "score over kriging's"]
    return Section("Calibration", subject + _in_words(*rows[0][1:]), numbers, Table(header, rows), draw)


def _in_words(said: float, came_true: float, cover: float, ratio: float) -> str:
    sentences = []
    if not np.isnan(said):
        verdict = (
            "too sure" if came_true < said - 0.08 else "too cautious" if came_true > said + 0.08 else "about right"
        )
        sentences.append(
            f"Forecasts of {SURE:.0%} or more, {said:.0%} on average, came true {came_true:.0%} of the time, so they "
            f"are {verdict}."
        )
    if not np.isnan(cover):
        verdict = "too narrow" if cover < _SOUND_COVER[0] else "too wide" if cover > _SOUND_COVER[1] else "about right"
        sentences.append(
            f"What a whole hole holds lay between P10 and P90 {cover:.0%} of the time, where 80% is due, so that band "
            f"is {verdict}."
        )
    else:
        sentences.append("There are too few whole holes to judge the band between P10 and P90.")
    if np.isnan(ratio):
        sentences.append("There is no comparison with indicator kriging, which needs hard data that a variogram fits.")
    else:
        verdict = "better than" if ratio < 0.97 else "worse than" if ratio > 1.03 else "about as good as"
        sentences.append(f"Cell by cell the forecast is {verdict} indicator kriging's, with {ratio:.2f} of its error.")
    return " ".join(sentences)
