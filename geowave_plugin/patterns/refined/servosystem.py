"""The cost's servosystem (Strebelle, 2002), which holds a realisation to its target statistics.

The best match to a data event tends to be smooth and common, so proportions, roughness and the mix of classes
would drift. A tally is kept of what the canvas holds. A pattern pays a penalty for each statistic that is in excess
of its target, and is rewarded for each that is short. See `Index` for the statistics.

The targets, `TargetStatistics`, are the image's own statistics, or those of its patterns weighted to suit a run. The
tally and the penalties are in `Servosystem`.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.jit import helper, inline, kernel
from ..canvas import HARD, SIMULATED, Canvas
from . import tuning
from .cell_costs import CellCosts, add_row
from .data_event import Stencil
from .index import ROUGHNESSES, Index, gap

_ROUNDS = 40  # Iterations of proportional fitting. The count is fixed, and a generous guess: convergence is not tested.
_AUXILIARY_BINS = 16  # Classes of the auxiliary variable. A judgement: with more, each has fewer patterns.
_APART = 16  # The entries between two threads' tallies, so that they share no cache line.
# The sign that counts a cell into the tally. With a literal, numba would compile `tally` again.
COUNT_IN: Any = np.int64(1)


class TargetStatistics(NamedTuple):
    """What the servosystem aims at in one zone of one nested grid."""

    statistics: NDArray[np.float64]  # see `Index`
    class_shares: NDArray[np.float64]
    layer_shares: NDArray[np.float64]  # (the canvas's layers or none, bins)
    gain: float  # multiplies the penalties of proportions
    layer_tiles: int = 0  # a smaller layer is corrected as gently as one of this size
    fewest_tiles: int = tuning.FEWEST_TILES  # likewise for the grid


def target_statistics(
    index: Index, weights: NDArray | None = None, shares: NDArray | None = None, gain: float = 1.0
) -> TargetStatistics:
    """The statistics of the patterns, counted by their `weights` and then reweighted until bins have these `shares`."""
    count = index.centres.size
    n_bins = index.n_bins
    statistics = index.image_statistics
    class_shares = np.diff(index.starts) / count
    if weights is not None:  # Sums are taken in a fixed order, so that every version of numpy gives the same.
        by_class = np.bincount(index.labels, weights)
        total = by_class.cumsum()[-1]
        class_shares = (by_class / total).round(9)
        rows = index.statistics[:, :count].astype(np.float64)
        weighted_sums = np.array([np.bincount(index.labels, weights * row).cumsum()[-1] for row in rows])
        weighted_means = weighted_sums / total
        plain_means = rows.sum(axis=1) / count
        statistics = statistics * weighted_means / np.maximum(plain_means, 1e-9)
        statistics[:n_bins] /= statistics[:n_bins].cumsum()[-1]
        statistics = statistics.round(6)
    targets = TargetStatistics(statistics, class_shares, np.empty((0, n_bins)), gain)
    return targets if shares is None else with_shares(targets, index, shares)


def auxiliary_weights(in_patterns: NDArray[np.uint8], in_grid: NDArray[np.uint8]) -> NDArray[np.float64]:
    """Weights that give the patterns the grid's histogram of an auxiliary variable, as far as they can."""
    distinct = np.unique(in_patterns)
    symbols_a_bin = math.ceil(distinct.size / _AUXILIARY_BINS)
    edges = distinct[symbols_a_bin::symbols_a_bin]
    pattern_bins = np.searchsorted(edges, in_patterns, "right")
    grid_bins = np.searchsorted(edges, in_grid, "right")
    wanted = np.bincount(grid_bins, minlength=edges.size + 1) + 1e-3
    by_bin = wanted / np.bincount(pattern_bins)
    return by_bin[pattern_bins]


def with_shares(targets: TargetStatistics, index: Index, shares: NDArray[np.float64]) -> TargetStatistics:
    """The targets for other shares of the bins, with the mix of classes and the roughness that go with them.

    It reweights whole classes, which is quick enough to do for every realisation.
    """
    class_shares = targets.class_shares.copy()
    statistics = targets.statistics.copy()
    _reweight_classes(index.class_statistics, index.n_patch, shares, class_shares, statistics)
    return targets._replace(statistics=statistics, class_shares=class_shares)


@kernel
def _reweight_classes(by_class: NDArray, n_patch: int, shares: NDArray, weights: NDArray, statistics: NDArray) -> None:
    """Fit the classes' `weights` to the `shares` by proportional fitting, and update `statistics` to match."""
    for row in range(shares.size, statistics.size):
        statistics[row] /= max(_weighted(by_class[row], weights), 1e-9)
    for _ in range(_ROUNDS):
        for bin_ in range(shares.size):
            present = max(_weighted(by_class[bin_], weights), 1e-9)
            ratio = shares[bin_] * n_patch / present
            statistics[bin_] = min(max(ratio, 0.5), 2)  # kept here for now, as a kernel cannot allocate
        total = 0.0
        for label in range(weights.size):
            weights[label] *= _weighted(by_class[: shares.size, label], statistics)
            total += weights[label]
        for label in range(weights.size):
            weights[label] /= total
    for row in range(statistics.size):
        if row < shares.size:
            statistics[row] = shares[row]
        else:
            statistics[row] *= _weighted(by_class[row], weights)


@helper
def _weighted(values: NDArray, weights: NDArray) -> float:
    total = 0.0
    for place in range(values.size):
        total += values[place] * weights[place]
    return total


class Servosystem(NamedTuple):
    """The tally of one zone of one nested grid, and the penalties that follow from it.

    Each thread adds to a row of `tallies`, of which `sums`, `pairs`, `uses` and `layer_sums` are the parts.
    """

    targets: TargetStatistics
    n_cells: int  # an excess is measured as a share of so many
    layer_cells: int  # likewise within a layer
    steps: NDArray[np.int64]  # to the next cell along each axis of the canvas, or 0 across a flat one
    plane: int  # the canvas's cells in a layer, or 0 if layers have no targets of their own
    tallies: NDArray[np.int64]
    sums: NDArray[np.int64]  # of each statistic over the simulated cells
    pairs: NDArray[np.int64]  # of neighbours in the last three sums
    uses: NDArray[np.int64]  # of each class
    layer_sums: NDArray[np.int64]  # of each bin, layer after layer
    carried: NDArray[np.float64]  # the `excess` of the zones that share these targets
    penalties: NDArray[np.float32]  # for a unit of each statistic
    class_penalties: NDArray[np.float32]  # for using each class
    prototype_penalties: NDArray[np.float32]  # both together, for each class's mean member
    layer_penalties: NDArray[np.float32]  # (layers, bins)

    @classmethod
    def start(
        cls, index: Index, targets: TargetStatistics, n_cells: int, steps: NDArray[np.int64], threads: int = 1
    ) -> "Servosystem":
        """Return an empty tally for a grid with so many cells to simulate."""
        n_statistics, n_classes = index.class_statistics.shape
        layers = targets.layer_shares
        n_entries = n_statistics + ROUGHNESSES + n_classes + layers.size
        tallies = np.zeros((threads, n_entries + _APART), np.int64)
        n_layers = int(layers.any(axis=1).sum())
        in_layer = n_cells // max(n_layers, 1)
        unsplit = tallies[0]  # `for_thread` cuts it into its four parts
        return cls(
            targets=targets,
            n_cells=max(n_cells, targets.fewest_tiles * index.n_patch),
            layer_cells=max(in_layer, targets.layer_tiles * index.n_patch),
            steps=steps,
            plane=int(steps.max()) if layers.size else 0,
            tallies=tallies,
            sums=unsplit,
            pairs=unsplit,
            uses=unsplit,
            layer_sums=unsplit,
            carried=np.zeros(n_statistics + layers.size),
            penalties=np.zeros(n_statistics, np.float32),
            class_penalties=np.zeros(n_classes, np.float32),
            prototype_penalties=np.zeros(n_classes, np.float32),
            layer_penalties=np.zeros(layers.shape, np.float32),
        ).for_thread(0)

    def for_thread(self, thread: int) -> "Servosystem":
        """Return the servosystem with that thread's tally, and the same penalties."""
        ends = np.cumsum([self.penalties.size, ROUGHNESSES, self.class_penalties.size, self.layer_penalties.size])
        sums, pairs, uses, layer_sums, _ = np.split(self.tallies[thread], ends)
        return self._replace(sums=sums, pairs=pairs, uses=uses, layer_sums=layer_sums)

    def excess(self) -> NDArray[np.float64]:
        """By how much the tally exceeds the targets: for each statistic, and then for each bin of each layer."""
        whole = self.copy()
        n_bins = self.sums.size - ROUGHNESSES
        n_counted = whole.sums[:n_bins].sum()
        counts = np.append(np.full(n_bins, n_counted), whole.pairs)
        layers = whole.layer_sums.reshape(-1, n_bins)
        by_layer = layers - self.targets.layer_shares * layers.sum(axis=1)[:, None]
        return np.append(whole.sums - self.targets.statistics * counts, by_layer)

    def copy(self) -> "Servosystem":
        """Return an independent servosystem, with the threads' tallies gathered."""
        return self._replace(
            tallies=self.tallies.sum(axis=0, keepdims=True),
            penalties=self.penalties.copy(),
            class_penalties=self.class_penalties.copy(),
            prototype_penalties=self.prototype_penalties.copy(),
            layer_penalties=self.layer_penalties.copy(),
        ).for_thread(0)


@inline
def add_servosystem(servosystem: Servosystem, index: Index, gain: np.float32, first: int, costs: NDArray) -> None:
    """Add the penalties of each pattern from `first` on. They must be of one class."""
    class_penalty = gain * servosystem.class_penalties[index.labels[first]]
    for member in range(costs.size):
        costs[member] += class_penalty
    for statistic in range(servosystem.penalties.size):
        penalty = gain * servosystem.penalties[statistic]
        amounts = index.statistics[statistic, first:]
        if penalty != 0:
            for member in range(costs.size):
                costs[member] += penalty * amounts[member]


@inline
def add_servosystem_to_prototypes(servosystem: Servosystem, gain: np.float32, costs: NDArray[np.float32]) -> None:
    for label in range(costs.size):
        costs[label] += gain * servosystem.prototype_penalties[label]


@inline
def add_layer_penalties(cells: CellCosts, servosystem: Servosystem, stencil: Stencil, site: int) -> None:
    """Add the penalty of each category in the layer of each cell of the patch."""
    if servosystem.plane:
        for cell in range(len(cells.table)):
            layer = (site + stencil.offsets[cell]) // servosystem.plane
            add_row(cells, cell, servosystem.layer_penalties, layer)


@inline
def tally(servosystem: Servosystem, index: Index, canvas: Canvas, cell: int, sign: int) -> None:
    """Count a simulated cell in or out, with the pairs that it forms with settled neighbours, seams included."""
    value = canvas.value[cell]
    n_bins = servosystem.sums.size - ROUGHNESSES
    servosystem.sums[index.bins[value]] += sign
    if servosystem.plane:
        layer = cell // servosystem.plane
        servosystem.layer_sums[layer * n_bins + index.bins[value]] += sign
    for axis in range(3):
        step = servosystem.steps[axis]
        for other in (np.uint64(cell - step), np.uint64(cell + step)):
            state = canvas.state[other]
            settled = (state == SIMULATED) | (state == HARD)
            change = sign * ((step != 0) & settled)  # 0 or the sign, without a branch that would be mispredicted
            servosystem.sums[n_bins + axis] += change * gap(value, canvas.value[other], index.categorical)
            servosystem.pairs[axis] += change


@helper
def update_penalties(servosystem: Servosystem, index: Index) -> None:
    """Set each penalty in proportion to its excess so far. Only the thread of the first tally may call it.

    penalty = gain * (sum so far - target * count so far) / cells to simulate
    """
    tallies = servosystem.tallies
    for thread in range(1, len(tallies)):
        for entry in range(tallies.shape[1]):
            tallies[0, entry] += tallies[thread, entry]
            tallies[thread, entry] = 0
    usual = _penalise_statistics(servosystem, index)
    _penalise_classes(servosystem, index, usual)
    _penalise_layers(servosystem)


@inline
def _penalise_statistics(servosystem: Servosystem, index: Index) -> float:
    """Set the penalties of the statistics, and return what a patch with the target statistics would pay."""
    targets = servosystem.targets
    sums = servosystem.sums
    n_bins = servosystem.sums.size - ROUGHNESSES
    cells = _total(sums[:n_bins])
    usual = 0.0
    for statistic in range(sums.size):
        target = targets.statistics[statistic]
        if statistic < n_bins:
            # Where layers have targets of their own, `_penalise_layers` holds the proportions.
            gain = 0.0 if servosystem.plane else targets.gain * _proportion_gain(target)
            count = cells
        else:
            gain = tuning.ROUGHNESS_GAIN * index.unit / target if target else 0.0
            count = servosystem.pairs[statistic - n_bins]
        excess = sums[statistic] - target * count + servosystem.carried[statistic]
        servosystem.penalties[statistic] = gain * excess / servosystem.n_cells
        usual += servosystem.penalties[statistic] * target * index.n_patch
    return usual


@inline
def _penalise_classes(servosystem: Servosystem, index: Index, usual: float) -> None:
    """Set the penalties of the classes. `usual` is taken off each, so that costs can still be read as distances."""
    uses = servosystem.uses
    used = _total(servosystem.uses)
    for label in range(uses.size):
        share = servosystem.targets.class_shares[label]
        due = share * servosystem.n_cells / index.n_patch
        excess = (uses[label] - share * used) / (due + tuning.FEW_USES)
        servosystem.class_penalties[label] = tuning.CLASS_GAIN * index.n_patch * excess - usual
        servosystem.prototype_penalties[label] = servosystem.class_penalties[label]
    for statistic in range(servosystem.penalties.size):
        penalty = servosystem.penalties[statistic]
        amounts = index.class_statistics[statistic]
        for label in range(uses.size):
            servosystem.prototype_penalties[label] += penalty * amounts[label]


@inline
def _penalise_layers(servosystem: Servosystem) -> None:
    targets = servosystem.targets
    n_bins = servosystem.sums.size - ROUGHNESSES
    for layer in range(len(targets.layer_shares)):
        sums = servosystem.layer_sums[layer * n_bins : (layer + 1) * n_bins]
        carried = servosystem.carried[servosystem.sums.size + layer * n_bins :]
        cells = _total(sums)
        for category in range(n_bins):
            excess = sums[category] - targets.layer_shares[layer, category] * cells + carried[category]
            gain = targets.gain * _proportion_gain(targets.statistics[category])
            servosystem.layer_penalties[layer, category] = gain * (excess / servosystem.layer_cells)


@helper
def _total(counts: NDArray[np.int64]) -> int:
    total = 0
    for count in counts:
        total += count
    return total


@helper
def _proportion_gain(share: float) -> float:
    return tuning.PROPORTION_GAIN / np.sqrt(2 * max(share, tuning.RAREST_SHARE))
