"""The covariances of a training image's indicators, as independent factors.

The factors are the minimum/maximum autocorrelation factors of Switzer and Green (1984). They are uncorrelated at a
lag of 0 and of one block, and nearly so at other lags, so each can be simulated and kriged alone. Their covariances
are tables measured by FFT (Yao and Journel, 1998), so no model has to be fitted.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from ...core.variable import Values
from ..refined import tuning
from .blocks import Blocks

_LEAST_VARIANCE = 1e-7  # A combination of indicators with less variance is constant but for rounding, as their sum is.
_PADDING = 2  # The FFT's period is twice the grid, so that opposite edges are not correlated by wrapping round.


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
        period = tuple(fft.next_fast_len(math.ceil(_PADDING * n), True) if n > 1 else 1 for n in blocks.shape[::-1])
        tables = np.zeros((len(scores), *period))
        mean_variance = np.zeros(len(scores))
        for image in images:
            for factor, row in enumerate(scores):
                table, integral = _table(np.tensordot(row, image.values, 1), image.known, period)
                tables[factor] += image.weight * table
                mean_variance[factor] += image.weight * max(integral, 0) / np.count_nonzero(image.known)
        spectra = np.maximum(fft.rfftn(tables, axes=(1, 2, 3)).real, 0)
        within = np.maximum(np.einsum("fa,ab,fb->f", scores, between_cells, scores) - 1, 0)
        return cls(loadings, scores, period, spectra, within, mean_variance)

    def __len__(self) -> int:
        return len(self.scores)

    def tables(self) -> Values:
        """Return the covariance tables as (factors, z, y, x), indexed by the lag modulo the period."""
        return fft.irfftn(self.spectra, self.period, axes=(1, 2, 3))

    def filter(self, boxes: Values, spectra: Values) -> Values:
        """Multiply the transform of each factor's box by its spectrum."""
        return fft.irfftn(fft.rfftn(boxes, axes=(1, 2, 3)) * spectra, self.period, axes=(1, 2, 3))


def _factors(images: Sequence[Residuals]) -> tuple[Values, Values]:
    """Return the loadings and the scores: whiten the indicators, then diagonalise their increments' covariance."""
    n_bins = len(images[0].values)
    variance, increments = np.zeros((2, n_bins, n_bins))
    for image in images:
        share = image.weight / np.count_nonzero(image.known)
        for total, rows in [
            (variance, image.values),
            *((increments, np.diff(image.values, axis=a)) for a in (1, 2, 3)),
        ]:
            flat = rows.reshape(n_bins, -1)
            total += share * (flat @ flat.T)
    variances, components = np.linalg.eigh(variance)
    varying = variances > _LEAST_VARIANCE
    whitening = components[:, varying] / np.sqrt(variances[varying])
    # The small slope parts factors that tie, and the signs are fixed, so that every LAPACK gives the same.
    increments += np.diag(np.arange(n_bins)) * 1e-5 * variances.max()
    scores = (whitening @ np.linalg.eigh(whitening.T @ increments @ whitening)[1]).T
    scores *= np.where(scores @ np.sqrt(np.arange(n_bins)) < 0, -1, 1)[:, None]
    return variance @ scores.T, scores


def _table(field: Values, known: NDArray[np.bool_], period: tuple[int, ...]) -> tuple[Values, float]:
    """Return the tapered covariance by lag modulo the period, and its sum over all lags.

    The taper damps the long lags, at which an image has few independent pairs.
    """
    padded = [fft.next_fast_len(n + n // 2, True) for n in field.shape]
    table = fft.irfftn(np.abs(fft.rfftn(field, padded)) ** 2, padded) / np.count_nonzero(known)
    for axis, side in enumerate(field.shape):
        lags = np.abs(fft.fftfreq(padded[axis], 1 / padded[axis]).round())
        taper = np.exp(-((lags / (tuning.COVARIANCE_TAPER * side)) ** 2)) * (lags <= side // 2)
        table *= np.expand_dims(taper, [other for other in range(3) if other != axis])
    integral = float(table.sum())
    for axis, side in enumerate(field.shape):
        lags = fft.fftfreq(period[axis], 1 / period[axis]).round().astype(np.int64)
        table = np.take(table, lags, axis, mode="wrap")
        np.moveaxis(table, axis, 0)[np.abs(lags) > side // 2] = 0
    return table, integral
