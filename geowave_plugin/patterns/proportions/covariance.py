"""The covariances of a training image's indicators, as independent factors.

The factors are the minimum/maximum autocorrelation factors of Switzer and Green (1984). They are uncorrelated at a
lag of 0 and of one block, and nearly so at other lags, so each can be simulated and kriged alone. Their covariances
are tables measured by FFT (Yao and Journel, 1998), so no model has to be fitted.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from ...core.variable import Values
from .blocks import Blocks

_LEAST_VARIANCE = 1e-7  # A combination of indicators with less variance is constant but for rounding, as their sum is.
_PADDING = 2  # The FFT's period is twice the grid, so that opposite edges are not correlated by wrapping round.
# The range of the taper, as a share of the image's side. In the calibration studies of docs/measurements.md, coverage
# is the same from 0.3 to 1, and up to 0.06 lower at 0.15.
_TAPER = 0.4


class Residuals(NamedTuple):
    """An image's indicators less their expected values, averaged over blocks."""

    values: Values  # (bins, z, y, x), with 0 in a block that is mostly missing
    known: NDArray[np.bool_]
    weight: float  # the share of the grid that this image serves


@dataclass(frozen=True)
class Covariance:
    """The factors and their covariances. Each factor has a variance of about 1 over blocks."""

    loadings: Values  # (bins, factors): from factors to indicators
    scores: Values  # (factors, bins): the inverse
    period: tuple[int, ...]  # (z, y, x), in blocks
    spectra: Values  # (factors, ...), in the layout of a real FFT
    within: Values  # of each factor: the variance of cells within a block
    mean_variance: Values  # of each factor: the variance of its mean over an image of this size

    @classmethod
    def of(cls, images: Sequence[Residuals], between_cells: Values, blocks: Blocks) -> "Covariance":
        """Estimate it as a weighted mean over images. `between_cells` is the covariance matrix at cell support."""
        loadings, scores = _factors(images)
        padded = [_PADDING * side if side > 1 else 1 for side in blocks.shape[::-1]]
        period = tuple(fft.next_fast_len(side, real=True) for side in padded)
        tables = np.zeros((len(scores), *period))
        mean_variance = np.zeros(len(scores))
        for image in images:
            for factor, row in enumerate(scores):
                field = np.tensordot(row, image.values, 1)
                table, integral = _table(field, image.known, period)
                tables[factor] += image.weight * table
                mean_variance[factor] += image.weight * max(integral, 0) / np.count_nonzero(image.known)
        spectra = np.maximum(fft.rfftn(tables, axes=(1, 2, 3)).real, 0)
        cell_variance = np.einsum("fa,ab,fb->f", scores, between_cells, scores)
        within = np.maximum(cell_variance - 1, 0)
        return cls(loadings, scores, period, spectra, within, mean_variance)

    def __len__(self) -> int:
        return len(self.scores)

    def tables(self) -> Values:
        """Return the covariance tables as (factors, z, y, x), indexed by the lag modulo the period."""
        return fft.irfftn(self.spectra, self.period, axes=(1, 2, 3))

    def filter(self, boxes: Values, spectra: Values) -> Values:
        """Multiply the transform of each factor's box by its spectrum."""
        transforms = fft.rfftn(boxes, axes=(1, 2, 3))
        return fft.irfftn(transforms * spectra, self.period, axes=(1, 2, 3))


def _factors(images: Sequence[Residuals]) -> tuple[Values, Values]:
    """Return the loadings and the scores: whiten the indicators, then diagonalise their increments' covariance."""
    n_bins = len(images[0].values)
    variance, increments = np.zeros((2, n_bins, n_bins))
    for image in images:
        share = image.weight / np.count_nonzero(image.known)
        values = image.values.reshape(n_bins, -1)
        variance += share * (values @ values.T)
        for axis in (1, 2, 3):
            steps = np.diff(image.values, axis=axis).reshape(n_bins, -1)
            increments += share * (steps @ steps.T)
    variances, components = np.linalg.eigh(variance)
    varying = variances > _LEAST_VARIANCE
    whitening = components[:, varying] / np.sqrt(variances[varying])
    # The small slope parts factors that tie, and the signs are fixed, so that every LAPACK gives the same.
    increments += np.diag(np.arange(n_bins)) * 1e-5 * variances.max()
    _, rotation = np.linalg.eigh(whitening.T @ increments @ whitening)
    scores = (whitening @ rotation).T
    reversed_ = scores @ np.sqrt(np.arange(n_bins)) < 0
    scores[reversed_] *= -1
    return variance @ scores.T, scores


def _table(field: Values, known: NDArray[np.bool_], period: tuple[int, ...]) -> tuple[Values, float]:
    """Return the tapered covariance by lag modulo the period, and its sum over all lags.

    The taper damps the long lags, at which an image has few independent pairs.
    """
    padded = [fft.next_fast_len(side + side // 2, real=True) for side in field.shape]
    power = np.abs(fft.rfftn(field, padded)) ** 2
    table = fft.irfftn(power, padded) / np.count_nonzero(known)
    for axis, side in enumerate(field.shape):
        lags = np.abs(fft.fftfreq(padded[axis], 1 / padded[axis]).round())
        scaled = lags / (_TAPER * side)
        taper = np.exp(-(scaled**2))
        taper[lags > side // 2] = 0
        table *= np.expand_dims(taper, [other for other in range(3) if other != axis])
    integral = float(table.sum())
    for axis, side in enumerate(field.shape):
        lags = fft.fftfreq(period[axis], 1 / period[axis]).round().astype(np.int64)
        table = np.take(table, lags, axis, mode="wrap")
        np.moveaxis(table, axis, 0)[np.abs(lags) > side // 2] = 0
    return table, integral
