"""Reblocking each realisation from the model's blocks to selective mining units."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..core.geometry import Shape, as_shape
from ..core.progress import Progress
from ..core.realisations import Ensemble
from ..core.ties import highest
from .tonnage import Masses


@dataclass(frozen=True)
class Units:
    """Groups of `factors` blocks, counted from the grid's corner. The last along an axis may be partly empty."""

    blocks: Shape
    factors: Shape

    @property
    def shape(self) -> Shape:
        return as_shape(math.ceil(count / factor) for count, factor in zip(self.blocks, self.factors, strict=True))

    def total(self, values: NDArray) -> NDArray[np.float64]:
        """Return the sum of the blocks' values in each unit."""
        box = values.reshape(self.blocks[::-1])
        for axis, factor in enumerate(self.factors[::-1]):
            box = np.add.reduceat(box, np.arange(0, box.shape[axis], factor), axis, np.float64)
        return box.ravel()

    def mean(self, values: NDArray, weights: NDArray) -> NDArray[np.float64]:
        """Return the weighted mean of the blocks' values in each unit, or NaN if its weights are all 0."""
        total = self.total(weights)
        weighted = self.total(np.where(weights > 0, weights * values, 0))
        return weighted / np.where(total > 0, total, np.nan)


def reblock_values(ensemble: Ensemble, units: Units, masses: Masses, progress: Progress) -> list[NDArray]:
    """Return each realisation's mass-weighted mean in each unit."""
    dtype = np.result_type(ensemble.members[0].dtype, np.float32)
    members = []
    for index in range(len(ensemble)):
        progress(index / len(ensemble))
        values = ensemble.values(index)
        weights = masses.of(index, ~np.isnan(values))
        members.append(units.mean(values, weights).astype(dtype))
    return members


def reblock_rocks(
    ensemble: Ensemble, units: Units, masses: Masses, progress: Progress
) -> tuple[list[NDArray], NDArray]:
    """Return each realisation's majority rock type by volume, and each rock type's mean proportion, by unit.

    A unit without an active block has NaN.
    """
    assert ensemble.categories is not None
    codes = np.array(ensemble.categories.codes, np.float64)
    members = []
    mean_shares = np.zeros((codes.size, math.prod(units.shape)))
    for index in range(len(ensemble)):
        progress(index / len(ensemble))
        values = ensemble.values(index)
        volumes = np.array([units.total(masses.volumes * (values == code)) for code in codes])
        total = volumes.sum(axis=0)
        shares = volumes / np.where(total > 0, total, np.nan)
        cells = np.arange(total.size) + index * total.size  # so that a tie does not go the same way every time
        majority, _ = highest(np.nan_to_num(shares), cells)
        members.append(np.where(total > 0, codes[majority], np.nan))
        mean_shares += shares / len(ensemble)
    return members, mean_shares
