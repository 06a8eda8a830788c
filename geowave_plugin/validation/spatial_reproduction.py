"""The report's sections that compare the realisations' spatial statistics with those of the references."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure

from ..reports.figures import INKS, legend, panels, show_middle
from ..reports.report import ReportSection
from ..reports.tables import ReportTable
from . import spatial_statistics as spatial
from .references import Compared, Evidence

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .references import Compared


_CUMULANT_REACH = 20  # The longest lag of a cumulant map, in cells. It bounds the run time.
_STRIDES = (1, 2, 4)  # Cell spacings of the pattern histograms, so that three scales are compared.


def variograms(evidence: Evidence) -> ReportSection:
    """Compare directional variograms of the values or indicators, by the MAE of Tran (2003, eq. 120)."""
    categorical = evidence.ensemble.categories is not None
    lags = evidence.lags
    compared = evidence.variograms.map(lambda by_axis: {axis: np.diagonal(by_axis[axis], 0, 1, 2) for axis in lags})
    if evidence.variogram is not None:
        compared.references["model"] = {axis: _model_along(evidence, axis)[:, None] for axis in lags}

    def error(name: str, axis: int) -> float:
        reference = compared.references[name][axis]
        return float(np.median([_relative_error(by_axis[axis], reference) for by_axis in compared.realisations]))

    against = (["model"] if evidence.variogram else []) + evidence.exhaustive
    errors = {name: [error(name, axis) for axis in lags] for name in against}
    shown = (
        {evidence.labels[which]: which for which in evidence.plotted_classes}
        if categorical
        else {evidence.ensemble.name: 0}
    )
    draw = _lag_curves(evidence, compared, shown, lambda by_axis, which, axis: by_axis[axis][:, which])
    rows: list[list[Any]] = [
        [f"against the {name}", *axis_errors, _mean(axis_errors)] for name, axis_errors in errors.items()
    ]
    return ReportSection(
        "Variograms",
        f"{'Of normal scores, along' if evidence.to_scores else 'Along'} the grid's axes. "
        "MAE is a realisation's mean relative error at lags "
        "up to the range. The median is shown.",
        {"mae": _mean(next(iter(errors.values())))} if errors else {},
        ReportTable(["MAE", *("xyz"[axis] for axis in lags), "mean"], rows) if rows else None,
        draw,
    )


def cross_variograms(evidence: Evidence) -> ReportSection | None:
    """Plot the indicator cross-variograms, and measure the share of contacts that the image never shows.

    At a lag of one cell, minus the cross-variogram of two rock types is proportional to the number of their contacts.
    """
    if evidence.ensemble.categories is None or len(evidence.labels) < 3:
        return None
    count = len(evidence.labels)
    lags = evidence.lags
    compared = evidence.variograms
    numbers = {}
    if "image" in compared.references:
        unlike = ~np.eye(count, dtype=bool)
        simulated, in_image = (
            -np.nansum([by_axis[axis][0] for by_axis in group for axis in lags], axis=0)[unlike]
            for group in (compared.realisations, [compared.references["image"]])
        )
        numbers["unseen_contacts"] = float(simulated[in_image == 0].sum() / (simulated.sum() or 1))

    shown = {
        f"{evidence.labels[a]} with\n{evidence.labels[b]}": (a, b)
        for a, b in itertools.combinations(evidence.plotted_classes, 2)
    }
    draw = _lag_curves(evidence, compared, shown, lambda by_axis, pair, axis: by_axis[axis][:, pair[0], pair[1]])
    return ReportSection(
        "Indicator cross-variograms",
        "A curve that starts flat belongs to two rock types that do not touch.",
        numbers,
        ReportTable(["", "share of contacts"], [["contacts that the image never shows", *numbers.values()]])
        if numbers
        else None,
        draw,
    )


def cumulants(evidence: Evidence) -> ReportSection | None:
    """Compare third-order cumulant maps, as in figure 15 of Chatterjee, Dimitrakopoulos and Mustapha (2012)."""
    axes = list(evidence.lags)[:2]
    if len(axes) < 2 or not evidence.exhaustive:
        return None
    reach = [min(len(evidence.lags[axis]), _CUMULANT_REACH) for axis in axes]
    categorical = evidence.ensemble.categories
    shown = (
        evidence.plotted_classes[-1:] if len(evidence.labels) == 2 else evidence.plotted_classes if categorical else [0]
    )

    def measure(box: spatial.Box) -> Any:
        fields = (
            [np.where(np.isnan(box), np.nan, box == categorical.codes[which]) for which in shown]
            if categorical
            else [box]
        )
        return np.array([spatial.cumulant_map(field, axes, reach) for field in fields])

    compared = evidence.compare(measure)
    maps = {**compared.references, "realisations": np.mean(compared.realisations, axis=0)}
    errors = {
        name: float(np.sqrt(np.nansum((maps["realisations"] - cumulant) ** 2) / (np.nansum(cumulant**2) or np.nan)))
        for name, cumulant in compared.references.items()
    }

    def draw(figure: Figure) -> None:
        for number, row in enumerate(panels(figure, len(shown), len(maps), 2.2)):
            most = max(np.nanmax(np.abs(cumulant[number])) for cumulant in maps.values()) or 1
            for panel, (name, cumulant) in zip(row, maps.items(), strict=True):
                title = f"{evidence.labels[shown[number]]}: {name}" if categorical else name
                picture = show_middle(panel, cumulant[number][..., None], title, cmap="RdBu_r", vmin=-most, vmax=most)
            figure.colorbar(picture, ax=row)

    distances = evidence.cell_size[axes] * reach
    return ReportSection(
        "Third-order cumulants",
        f"For a cell and two others, 0 to {distances[0]:.4g} along {'xyz'[axes[0]]} (to the right) and 0 to "
        f"{distances[1]:.4g} along {'xyz'[axes[1]]} (upward). "
        "The error is the root mean square gap over that of the reference's map.",
        {"cumulant_error": next(iter(errors.values()))},
        ReportTable(["", "relative error"], [[f"against the {name}", error] for name, error in errors.items()]),
        draw,
    )


def patterns(evidence: Evidence) -> ReportSection | None:
    """Compare the histograms of 3 x 3 or 2 x 2 x 2 patterns, by their Jensen-Shannon divergence."""
    if not evidence.exhaustive:
        return None
    window = [(2 if len(evidence.lags) == 3 else 3) if axis in evidence.lags else 1 for axis in range(3)]
    compared = evidence.compare(
        lambda box: [spatial.pattern_counts(evidence.classes(box), len(evidence.labels), window, s) for s in _STRIDES]
    )
    pooled: list[Counter[int]] = [
        sum(map(Counter, at_stride), Counter()) for at_stride in zip(*compared.realisations, strict=True)
    ]
    divergences = {
        name: list(map(spatial.divergence, histograms, pooled)) for name, histograms in compared.references.items()
    }

    def draw(figure: Figure) -> None:
        name = evidence.exhaustive[0]
        for axes, stride, by_pattern, simulated in zip(
            panels(figure, 1, 3, 2.6, sharey=True)[0], _STRIDES, compared.references[name], pooled, strict=True
        ):
            commonest = [pattern for pattern, _ in Counter(by_pattern).most_common(40)]
            for label, counts, mark in ((name, by_pattern, "-"), ("realisations", simulated, "o")):
                shares = [
                    np.log10(counts[pattern] / sum(counts.values())) if counts[pattern] else np.nan
                    for pattern in commonest
                ]
                axes.plot(shares, mark, color=INKS[label], markersize=3, label=label)
            axes.set(title=f"cells {stride} apart", xlabel="the commonest patterns")
        figure.axes[0].set_ylabel("log10 of the share")
        legend(figure)

    return ReportSection(
        "Pattern histograms",
        f"Patterns of {' x '.join(map(str, window))} cells. "
        "The Jensen-Shannon divergence is 0 for equal histograms, and 1 for none in common.",
        {"pattern_divergence": _mean(divergences[evidence.exhaustive[0]])},
        ReportTable(
            ["divergence", *(f"{stride} apart" for stride in _STRIDES)],
            [[f"from the {name}", *row] for name, row in divergences.items()],
        ),
        draw,
    )


def connectivity(evidence: Evidence) -> ReportSection:
    """Compare the number of connected bodies of each class, and the connectivity function along each axis."""
    lags = evidence.lags
    count = len(evidence.labels)

    def measure(box: spatial.Box) -> list[Any]:
        classes = evidence.classes(box)
        cells = np.count_nonzero(~np.isnan(box))
        measured = (spatial.connectivity(classes == which, dict(lags)) for which in range(count))
        return [(1000 * bodies / cells, functions) for bodies, functions in measured]

    compared = evidence.compare(measure)
    bodies = {name: [density for density, _ in by_class] for name, by_class in compared.references.items()}
    bodies["realisations"] = np.mean(
        [[density for density, _ in by_class] for by_class in compared.realisations], axis=0
    ).tolist()
    numbers: dict[str, Any] = {
        "bodies_per_1000_cells": {name: dict(zip(evidence.labels, row, strict=True)) for name, row in bodies.items()}
    }
    if evidence.exhaustive:
        flat = [
            np.concatenate([function[axis] for _, function in by_class for axis in lags])
            for by_class in (compared.references[evidence.exhaustive[0]], *compared.realisations)
        ]
        numbers["connectivity_error"] = _mean(
            np.abs(flat[0] - [_mean(at_lag) for at_lag in zip(*flat[1:], strict=True)])
        )

    shown = {evidence.labels[which]: which for which in evidence.plotted_classes}
    draw = _lag_curves(evidence, compared, shown, lambda by_class, which, axis: by_class[which][1][axis])
    return ReportSection(
        "Connectivity",
        "Cells that share a face form a body. The curves give the chance that two cells of a class are in one.",
        numbers,
        ReportTable(["bodies in 1,000 cells", *bodies], list(zip(evidence.labels, *bodies.values(), strict=True))),
        draw,
    )


def _model_along(evidence: Evidence, axis: int) -> Any:
    """Return the variogram model at the lags along one of the grid's axes."""
    corner, step = evidence.geometry.at(np.array([np.zeros(3), np.eye(3)[axis]]))
    return np.asarray(evidence.variogram(np.outer(evidence.lags[axis], step - corner)), float)  # type: ignore[misc]


def _relative_error(simulated: Any, reference: Any) -> float:
    """Return the mean of |simulated / reference - 1| over two arrays of (lags, variables).

    Each variable counts up to its practical range: the first lag at which the reference reaches 95% of its maximum.
    """
    level = np.nan_to_num(reference)
    within = (np.arange(len(level))[:, None] <= (level >= 0.95 * level.max(axis=0)).argmax(axis=0)) & (level > 0)
    return _mean(np.abs(simulated[within] / reference[within] - 1))


def _mean(numbers: Iterable[float]) -> float:
    """Return the mean of the numbers that are not NaN."""
    present = [number for number in numbers if not np.isnan(number)]
    return float(np.mean(present)) if present else np.nan


def _lag_curves(
    evidence: Evidence, compared: Compared, rows: dict[str, Any], pick: Callable[[Any, Any, int], Any]
) -> Callable[[Figure], None]:
    """Return a function that plots curves against the lag, with a row for each of `rows` and a column for each axis.

    `pick(measure, row, axis)` takes one curve from the statistic of a realisation or reference.
    """
    lags = {axis: (evidence.cell_size[axis] * np.array(cells)).tolist() for axis, cells in evidence.lags.items()}

    def draw(figure: Figure) -> None:
        grid = panels(figure, len(rows), len(lags), 1.9 if len(rows) > 1 else 3, sharex="col", sharey="row")
        for row, (title, which) in zip(grid, rows.items(), strict=True):
            row[0].set_ylabel(title, fontsize=9)
            for axes, axis in zip(row, lags, strict=True):
                references = {name: pick(measure, which, axis) for name, measure in compared.references.items()}
                curves(
                    axes,
                    lags[axis],
                    Compared([pick(measure, which, axis) for measure in compared.realisations], references),
                )
        for axes, axis in zip(grid[-1], lags, strict=True):
            axes.set_xlabel(f"distance along {'xyz'[axis]}")
        legend(figure)

    return draw


def curves(axes: Any, x: Sequence[float], compared: "Compared") -> None:
    """Plot a grey line for each realisation, and over them a coloured one for each reference."""
    for curve in compared.realisations:
        axes.plot(x, curve, color=INKS["realisations"], linewidth=0.8, label="realisations")
    for name, curve in compared.references.items():
        axes.plot(x, curve, "o" if name == "data" else "-", color=INKS[name], markersize=3, label=name)
