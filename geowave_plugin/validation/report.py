"""Assembling the report on an ensemble, with its sections on the data and the truth."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..core.errors import by
from ..core.geometry import places
from ..core.hard_data import HardData
from ..core.realisations import proper_scores
from ..core.ties import highest
from ..reports.figures import INKS, colouring, legend, panels, show_middle
from ..reports.report import Report, ReportSection
from ..reports.tables import ReportTable
from ..transforms.indicators import shortest
from . import reproduction as resemblance, scores as forecast
from .calibration import calibration_section
from .conclusion import verdict_on
from .predictions import judge_ensemble
from .references import Evidence
from .reproduction import curves

_MOST_VALUES = 2**22  # Realisations times withheld cells: 32 MB as float64. Beyond it, the cells are sampled.
_MOST_KRIGED = 20_000  # Withheld cells in the calibration. It bounds the time that indicator kriging takes.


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


def _proportions(evidence: Evidence) -> ReportSection | None:
    """Compare the proportions of the rock types in the realisations and in the references."""

    def shares(box: Any) -> Any:
        classes = evidence.classes(box[~np.isnan(box)]).astype(np.intp)
        return np.bincount(classes, minlength=len(evidence.labels)) / classes.size

    simulated = np.array([shares(evidence.ensemble.values(index)) for index in range(len(evidence.ensemble))])
    columns = {name: shares(box) for name, box in evidence.boxes.items()} | {"realisations": simulated.mean(axis=0)}

    def draw(figure: Figure) -> None:
        figure.set_size_inches(9.6, 3.2)
        axes = figure.subplots()
        width = 0.8 / len(columns)
        for number, (name, heights) in enumerate(columns.items()):
            middles = np.arange(len(heights)) + (number + 0.5) * width - 0.4
            axes.bar(middles, heights, width, color=INKS[name], label=name)
        axes.vlines(middles, simulated.min(axis=0), simulated.max(axis=0), color="black")
        axes.set_xticks(range(len(evidence.labels)), evidence.labels, rotation=90 * (len(evidence.labels) > 6))
        legend(figure)

    rows = list(zip(evidence.labels, *columns.values(), simulated.min(axis=0), simulated.max(axis=0), strict=True))
    return ReportSection(
        "Proportions",
        "Shares of cells. The data's are not declustered.",
        {
            "proportions": {
                name: dict(zip(evidence.labels, column.tolist(), strict=True)) for name, column in columns.items()
            }
        },
        ReportTable(["", *columns, "lowest", "highest"], rows),
        draw,
    )


def _reference(evidence: Evidence) -> str | None:
    """Return the name of the reference whose histogram the realisations should reproduce."""
    return next((name for name in ("data", "image", "truth") if name in evidence.boxes), None)


def _histograms(evidence: Evidence) -> ReportSection | None:
    """Compare the histograms and quantiles of the realisations and the references."""
    levels = np.linspace(0.005, 0.995, 100)
    quantiles = evidence.compare(lambda box: np.nanquantile(box, levels), list(evidence.boxes))
    moments = evidence.compare(
        lambda box: [np.nanmean(box), np.nanstd(box), *np.nanquantile(box, [0.1, 0.5, 0.9])], list(evidence.boxes)
    )

    def deviation(name: str, transform: Any) -> float:
        reference = evidence.present(name)
        compared = evidence.compare(
            lambda box: forecast.quantile_deviation(
                *(transform(v, reference) for v in (box[~np.isnan(box)], reference))
            ),
            [],
        )
        return float(np.median(compared.realisations))

    deviations = {
        name: [deviation(name, lambda values, _: values), deviation(name, forecast.normal_scores)]
        for name in evidence.boxes
    }
    rows: list[list[Any]] = [[name, *statistics, *deviations[name]] for name, statistics in moments.references.items()]
    rows.append(["realisations", *np.mean(moments.realisations, axis=0), np.nan, np.nan])

    def draw(figure: Figure) -> None:
        left, right = panels(figure, 1, 2, 3)[0]
        edges = np.histogram_bin_edges([*quantiles.realisations, *quantiles.references.values()], 30)
        shares = evidence.compare(
            lambda box: np.histogram(box, edges)[0] / np.count_nonzero(~np.isnan(box)), list(evidence.boxes)
        )
        curves(left, ((edges[1:] + edges[:-1]) / 2).tolist(), shares)
        curves(right, levels.tolist(), quantiles)
        left.set(xlabel=evidence.ensemble.name, ylabel="share")
        right.set(xlabel="probability", ylabel="quantile")
        legend(figure)

    reference = _reference(evidence)
    return ReportSection(
        "Histograms",
        "MAD is the mean gap between a realisation's quantiles and the row's, in their units and in the row's "
        "normal scores; the median is shown. The data are not declustered.",
        dict(zip(("mad", "mad_normal_scores"), deviations[reference], strict=True)) if reference else {},
        ReportTable(["", "mean", "deviation", "P10", "P50", "P90", "MAD", "in scores"], rows),
        draw,
    )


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
