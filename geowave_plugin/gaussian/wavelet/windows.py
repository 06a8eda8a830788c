"""HSIM and DB2SIM (Tran, 2003, chapter 6), in which a window of 2 x 2 cells moves along a random path.

The window's cells are sums of the finest scale's wavelet coefficients. Some coefficients are drawn with the variances
that the variogram gives them, and the rest are solved for from the known cells. The unknown cells are then linear in
the known ones and in normal numbers, so the weights for every set of known cells are computed beforehand.

A window's cells are numbered with x fastest, and a set of them is stored as 4 bits.
"""

import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.hard_data import HardData
from ...core.jit import kernel
from ...core.progress import Progress
from ...core.random import draw, normal, shuffled, stream
from ...core.variable import Values
from ..problem import Problem
from .filter_bank import FilterBank
from .published import spectra

# Sets of weights for each set of known cells, of which one is drawn. There are 1, 2 or 3 different ones, and 6 is the
# least multiple that makes them equally likely.
_CHOICES = 6
# A system is considered if its determinant is at least this share of the largest. It is a safety margin against nearly
# singular systems.
_WELL_CONDITIONED = 0.01
_NODES_PER_REPORT = 1_000_000  # nodes visited between two reports of progress; it does not affect the result


class _WindowWeights(NamedTuple):
    """The cells to simulate and their weights, indexed by the set of known cells."""

    fills: NDArray[np.int64]  # the cells that are simulated
    weights: Values  # (set, choice, cell, 7): of the window's four values and three normal numbers


@dataclass(frozen=True)
class MovingWindow:
    """A prepared HSIM or DB2SIM. Cells that are not yet known hold the guide's values, which only DB2SIM reads."""

    nx: int
    hard: HardData
    guide: Values
    rules: _WindowWeights

    def draw(self, key: int, progress: Progress) -> NDArray:
        field = self.guide.copy()
        known = np.zeros(self.guide.size, bool)
        field[self.hard.cells] = self.hard.values
        known[self.hard.cells] = True
        path = shuffled(stream(key, "path"), np.arange(field.size))
        inputs = np.empty(7)
        for sweep in itertools.count():
            if not path.size:
                break
            pieces = np.array_split(path, path.size // _NODES_PER_REPORT + 1)
            noise = stream(key, sweep)
            for index, piece in enumerate(pieces):
                n_left = _sweep(noise, piece, self.nx, self.rules, field, known, inputs)
                pieces[index] = piece[:n_left]
                progress(1 - path.size / field.size)
            path = np.concatenate(pieces)
        return field


def prepare_hsim(problem: Problem) -> MovingWindow:
    """Compute HSIM's weights. With n cells known, 4 - n Haar details are drawn: any that leave a solvable system."""
    sums = _inverse_transform(problem, FilterBank.named("haar"))
    rules = _WindowWeights(np.zeros(16, np.int64), np.zeros((16, _CHOICES, 4, 7)))
    for cells in range(1, 15):
        known = [cell for cell in range(4) if cells >> cell & 1]
        choices = []
        for details in itertools.combinations((1, 2, 3), len(known) - 1):
            solved = (0, *details)
            signs = np.sign(sums)[np.ix_(known, solved)]
            if abs(np.linalg.det(signs)) > 0.5:
                choices.append(solved)
        rules.fills[cells] = 15 - cells
        for choice in range(_CHOICES):
            weights, noise = _solve(sums, known, choices[choice % len(choices)])
            rules.weights[cells, choice][:, known] = weights
            rules.weights[cells, choice, :, 4 : 4 + noise.shape[1]] = noise
    return MovingWindow(problem.lattice.shape[0], problem.hard, np.zeros(problem.size), rules)


def prepare_db2sim(problem: Problem, guide: Values) -> MovingWindow:
    """Compute DB2SIM's weights. The first unknown cell follows from the other three, with 13 of 16 coefficients drawn.

    The papers leave open which three coefficients are solved for. Of the well-conditioned choices, this takes the one
    with the least noise.
    """
    sums = _inverse_transform(problem, FilterBank.named("db2"))
    rules = _WindowWeights(np.zeros(16, np.int64), np.zeros((16, _CHOICES, 4, 7)))
    triples = np.array(list(itertools.combinations(range(16), 3)))
    for cells in range(15):
        first = next(cell for cell in range(4) if not cells >> cell & 1)
        others = [cell for cell in range(4) if cell != first]
        systems = sums[others][:, triples].transpose(1, 0, 2)
        volumes = np.abs(np.linalg.det(systems))
        well_conditioned = triples[volumes > _WELL_CONDITIONED * volumes.max()]
        solutions = [_solve(sums, others, triple) for triple in well_conditioned]
        deviations = [float(np.linalg.norm(noise[first])) for _, noise in solutions]
        best = np.argmin([round(deviation, 9) for deviation in deviations])
        weights, _ = solutions[best]
        rules.fills[cells] = 1 << first
        rules.weights[cells, :, first, :4] = np.insert(weights[first], first, 0)
        rules.weights[cells, :, first, 4] = deviations[best]
    return MovingWindow(problem.lattice.shape[0], problem.hard, guide, rules)


def _inverse_transform(problem: Problem, bank: FilterBank) -> Values:
    """Return the (cell, coefficient) matrix of eqs. 127 and 131, for coefficients scaled to a variance of 1.

    The scaling coefficients come first.
    """
    deviations = np.sqrt(np.maximum(spectra(problem, bank), 1e-20))
    taps = [2 * wavelet_filter.reshape(-1, 2).T for wavelet_filter in (bank.low, bank.high)]
    bands = itertools.product(range(2), repeat=2)
    return np.hstack([deviations[x, y] * np.kron(taps[y], taps[x]) for y, x in bands])


def _solve(sums: Values, known: list[int], solved: tuple[int, ...]) -> tuple[Values, Values]:
    """Return each cell's weights on the known cells, and its weights on the coefficients that are drawn."""
    weights = sums[:, list(solved)] @ np.linalg.inv(sums[np.ix_(known, solved)])
    drawn = np.delete(sums, solved, axis=1)
    return weights, drawn - weights @ drawn[known]


@kernel
def _sweep(
    key: int, path: NDArray, nx: int, rules: _WindowWeights, field: Values, known: NDArray, inputs: Values
) -> int:
    """Visit the path, move the nodes whose windows are still incomplete to its front, and return their number."""
    left = 0
    for node in path:
        x = min(node % nx, nx - 2)
        y = min(node // nx, field.size // nx - 2)
        corner = x + nx * y
        cells = 0
        for cell in range(4):
            at = corner + cell % 2 + cell // 2 * nx
            cells |= int(known[at]) << cell
            inputs[cell] = field[at]
        fills = rules.fills[cells]
        if fills:
            node_key = draw(key, node)
            weights = rules.weights[cells, draw(node_key, 6) % _CHOICES]
            for number in range(3):
                inputs[4 + number] = normal(node_key, number)
            for cell in range(4):
                if fills >> cell & 1:
                    value = 0.0
                    for term in range(7):
                        value += weights[cell, term] * inputs[term]
                    at = corner + cell % 2 + cell // 2 * nx
                    field[at] = value
                    known[at] = True
        if cells | fills != 15:
            path[left] = node
            left += 1
    return left
