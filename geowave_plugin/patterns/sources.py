"""The images that a run takes patterns from: one for each zone, and for each way that it is turned and stretched."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .image import TrainingImage
from .library import PatternLibrary

_ROUNDS = 30  # Iterations of proportional fitting. The count is fixed, and a generous guess: convergence is not tested.


@dataclass(frozen=True)
class Sources:
    """The pattern libraries of a run. `image` holds their images end to end, and a source is a cell of it."""

    image: TrainingImage
    libraries: tuple[PatternLibrary, ...]
    zones: NDArray[np.uint8] | None = None  # for each of the target's cells, its library
    origins: tuple[int, ...] = (0,)  # for each library, the given image that it was made from
    label: str = "the training image"  # for messages

    @property
    def bases(self) -> list[int]:
        """The source of each image's first cell."""
        sizes = [library.plan.image.symbols.size for library in self.libraries]
        return np.cumsum([0, *sizes[:-1]]).tolist()

    def apportion(self, wanted: NDArray[np.float64], active: NDArray[np.bool_] | None) -> NDArray[np.float64]:
        """Divide target proportions among the zones, and return them as (zones, layers, categories).

        `wanted` has one row, or one for each layer. Each zone starts from its image's proportions, and all are scaled
        by common factors until their volume-weighted mean is the target. So the contrast between the images is kept.
        """
        if self.zones is None or len(set(self.origins)) == 1:
            return np.array([wanted] * len(self.libraries))
        n_zones = len(self.libraries)
        in_images = np.array([library.plan.image.shares() for library in self.libraries])
        shares = in_images[:, None] + np.zeros_like(wanted)
        zones = self.zones if active is None else np.where(active, self.zones, n_zones)
        layers = zones.reshape(len(wanted), -1)
        by_layer = np.array([np.bincount(layer, minlength=n_zones + 1) for layer in layers])
        sizes = by_layer.T[:n_zones, :, None]  # the last row counted the inactive cells
        for _ in range(_ROUNDS):  # iterative proportional fitting, with sums in a fixed order
            totals = (shares * sizes).cumsum(axis=0)[-1]
            mean = totals / np.maximum(sizes.sum(axis=0), 1)
            ratio = np.maximum(wanted, 1e-6) / np.maximum(mean, 1e-9)
            shares *= np.clip(ratio, 0.5, 2)
            shares /= shares.cumsum(axis=2)[..., -1:]
        return shares

    def cells_of(self, zone: int, active: NDArray[np.bool_] | None) -> NDArray[np.bool_] | slice:
        """Return the target's active cells in a zone."""
        if self.zones is None:
            return slice(None) if active is None else active
        in_zone = self.zones == zone
        return in_zone if active is None else in_zone & active

    def first_of(self, image: TrainingImage) -> TrainingImage:
        """Return the part of a variable that lies on the first library's image."""
        shape = self.libraries[0].plan.image.shape
        if image.shape == shape:
            return image
        return image.taken(np.arange(math.prod(shape)), shape)
