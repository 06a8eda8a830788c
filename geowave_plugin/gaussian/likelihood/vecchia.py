"""The likelihood of each datum given its neighbours, with its derivatives.

Vecchia (1988) approximates the joint density of ordered data by conditioning each on a few earlier neighbours:

    log p(all data) = sum over data of log p(datum | its neighbours)

A datum says that a Gaussian field with a mean of 0 lies between two bounds, which are equal for a measured value. The
neighbours are taken one at a time. Each updates the mean and covariance of the rest by matching the first two moments
(Mendell and Elston, 1974), which is exact for measured values:

    mean += c * shift,    covariance -= c c' * shrink

Here c is the neighbour's column of the covariance. Derivatives come from running those updates backwards.

A target is a datum whose term is computed, and its members are its neighbours followed by itself. A name `by_x` holds
the derivative of the log-likelihood with respect to x.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import Points
from ...core.jit import float_helper, float_kernel
from ...core.variable import Values
from ..linear_algebra import dot
from ..variogram_array import GAUSSIAN, SPHERICAL
from .conditioning_sets import ABSENT

UNBOUNDED = 1e3  # stands for an infinite bound: far beyond any normal score, but finite in arithmetic
WIDTH = 7  # a structure's coefficients: its sill, and those of xx, yy, zz, xy, xz and yz in its squared reduced lag
_FURTHEST = 25.0  # in standard deviations; a safety limit, since a normal probability underflows near 38
_LEAST_VARIANCE = 1e-9  # a safety floor on a conditional variance, which rounding could make 0 or negative


class Evaluation(NamedTuple):
    """A row for each target: its log-likelihood, and the derivatives by the coefficients and by its members' bounds."""

    log_likelihood: Values
    by_coefficient: Values
    by_lower: Values
    by_upper: Values


class _LikelihoodScratch(NamedTuple):
    covariance: Values
    by_covariance: Values
    mean: Values
    by_mean: Values
    updates: Values  # for each member, `shift` and `shrink`, each with its derivatives by lower, upper and variance
    column: Values
    products: Values  # for each pair, of its lag's components, and then 1 if it lies in one hole
    correlations: Values  # for each structure and pair
    slopes: Values  # the correlations' derivatives by the squared reduced lag
    by_pair: Values


def evaluate(
    points: Points,
    holes: NDArray[np.int64],
    members: NDArray[np.int32],
    bounds: tuple[Values, Values],
    kinds: NDArray[np.int64],
    coefficients: Values,
) -> Evaluation:
    """Return the log-likelihood of the last datum in each row of `members`, given the others, with derivatives.

    `kinds` are the codes of the structures, as in `variogram_array`. `coefficients` are the nugget, `WIDTH` numbers for
    each structure, and the variance that the data of one hole share.
    """
    count, size = members.shape
    pairs = size * (size - 1) // 2
    scratch = _LikelihoodScratch(
        covariance=np.zeros((size, size)),
        by_covariance=np.zeros((size, size)),
        mean=np.zeros(size),
        by_mean=np.zeros(size),
        updates=np.zeros((size, 8)),
        column=np.zeros(size),
        products=np.zeros((7, pairs)),
        correlations=np.zeros((kinds.size, pairs)),
        slopes=np.zeros((kinds.size, pairs)),
        by_pair=np.zeros(pairs),
    )
    result = Evaluation(
        log_likelihood=np.zeros(count),
        by_coefficient=np.zeros((count, coefficients.size)),
        by_lower=np.zeros((count, size)),
        by_upper=np.zeros((count, size)),
    )
    lower, upper = bounds
    _evaluate(points, holes, members, lower, upper, kinds, coefficients, scratch, result)
    return result


def with_hole_effect(coefficients: Values, share: Values | float) -> Values:
    """Return a variogram's coefficients, or rows of them, with a share of the variance moved to the hole effect."""
    shares = np.broadcast_to(share, (*coefficients.shape[:-1], 1))
    positions = np.arange(coefficients.shape[-1])
    is_variance = (positions == 0) | (positions % WIDTH == 1)  # the nugget and the sills
    return np.concatenate([coefficients * (1 - shares * is_variance), shares], axis=-1)


@float_helper
def _decay(x: float) -> float:
    """Return exp(-x) to within 1e-10, as the 256th power of a short series, which the compiler can vectorise."""
    y = min(x, 32.0) * (1 / 256)
    power = 1 - y * (1 - y * (1 / 2 - y * (1 / 6 - y * (1 / 24 - y * (1 / 120)))))
    for _ in range(8):
        power *= power
    return power


@float_helper
def _fill_covariance(
    points: Points, holes: NDArray, members: NDArray, kinds: NDArray, coefficients: Values, scratch: _LikelihoodScratch
) -> None:
    """Fill in the members' covariance matrix, and keep the correlations and slopes that the derivatives need."""
    products = scratch.products
    pairs = 0
    sill = coefficients[0] + coefficients[-1]
    for row in range(members.size):
        for column in range(row):
            head = members[row]
            tail = members[column]
            x = points[head, 0] - points[tail, 0]
            y = points[head, 1] - points[tail, 1]
            z = points[head, 2] - points[tail, 2]
            products[0, pairs] = x * x
            products[1, pairs] = y * y
            products[2, pairs] = z * z
            products[3, pairs] = x * y
            products[4, pairs] = x * z
            products[5, pairs] = y * z
            products[6, pairs] = holes[head] == holes[tail]
            pairs += 1
    total = scratch.by_pair
    for pair in range(pairs):
        total[pair] = coefficients[-1] * products[6, pair]
    for structure in range(kinds.size):
        first = 1 + WIDTH * structure
        correlations = scratch.correlations[structure]
        slopes = scratch.slopes[structure]
        slopes[:] = 1e-18
        for term in range(6):
            factor = coefficients[first + 1 + term]
            for pair in range(pairs):
                slopes[pair] += factor * products[term, pair]
        if kinds[structure] == SPHERICAL:
            for pair in range(pairs):
                square = min(abs(slopes[pair]), 1.0)
                lag = math.sqrt(square)
                correlations[pair] = 1 - lag * (1.5 - 0.5 * square)
                slopes[pair] = 0.75 * (square - 1) / lag
        elif kinds[structure] == GAUSSIAN:
            for pair in range(pairs):
                correlations[pair] = _decay(3 * slopes[pair])
                slopes[pair] = -3 * correlations[pair]
        else:
            for pair in range(pairs):
                lag = math.sqrt(abs(slopes[pair]))
                correlations[pair] = _decay(3 * lag)
                slopes[pair] = -1.5 * correlations[pair] / lag
        sill += coefficients[first]
        for pair in range(pairs):
            total[pair] += coefficients[first] * correlations[pair]
    pair = 0
    for row in range(members.size):
        for column in range(row):
            scratch.covariance[column, row] = total[pair]
            pair += 1
        scratch.covariance[row, row] = sill


@float_helper
def _condition(lower: float, upper: float, variance: float, update: Values) -> tuple[float, float, float, float]:
    """Fill in a member's update. Return its log-likelihood, and the derivatives by lower, upper and variance.

    For bounds a and b in standard deviations, the probability is P = Phi(b) - Phi(a), and the truncated normal has the
    mean (phi(a) - phi(b)) / P. `loss` is the share of the variance that the truncation removes.
    """
    if lower == upper:
        shift = lower / variance
        update[0] = shift
        update[1] = 1 / variance
        update[2] = 0.0
        update[3] = -shift / variance
        update[4] = 1 / variance
        update[5] = 0.0
        update[6] = 0.0
        update[7] = -1 / variance**2
        log_density = -(lower * shift + math.log(variance)) / 2
        by_variance = (shift**2 - 1 / variance) / 2
        return log_density, -shift, 0.0, by_variance
    deviation = math.sqrt(variance)
    a = lower / deviation
    b = upper / deviation
    # An interval far out in a tail is moved in, so that its probability does not underflow.
    excess = max(a - _FURTHEST, 0.0) + min(b + _FURTHEST, 0.0)
    a = max(a - excess, -2 * _FURTHEST)
    b = min(b - excess, 2 * _FURTHEST)
    near, far = (a, b) if a + b > 0 else (-b, -a)
    beyond = math.erfc(far / math.sqrt(2)) if far < 1.5 * _FURTHEST else 0.0
    probability = max((math.erfc(near / math.sqrt(2)) - beyond) / 2, 1e-300)
    scale = math.sqrt(2 * math.pi) * probability
    at_a = math.exp(-a * a / 2) / scale if a > -1.5 * _FURTHEST else 0.0
    at_b = math.exp(-b * b / 2) / scale if b < 1.5 * _FURTHEST else 0.0
    first = at_a - at_b  # the truncated mean
    second = a * at_a - b * at_b  # the truncated mean square, less 1
    # A suffix _a or _b marks a derivative by that bound.
    first_a = at_a * (first - a)
    first_b = at_b * (b - first)
    loss = min(max(first * first - second, 0.0), 1.0)
    loss_a = 2 * first * first_a - at_a * (1 - a * a + second)
    loss_b = 2 * first * first_b + at_b * (1 - b * b + second)
    cube = variance * deviation
    update[0] = first / deviation
    update[1] = first_a / variance
    update[2] = first_b / variance
    update[3] = -(first + a * first_a + b * first_b) / (2 * cube)
    update[4] = loss / variance
    update[5] = loss_a / cube
    update[6] = loss_b / cube
    update[7] = -(loss + (a * loss_a + b * loss_b) / 2) / variance**2
    return math.log(probability), -at_a / deviation, at_b / deviation, second / (2 * variance)


@float_helper
def _forwards(
    members: NDArray, lower: Values, upper: Values, scratch: _LikelihoodScratch
) -> tuple[float, float, float, float]:
    """Condition on each member in turn. Only the covariance's upper triangle is used."""
    covariance = scratch.covariance
    mean = scratch.mean
    size = members.size
    mean[:] = 0
    outcome = 0.0, 0.0, 0.0, 0.0
    for member in range(size):
        datum = members[member]
        update = scratch.updates[member]
        column = covariance[member]
        variance = max(column[member], _LEAST_VARIANCE)
        outcome = _condition(lower[datum] - mean[member], upper[datum] - mean[member], variance, update)
        shift = update[0]
        shrink = update[4]
        for row in range(np.uint64(member + 1), np.uint64(size)):
            mean[row] += column[row] * shift
            factor = column[row] * shrink
            for other in range(row, np.uint64(size)):
                covariance[row, other] -= factor * column[other]
    return outcome


@float_helper
def _backwards(size: int, by_lower: Values, by_upper: Values, by_variance: float, scratch: _LikelihoodScratch) -> None:
    """Carry the derivatives by the target's bounds and variance back to every bound and covariance."""
    by_covariance = scratch.by_covariance
    by_mean = scratch.by_mean
    weighted = scratch.column
    by_covariance[size - 1, size - 1] = by_variance
    by_mean[size - 1] = -by_lower[size - 1] - by_upper[size - 1]
    for member in range(size - 2, -1, -1):
        update = scratch.updates[member]
        column = scratch.covariance[member]
        by_shift = by_shrink = 0.0
        first = np.uint64(member + 1)
        last = np.uint64(size)
        for row in range(first, last):
            total = 0.0
            for other in range(first, last):
                total += by_covariance[row, other] * column[other]
            weighted[row] = total
            by_shift += by_mean[row] * column[row]
            by_shrink -= total * column[row]
        for row in range(first, last):
            half = by_mean[row] * update[0] / 2 - weighted[row] * update[4]
            by_covariance[member, row] = by_covariance[row, member] = half
        by_lower[member] = by_shift * update[1] + by_shrink * update[5]
        by_upper[member] = by_shift * update[2] + by_shrink * update[6]
        by_covariance[member, member] = by_shift * update[3] + by_shrink * update[7]
        by_mean[member] = -by_lower[member] - by_upper[member]


@float_helper
def _to_coefficients(size: int, coefficients: Values, scratch: _LikelihoodScratch, by_coefficient: Values) -> None:
    """Turn the derivatives by the covariances into derivatives by the variogram's coefficients."""
    by_pair = scratch.by_pair
    pairs = 0
    trace = 0.0
    for row in range(size):
        trace += scratch.by_covariance[row, row]
        for column in range(row):
            by_pair[pairs] = 2 * scratch.by_covariance[row, column]
            pairs += 1
    by_coefficient[0] = trace
    by_coefficient[-1] = trace + dot(by_pair, scratch.products[6], pairs)
    for structure in range(len(scratch.slopes)):
        first = 1 + WIDTH * structure
        slopes = scratch.slopes[structure]
        total = trace
        for pair in range(pairs):
            total += by_pair[pair] * scratch.correlations[structure, pair]
            slopes[pair] *= by_pair[pair]
        by_coefficient[first] = total
        for term in range(6):
            total = 0.0
            for pair in range(pairs):
                total += slopes[pair] * scratch.products[term, pair]
            by_coefficient[first + 1 + term] = coefficients[first] * total


@float_kernel
def _evaluate(
    points: Points,
    holes: NDArray[np.int64],
    members: NDArray[np.int32],
    lower: Values,
    upper: Values,
    kinds: NDArray[np.int64],
    coefficients: Values,
    scratch: _LikelihoodScratch,
    result: Evaluation,
) -> None:
    for target in range(len(members)):
        skipped = 0
        while members[target, skipped] == ABSENT:
            skipped += 1
        present = members[target, skipped:]
        by_lower = result.by_lower[target, skipped:]
        by_upper = result.by_upper[target, skipped:]
        _fill_covariance(points, holes, present, kinds, coefficients, scratch)
        outcome = _forwards(present, lower, upper, scratch)
        result.log_likelihood[target] = outcome[0]
        by_lower[-1] = outcome[1]
        by_upper[-1] = outcome[2]
        _backwards(present.size, by_lower, by_upper, outcome[3], scratch)
        _to_coefficients(present.size, coefficients, scratch, result.by_coefficient[target])
