"""What a run is held to beside its image and its hard data, as checked arrays."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.hard_data import HardData
from ..core.target import Target
from .image import TrainingImage
from .sources import Layout, Sources

_SOFT_WEIGHT = 0.25  # what a cell pays for a category that is e times less likely than in the image
_LEAST_ODDS = 1 / 64
_FORBIDDEN = 20.0  # what it pays for a probability of 0


class Auxiliary(NamedTuple):
    """A variable by source, and its symbols in the target's cells."""

    image: TrainingImage
    wanted: NDArray[np.uint8]
    known: NDArray[np.bool_]


class Joint(NamedTuple):
    """A further variable by source, with its own data."""

    image: TrainingImage
    target: Target


@dataclass(frozen=True)
class Controls:
    """By default there are none."""

    proportions: NDArray[np.float64] | None = None  # (layers or 1, categories)
    quantiles: NDArray[np.float64] | None = None  # of the wanted values, at the same shares as the image's
    soft: NDArray[np.float32] | None = None  # (cells, categories), with rows of NaN where nothing is known
    auxiliary: Auxiliary | None = None
    joint: tuple[Joint, ...] = ()
    trust: float = 1.0

    def laid_out(self, layout: Layout) -> "Controls":
        """With their images by source."""
        auxiliary = self.auxiliary and self.auxiliary._replace(image=layout.by_source(self.auxiliary.image))
        joint = tuple(each._replace(image=layout.by_source(each.image)) for each in self.joint)
        return replace(self, auxiliary=auxiliary, joint=joint)

    def in_result_units(self, image: TrainingImage) -> TrainingImage:
        """The image with the wanted histogram. Its cells keep their ranks and their symbols."""
        if self.quantiles is None:
            return image
        return replace(image, values=_between(image.values, image.quantiles, self.quantiles), quantiles=self.quantiles)

    def in_image_units(self, image: TrainingImage, target: Target) -> Target:
        """The inverse, for the data."""
        if self.quantiles is None:
            return target
        return replace(
            target, hard=HardData(target.hard.cells, _between(target.hard.values, self.quantiles, image.quantiles))
        )

    def tolls(self, image: TrainingImage) -> NDArray[np.float32] | None:
        """What each category costs in each cell."""
        if self.soft is None:
            return None
        odds = np.nan_to_num(self.soft / np.maximum(image.shares(), 1e-9).astype(np.float32), nan=1)
        # A table, as numpy's logarithm rounds differently from one build to the next.
        steps = np.array([2 ** (step / 8) for step in range(8 * round(math.log2(_LEAST_ODDS)), 49)])
        costs = np.array([-_SOFT_WEIGHT * self.trust * round(math.log(each), 6) for each in steps], np.float32)
        return np.where(odds == 0, np.float32(_FORBIDDEN), costs[np.searchsorted(steps[:-1] * 2 ** (1 / 16), odds)])

    def cells_of(self, target: Target, sources: Sources, zone: int) -> NDArray[np.bool_] | slice:
        """The active cells of a zone."""
        if sources.zones is None:
            return slice(None) if target.active is None else target.active
        return (sources.zones == zone) & (True if target.active is None else target.active)

    def shares_in(self, cells: NDArray[np.bool_] | slice, image: TrainingImage) -> NDArray[np.float64] | None:
        """The proportions that soft data give these cells."""
        if self.soft is None or not len(own := self.soft[cells]):
            return None
        filled = np.where(np.isnan(own), image.shares(), own)
        return np.rint(filled * 2**20).astype(np.int64).sum(axis=0) / (2**20 * len(own))


def _between(values: NDArray, given: NDArray, wanted: NDArray) -> NDArray[np.float64]:
    """From one set of quantiles to another. A value that many share takes the middle of their span."""
    distinct, first, counts = np.unique(given, return_index=True, return_counts=True)
    return np.interp(np.interp(values, distinct, first + (counts - 1) / 2), np.arange(wanted.size), wanted)
