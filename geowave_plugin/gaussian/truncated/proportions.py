"""Proportions that the user states with `proportions` or `soft`, which take the place of learned ones.

If the children of a node up to child j make up a share p of the node's rocks, the threshold above child j is the
standard normal quantile of p.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from ...core.geometry import Shape
from ...core.variable import Values
from ..likelihood.vecchia import UNBOUNDED
from .rule import rocks_in

# In standard deviations. A datum whose rock was given a probability near 0 need lie no further out than this. It is a
# safety limit, which corresponds to a probability of about 1e-9.
_FURTHEST_THRESHOLD = 6.0


@dataclass(frozen=True)
class StatedProportions:
    """The proportions that the user stated, if any.

    `shares` has the shape (layers or 1, rocks), and every realisation reproduces it. `soft` holds local proportions
    with the shape (cells, rocks), and is NaN where they are to be learned.
    """

    shape: Shape
    layer_axis: int  # the axis along which layers are counted
    shares: Values | None = None
    soft: NDArray[np.float32] | None = None

    @property
    def by_layer(self) -> bool:
        return self.shares is not None and len(self.shares) > 1

    def layers(self) -> NDArray[np.intp]:
        """Return the index of each cell's layer."""
        shape = [-1 if axis == self.layer_axis else 1 for axis in range(3)]
        along = np.arange(self.shape[self.layer_axis]).reshape(shape)
        return np.broadcast_to(along, self.shape).ravel(order="F")

    def threshold(self, node: tuple, rank: int, cells: NDArray | slice = slice(None)) -> NDArray | None:
        """Return the threshold above child `rank` of a node in these cells.

        It is NaN in cells where it is to be learned, and None if that is so everywhere. Global proportions fix no
        threshold here: `hold` imposes them on each realisation.
        """
        if self.soft is not None:
            return ndtri(_share_up_to(self.soft[cells], node, rank))
        if self.shares is not None and self.by_layer:
            by_layer = ndtri(_share_up_to(self.shares, node, rank)).astype(np.float32)
            return by_layer[self.layers()[cells]]
        return None

    def intervals(self, node: tuple, cells: NDArray[np.int64], children: NDArray[np.intp]) -> Values:
        """Return the stated thresholds below and above each of a node's data, as two columns, or NaN."""
        inner = [self.threshold(node, rank, cells) for rank in range(len(node) - 1)]
        if inner[0] is None:
            return np.full((cells.size, 2), np.nan)
        thresholds = np.clip(np.array(inner), -UNBOUNDED, UNBOUNDED)
        ends = np.where(np.isnan(thresholds[0]), np.nan, UNBOUNDED)
        table = np.column_stack([-ends, *thresholds, ends])
        rows = np.arange(cells.size)
        lower = np.minimum(table[rows, children], _FURTHEST_THRESHOLD)
        least_upper = np.maximum(lower + 1e-3, -_FURTHEST_THRESHOLD)
        upper = np.maximum(table[rows, children + 1], least_upper)
        return np.column_stack([lower, upper])

    def hold(self, node: tuple, rank: int, excess: NDArray, inside: NDArray[np.bool_]) -> NDArray:
        """Shift `excess`, the field less a threshold, so that the stated share of the cells `inside` is at or below 0.

        With proportions by layer, each layer is shifted separately and in place.
        """
        assert self.shares is not None
        shares = _share_up_to(self.shares, node, rank)
        if not self.by_layer:
            return excess - _quantile(excess[inside], shares[0])

        def layers_of(flat: NDArray) -> NDArray:
            return np.moveaxis(flat.reshape(self.shape, order="F"), self.layer_axis, 0)

        for layer, within, share in zip(layers_of(excess), layers_of(inside), shares, strict=True):
            layer -= _quantile(layer[within], share)
        return excess


def _share_up_to(shares: NDArray, node: tuple, rank: int) -> NDArray:
    """Return the share of children 0 to `rank` among all of a node's rocks, or NaN where those have no share."""
    below = sum(shares[:, rock] for rock in rocks_in(node[: rank + 1]))
    above = sum(shares[:, rock] for rock in rocks_in(node[rank + 1 :]))
    with np.errstate(invalid="ignore"):
        return np.asarray(below / (below + above))


def _quantile(values: NDArray[np.float32], share: float) -> np.float32:
    """Return a finite number with that share of the values at or below it, as nearly as infinite values allow."""
    if not values.size or np.isnan(share):
        return np.float32(0)
    count = round(share * values.size)
    quantile = np.partition(values, count - 1)[count - 1] if count else -np.inf
    return np.float32(np.clip(quantile, -1e30, 1e30))
