"""Assembling the validation report: its pictures, its check of the hard data, the other sections and its conclusion."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..core.errors import by
from ..core.geometry import places
from ..reports.figures import colouring, panels, show_middle
from ..reports.report import Report, ReportSection
from ..reports.tables import ReportTable
from . import histogram_reproduction, predictions, spatial_reproduction
from .references import ValidationInputs
from .scores import gain_over_blind

# The limits between "close to", "somewhat off" and "far from". In the paper's comparisons in the manual, the refined
# variant lies mostly below the first of each pair, and the published one above it.
_VARIOGRAM_ERRORS = (0.2, 0.4)
_PATTERN_DIVERGENCES = (0.05, 0.2)
_CONNECTIVITY_ERRORS = (0.1, 0.2)


def build_report(inputs: ValidationInputs) -> Report:
    """Return the validation report, with every section for which the inputs suffice."""
    histogram = histogram_reproduction.proportions if inputs.ensemble.categories else histogram_reproduction.histograms
    candidates = [_pictures(inputs), _hard_data(inputs), histogram(inputs)]
    if inputs.lags:
        candidates += [
            spatial_reproduction.variograms(inputs),
            spatial_reproduction.cross_variograms(inputs),
            spatial_reproduction.cumulants(inputs),
            spatial_reproduction.patterns(inputs),
            spatial_reproduction.connectivity(inputs),
        ]
    candidates += [predictions.cell_scores(inputs), predictions.calibration(inputs)]
    sections = [section for section in candidates if section]
    return Report(f"Validation of {inputs.ensemble.name}", sections, _conclusion(sections))


def _pictures(inputs: ValidationInputs) -> ReportSection:
    """Show the middle layer of the references and of the first realisations, side by side."""
    ensemble = inputs.ensemble
    record = ensemble.record
    origin = f", drawn by {record['method']} with seed {record['seed']}" if record else ""
    note = f"{len(ensemble):,} realisation(s) of {by(ensemble.shape)} cells{origin}."
    if len(ensemble) > inputs.n_measured:
        note += f" Spatial statistics use the first {inputs.n_measured}."

    def draw(figure: Figure) -> None:
        boxes = {name: inputs.boxes[name] for name in inputs.exhaustive}
        for index in range(min(len(ensemble), 4 - len(boxes))):
            boxes[f"realisation {index}"] = ensemble.box(index)
        style = colouring(ensemble.categories, ensemble.box(0))
        largest = np.max([box.shape for box in boxes.values()], axis=0)
        normal = max((axis for axis in range(3) if ensemble.shape[axis] == 1), default=2)
        across, up = (axis for axis in range(3) if axis != normal)
        in_plan = normal == 2
        for axes, (title, box) in zip(panels(figure, 1, len(boxes))[0], boxes.items(), strict=True):
            picture = show_middle(axes, inputs.classes(box) if ensemble.categories else box, title, **style)
            axes.set(xlim=(-0.5, largest[across] - 0.5), ylim=(-0.5, largest[up] - 0.5))  # so that all have one scale
            axes.set_aspect(inputs.cell_size[up] / inputs.cell_size[across] if in_plan else 1)
        bar = figure.colorbar(picture, ax=figure.axes, shrink=0.7)
        if ensemble.categories:
            bar.set_ticks(range(len(inputs.labels)), labels=inputs.labels, fontsize=8)

    return ReportSection("Ensemble", note, draw=draw)


def _hard_data(inputs: ValidationInputs) -> ReportSection | None:
    """Check that every realisation honours the hard data."""
    ensemble = inputs.ensemble
    data = inputs.data
    if data is None:
        return None
    stored = ensemble.rounded(data.values)
    missed = sum(ensemble.values(index, data.cells) != stored for index in range(len(ensemble)))
    share = 1 - float(np.mean(missed)) / len(ensemble)
    bad = data.cells[np.flatnonzero(missed)]
    note = "Every datum is in every realisation."
    if bad.size:
        first = places(bad[:1], ensemble.shape)[0]
        note = f"The first cell that is missed is {tuple(first.tolist())}."
    header = ["", "cells", "missed somewhere", "share honoured"]
    table = ReportTable(header, [["hard data", data.cells.size, bad.size, share]])
    return ReportSection("Hard data", note, {"hard_data_honoured": share}, table)


def _conclusion(sections: Sequence[ReportSection]) -> str:
    """Return a paragraph that sums up the sections' numbers and ends with what could not be checked."""
    numbers: dict[str, Any] = {}
    for section in sections:
        numbers.update(section.numbers)
    sentences = []
    lacking = []
    honoured = numbers.get("hard_data_honoured")
    if honoured is None:
        lacking.append("the hard data")
    elif honoured == 1:
        sentences.append("The realisations honour every datum.")
    else:
        sentences.append("The realisations miss some data.")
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
    if not ratings:
        lacking.append("their shapes, against an image or a variogram")
    ratio = numbers.get("score_ratio", np.nan)
    if np.isfinite(ratio):
        sentences.append(f"They forecast the withheld truth {gain_over_blind(ratio)} a blind guess.")
        sentences += [section.note for section in sections if section.title == "Calibration"]
    else:
        lacking.append("whether they forecast undrilled ground, which takes a truth or a cross-validation")
    if lacking:
        sentences.append(f"This report does not check {'; nor '.join(lacking)}.")
    return " ".join(sentences)
