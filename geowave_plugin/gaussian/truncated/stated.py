"""Proportions that the user states, which take the place of learned ones."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from ...core.geometry import Shape
from ..likelihood.vecchia import UNBOUNDED
from ..variogram import Values
from .rule import rocks_in

_FIRMEST = 6.0  # standard deviations: the threshold of a datum whose rock has a tiny probability


@dataclass(frozen=True)
class Stated:
    """`shares` are (layers or 1, rocks), and every realisation has them. `soft` is (cells, rocks), or NaN."""

    shape: Shape
    layered: int  # the axis along which layers are counted
    shares: Values | None = None
    soft: NDArray[np.float32] | None = None

    @property
    def by_layer(self) -> bool:
        return self.shares is not None and len(self.shares) > 1

    def layers(self) -> NDArray[np.intp]:
        """Each cell's layer."""
        along = np.arange(self.shape[self.layered]).reshape([-1 if axis == self.layered else 1 for axis in range(3)])
        return np.broadcast_to(along, self.shape).ravel(order="F")

    def threshold(self, node: tuple, rank: int, cells: NDArray | slice = slice(None)) -> NDArray | None:
        """That above a node's child, in these cells. It is NaN where it is left to be learned, or None if all are."""
        if self.soft is not None:
            return ndtri(_share_up_to(self.soft[cells], node, rank))
        if self.shares is not None and self.by_layer:
            return ndtri(_share_up_to(self.shares, node, rank)).astype(np.float32)[self.layers()[cells]]
        return None

    def intervals(self, node: tuple, cells: NDArray[np.int64], children: NDArray[np.intp]) -> Values:
        """The thresholds below and above each of a node's data, as two columns."""
        inner = [self.threshold(node, rank, cells) for rank in range(len(node) - 1)]
        if inner[0] is None:
            return np.full((cells.size, 2), np.nan)
        ends = 0 * np.clip(inner[0], -1, 1) + UNBOUNDED  # which is NaN where the thresholds are
        table = np.column_stack([-ends, *np.clip(np.array(inner), -UNBOUNDED, UNBOUNDED), ends]).astype(np.float64)
        lower, upper = (table[np.arange(cells.size), children + side] for side in (0, 1))
        lower = np.minimum(lower, _FIRMEST)
        return np.column_stack([lower, np.maximum(upper, np.maximum(lower + 1e-3, -_FIRMEST))])

    def hold(self, node: tuple, rank: int, excess: NDArray, inside: NDArray[np.bool_]) -> NDArray:
        """`excess` less what leaves the stated share of the cells `inside` at or below 0, in all or in each layer."""
        assert self.shares is not None
        shares = _share_up_to(self.shares, node, rank)
        if not self.by_layer:
            return excess - _quantile(excess[inside], shares[0])
        box, chosen = (np.moveaxis(flat.reshape(self.shape, order="F"), self.layered, 0) for flat in (excess, inside))
        for layer, within, share in zip(box, chosen, shares, strict=True):
            layer -= _quantile(layer[within], share)
        return excess


def _share_up_to(shares: NDArray, node: tuple, rank: int) -> NDArray:
    """That of a node's first children among all of its rocks. It is NaN where the node has no share."""
    below, above = (sum(shares[:, rock] for rock in rocks_in(side)) for side in (node[: rank + 1], node[rank + 1 :]))
    with np.errstate(invalid="ignore"):
        return np.asarray(below / (below + above))


def _quantile(values: NDArray[np.float32], share: float) -> np.float32:
    """A finite number with that share of the values at or below it, as nearly as the infinite ones allow."""
    if not values.size or np.isnan(share):
        return np.float32(0)
    count = round(share * values.size)
    return np.float32(np.clip(np.partition(values, count - 1)[count - 1] if count else -np.inf, -1e30, 1e30))
