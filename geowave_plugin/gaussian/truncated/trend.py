"""The trend of a hidden field: its mean as a function of elevation, of depth below a surface, and of place in plan.

Each of the three has a slope and a curve, whose coefficients have normal priors. The spread of each prior is the one
that makes the data likeliest (MacKay, 1992), and a term that the data do not call for is left out.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import Shape, places
from ..solving import times
from ..variogram import Values

_VERTICAL_KNOTS, _DEPTH_KNOTS, _LATERAL_KNOTS = 20, 12, 5  # the last along each axis
_CURVE_RANGE = 0.6  # of the coordinate's span, over which a curve's knots are correlated
_SPREADS = (0.0, 0.2, 0.4, 0.8, 1.6, 3.2)  # that a term may have, in standard deviations of the field
_USUAL_SPREAD = 1.0  # the mean of their exponential prior, since a steep trend goes far wrong beyond the holes
_WORTH_A_TERM = 3.0  # the gain in log-likelihood for which a term is kept
# The same for a lateral slope and curve. They are carried to undrilled corners, where they do most harm, and a long
# range does much of their work. For that reason their spreads are never widened either.
_WORTH_A_LATERAL_SLOPE, _WORTH_A_LATERAL_CURVE = 12.0, 6.0


class Term(NamedTuple):
    """A basis with a row for each value of a coordinate, whose columns have independent coefficients."""

    name: str
    rows: NDArray[np.integer]  # each cell's row, in an (x, y, z) array that broadcasts to the grid
    basis: Values
    spread: float
    worth: float = _WORTH_A_TERM
    widest: float = _SPREADS[-1]


@dataclass(frozen=True)
class Trend:
    """A constant and some terms. Its coefficients are the constant's and then each term's in turn."""

    shape: Shape
    terms: tuple[Term, ...]

    @classmethod
    def candidates(cls, shape: Shape, vertical: int | None, depths: NDArray[np.integer] | None) -> "Trend":
        """All that a grid allows. `vertical` is its upright axis, and `depths` count cells below a surface."""
        terms: list[Term] = []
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
            spots = places(columns.ravel(order="F"), (plan[0], plan[1], plan[2])) / np.maximum(np.subtract(plan, 1), 1)
            slope, curve = _slope_and_curve("lateral", columns, spots[:, np.array(plan) > 1], _LATERAL_KNOTS)
            terms += [
                slope._replace(worth=_WORTH_A_LATERAL_SLOPE, widest=slope.spread),
                curve._replace(worth=_WORTH_A_LATERAL_CURVE, widest=curve.spread),
            ]
        return cls(shape, tuple(terms))

    @property
    def spreads(self) -> Values:
        """Of the terms' coefficients."""
        return np.repeat([term.spread for term in self.terms], [term.basis.shape[1] for term in self.terms])

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(term.name for term in self.terms))

    def design(self, cells: NDArray[np.integer]) -> Values:
        """A row for each cell, whose product with the coefficients is the trend there."""
        at = tuple(places(cells, self.shape).T)
        columns = [term.basis[np.broadcast_to(term.rows, self.shape)[at]] for term in self.terms]
        return np.hstack([np.ones((cells.size, 1)), *columns])

    def on_grid(self, coefficients: Values) -> NDArray[np.float32]:
        """In every cell, as a flat array."""
        total, first = np.full(self.shape, coefficients[0], np.float32, order="F"), 1
        for term in self.terms:
            last = first + term.basis.shape[1]
            total += times(term.basis, coefficients[first:last]).astype(np.float32)[term.rows.T].T
            first = last
        return total.ravel(order="F")

    def likeliest(self, coefficients: Values, information: Values) -> tuple["Trend", NDArray[np.bool_]]:
        """The trend with the likeliest spreads, and which of the terms' coefficients it keeps.

        The arguments are the mode and the precision of the posterior of the terms' coefficients under this trend.
        """
        sizes = [term.basis.shape[1] for term in self.terms]
        worths = np.array([term.worth for term in self.terms])
        from_data, pull = information - np.diag(self.spreads**-2.0), information @ coefficients

        def log_evidence(spreads: list[float]) -> float:
            scales = np.repeat(spreads, sizes)
            matrix = np.eye(scales.size) + scales[:, None] * from_data * scales
            fit = scales * pull @ np.linalg.solve(matrix, scales * pull) - np.linalg.slogdet(matrix)[1]
            return float(fit / 2 - worths @ np.sign(spreads) - sum(spreads) / _USUAL_SPREAD)

        def climb(spreads: list[float]) -> list[float]:
            for index in [*reversed(range(len(spreads)))] * 2:
                trials = (
                    [*spreads[:index], spread, *spreads[index + 1 :]]
                    for spread in _SPREADS
                    if spread <= self.terms[index].widest
                )
                spreads = max(trials, key=log_evidence)
            return spreads

        # Elevation and depth can stand in for each other, so the search starts once without either.
        starts = ([term.spread * (term.name != name) for term in self.terms] for name in ("depth", "vertical"))
        spreads = max(map(climb, starts), key=log_evidence)
        kept = tuple(term._replace(spread=spread) for term, spread in zip(self.terms, spreads, strict=True) if spread)
        return Trend(self.shape, kept), np.repeat(spreads, sizes) > 0


def _unit(count: int) -> Values:
    return np.linspace(0, 1, count)[:, None]


def _slope_and_curve(name: str, rows: NDArray[np.integer], coordinates: Values, knots: int) -> list[Term]:
    """For coordinates from 0 to 1. The curve is linear between its knots, which have an exponential covariance."""
    curve = np.ones((len(coordinates), 1))
    for along in coordinates.T:
        spots = np.linspace(0, 1, min(knots, np.unique(along).size))
        hats = np.maximum(1 - np.abs(along[:, None] - spots) * (spots.size - 1), 0)
        factor = np.linalg.cholesky(np.exp(-3 * np.abs(spots[:, None] - spots) / _CURVE_RANGE))
        curve = (curve[:, :, None] * (hats @ factor)[:, None, :]).reshape(len(curve), -1)
    return [Term(name, rows, 2 * coordinates - 1, 1.6), Term(name, rows, curve - curve.mean(axis=0), 0.8)]
