"""The trend of a latent field: its mean as a function of elevation, of depth below a surface, and of place in plan.

    trend = constant + sum over terms of (basis @ coefficients)

Each of the three coordinates has a linear term (the slope) and a piecewise linear one (the curve). A term's
coefficients have a normal prior, whose standard deviation is called its spread. The spreads are chosen to maximise the
evidence, or marginal likelihood (MacKay, 1992), and a term whose best spread is 0 is left out.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import Shape, as_shape, places
from ...core.variable import Values
from ..linear_algebra import times

# The knots of each curve; the lateral number is for each axis. They are a judgement: holes sample the vertical densely
# and the plan sparsely.
_VERTICAL_KNOTS = 20
_DEPTH_KNOTS = 12
_LATERAL_KNOTS = 5
_CURVE_RANGE = 0.6  # the range of the correlation between knots, as a share of the coordinate's span; a judgement
# The spreads that are tried, in standard deviations of the field. They double from a slight trend to one that decides
# the rock almost alone.
_SPREADS = (0.0, 0.2, 0.4, 0.8, 1.6, 3.2)
# The mean of the spreads' exponential prior. It is low by judgement, as a steep trend goes far wrong beyond the holes.
_MEAN_SPREAD = 1.0
_TERM_PENALTY = 3.0  # the log evidence that a term must gain to be kept; a judgement, equal to odds of 20 to 1
# Lateral terms must gain more, by judgement. They are extrapolated to undrilled corners, where they do most harm, and a
# long range does much of their work. For the same reason their spreads never rise above the starting ones.
_LATERAL_SLOPE_PENALTY = 12.0
_LATERAL_CURVE_PENALTY = 6.0


class TrendTerm(NamedTuple):
    """One slope or curve. `basis` has a row for each value of the coordinate and a column for each coefficient."""

    name: str
    rows: NDArray[np.integer]  # each cell's row, in an (x, y, z) array that broadcasts to the grid
    basis: Values
    spread: float
    penalty: float = _TERM_PENALTY
    largest_spread: float = _SPREADS[-1]


@dataclass(frozen=True)
class Trend:
    """A constant and some terms. The vector of coefficients holds the constant and then each term's in turn."""

    shape: Shape
    terms: tuple[TrendTerm, ...]

    @classmethod
    def candidates(cls, shape: Shape, vertical: int | None, depths: NDArray[np.integer] | None) -> "Trend":
        """Return the trend with every term that a grid allows.

        `vertical` is the grid's vertical axis, and `depths` counts each cell's depth below a surface in cells.
        """
        terms: list[TrendTerm] = []
        if vertical is not None:
            layers = np.arange(shape[vertical]).reshape([-1 if axis == vertical else 1 for axis in range(3)])
            terms += _slope_and_curve("vertical", layers, _unit(shape[vertical]), _VERTICAL_KNOTS)
        if depths is not None and depths.max() > 0:
            span = _unit(int(depths.max()) + 1)
            slope, _ = _slope_and_curve("depth", depths, span, 2)
            _, curve = _slope_and_curve("depth", depths, np.sqrt(span), _DEPTH_KNOTS)  # with knots crowded at the top
            terms += [slope, curve]
        plan = [1 if axis == vertical else size for axis, size in enumerate(shape)]
        if math.prod(plan) > 1:
            columns = np.arange(math.prod(plan)).reshape(plan, order="F")
            indices = places(columns.ravel(order="F"), as_shape(plan))
            positions = indices / np.maximum(np.subtract(plan, 1), 1)
            slope, curve = _slope_and_curve("lateral", columns, positions[:, np.array(plan) > 1], _LATERAL_KNOTS)
            terms += [
                slope._replace(penalty=_LATERAL_SLOPE_PENALTY, largest_spread=slope.spread),
                curve._replace(penalty=_LATERAL_CURVE_PENALTY, largest_spread=curve.spread),
            ]
        return cls(shape, tuple(terms))

    @property
    def spreads(self) -> Values:
        """The prior standard deviation of each coefficient after the constant."""
        return np.repeat([term.spread for term in self.terms], [term.basis.shape[1] for term in self.terms])

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(term.name for term in self.terms))

    def design(self, cells: NDArray[np.integer]) -> Values:
        """Return the design matrix: a row for each cell, whose product with the coefficients is the trend there."""
        at = tuple(places(cells, self.shape).T)
        columns = [term.basis[np.broadcast_to(term.rows, self.shape)[at]] for term in self.terms]
        return np.hstack([np.ones((cells.size, 1)), *columns])

    def on_grid(self, coefficients: Values) -> NDArray[np.float32]:
        """Return the trend in every cell, as a flat array."""
        total = np.full(self.shape, coefficients[0], np.float32, order="F")
        first = 1
        for term in self.terms:
            last = first + term.basis.shape[1]
            by_row = times(term.basis, coefficients[first:last]).astype(np.float32)
            total += by_row[term.rows.T].T
            first = last
        return total.ravel(order="F")

    def likeliest(self, coefficients: Values, information: Values) -> tuple["Trend", NDArray[np.bool_]]:
        """Return the trend with the spreads of greatest evidence, and a mask of the coefficients that it keeps.

        The arguments are the mode m and the precision A of the coefficients' posterior under this trend. With D the
        part of A that comes from the data, S the diagonal matrix of trial spreads, b = S A m and M = I + S D S,

            log evidence = (b' M^-1 b - log det M) / 2 + constant,

        from which the terms' penalties and the spreads' prior are subtracted.
        """
        sizes = [term.basis.shape[1] for term in self.terms]
        penalties = np.array([term.penalty for term in self.terms])
        from_data = information - np.diag(self.spreads**-2.0)
        weighted_mode = information @ coefficients

        def log_evidence(spreads: list[float]) -> float:
            scales = np.repeat(spreads, sizes)
            matrix = np.eye(scales.size) + scales[:, None] * from_data * scales
            side = scales * weighted_mode
            _, log_determinant = np.linalg.slogdet(matrix)
            fit = side @ np.linalg.solve(matrix, side) - log_determinant
            return float(fit / 2 - penalties @ np.sign(spreads) - sum(spreads) / _MEAN_SPREAD)

        def coordinate_search(spreads: list[float]) -> list[float]:
            for _ in range(2):
                for index in reversed(range(len(spreads))):
                    allowed = [spread for spread in _SPREADS if spread <= self.terms[index].largest_spread]
                    trials = [[*spreads[:index], spread, *spreads[index + 1 :]] for spread in allowed]
                    spreads = max(trials, key=log_evidence)
            return spreads

        # Elevation and depth can stand in for each other, so the search starts once without either.
        results = []
        for left_out in ("depth", "vertical"):
            start = [0.0 if term.name == left_out else term.spread for term in self.terms]
            results.append(coordinate_search(start))
        spreads = max(results, key=log_evidence)
        kept = tuple(term._replace(spread=spread) for term, spread in zip(self.terms, spreads, strict=True) if spread)
        return Trend(self.shape, kept), np.repeat(spreads, sizes) > 0


def _unit(count: int) -> Values:
    return np.linspace(0, 1, count)[:, None]


def _slope_and_curve(name: str, rows: NDArray[np.integer], coordinates: Values, knots: int) -> list[TrendTerm]:
    """Return the two terms for coordinates that run from 0 to 1.

    The curve is linear between knots, whose values have an exponential covariance. The starting spreads, 1.6 and 0.8,
    are two of `_SPREADS`.
    """
    curve = np.ones((len(coordinates), 1))
    for along in coordinates.T:
        positions = np.linspace(0, 1, min(knots, np.unique(along).size))
        distances = np.abs(along[:, None] - positions)
        hats = np.maximum(1 - distances * (positions.size - 1), 0)
        covariance = np.exp(-3 * np.abs(positions[:, None] - positions) / _CURVE_RANGE)
        basis = hats @ np.linalg.cholesky(covariance)
        curve = (curve[:, :, None] * basis[:, None, :]).reshape(len(curve), -1)
    return [
        TrendTerm(name, rows, 2 * coordinates - 1, spread=1.6),
        TrendTerm(name, rows, curve - curve.mean(axis=0), spread=0.8),
    ]
