"""What constrains a run besides the training image and the hard data: proportions, soft and secondary data."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.hard_data import HardData, Target
from .image import TrainingImage
from .options import ControlOptions
from .rotation import ImageLayout


class Auxiliary(NamedTuple):
    """An auxiliary variable: its training image, its symbols in the target's cells, and where those are known."""

    image: TrainingImage
    wanted: NDArray[np.uint8]
    known: NDArray[np.bool_]


class Joint(NamedTuple):
    """A variable that is simulated jointly with the main one: its training image and its hard data."""

    image: TrainingImage
    target: Target


@dataclass(frozen=True)
class Controls:
    """The constraints of a run, as validated arrays. By default there are none."""

    proportions: NDArray[np.float64] | None = None  # (layers or 1, categories)
    quantiles: NDArray[np.float64] | None = None  # of the wanted values, at the same shares as the image's
    soft: NDArray[np.float32] | None = None  # (cells, categories), with rows of NaN where nothing is known
    auxiliary: Auxiliary | None = None
    joint: tuple[Joint, ...] = ()
    options: ControlOptions = ControlOptions()  # as the user gave them. Read one here if no field above resolves it.

    @cached_property
    def forbids(self) -> bool:
        """Whether soft data give some category a probability of 0 somewhere."""
        return self.soft is not None and bool((self.soft == 0).any())

    @property
    def stated(self) -> bool:
        """Whether the user has given the proportions or the histogram."""
        return self.proportions is not None or self.quantiles is not None

    def draws(self, target: Target) -> bool:
        """Return whether proportions are drawn for each realisation.

        If the user stated the global proportions, only local ones are drawn, and only if there are hard data.
        """
        return not self.options.as_image and (not self.stated or target.hard.cells.size > 0)

    def digest_values(self) -> tuple[object, ...]:
        """Return the values that identify it in a store. See `core.digest`."""
        auxiliary = self.auxiliary and (self.auxiliary.image, self.auxiliary.wanted, self.auxiliary.known)
        joint = [(variable.image, variable.target) for variable in self.joint]
        return "Controls", [self.proportions, self.quantiles, self.soft, auxiliary, joint, self.options.trust]

    def laid_out(self, layout: ImageLayout) -> "Controls":
        """Return the controls with their images rotated and stretched like the main training image."""
        auxiliary = self.auxiliary and self.auxiliary._replace(image=layout.by_source(self.auxiliary.image))
        joint = tuple(variable._replace(image=layout.by_source(variable.image)) for variable in self.joint)
        return replace(self, auxiliary=auxiliary, joint=joint)

    def in_result_units(self, image: TrainingImage) -> TrainingImage:
        """Transform the image's values to the target histogram. Its cells keep their ranks and their symbols."""
        if self.quantiles is None:
            return image
        values = _quantile_transform(image.values, image.quantiles, self.quantiles)
        return replace(image, values=values, quantiles=self.quantiles)

    def in_image_units(self, image: TrainingImage, target: Target) -> Target:
        """Transform the hard data from the target histogram to the image's. It is the inverse of `in_result_units`."""
        if self.quantiles is None:
            return target
        values = _quantile_transform(target.hard.values, self.quantiles, image.quantiles)
        return replace(target, hard=HardData(target.hard.cells, values))

    def soft_shares(self, cells: NDArray[np.bool_] | slice, image: TrainingImage) -> NDArray[np.float64] | None:
        """Return the mean soft probabilities over these cells. A cell without any takes the image's proportions.

        They are summed as integers, so that the result does not depend on the order of the sum.
        """
        if self.soft is None:
            return None
        given = self.soft[cells]
        if not len(given):
            return None
        filled = np.where(np.isnan(given), image.shares(), given)
        scaled = np.rint(filled * 2**20).astype(np.int64)
        return scaled.sum(axis=0) / (2**20 * len(given))


def _quantile_transform(values: NDArray, given: NDArray, wanted: NDArray) -> NDArray[np.float64]:
    """Map values from the `given` quantiles to the `wanted` ones. Tied quantiles take the middle of their ranks."""
    distinct, first, counts = np.unique(given, return_index=True, return_counts=True)
    mid_ranks = first + (counts - 1) / 2
    ranks = np.interp(values, distinct, mid_ranks)
    return np.interp(ranks, np.arange(wanted.size), wanted)
