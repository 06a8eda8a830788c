"""The Gibbs sampler, which draws a latent field at the data, given the interval in which each datum lies.

The state is a vector x: the trend plus the field at each datum, then the trend's coefficients, then any hole effects.
With the approximation of Vecchia (1988), its density is a truncated multivariate normal,

    p(x) ~ exp(-|W x|^2 / 2)    where lower <= x <= upper, and 0 elsewhere.

W is a sparse matrix, the whitener. Its row for a datum gives the error of simple kriging from earlier neighbours, over
the kriging standard deviation. Its other rows are the normal priors of the coefficients and hole effects.

A Gibbs step moves the state to x + t d, along a direction d. Given everything else, t is normal with

    mean = -(W d) . (W x) / |W d|^2,    variance = 1 / |W d|^2,

and is truncated so that no datum leaves its interval. Every state therefore agrees with the logged rocks. A sweep takes
one step along each direction.

The usual sampler moves one datum at a time, and would take thousands of sweeps to change a large feature. So the
directions also include tent functions of many widths, as in multigrid Monte Carlo (Goodman and Sokal, 1989).
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from ...core.geometry import Points
from ...core.jit import float_helper, float_kernel, helper
from ...core.progress import Progress, parts
from ...core.random import draw, normal, uniform
from ...core.variable import Values
from ..likelihood.conditioning_sets import earlier_neighbours
from ..likelihood.precision import root_of_precision
from ..likelihood.vecchia import UNBOUNDED
from ..variogram_array import remoteness
from .latent_field import LatentField

_NEIGHBOURS = 24  # earlier data that each datum is kriged from; a judgement between accuracy and time

# The ratio between successive widths of the tents. It is a judgement: a smaller ratio gives more directions, and slower
# sweeps.
_GROWTH = 2.5
# The state is rounded to so many decimals, once in so many sweeps. Sweeps magnify rounding errors, which would
# otherwise make results differ between builds of numpy. Both are safety margins, far below any effect on a rock.
_DECIMALS = 4
_ROUNDED_EVERY = 8


class _SparseColumns(NamedTuple):
    """A matrix in compressed sparse column form, as plain arrays that a numba kernel can read."""

    starts: NDArray[np.int64]
    rows: NDArray[np.uint32]
    entries: NDArray[np.float32]

    @classmethod
    def of(cls, matrices: list[sparse.spmatrix]) -> "_SparseColumns":
        matrix = sparse.hstack(matrices, "csc", np.float32)
        matrix.eliminate_zeros()
        return cls(matrix.indptr.astype(np.int64), matrix.indices.astype(np.uint32), matrix.data)


@dataclass(frozen=True)
class GibbsSampler:
    """The whitener W of one field, the directions d as columns, and their products W d."""

    whitener: sparse.csr_matrix
    in_hole: sparse.csr_matrix  # (data, holes): 1 where a datum is in a hole; no columns without a hole effect
    directions: _SparseColumns
    whitened_directions: _SparseColumns

    @classmethod
    def of(cls, field: LatentField, threads: int, progress: Progress) -> "GibbsSampler":
        """Build the sampler of a fitted field.

        The directions are, in order: the coefficients and hole effects alone, the same together with the data so that
        the residual field stays as it is, the tents from the widest to the narrowest, and each single datum.
        """
        data = field.data
        count = field.data.cells.size
        points = data.points - data.points[0]
        searching, solving, multiplying = parts(progress, [1, 1, 1])
        scaled = points @ remoteness(field.variogram)
        members = earlier_neighbours(scaled, np.arange(count), _NEIGHBOURS, searching)
        root = root_of_precision(field.variogram, points, members, threads, solving)
        root /= math.sqrt(1 - field.hole_effect)
        drift = -(root @ data.design)
        prior = 1 / data.prior_deviations[data.n_gaps :]
        # Along these directions the coefficients are independent, given the data's values.
        precision = drift.T @ drift + np.diag(prior**2)
        decorrelated = linalg.solve_triangular(linalg.cholesky(precision), np.eye(prior.size))
        in_hole = sparse.csr_matrix((count, 0))
        if field.hole_effect:
            _, hole = np.unique(data.holes, return_inverse=True)
            in_hole = sparse.csr_matrix((np.ones(count), (np.arange(count), hole)))
            prior = np.append(prior, np.full(in_hole.shape[1], field.hole_effect**-0.5))
        of_means = sparse.hstack([sparse.csr_matrix(drift), -root @ in_hole])
        whitener = sparse.bmat([[root, of_means], [None, sparse.diags(prior)]], "csr")

        means = sparse.block_diag([decorrelated, sparse.identity(in_hole.shape[1])])
        data_at_rest = sparse.csr_matrix((count, prior.size))
        data_in_step = sparse.hstack([sparse.csr_matrix(data.design @ decorrelated), in_hole])
        directions = [sparse.vstack([data_at_rest, means]), sparse.vstack([data_in_step, means])]
        for tents in [*_tents(scaled, members), sparse.identity(count)]:
            means_at_rest = sparse.csr_matrix((prior.size, tents.shape[1]))
            directions.append(sparse.vstack([tents, means_at_rest]))
        whitened_directions = []
        for block in directions:
            whitened_directions.append((whitener @ block).astype(np.float32).tocsc())
            multiplying(len(whitened_directions) / len(directions))
        return cls(whitener, in_hole, _SparseColumns.of(directions), _SparseColumns.of(whitened_directions))

    def run(self, state: Values, lower: Values, upper: Values, sweeps: int, key: int, progress: Progress) -> None:
        """Run the sweeps, changing `state` in place. The data's values must start within their bounds."""
        no_limit = np.full(state.size - lower.size, UNBOUNDED)
        lower = np.append(lower, -no_limit)
        upper = np.append(upper, no_limit)
        for sweep in range(sweeps):
            if not sweep % _ROUNDED_EVERY:
                state[:] = np.clip(state.round(_DECIMALS), lower, upper)
                residuals = self.whitener @ state
            _sweep(self.directions, self.whitened_directions, lower, upper, key, sweep, state, residuals)
            progress((sweep + 1) / sweeps)


def _tents(points: Points, members: NDArray[np.int32]) -> list[sparse.csc_matrix]:
    """Return a (data, tents) matrix of tent functions for each width, from the widest.

    A tent is 1 at a node of a cubic lattice and falls linearly to 0 at the next nodes. Only nodes near data have one,
    and heights below 0.02 are dropped to keep the matrix sparse.
    """
    if len(points) < 3:
        return []
    late = members[len(members) // 2 :]
    to_nearest = points[late[:, -1]] - points[late[:, -2]]
    width = _GROWTH * np.median(np.linalg.norm(to_nearest, axis=1))
    points = points - points.min(axis=0)
    corners = np.indices((2, 2, 2)).reshape(3, -1).T
    by_width: list[sparse.csc_matrix] = []
    while width < points.max():
        cell, within = np.divmod(points / width, 1)
        heights = np.where(corners[:, None], within, 1 - within).prod(axis=-1)
        node_indices = cell.astype(np.int64) + corners[:, None]
        lattice_shape = cell.max(axis=0).astype(int) + 2
        nodes = np.ravel_multi_index(node_indices.T, lattice_shape).T
        corner, datum = np.nonzero(heights > 0.02)
        _, columns = np.unique(nodes[corner, datum], return_inverse=True)
        shape = (len(points), columns.max() + 1)
        by_width.insert(0, sparse.csc_matrix((heights[corner, datum], (datum, columns)), shape))
        width *= _GROWTH
    return by_width


@helper
def truncated_normal(low: float, high: float, key: int) -> float:
    """Draw a standard normal number between two bounds, by rejection (Robert, 1995).

    The proposal is uniform for a narrow interval, normal for one that starts below or near 0, and a shifted exponential
    for one in the tail. The limits between those cases affect only the speed.
    """
    sign = 1.0
    if low + high < 0:
        low, high = -high, -low
        sign = -1.0
    rate = (low + math.sqrt(low * low + 4)) / 2
    nearest = max(low, 0.0)
    for trial in range(1000):
        if (high - low) * max(low, 0.5) < 1.2:
            value = low + (high - low) * uniform(key, 2 * trial)
            chance = math.exp((nearest**2 - value**2) / 2)
            accepted = uniform(key, 2 * trial + 1) <= chance
        elif low < 0.3:
            value = normal(key, trial)
            accepted = low <= value <= high
        else:
            value = low - math.log(1 - uniform(key, 2 * trial)) / rate
            if value > high:
                continue
            chance = math.exp(-((value - rate) ** 2) / 2)
            accepted = uniform(key, 2 * trial + 1) <= chance
        if accepted:
            return sign * value
    return sign * nearest


@float_helper
def _step_limits(
    directions: _SparseColumns, column: int, lower: Values, upper: Values, state: Values
) -> tuple[float, float]:
    """Return the least and the greatest step along a direction that keep every datum in its interval."""
    back = -1e9
    forth = 1e9
    for entry in range(np.uint64(directions.starts[column]), np.uint64(directions.starts[column + 1])):
        row = directions.rows[entry]
        inverse = 1 / directions.entries[entry]
        first = (lower[row] - state[row]) * inverse
        second = (upper[row] - state[row]) * inverse
        back = max(back, min(first, second))
        forth = min(forth, max(first, second))
    return back, forth


@float_kernel
def _sweep(
    directions: _SparseColumns,
    whitened_directions: _SparseColumns,
    lower: Values,
    upper: Values,
    key: int,
    sweep: int,
    state: Values,
    residuals: Values,
) -> None:
    """Take one Gibbs step along every direction. `residuals` is W x, and is updated with the state."""
    key = draw(key, sweep)
    for column in range(directions.starts.size - 1):
        first = np.uint64(whitened_directions.starts[column])
        last = np.uint64(whitened_directions.starts[column + 1])
        back, forth = _step_limits(directions, column, lower, upper, state)
        precision = slope = 0.0
        for entry in range(first, last):
            precision += whitened_directions.entries[entry] ** 2
            slope += whitened_directions.entries[entry] * residuals[whitened_directions.rows[entry]]
        if not back < forth:
            continue
        centre = -slope / precision
        scale = math.sqrt(precision)
        low = (back - centre) * scale
        high = (forth - centre) * scale
        step = centre + truncated_normal(low, high, draw(key, column)) / scale
        for entry in range(first, last):
            residuals[whitened_directions.rows[entry]] += step * whitened_directions.entries[entry]
        for entry in range(np.uint64(directions.starts[column]), np.uint64(directions.starts[column + 1])):
            state[directions.rows[entry]] += step * directions.entries[entry]
