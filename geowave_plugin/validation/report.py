"""Assembling the report on an ensemble, with its sections on the data and the truth."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..core.errors import by
from ..core.geometry import places
from ..reports.figures import colouring, panels, show_middle
from ..reports.report import Report, ReportSection
from ..reports.tables import ReportTable
from . import spatial_reproduction as resemblance
from .histogram_reproduction import _histograms, _proportions
from .predictions import _calibration, _forecast
from .references import Evidence
from .scores import BETTER_THAN_BLIND


def build_report(evidence: Evidence) -> Report:
    """Return the validation report, with every section for which the inputs suffice."""
    builders = [_mosaic, _hard_data, _proportions if evidence.ensemble.categories else _histograms]
    if evidence.lags:
        builders += [
            resemblance.variograms,
            resemblance.cross_variograms,
            resemblance.cumulants,
            resemblance.patterns,
            resemblance.connectivity,
        ]
    sections = [section for build in (*builders, _forecast, _calibration) if (section := build(evidence))]
    return Report(f"Validation of {evidence.ensemble.name}", sections, verdict_on(sections))


def _mosaic(evidence: Evidence) -> ReportSection | None:
    """Show the middle layer of the references and of the first realisations, side by side."""
    ensemble = evidence.ensemble
    record = evidence.ensemble.record
    origin = f", drawn by {record['method']} with seed {record['seed']}" if record else ""
    limit = f" Spatial statistics use the first {evidence.n_measured}." * (len(ensemble) > evidence.n_measured)

    def draw(figure: Figure) -> None:
        boxes = {name: evidence.boxes[name] for name in evidence.exhaustive}
        boxes |= {f"realisation {index}": ensemble.box(index) for index in range(min(len(ensemble), 4 - len(boxes)))}
        style = colouring(ensemble.categories, ensemble.box(0))
        largest = np.max([box.shape for box in boxes.values()], axis=0)
        normal = max((axis for axis in range(3) if ensemble.shape[axis] == 1), default=2)
        (across, up) = (axis for axis in range(3) if axis != normal)
        upright = normal != 2
        for axes, (title, box) in zip(panels(figure, 1, len(boxes))[0], boxes.items(), strict=True):
            picture = show_middle(axes, evidence.classes(box) if ensemble.categories else box, title, **style)
            axes.set(xlim=(-0.5, largest[across] - 0.5), ylim=(-0.5, largest[up] - 0.5))  # so that all have one scale
            axes.set_aspect(evidence.cell_size[up] / evidence.cell_size[across] if not upright else 1)
        bar = figure.colorbar(picture, ax=figure.axes, shrink=0.7)
        if ensemble.categories:
            bar.set_ticks(range(len(evidence.labels)), labels=evidence.labels, fontsize=8)

    return ReportSection(
        "Ensemble", f"{len(ensemble):,} realisation(s) of {by(ensemble.shape)} cells{origin}.{limit}", draw=draw
    )


def _hard_data(evidence: Evidence) -> ReportSection | None:
    """Check that every realisation honours the hard data."""
    ensemble = evidence.ensemble
    data = evidence.data
    if data is None:
        return None
    stored = ensemble.rounded(data.values)
    missed = sum(ensemble.values(index, data.cells) != stored for index in range(len(ensemble)))
    share = 1 - float(np.mean(missed)) / len(ensemble)
    bad = data.cells[np.flatnonzero(missed)]
    verdict = (
        f"The first cell that is missed is {tuple(places(bad[:1], ensemble.shape)[0].tolist())}."
        if bad.size
        else "Every datum is in every realisation."
    )
    table = ReportTable(
        ["", "cells", "missed somewhere", "share honoured"], [["hard data", data.cells.size, bad.size, share]]
    )
    return ReportSection("Hard data", verdict, {"hard_data_honoured": share}, table)


# The limits between "close to", "somewhat off" and "far from". In the paper's comparisons in docs/measurements.md, the
# refined variant lies mostly below the first of each pair, and the published one above it.
_VARIOGRAM_ERRORS = 0.2, 0.4
_PATTERN_DIVERGENCES = 0.05, 0.2
_CONNECTIVITY_ERRORS = 0.1, 0.2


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
