"""The variogram models among which the likelihood chooses, as vectors of free parameters with weak priors.

The parameters are the logarithm of the nugget and, for each structure, the logarithm of its sill and the matrix
logarithm of its ellipsoid of ranges. Every vector is then a valid model, and there are no angles to wrap around.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import Points
from ...core.variable import Values
from ..notation import BOUNDED, angles_of
from ..variogram import Bounded, Variogram
from ..variogram_array import EXPONENTIAL, GAUSSIAN, SPHERICAL, remoteness, terms_of

KIND_CODES = {"spherical": SPHERICAL, "exponential": EXPONENTIAL, "gaussian": GAUSSIAN}

# The priors' standard deviations, in natural logarithms. They are judgements, wide on purpose: they settle what the
# data leave open, and a hundred data that bear on a parameter outweigh them.
_NUGGET_SPREAD = 2.0
_SILL_SPREAD = 1.5
_RANGE_SPREAD = 1.5
_ANISOTROPY_SPREAD = 1.2
_DISAGREEMENT_SPREAD = 0.5  # of the difference between the anisotropies of nested structures
# The priors' median ranges as shares of the data's diagonal, by the number of structures. They are judgements.
_MEDIAN_RANGES = {1: (0.25,), 2: (0.1, 0.5)}
_LONGEST_RANGE = 2.0  # in diagonals; longer ranges are penalised by judgement, as the data cannot tell them apart
_LEAST_NUGGET = 1e-6  # as a share of the variance; a safety margin that keeps the kriging systems regular
_FLAT = 1e-6  # a tolerance: an extent below this share of the data's length is taken for rounding error
_DIGITS = 4  # significant digits of a fitted model, which are more than the data determine and still easy to read


@dataclass(frozen=True)
class ScaledFrame:
    """Coordinates in which the data's diagonal is 1, with as many axes as the data spread along."""

    origin: Points
    matrix: Values  # (3, axes): from world lags

    @classmethod
    def of(cls, points: Points, flatten: bool = True) -> "ScaledFrame":
        """Fit the frame. With `flatten`, wide and thin data are stretched in z, so that the priors expect layering."""
        origin = points.min(axis=0)
        extent = np.ptp(points, axis=0)
        centred = points - points.mean(axis=0)
        _, singular_values, directions = np.linalg.svd(centred, full_matrices=False)
        rank = np.count_nonzero(singular_values > _FLAT * singular_values[0])
        along = extent > _FLAT * extent.max()
        matrix = np.eye(3)[:, along] if along.sum() == rank else directions[:rank].T
        if flatten and rank > 1 and along[2]:
            flatness = max(extent[:2].max() / extent[2], 1)
            stretch = np.array([1, 1, math.sqrt(flatness)])
            matrix = matrix @ (matrix.T * stretch) @ matrix
        if not rank:
            return cls(origin, np.eye(3)[:, :1])
        return cls(origin, matrix / np.linalg.norm(np.ptp(centred @ matrix, axis=0)))

    @property
    def axes(self) -> int:
        return self.matrix.shape[1]

    @property
    def to_world(self) -> Values:
        """The matrix that turns lags between placed points into world lags."""
        return np.pad(np.linalg.pinv(self.matrix), ((0, 3 - self.axes), (0, 0)))

    def place(self, points: Points) -> Points:
        """Return world points in this frame, with zeros along the axes that it lacks."""
        placed = (points - self.origin) @ self.matrix
        return np.ascontiguousarray(np.pad(placed, ((0, 0), (0, 3 - self.axes))))


@dataclass(frozen=True)
class VariogramFamily:
    """The models with a nugget and nested structures of these kinds, for values with a variance near 1."""

    frame: ScaledFrame
    kinds: tuple[str, ...]
    anisotropic: bool = True
    nugget: float | None = None  # if it is fixed
    sill: float | None = None  # the total, if it is fixed
    median_nugget: float = 0.1
    least_nugget: float = _LEAST_NUGGET
    nugget_spread: float = _NUGGET_SPREAD
    disagreement_spread: float = _DISAGREEMENT_SPREAD

    @cached_property
    def basis(self) -> Values:
        """Orthogonal symmetric matrices: the identity, and then those with no trace, which are the anisotropy."""
        size = self.frame.axes
        matrices = [np.eye(size)]
        if not self.anisotropic:
            return np.array(matrices)
        for row in range(1, size):
            diagonal = np.zeros(size)
            diagonal[:row] = 1
            diagonal[row] = -row
            matrices.append(np.diag(diagonal / np.linalg.norm(diagonal)))
            for column in range(row):
                shear = np.zeros((size, size))
                shear[row, column] = shear[column, row] = math.sqrt(0.5)
                matrices.append(shear)
        return np.array(matrices)

    @property
    def codes(self) -> NDArray[np.int64]:
        return np.array([KIND_CODES[kind] for kind in self.kinds], np.int64)

    @cached_property
    def prior_mean(self) -> Values:
        """The parameters at the centre of the priors."""
        rows = np.zeros((len(self.kinds), 1 + len(self.basis)))
        rows[:, 0] = math.log(0.9 / len(self.kinds))
        rows[:, 1] = np.log(_MEDIAN_RANGES[len(self.kinds)])
        return np.append(math.log(self.median_nugget), rows)

    def rows(self, parameters: Values) -> Values:
        """Return a view with a row for each structure: its log sill, its mean log range and its anisotropy."""
        return parameters[..., 1:].reshape(*parameters.shape[:-1], len(self.kinds), -1)

    def _unpack(self, parameters: Values) -> tuple[Values, Values, Values, Values]:
        """Return the nugget, the sills, the log ranges and their axes as columns, for one vector or a stack."""
        parameters = np.clip(parameters, -20, 20)
        rows = self.rows(parameters)
        nugget = np.exp(parameters[..., :1])
        sills = np.exp(rows[..., 0])
        total = sills.sum(axis=-1, keepdims=True)
        if self.nugget is not None:
            nugget = np.full_like(nugget, max(self.nugget, _LEAST_NUGGET))
            if self.sill is not None:
                sills = sills * (self.sill - nugget) / total
        else:
            nugget = nugget + self.least_nugget * total
            if self.sill is not None:
                variance = nugget + total
                nugget = nugget * self.sill / variance
                sills = sills * self.sill / variance
        log_ranges, axes = np.linalg.eigh(np.tensordot(rows[..., 1:], self.basis, 1))
        return nugget, sills, log_ranges, axes

    def coefficients(self, parameters: Values) -> Values:
        """Return the model in the form that `vecchia.evaluate` takes."""
        nugget, sills, log_ranges, axes = self._unpack(parameters)
        metrics = np.zeros((*sills.shape, 3, 3))
        size = self.frame.axes
        scaled_axes = axes * np.exp(-2 * log_ranges)[..., None, :]
        metrics[..., :size, :size] = scaled_axes @ axes.swapaxes(-1, -2)
        return _as_coefficients(nugget, sills, metrics)

    def prior_residuals(self, parameters: Values) -> Values:
        """Return residuals for which half the sum of squares is the negative log prior density, up to a constant."""
        gaps = parameters - self.prior_mean
        _, _, log_ranges, _ = self._unpack(parameters)
        too_long = log_ranges - math.log(_LONGEST_RANGE)
        rows = self.rows(gaps)
        shapes = rows[..., 2:]
        parts = [
            gaps[..., :1] / self.nugget_spread,
            rows[..., 0] / _SILL_SPREAD,
            rows[..., 1] / _RANGE_SPREAD,
            shapes.mean(axis=-2) / _ANISOTROPY_SPREAD,
            np.diff(shapes, axis=-2) / self.disagreement_spread,
            np.logaddexp(0, 5 * too_long),
        ]
        return np.concatenate([part.reshape(*parameters.shape[:-1], -1) for part in parts], axis=-1)

    def search_metric(self, parameters: Values) -> Values:
        """Return a matrix that transforms the frame's points so that distance ranks neighbours as the model does."""
        rows = self.rows(parameters)
        weights = np.exp(rows[:, 0] - rows[:, 1])  # each structure's slope at the origin
        mean_ellipsoid = weights @ rows[:, 1:] / weights.sum()
        log_ranges, axes = np.linalg.eigh(np.tensordot(mean_ellipsoid, self.basis, 1))
        return np.pad(axes * np.exp(-log_ranges), ((0, 3 - self.frame.axes), (0, 0)))

    def variogram(self, parameters: Values, variance: float = 1.0) -> Variogram:
        """Return the model in world units, rounded for reading, with the shortest structure first."""
        nugget, sills, log_ranges, axes = self._unpack(parameters)
        total = variance * (nugget[0] + sills.sum())
        decimals = _DIGITS - math.ceil(math.log10(total) - 1e-9)
        rounded_nugget = round(variance * nugget[0], decimals) if self.nugget is None else self.nugget * variance
        rounded_sills = np.maximum(np.round(variance * sills, decimals), 10.0**-decimals)
        if self.sill is not None:
            shortfall = self.sill * variance - rounded_nugget - rounded_sills.sum()
            rounded_sills[rounded_sills.argmax()] += shortfall
        reductions = self.frame.matrix @ (axes * np.exp(-log_ranges)[:, None, :])
        structures = []
        for index in np.argsort(log_ranges.mean(axis=1)):
            sill = float(f"{rounded_sills[index]:.12g}")
            structures.append(_structure(self.kinds[index], sill, reductions[index]))
        return Variogram(*structures, nugget=float(f"{rounded_nugget:.12g}"))


@dataclass(frozen=True)
class FixedVariogram:
    """A model that the user gave, with the interface of `VariogramFamily` and no parameters."""

    frame: ScaledFrame
    model: Variogram
    kinds: tuple[str, ...] = ()  # no structure is fitted

    @property
    def codes(self) -> NDArray[np.int64]:
        return coefficients_of(self.model)[0]

    def coefficients(self, parameters: Values) -> Values:
        _, coefficients = coefficients_of(self.model, self.frame.to_world)
        return coefficients * np.ones((*parameters.shape[:-1], 1))

    def prior_residuals(self, parameters: Values) -> Values:
        return parameters

    def search_metric(self, parameters: Values) -> Values:
        return self.frame.to_world @ remoteness(self.model)

    def variogram(self, parameters: Values, variance: float = 1.0) -> Variogram:
        return self.model


def coefficients_of(model: Variogram, to_world: Values | None = None) -> tuple[NDArray[np.int64], Values]:
    """Return a bounded model's kinds and coefficients, for lags that `to_world` turns into world units."""
    terms = terms_of(model, to_world)
    reductions = terms[1:, 3:].reshape(-1, 3, 3)
    nugget = np.maximum(terms[:1, 1], _LEAST_NUGGET)
    kinds = terms[1:, 0].astype(np.int64)
    metrics = reductions.swapaxes(1, 2) @ reductions
    return kinds, _as_coefficients(nugget, terms[1:, 1], metrics)


def _as_coefficients(nugget: Values, sills: Values, metrics: Values) -> Values:
    # The coefficients of xx, yy, zz, xy, xz and yz. Those off the diagonal occur twice in the symmetric matrix.
    terms = metrics[..., [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]] * [1, 1, 1, 2, 2, 2]
    rows = np.concatenate([sills[..., None], terms], axis=-1)
    return np.concatenate([nugget, rows.reshape(*nugget.shape[:-1], -1)], axis=-1)


def _structure(kind: str, sill: float, reduction: Values) -> Bounded:
    """Return a structure in GSLIB's terms, longest range first. Across flat data it takes the shortest range."""
    directions, inverses, _ = np.linalg.svd(reduction)
    ranges = [float(f"{1 / inverse:.{_DIGITS}g}") for inverse in inverses[::-1]]
    if len(set(ranges)) == 1:
        return BOUNDED[kind](sill, ranges[0])
    major = np.round(directions[:, inverses.size - 1], 9)
    minor = np.round(directions[:, inverses.size - 2], 9)
    east, north, up = major
    if (-up, east, north) < (0, 0, 0):
        major = -major  # so that it points down, or else east
    azimuth, dip, tilt = angles_of(np.array([major, minor]))
    tilt = (tilt + 90) % 180 - 90
    angles = [round(angle, 1) + 0.0 for angle in (azimuth % 360, dip, tilt)]  # adding 0.0 turns -0.0 into 0.0
    return BOUNDED[kind](sill, ranges, angles)
