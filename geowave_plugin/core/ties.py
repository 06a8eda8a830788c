"""Breaking ties pseudo-randomly, so that no value, code or row order is favoured.

Each candidate draws a lot, which is a hash of its number and of the cell in which the tie arises. Lots do not depend on
the seed, so the same inputs always give the same conditioning data and the same summaries.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

_DIGITS = 6  # scores that agree to the precision of float32 are tied


def lots(cells: ArrayLike, candidate: ArrayLike = 0) -> NDArray[np.float64]:
    """Return a number in [0, 1) for each candidate in each cell, by SplitMix64 (Steele, Lea and Flood, 2014)."""
    high_bits = np.atleast_1d(candidate).astype(np.uint64) << np.uint64(40)
    bits = np.atleast_1d(cells).astype(np.uint64) + high_bits
    bits = (bits + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return ((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


def highest(scores: Iterable[NDArray], cells: NDArray[np.integer] | None = None) -> tuple[NDArray[np.intp], NDArray]:
    """Return the index of the candidate with the highest score in each cell, and that score.

    `scores` gives one array for each candidate. `cells` are the cells' numbers, by default 0, 1, and so on.
    """
    rest = (np.round(np.asarray(score, np.float64), _DIGITS) for score in scores)
    best = next(rest)
    numbers = np.arange(best.size) if cells is None else cells
    winner = np.zeros(best.size, np.intp)
    for candidate, score in enumerate(rest, 1):
        tied = np.flatnonzero(score == best)
        wins_lot = lots(numbers[tied], candidate) > lots(numbers[tied], winner[tied])
        winner[tied[wins_lot]] = candidate
        winner[score > best] = candidate
        best = np.maximum(best, score)
    return winner, best
