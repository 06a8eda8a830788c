"""Drawing one level's details, row by row, with kriging weights that were computed beforehand."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import axis_steps
from ...core.jit import float_helper, float_kernel
from ...core.progress import Progress
from ..linear_algebra import JITTER
from .corrections import Corrections
from .levels import WaveletLevel
from .neighbourhood import GROUP, DetailNeighbourhood

Floats = NDArray[np.float32]

# Rows are summed in multiples of this length, past their ends, so that the compiled loop runs on whole vectors. It is
# four vectors of eight float32 numbers.
_LANES = 32
_CELLS_AT_ONCE = 2_000_000  # details drawn between two reports of progress; it does not affect the result


class _KernelWeights(NamedTuple):
    """A neighbourhood in the form that the kernel reads.

    `offsets` are the neighbours' positions in the workspace, relative to the detail. `rows` has a row for each edge
    case, with the neighbours' weights and then the kriging standard deviation.
    """

    offsets: NDArray[np.int64]
    edge_cases: NDArray[np.int64]
    rows: Floats
    other_rows: Floats  # the weights again, padded to whole groups, with 0 for details of the same grid row
    same_row: Floats  # the weights of the two previous details of the same grid row, nearest first


@dataclass(frozen=True)
class LevelSampler:
    """Draws the details of one level, given its scaling coefficients.

    It works in one flat array, which holds a margin, the scaling coefficients, the details and another margin. A
    neighbour that falls outside the level reads whatever is there, with a weight of 0.
    """

    level: WaveletLevel
    margin: int
    kernel_weights: _KernelWeights
    corrections: Corrections

    @classmethod
    def of(cls, level: WaveletLevel, neighbourhood: DetailNeighbourhood, corrections: Corrections) -> "LevelSampler":
        moves = neighbourhood.lags @ axis_steps(level.shape)
        weights = neighbourhood.weights
        variances = neighbourhood.variances + weights**2 @ (neighbourhood.ridge - JITTER)
        noise = np.sqrt(np.maximum(variances, 0))
        is_last = neighbourhood.to_detail & (neighbourhood.lags == (-1, 0, 0)).all(axis=1)
        is_last_but_one = neighbourhood.to_detail & (neighbourhood.lags == (-2, 0, 0)).all(axis=1)
        other_rows = weights * ~(is_last | is_last_but_one)
        same_row = weights @ np.transpose([is_last, is_last_but_one])
        offsets = np.where(neighbourhood.to_detail, moves, moves - level.count)
        padding = -moves.size % GROUP
        kernel_weights = _KernelWeights(
            offsets=np.pad(offsets, (0, padding)),
            edge_cases=neighbourhood.edge_cases,
            rows=np.column_stack([weights, noise]).astype(np.float32),
            other_rows=np.pad(other_rows, ((0, 0), (0, padding))).astype(np.float32),
            same_row=np.ascontiguousarray(same_row, np.float32),
        )
        margin = int(np.abs(moves).max()) + _LANES
        return cls(level, margin, kernel_weights, corrections)

    def with_constants(self, constants: Floats) -> "LevelSampler":
        """Return the sampler for other values at the data, which change only the corrections' constants."""
        return replace(self, corrections=self.corrections._replace(constants=constants))

    def workspace(self) -> tuple[Floats, Floats, Floats]:
        """Allocate the flat array. Return it, with views of its scaling coefficients and of its details."""
        count = self.level.count
        buffer = np.empty(2 * (count + self.margin), np.float32)
        buffer[: self.margin] = buffer[-self.margin :] = 0
        coarse = buffer[self.margin :][:count]
        details = buffer[self.margin + count :][:count]
        return buffer, coarse, details

    def draw(self, buffer: Floats, random: np.random.Generator | None, progress: Progress) -> None:
        """Fill in the details. Each place first holds the detail's normal number, or 0 if `random` is None."""
        nx, ny, nz = self.level.shape
        start = self.margin + self.level.count
        if random is None:
            buffer[start : -self.margin] = 0
        else:
            random.standard_normal(dtype=np.float32, out=buffer[start : -self.margin])
        sums = np.empty(nx + -nx % _LANES, np.float32)
        step = _CELLS_AT_ONCE // nx + 1
        for first in range(0, ny * nz, step):
            last = min(first + step, ny * nz)
            correction = int(self.corrections.details.searchsorted(first * nx))
            _draw(buffer, start, nx, ny, first, last, self.kernel_weights, self.corrections, correction, sums)
            progress(last / (ny * nz))


@float_helper
def _add_group(buffer: Floats, at: int, offsets: NDArray[np.int64], weights: Floats, sums: Floats) -> None:
    """Add the weighted values of `GROUP` neighbours to `sums`, for a whole grid row at once."""
    a = buffer[at + offsets[0] :]
    b = buffer[at + offsets[1] :]
    c = buffer[at + offsets[2] :]
    d = buffer[at + offsets[3] :]
    e = buffer[at + offsets[4] :]
    f = buffer[at + offsets[5] :]
    g = buffer[at + offsets[6] :]
    h = buffer[at + offsets[7] :]
    wa = weights[0]
    wb = weights[1]
    wc = weights[2]
    wd = weights[3]
    we = weights[4]
    wf = weights[5]
    wg = weights[6]
    wh = weights[7]
    for x in range(sums.size):
        sums[x] += wa * a[x] + wb * b[x] + wc * c[x] + wd * d[x] + we * e[x] + wf * f[x] + wg * g[x] + wh * h[x]


@float_helper
def _krige_one(
    buffer: Floats, at: int, offsets: NDArray[np.int64], rows: Floats, row: int, constant: np.float32
) -> np.float32:
    """Return one detail from a row of weights. It serves the details near an edge or near data."""
    width = rows.shape[1] - 1
    total = constant + rows[row, width] * buffer[at]
    for neighbour in range(width):
        total += rows[row, neighbour] * buffer[np.uint64(at + offsets[neighbour])]
    return total


@float_kernel
def _draw(
    buffer: Floats,
    start: int,
    nx: int,
    ny: int,
    first_row: int,
    last_row: int,
    kernel_weights: _KernelWeights,
    corrections: Corrections,
    correction: int,
    sums: Floats,
) -> None:
    """Draw the details of some grid rows.

    Neighbours in other rows are already known, so they are summed for the whole row at once. Only the two previous
    details of the same row have to be added one by one. `correction` is the index of the next detail that data inform.
    """
    offsets = kernel_weights.offsets
    edge_cases = kernel_weights.edge_cases
    inner = edge_cases[0, nx // 2]
    next_corrected = corrections.details[correction] if correction < corrections.details.size else -1
    for row in range(first_row, last_row):
        at = start + row * nx
        across = edge_cases[1, row % ny] + edge_cases[2, row // ny]
        details = buffer[at:]
        edge_case = across + inner
        noise = kernel_weights.rows[edge_case, -1]
        for x in range(sums.size):
            sums[x] = noise * details[x]
        for neighbour in range(0, offsets.size, GROUP):
            _add_group(buffer, at, offsets[neighbour:], kernel_weights.other_rows[edge_case, neighbour:], sums)
        near = kernel_weights.same_row[edge_case, 0]
        far = kernel_weights.same_row[edge_case, 1]
        last = before = np.float32(0)
        for x in range(nx):
            if row * nx + x == next_corrected:
                constant = corrections.constants[correction]
                value = _krige_one(buffer, at + x, offsets, corrections.rows, correction, constant)
                correction += 1
                next_corrected = corrections.details[correction] if correction < corrections.details.size else -1
            elif edge_cases[0, x] != inner:
                own_case = across + edge_cases[0, x]
                value = _krige_one(buffer, at + x, offsets, kernel_weights.rows, own_case, np.float32(0))
            else:
                value = sums[x] + far * before + near * last
            details[x] = value
            before = last
            last = value
