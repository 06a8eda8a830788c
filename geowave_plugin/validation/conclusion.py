"""The conclusion of a validation report, in plain words."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..reports.report import ReportSection

# The limits between "close to", "somewhat off" and "far from". In the paper's comparisons in docs/measurements.md, the
# refined variant lies mostly below the first of each pair, and the published one above it.
_VARIOGRAM_ERRORS = 0.2, 0.4
_PATTERN_DIVERGENCES = 0.05, 0.2
_CONNECTIVITY_ERRORS = 0.1, 0.2
# A score below this share of the histogram's is called better. It is a judgement, so that a gain of 1% is not praised.
BETTER_THAN_BLIND = 0.98


def verdict_on(sections: Sequence[ReportSection]) -> str:
    """Return a paragraph that sums up the sections' numbers and ends with what could not be checked."""
    numbers: Mapping[str, Any] = {name: number for section in sections for name, number in section.numbers.items()}
    sentences = []
    lacking = []
    honoured = numbers.get("hard_data_honoured")
    if honoured is None:
        lacking.append("the hard data")
    else:
        sentences.append(
            "The realisations honour every datum." if honoured == 1 else "The realisations miss some data."
        )
    measures = {
        "variograms": ("mae", _VARIOGRAM_ERRORS),
        "small patterns": ("pattern_divergence", _PATTERN_DIVERGENCES),
        "connectivity": ("connectivity_error", _CONNECTIVITY_ERRORS),
    }
    ratings = {
        name: np.searchsorted(limits, numbers[key])
        for name, (key, limits) in measures.items()
        if np.isfinite(numbers.get(key, np.nan))
    }
    for level, words in enumerate(("close to", "somewhat off", "far from")):
        names = [name for name, rating in ratings.items() if rating == level]
        if names:
            sentences.append(f"In their {' and '.join(names)} they are {words} what they were compared with.")
    lacking += ["their shapes, against an image or a variogram"] * (not ratings)
    ratio = numbers.get("score_ratio", np.nan)
    if np.isfinite(ratio):
        gain = f"{1 - ratio:.0%} better than" if ratio < BETTER_THAN_BLIND else "no better than"
        sentences.append(f"They forecast the withheld truth {gain} a blind guess.")
        sentences += [section.note for section in sections if section.title == "Calibration"]
    else:
        lacking.append("whether they forecast undrilled ground, which takes a truth or a cross-validation")
    return " ".join(sentences + [f"This report does not check {'; nor '.join(lacking)}."] * bool(lacking))
