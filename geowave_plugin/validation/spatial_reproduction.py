"""The report's sections that compare the realisations' spatial statistics with those of the references."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ..reports.figures import INKS, legend, panels, show_middle
from ..reports.report import ReportSection
from ..reports.tables import ReportTable
from . import spatial_statistics as spatial
from .references import ByAxis, Compared, Measure, ValidationInputs

_CUMULANT_REACH = 20  # The longest lag of a cumulant map, in cells. It bounds the run time.
_STRIDES = (1, 2, 4)  # Cell spacings of the pattern histograms, so that three scales are compared.

Row = TypeVar("Row")


def variograms(inputs: ValidationInputs) -> ReportSection:
    """Compare directional variograms of the values or indicators, by the MAE of Tran (2003, eq. 120)."""
    categorical = inputs.ensemble.categories is not None
    lags = inputs.lags
    compared = inputs.variograms.map(lambda by_axis: {axis: np.diagonal(by_axis[axis], 0, 1, 2) for axis in lags})
    if inputs.variogram is not None:
        compared.references["model"] = {axis: _model_along(inputs.variogram, inputs, axis)[:, None] for axis in lags}

    def error(name: str, axis: int) -> float:
        reference = compared.references[name][axis]
        return float(np.median([_relative_error(by_axis[axis], reference) for by_axis in compared.realisations]))

    against = ["model", *inputs.exhaustive] if inputs.variogram else inputs.exhaustive
    errors = {}
    for name in against:
        errors[name] = [error(name, axis) for axis in lags]
    shown = _plotted(inputs) if categorical else {inputs.ensemble.name: 0}
    draw = _lag_curves(inputs, compared, shown, lambda by_axis, which, axis: by_axis[axis][:, which])
    rows: list[list[Any]] = [
        [f"against the {name}", *axis_errors, _mean(axis_errors)] for name, axis_errors in errors.items()
    ]
    along = "Of normal scores, along" if inputs.to_scores else "Along"
    return ReportSection(
        "Variograms",
        f"{along} the grid's axes. MAE is a realisation's mean relative error at lags up to the range. "
        "The median is shown.",
        {"mae": _mean(next(iter(errors.values())))} if errors else {},
        ReportTable(["MAE", *("xyz"[axis] for axis in lags), "mean"], rows) if rows else None,
        draw,
    )


def cross_variograms(inputs: ValidationInputs) -> ReportSection | None:
    """Plot the indicator cross-variograms, and measure the share of contacts that the image never shows.

    At a lag of one cell, minus the cross-variogram of two rock types is proportional to the number of their contacts.
    """
    if inputs.ensemble.categories is None or len(inputs.labels) < 3:
        return None
    compared = inputs.variograms
    numbers = {}
    table = None
    if "image" in compared.references:
        simulated = _contacts(compared.realisations)
        in_image = _contacts([compared.references["image"]])
        unseen = float(simulated[in_image == 0].sum() / (simulated.sum() or 1))
        numbers["unseen_contacts"] = unseen
        table = ReportTable(["", "share of contacts"], [["contacts that the image never shows", unseen]])

    shown = {
        f"{inputs.labels[a]} with\n{inputs.labels[b]}": (a, b)
        for a, b in itertools.combinations(inputs.plotted_classes, 2)
    }
    draw = _lag_curves(inputs, compared, shown, lambda by_axis, pair, axis: by_axis[axis][:, pair[0], pair[1]])
    return ReportSection(
        "Indicator cross-variograms",
        "A curve that starts flat belongs to two rock types that do not touch.",
        numbers,
        table,
        draw,
    )


def _contacts(indicator_variograms: list[ByAxis]) -> NDArray[np.float64]:
    """Return a measure of the number of contacts for each pair of unlike classes, summed over the arrays and axes."""
    at_first_lag = []
    for by_axis in indicator_variograms:
        at_first_lag += [gamma[0] for gamma in by_axis.values()]
    total = -np.nansum(at_first_lag, axis=0)
    unlike = ~np.eye(len(total), dtype=bool)
    return total[unlike]


def cumulants(inputs: ValidationInputs) -> ReportSection | None:
    """Compare third-order cumulant maps, as in figure 15 of Chatterjee, Dimitrakopoulos and Mustapha (2012)."""
    axes = list(inputs.lags)[:2]
    if len(axes) < 2 or not inputs.exhaustive:
        return None
    reach = [min(len(inputs.lags[axis]), _CUMULANT_REACH) for axis in axes]
    categories = inputs.ensemble.categories
    shown = inputs.plotted_classes if categories else [0]
    if len(inputs.labels) == 2:  # the map of one indicator is minus that of the other
        shown = shown[-1:]

    def measure(box: spatial.Box) -> NDArray[np.float64]:
        fields = [box]
        if categories:
            fields = [np.where(np.isnan(box), np.nan, box == categories.codes[which]) for which in shown]
        return np.array([spatial.cumulant_map(field, axes, reach) for field in fields])

    compared = inputs.compare(measure)
    maps = {**compared.references, "realisations": np.mean(compared.realisations, axis=0)}
    errors = {}
    for name, cumulant in compared.references.items():
        squared_gap = np.nansum((maps["realisations"] - cumulant) ** 2)
        squared_size = np.nansum(cumulant**2) or np.nan
        errors[name] = float(np.sqrt(squared_gap / squared_size))

    def draw(figure: Figure) -> None:
        for number, row in enumerate(panels(figure, len(shown), len(maps), 2.2)):
            most = max(np.nanmax(np.abs(cumulant[number])) for cumulant in maps.values()) or 1
            for panel, (name, cumulant) in zip(row, maps.items(), strict=True):
                title = f"{inputs.labels[shown[number]]}: {name}" if categories else name
                picture = show_middle(panel, cumulant[number][..., None], title, cmap="RdBu_r", vmin=-most, vmax=most)
            figure.colorbar(picture, ax=row)

    distances = inputs.cell_size[axes] * reach
    return ReportSection(
        "Third-order cumulants",
        f"For a cell and two others, 0 to {distances[0]:.4g} along {'xyz'[axes[0]]} (to the right) and 0 to "
        f"{distances[1]:.4g} along {'xyz'[axes[1]]} (upward). "
        "The error is the root mean square gap over that of the reference's map.",
        {"cumulant_error": next(iter(errors.values()))},
        ReportTable(["", "relative error"], [[f"against the {name}", error] for name, error in errors.items()]),
        draw,
    )


def patterns(inputs: ValidationInputs) -> ReportSection | None:
    """Compare the histograms of 3 x 3 or 2 x 2 x 2 patterns, by their Jensen-Shannon divergence."""
    if not inputs.exhaustive:
        return None
    side = 2 if len(inputs.lags) == 3 else 3
    window = [side if axis in inputs.lags else 1 for axis in range(3)]

    def measure(box: spatial.Box) -> list[dict[int, int]]:
        classes = inputs.classes(box)
        return [spatial.pattern_counts(classes, len(inputs.labels), window, stride) for stride in _STRIDES]

    compared = inputs.compare(measure)
    pooled: list[Counter[int]] = [
        sum(map(Counter, at_stride), Counter()) for at_stride in zip(*compared.realisations, strict=True)
    ]
    divergences = {
        name: list(map(spatial.divergence, histograms, pooled)) for name, histograms in compared.references.items()
    }

    def draw(figure: Figure) -> None:
        name = inputs.exhaustive[0]
        row = panels(figure, 1, 3, 2.6, sharey=True)[0]
        for axes, stride, by_pattern, simulated in zip(row, _STRIDES, compared.references[name], pooled, strict=True):
            commonest = [pattern for pattern, _ in Counter(by_pattern).most_common(40)]
            for label, counts, mark in ((name, by_pattern, "-"), ("realisations", simulated, "o")):
                total = sum(counts.values())
                shares = [np.log10(counts[pattern] / total) if counts[pattern] else np.nan for pattern in commonest]
                axes.plot(shares, mark, color=INKS[label], markersize=3, label=label)
            axes.set(title=f"cells {stride} apart", xlabel="the commonest patterns")
        figure.axes[0].set_ylabel("log10 of the share")
        legend(figure)

    return ReportSection(
        "Pattern histograms",
        f"Patterns of {' x '.join(map(str, window))} cells. "
        "The Jensen-Shannon divergence is 0 for equal histograms, and 1 for none in common.",
        {"pattern_divergence": _mean(divergences[inputs.exhaustive[0]])},
        ReportTable(
            ["divergence", *(f"{stride} apart" for stride in _STRIDES)],
            [[f"from the {name}", *row] for name, row in divergences.items()],
        ),
        draw,
    )


def connectivity(inputs: ValidationInputs) -> ReportSection:
    """Compare the number of connected bodies of each class, and the connectivity function along each axis."""
    lags = inputs.lags
    count = len(inputs.labels)

    def measure(box: spatial.Box) -> tuple[list[float], list[ByAxis]]:
        """Return each class's number of bodies in 1,000 cells, and its connectivity functions."""
        classes = inputs.classes(box)
        cells = np.count_nonzero(~np.isnan(box))
        by_class = [spatial.connectivity(classes == which, dict(lags)) for which in range(count)]
        return [1000 * bodies / cells for bodies, _ in by_class], [by_axis for _, by_axis in by_class]

    def end_to_end(by_class: list[ByAxis]) -> NDArray[np.float64]:
        return np.concatenate([by_axis[axis] for by_axis, axis in itertools.product(by_class, lags)])

    compared = inputs.compare(measure)
    densities = compared.map(lambda measured: measured[0])
    functions = compared.map(lambda measured: measured[1])
    bodies = {**densities.references, "realisations": np.mean(densities.realisations, axis=0).tolist()}
    by_name = {name: dict(zip(inputs.labels, row, strict=True)) for name, row in bodies.items()}
    numbers: dict[str, object] = {"bodies_per_1000_cells": by_name}
    if inputs.exhaustive:
        flat = functions.map(end_to_end)
        simulated = [_mean(at_lag) for at_lag in zip(*flat.realisations, strict=True)]
        reference = flat.references[inputs.exhaustive[0]]
        numbers["connectivity_error"] = _mean(np.abs(reference - simulated))

    draw = _lag_curves(inputs, functions, _plotted(inputs), lambda by_class, which, axis: by_class[which][axis])
    return ReportSection(
        "Connectivity",
        "Cells that share a face form a body. The curves give the chance that two cells of a class are in one.",
        numbers,
        ReportTable(["bodies in 1,000 cells", *bodies], list(zip(inputs.labels, *bodies.values(), strict=True))),
        draw,
    )


def _plotted(inputs: ValidationInputs) -> dict[str, int]:
    """Return the index of each class that the figures show, by its name."""
    return {inputs.labels[which]: which for which in inputs.plotted_classes}


def _model_along(model: Callable[[NDArray], NDArray], inputs: ValidationInputs, axis: int) -> NDArray[np.float64]:
    """Return the variogram model at the lags along one of the grid's axes."""
    corner, neighbour = inputs.geometry.at(np.array([np.zeros(3), np.eye(3)[axis]]))
    lags = np.outer(inputs.lags[axis], neighbour - corner)
    return np.asarray(model(lags), float)


def _relative_error(simulated: NDArray, reference: NDArray) -> float:
    """Return the mean of |simulated / reference - 1| over two arrays of (lags, variables).

    Each variable counts up to its practical range: the first lag at which the reference reaches 95% of its maximum.
    """
    level = np.nan_to_num(reference)
    ranges = (level >= 0.95 * level.max(axis=0)).argmax(axis=0)
    within = (np.arange(len(level))[:, None] <= ranges) & (level > 0)
    return _mean(np.abs(simulated[within] / reference[within] - 1))


def _mean(numbers: Iterable[float]) -> float:
    """Return the mean of the numbers that are not NaN."""
    present = [number for number in numbers if not np.isnan(number)]
    return float(np.mean(present)) if present else np.nan


def _lag_curves(
    inputs: ValidationInputs,
    compared: Compared[Measure],
    rows: dict[str, Row],
    pick: Callable[[Measure, Row, int], NDArray],
) -> Callable[[Figure], None]:
    """Return a function that plots curves against the lag, with a row for each of `rows` and a column for each axis.

    `pick(measure, row, axis)` takes one curve from the statistic of a realisation or reference.
    """
    lags = {axis: (inputs.cell_size[axis] * np.array(cells)).tolist() for axis, cells in inputs.lags.items()}

    def curves(row: Row, axis: int) -> Compared[NDArray]:
        return compared.map(lambda measure: pick(measure, row, axis))

    def draw(figure: Figure) -> None:
        grid = panels(figure, len(rows), len(lags), 1.9 if len(rows) > 1 else 3, sharex="col", sharey="row")
        for row, (title, which) in zip(grid, rows.items(), strict=True):
            row[0].set_ylabel(title, fontsize=9)
            for axes, axis in zip(row, lags, strict=True):
                curves(which, axis).plot(axes, lags[axis])
        for axes, axis in zip(grid[-1], lags, strict=True):
            axes.set_xlabel(f"distance along {'xyz'[axis]}")
        legend(figure)

    return draw
