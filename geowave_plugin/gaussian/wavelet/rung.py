"""Drawing one level's details, row by row."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import axis_steps
from ...core.jit import float_helper, float_kernel
from ...core.progress import Progress
from ..solving import JITTER
from .corrections import Corrections
from .levels import Level
from .stencil import GROUP, Stencil

Floats = NDArray[np.float32]

_LANES = 32  # rows are summed in whole vectors, past their ends
_CELLS_AT_ONCE = 2_000_000


class _Rules(NamedTuple):
    """A row of `rows` is as in `Corrections`, for a kind. The taps of `offsets` count from the detail."""

    offsets: NDArray[np.int64]
    kinds: NDArray[np.int64]
    rows: Floats
    other_rows: Floats  # the weights again, in whole groups, without those to details of the same row
    same_row: Floats  # the weights of the last detail and of the one before it


@dataclass(frozen=True)
class Rung:
    """It works on one array: a margin, the scaling coefficients, the details, and a margin.

    A tap that falls outside the level reads whatever is there, with a weight of 0.
    """

    level: Level
    margin: int
    rules: _Rules
    corrections: Corrections

    @classmethod
    def of(cls, level: Level, stencil: Stencil, corrections: Corrections) -> "Rung":
        moves, weights = stencil.lags @ axis_steps(level.shape), stencil.weights
        noise = np.sqrt(np.maximum(stencil.variances + weights**2 @ (stencil.ridge - JITTER), 0))
        rows = np.column_stack([weights, noise])
        back = [stencil.to_detail & (stencil.lags == (-step, 0, 0)).all(axis=1) for step in (1, 2)]
        spare = -moves.size % GROUP
        rules = _Rules(
            np.pad(moves - level.count * ~stencil.to_detail, (0, spare)),
            stencil.kinds,
            rows.astype(np.float32),
            np.pad(weights * ~(back[0] | back[1]), ((0, 0), (0, spare))).astype(np.float32),
            np.ascontiguousarray(weights @ np.transpose(back), np.float32),
        )
        return cls(level, int(np.abs(moves).max()) + _LANES, rules, corrections)

    def workspace(self) -> tuple[Floats, Floats, Floats]:
        """The whole array, and its scaling coefficients and its details."""
        count = self.level.count
        whole = np.empty(2 * (count + self.margin), np.float32)
        whole[: self.margin] = whole[-self.margin :] = 0
        return whole, whole[self.margin :][:count], whole[self.margin + count :][:count]

    def draw(self, whole: Floats, random: np.random.Generator | None, progress: Progress) -> None:
        """Fill in the details. Each starts as the normal number that it is made from, or as 0 without `random`."""
        (nx, ny, nz), start = self.level.shape, self.margin + self.level.count
        if random is None:
            whole[start : -self.margin] = 0
        else:
            random.standard_normal(dtype=np.float32, out=whole[start : -self.margin])
        sums, step = np.empty(-(-nx // _LANES) * _LANES, np.float32), _CELLS_AT_ONCE // nx + 1
        for first in range(0, ny * nz, step):
            last, own = min(first + step, ny * nz), int(self.corrections.details.searchsorted(first * nx))
            _draw(whole, start, nx, ny, first, last, self.rules, self.corrections, own, sums)
            progress(last / (ny * nz))


@float_helper
def _add_group(whole: Floats, at: int, offsets: NDArray[np.int64], weights: Floats, sums: Floats) -> None:
    a, b, c, d = whole[at + offsets[0] :], whole[at + offsets[1] :], whole[at + offsets[2] :], whole[at + offsets[3] :]
    e, f, g, h = whole[at + offsets[4] :], whole[at + offsets[5] :], whole[at + offsets[6] :], whole[at + offsets[7] :]
    wa, wb, wc, wd = weights[0], weights[1], weights[2], weights[3]
    we, wf, wg, wh = weights[4], weights[5], weights[6], weights[7]
    for x in range(sums.size):
        sums[x] += wa * a[x] + wb * b[x] + wc * c[x] + wd * d[x] + we * e[x] + wf * f[x] + wg * g[x] + wh * h[x]


@float_helper
def _by_row(
    whole: Floats, at: int, offsets: NDArray[np.int64], rows: Floats, row: int, constant: np.float32
) -> np.float32:
    width = rows.shape[1] - 1
    total = constant + rows[row, width] * whole[at]
    for tap in range(width):
        total += rows[row, tap] * whole[np.uint64(at + offsets[tap])]
    return total


@float_kernel
def _draw(
    whole: Floats,
    start: int,
    nx: int,
    ny: int,
    first_row: int,
    last_row: int,
    rules: _Rules,
    corrections: Corrections,
    own: int,
    sums: Floats,
) -> None:
    offsets, kinds = rules.offsets, rules.kinds
    inner = kinds[0, nx // 2]
    next_own = corrections.details[own] if own < corrections.details.size else -1
    for row in range(first_row, last_row):
        at, across = start + row * nx, kinds[1, row % ny] + kinds[2, row // ny]
        details, kind = whole[at:], across + inner
        noise = rules.rows[kind, -1]
        for x in range(sums.size):
            sums[x] = noise * details[x]
        for tap in range(0, offsets.size, GROUP):
            _add_group(whole, at, offsets[tap:], rules.other_rows[kind, tap:], sums)
        near, far = rules.same_row[kind, 0], rules.same_row[kind, 1]
        last = before = np.float32(0)
        for x in range(nx):
            if row * nx + x == next_own:
                value = _by_row(whole, at + x, offsets, corrections.rows, own, corrections.constants[own])
                own += 1
                next_own = corrections.details[own] if own < corrections.details.size else -1
            elif kinds[0, x] != inner:
                value = _by_row(whole, at + x, offsets, rules.rows, across + kinds[0, x], np.float32(0))
            else:
                value = sums[x] + far * before + near * last
            details[x], last, before = value, value, last
