"""WSIM and DWSIM as the thesis gives them (Tran, 2003, chapter 7), extended from two axes to any number.

Each level halves every axis at once. Each coefficient is drawn independently of the others of its level, by simple
kriging from the scaling coefficients around it. Equation numbers are those of the thesis.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ...core import memory
from ...core.errors import by
from ...core.geometry import Shape, as_shape
from ...core.progress import Progress, part
from ...core.random import generator
from ...core.variable import Values
from ..lattice import covariance_table
from ..linear_algebra import JITTER, cholesky, times
from ..problem import Problem
from .cascade import covariance_matrix
from .filter_bank import FilterBank, filter_covariances
from .levels import MOST_AT_ONCE, scale_too_fine

_DEFAULT_TOP_SIZE = 512  # the most coefficients at the default starting scale; a judgement, for a quick factorisation
# The tolerance for the denominator of eq. 139. The thesis does not give its value, so this is a judgement.
_LEAST_WEIGHT = 0.05


@dataclass(frozen=True)
class _Refinement:
    """The step from a level of this shape to the finer one.

    A band is a choice of filter, 0 or 1, for each halved axis.
    """

    shape: Shape
    finer: Shape
    axes: tuple[int, ...]
    bands: dict[tuple[int, ...], tuple[NDArray, float]]  # the weights, as a box, and the noise's standard deviation

    def draw(self, band: tuple[int, ...], coarse: NDArray, random: np.random.Generator) -> NDArray:
        """Draw one band by eqs. 134 and 140. Neighbours beyond the edges count as 0."""
        weights, noise = self.bands[band]
        estimates = ndimage.correlate(coarse, weights, mode="constant")
        return estimates + noise * random.standard_normal(self.shape[::-1]).T


@dataclass(frozen=True)
class Wsim:
    """A prepared WSIM: the Cholesky factor of the top level, and the steps from the top down."""

    bank: FilterBank
    factor: Values
    steps: list[_Refinement]

    def draw(self, key: int, progress: Progress) -> NDArray:
        random = generator(key)
        values = times(self.factor, random.standard_normal(len(self.factor))).astype(np.float32)
        for step in self.steps:
            coarse = values.reshape(step.shape, order="F")
            shape = list(step.shape)
            bands = [values]
            for band in list(step.bands)[1:]:
                details = step.draw(band, coarse, random)
                bands.append(details.astype(np.float32).ravel(order="F"))
                progress(values.size * len(bands) / math.prod(self.steps[-1].shape) / len(step.bands))
            for axis in reversed(step.axes):
                shape[axis] = step.finer[axis]
                pairs = zip(bands[::2], bands[1::2], strict=True)
                bands = []
                for low, high in pairs:
                    fine = np.empty(math.prod(shape), np.float32)
                    self.bank.rebuild(low, high, as_shape(shape), axis, fine)
                    bands.append(fine)
            values = bands[0]
        return values


def starting_scale(shape: Shape, wavelet: str, asked: int | None) -> int:
    """Return the scale that was asked for, or else the finest with at most `_DEFAULT_TOP_SIZE` coefficients."""
    if asked is not None:
        return asked
    bank = FilterBank.named(wavelet)
    scale = 0
    while math.prod(_shapes(shape, bank, scale)[-1]) > _DEFAULT_TOP_SIZE:
        scale += 1
    return scale


def prepare_wsim(problem: Problem, wavelet: str, scale: int, progress: Progress) -> Wsim:
    """Compute WSIM's weights by eqs. 133 to 136."""
    bank = FilterBank.named(wavelet)
    shapes = _shapes(problem.lattice.shape, bank, scale)
    if math.prod(shapes[-1]) > MOST_AT_ONCE:
        raise scale_too_fine(scale, shapes[-1])
    steps, table, _ = _kriging_weights(problem, shapes, bank, (bank.low, bank.high), part(progress, 0, 0.8))
    factor = cholesky(covariance_matrix(shapes[-1], table), 1, part(progress, 0.8, 1))
    return Wsim(bank, factor, steps[::-1])


def _shapes(shape: Shape, bank: FilterBank, scale: int) -> list[Shape]:
    """Return the shape of each level, from the cells up."""
    shapes = [shape]
    for _ in range(scale):
        shapes.append(as_shape(min(bank.halved(size), size) for size in shapes[-1]))
    return list(dict.fromkeys(shapes))


@dataclass(frozen=True)
class Dwsim:
    """A prepared DWSIM, whose steps go from the cells up.

    The grid is padded to powers of two, and `data` is NaN where nothing is known. A realisation first estimates the
    scaling coefficients from the data at ever coarser levels, and then simulates the missing ones back down.
    """

    bank: FilterBank
    shape: Shape
    data: Values
    steps: list[_Refinement]
    variances: list[float]

    def draw(self, key: int, progress: Progress) -> NDArray:
        random = generator(key)
        known = [self.data]
        for step, variance in zip(self.steps, self.variances, strict=True):
            coarse = _estimate(known[-1], step.axes, self.bank)
            if len(known) == 1:  # the thesis's coefficients are sums, with noise of variance 1
                coarse += random.standard_normal(coarse.shape) / math.sqrt(2 ** len(step.axes))
            spread = np.nanvar(coarse)
            known.append(coarse * math.sqrt(variance / spread) if spread > 1e-12 else coarse)  # eq. 138
            progress(0.3)
        values = known.pop()
        for step in reversed(self.steps):
            fine = np.empty(step.finer, order="F")
            for band in step.bands:
                children = [slice(None)] * 3
                for axis, start in zip(step.axes, band, strict=True):
                    children[axis] = slice(start, None, 2)
                fine[tuple(children)] = step.draw(band, values, random)
                progress(0.3 + 0.7 * values.size / self.data.size)
            given = known.pop()
            values = np.where(np.isnan(given), fine, given)
        nx, ny, nz = self.shape
        return values[:nx, :ny, :nz].flatten(order="F")


def prepare_dwsim(problem: Problem, wavelet: str, progress: Progress) -> Dwsim:
    """Compute DWSIM's weights by eqs. 147 and 151, up to the first level at which data reach every coefficient."""
    bank = FilterBank.named(wavelet)
    shape = problem.lattice.shape
    shapes = [as_shape(2 ** math.ceil(math.log2(size)) for size in shape)]
    memory.require(60.0 * math.prod(shapes[0]) * problem.threads, f"A grid padded to {by(shapes[0])}", "Use refined.")
    known = data = np.full(shapes[0], np.nan, order="F")
    data[np.unravel_index(problem.hard.cells, shape, order="F")] = problem.hard.values
    while np.isnan(known).any():
        axes = tuple(axis for axis in range(3) if known.shape[axis] > 1)
        known = _estimate(known, axes, bank)
        shapes.append(as_shape(known.shape))
    # These filters pick the first or the second finer value, so each band is one child of every block.
    pick_child = (np.array([1.0]), np.array([0.0, 1.0]))
    steps, _, variances = _kriging_weights(problem, shapes, bank, pick_child, progress)
    return Dwsim(bank, shape, data, steps, variances)


def _estimate(known: Values, axes: tuple[int, ...], bank: FilterBank) -> Values:
    """Return the coarser level by eq. 139: the weighted mean of the known values in each window, or NaN if none."""

    def windows(image: Values, weights: Values) -> Values:
        for axis in axes:
            image = ndimage.correlate1d(image, weights, axis, mode="constant", origin=-(weights.size // 2))
            image = image.swapaxes(0, axis)[::2].swapaxes(0, axis)
        return image

    present = 1.0 - np.isnan(known)
    values = np.nan_to_num(known)
    flat = np.ones(bank.low.size)
    total = windows(values, bank.low)
    weight = windows(present, bank.low)
    count = windows(present, flat)
    with np.errstate(divide="ignore", invalid="ignore"):
        filled = total + (1 - weight) * windows(values, flat) / count
        return np.where(np.abs(weight) < _LEAST_WEIGHT, filled, total / weight)


def _kriging_weights(
    problem: Problem, shapes: list[Shape], bank: FilterBank, filters: tuple[Values, Values], progress: Progress
) -> tuple[list[_Refinement], Values, list[float]]:
    """Return the steps from the cells up, the top's covariance table, and the variance of each coarser level."""
    radii = [np.minimum(bank.low.size // 2, np.array(shape) // 2) for shape in shapes]
    reaches = [np.maximum(2 * radii[-1], np.array(shapes[-1]) - 1)]
    for level in range(len(shapes) - 1, 0, -1):
        halved = np.array(shapes[level]) < shapes[level - 1]
        reach = np.where(halved, 2 * reaches[0] + bank.low.size - 1, reaches[0])
        reaches.insert(0, np.maximum(reach, 2 * radii[level - 1]))
    reach = np.minimum(reaches[0], problem.lattice.support(problem.model)).astype(np.int64)
    memory.require(16 * np.prod(2.0 * reach + 1), "The published method's covariance tables", "Use refined.")
    table = covariance_table(problem.terms, reach, problem.threads, progress)
    steps = []
    variances = []
    for level in range(1, len(shapes)):
        axes = tuple(axis for axis in range(3) if shapes[level][axis] < shapes[level - 1][axis])
        radius = radii[level]
        near = _cropped(table, 2 * radius + bank.low.size)
        low = [bank.low] * len(axes)
        table = _filter_along_axes(table, axes, low, low)
        matrix = covariance_matrix(as_shape(2 * radius + 1), _cropped(table, 2 * radius))
        matrix = matrix + JITTER * np.eye(len(matrix))
        bands: dict[tuple[int, ...], tuple[NDArray, float]] = {}
        for band in itertools.product(range(2), repeat=len(axes)):
            band_filters = [filters[choice] for choice in band]
            shared = _cropped(_filter_along_axes(near, axes, band_filters, low), radius)
            weights = np.linalg.solve(matrix, shared.ravel(order="F"))
            unexplained = _variance(near, axes, band_filters) - weights @ matrix @ weights
            bands[band] = weights.reshape(shared.shape, order="F"), math.sqrt(max(unexplained, 0))
        steps.append(_Refinement(shapes[level], shapes[level - 1], axes, bands))
        variances.append(matrix[0, 0])
        progress(1.0)
    return steps, _cropped(table, reaches[-1]), variances


def _filter_along_axes(table: Values, axes: tuple[int, ...], tails: list[Values], heads: list[Values]) -> Values:
    for axis, tail, head in zip(axes, tails, heads, strict=True):
        table = filter_covariances(table, axis, tail, head)
    return table


def _variance(table: Values, axes: tuple[int, ...], filters: list[Values]) -> float:
    """Return the variance of the coefficient that these filters give."""
    covariances = _filter_along_axes(table, axes, filters, filters)
    return _cropped(covariances, np.zeros(3, int)).item()


def _cropped(table: Values, reach: NDArray[np.integer]) -> Values:
    """Return a centred table cut to a reach, or padded to it with zeros."""
    middle = np.array(table.shape) // 2
    kept = np.minimum(middle, reach)
    inner = table[tuple(map(slice, middle - kept, middle + kept + 1))]
    return np.pad(inner, [(extra, extra) for extra in reach - kept])


def spectra(problem: Problem, bank: FilterBank) -> Values:
    """Return the variances of the finest scale's coefficients on a section, by their filters along x and along y."""
    table = covariance_table(problem.terms, (bank.low.size, bank.low.size, 0))
    filters = (bank.low, bank.high)
    variances = [_variance(table, (0, 1), [along_x, along_y]) for along_x in filters for along_y in filters]
    return np.reshape(variances, (2, 2))
