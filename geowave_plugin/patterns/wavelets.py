"""Reducing patterns to wavelet coefficients (Chatterjee, Dimitrakopoulos and Mustapha, 2012, section 2.2).

A pattern is classified by its approximation sub-band, a smoothed copy that has half as many cells along each axis at
each further scale. With the Haar wavelet, its coefficients are proportional to block means. The transform is linear, so
it is built once as a matrix and applied to every pattern. Categories are transformed as one indicator each.

Patterns are extended periodically, and an odd side repeats its last cell. That halves each side, rounding up, for any
wavelet, as in the paper. The paper pads with zeros, which biases the coefficients at the edge.

filtersim (Zhang, Switzer and Journel, 2006), which the paper takes as its baseline, differs only in the matrix. It is
that of `filter_scores`.
"""

import functools
import itertools
import math
from typing import NamedTuple

import numpy as np
import pywt
from numpy.typing import NDArray

from ..core.geometry import Shape
from ..core.jit import helper, kernel
from .template import Template, cut

_MODE = "periodization"
_AT_ONCE = 512  # Patterns that are projected together. It affects speed and memory only.
_NEGLIGIBLE = 1e-9  # filters are tabulated to about 12 digits, so a constant leaves details this small


class Projection(NamedTuple):
    """A linear map from a pattern's cells to coefficients, as a sparse matrix stored by cell."""

    starts: NDArray[np.int64]
    coefficient: NDArray[np.int64]
    weight: NDArray[np.float32]
    size: int  # coefficients of one indicator
    n_categories: int  # 0 for a continuous image

    @classmethod
    def of(cls, rows: NDArray[np.float64], n_categories: int) -> "Projection":
        """Build it from a dense matrix with a row for each coefficient and a column for each cell."""
        cell, coefficient = np.nonzero(np.abs(rows.T) > _NEGLIGIBLE)
        starts = np.searchsorted(cell, np.arange(rows.shape[1] + 1))
        weight = rows[coefficient, cell].astype(np.float32)
        return cls(starts, np.ascontiguousarray(coefficient), weight, len(rows), n_categories)

    @property
    def n_features(self) -> int:
        """The length of a reduced pattern (eq. 5)."""
        return self.size * max(self.n_categories, 1)

    def reduce(self, field: NDArray, centres: NDArray[np.int64], offsets: NDArray[np.int64]) -> NDArray[np.float32]:
        """Return the features of the patterns at these centres, with a row for each pattern."""
        features = np.empty((centres.size, self.n_features), np.float32)
        for first in range(0, centres.size, _AT_ONCE):
            part = centres[first : first + _AT_ONCE]
            block = np.empty((offsets.size, part.size), field.dtype)
            sums = np.zeros((self.n_features, part.size), np.float32)
            cut(field, part, offsets, block)
            _project_block(self, block, sums)
            features[first : first + _AT_ONCE] = sums.T
        return features


@helper
def project(
    projection: Projection, field: NDArray, centre: int, offsets: NDArray[np.int64], features: NDArray[np.float32]
) -> None:
    """Compute one pattern's features. A categorical cell adds only to the coefficients of its indicator (eq. 2)."""
    for feature in range(features.size):
        features[feature] = 0
    for cell in range(offsets.size):
        value = field[np.uint64(centre + offsets[cell])]
        first = np.int64(value) * projection.size if projection.n_categories else 0
        amount = np.float32(1) if projection.n_categories else np.float32(value)
        start = np.uint64(projection.starts[cell])
        stop = np.uint64(projection.starts[cell + 1])
        for entry in range(start, stop):
            coefficient = np.uint64(first + projection.coefficient[entry])
            features[coefficient] += amount * projection.weight[entry]


@kernel
def _project_block(projection: Projection, block: NDArray, features: NDArray[np.float32]) -> None:
    """The same as `project`, for a block of (cells, patterns) at once."""
    for cell in range(len(block)):
        values = block[cell]
        for entry in range(projection.starts[cell], projection.starts[cell + 1]):
            weight = projection.weight[entry]
            row = features[projection.coefficient[entry]]
            if not projection.n_categories:
                for pattern in range(values.size):
                    row[pattern] += np.float32(values[pattern]) * weight
            for category in range(projection.n_categories):
                row = features[category * projection.size + projection.coefficient[entry]]
                wanted = np.uint8(category)
                for pattern in range(values.size):
                    row[pattern] += weight if values[pattern] == wanted else np.float32(0)


def greatest_scale(size: Shape) -> int:
    """Return the scale at which the sub-band is a single coefficient."""
    return max((max(size) - 1).bit_length(), 1)


def sub_band_shape(size: Shape, scale: int) -> tuple[int, ...]:
    """Return the number of coefficients along each axis."""
    return tuple(math.ceil(side / 2**scale) for side in size)


def finest_scale_within(size: Shape, coefficients: int) -> int:
    """Return the first scale whose sub-band has at most this many coefficients."""
    scale = 1
    while math.prod(sub_band_shape(size, scale)) > coefficients:
        scale += 1
    return scale


def sub_band(template: Template, wavelet: str, scale: int) -> NDArray[np.float64]:
    """Return the matrix that maps a pattern's cells to its approximation sub-band, which runs x fastest."""
    along = [_filters(side, wavelet, scale)["a"] for side in template.size]
    return _kronecker(along, template)


def strongest_details(
    template: Template, wavelet: str, scale: int, prototypes: NDArray[np.float32], count: int
) -> NDArray[np.float64]:
    """Return the rows for the detail coefficients up to `scale` that differ most among the prototypes (section 4.4).

    `prototypes` has the shape (classes, indicators, x, y, z).
    """
    candidates = []
    approximation = prototypes.astype(np.float64)
    for level in range(1, scale + 1):
        approximation, details = _split(approximation, wavelet, template.size)
        for band, coefficients in details.items():
            spread = np.round(coefficients.var(axis=0).sum(axis=0), 9)  # ties must not fall to rounding
            candidates += [(-spread[place], level, band, place) for place in np.ndindex(spread.shape)]
    rows = [np.empty((0, template.n_cells))]
    for _, level, band, place in sorted(candidates)[:count]:
        along = []
        for side, letter, row in zip(template.size, band, place, strict=True):
            matrix = _filters(side, wavelet, level)[letter]
            along.append(matrix[row : row + 1])
        rows.append(_kronecker(along, template))
    return np.concatenate(rows)


def entropy_by_scale(patterns: NDArray, wavelet: str) -> list[float]:
    """Return the patterns' mean wavelet entropy at scales 1, 2, ... (eqs. 10 and 11).

        H = -sum over the detail sub-bands b of p_b ln(p_b)

    p_b is the band's share of the sum of squared detail coefficients at that scale. A pattern without detail has H = 0.
    `patterns` has the shape (patterns, indicators, x, y, z).
    """
    size = patterns.shape[2:]
    approximation = patterns.astype(np.float64)
    entropies = []
    for _ in range(greatest_scale(size)):
        approximation, details = _split(approximation, wavelet, size)
        energy = np.array([(band**2).sum(axis=(1, 2, 3, 4)) for band in details.values()])
        energy[energy < _NEGLIGIBLE] = 0
        shares = energy / np.maximum(energy.sum(axis=0), _NEGLIGIBLE)
        logarithms = np.log(np.where(shares > 0, shares, 1))
        entropy = -(shares * logarithms).sum(axis=0).mean()
        entropies.append(round(float(entropy), 9) + 0.0)  # adding 0 turns -0 into 0
    return entropies


def _split(patterns: NDArray, wavelet: str, size: Shape) -> tuple[NDArray, dict[str, NDArray]]:
    """Take one step of the transform. Return the approximation, and the details by band, as in 'dda' for x, y, z."""
    axes = [axis for axis in range(3) if size[axis] > 1]
    bands = pywt.dwtn(patterns, wavelet, _MODE, axes=[axis + 2 for axis in axes])
    named = {}
    for letters in itertools.product("ad", repeat=len(axes)):
        along = dict(zip(axes, letters, strict=True))
        name = "".join(along.get(axis, "a") for axis in range(3))
        named[name] = bands["".join(letters)]
    return named.pop("aaa"), named


@functools.cache
def _filters(side: int, wavelet: str, scale: int) -> dict[str, NDArray[np.float64]]:
    """The matrices from one side's cells to its approximation ('a') and details ('d') at a scale."""
    approximation = detail = np.eye(side)
    if side == 1:
        return {"a": approximation, "d": detail}
    for _ in range(scale):
        approximation, detail = pywt.dwt(approximation, wavelet, _MODE, axis=0)
    return {"a": approximation, "d": detail}


def _kronecker(along: list[NDArray[np.float64]], template: Template) -> NDArray[np.float64]:
    """Combine the matrices of the three axes into one, with its columns in the template's order."""
    return np.kron(along[2], np.kron(along[1], along[0]))[:, template.order]


def filter_scores(template: Template) -> NDArray[np.float64]:
    """Return the weights of filtersim's filters, with a row for each filter: six in 2D and nine in 3D.

    With t running from -1 to 1 across the template, each axis has an average 1 - |t|, a gradient t, and a curvature
    2 |t| - 1.
    """
    rows = []
    for lags, side in zip(template.lags.T, template.size, strict=True):
        if side > 1:
            t = lags / (side // 2)
            rows += [1 - np.abs(t), t, 2 * np.abs(t) - 1]
    return np.array(rows)
