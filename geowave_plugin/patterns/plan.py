"""The training image and the resolved options from which a pattern library is learned."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import wavelets
from .database import sample_centres
from .image import TrainingImage
from .options import LearnOptions, PatternOptions, changed
from .template import Template

_ENTROPY_VALUES = 2**23  # The entropy is averaged over a sample of patterns with this many values: 64 MB as float64.


@dataclass(frozen=True)
class Plan:
    """The inputs of learning. In the published variant, `scale` may be None until the entropy has chosen it."""

    image: TrainingImage
    variant: str
    templates: tuple[Template, ...]  # one for each nested grid, the finest first
    classes: int
    wavelet: str
    scale: int | None
    details: int
    method: str = "wavesim"  # or "filtersim", which has no wavelet, scale or details
    given: LearnOptions = LearnOptions()  # as the user gave them. Read an option here if no field above resolves it.

    @property
    def unilateral(self) -> bool:
        """Whether there is a single 3D grid, on which bodies grow by being continued from patch to patch."""
        return len(self.templates) == 1 and min(self.templates[0].size) > 1

    @property
    def options(self) -> dict[str, Any]:
        """The options of learning that the plan resolves, and any others that differ from their defaults."""
        resolved = changed(self.given) | {
            "scalars": self.image.name,
            "categorical": self.image.categories is not None,
            "variant": self.variant,
            "template": self.templates[0].size,
            "patch": self.templates[0].patch,
            "classes": self.classes,
            "wavelet": self.wavelet,
            "scale": self.scale,
            "details": self.details,
            "levels": len(self.templates),
        }
        group = LearnOptions if self.method == "wavesim" else PatternOptions
        return {option.name: resolved[option.name] for option in group.declared() if option.name in resolved}

    def reduction(self) -> NDArray[np.float64]:
        """Return the matrix that maps a pattern to the features by which it is classified."""
        if self.method == "filtersim":
            return wavelets.filter_scores(self.templates[0])
        return wavelets.sub_band(self.templates[0], self.wavelet, self.scale or 1)

    def projection(self) -> wavelets.Projection:
        """Return the reduction in the form that kernels apply to the image."""
        return wavelets.Projection.of(self.reduction(), self.image.n_categories)

    def entropy_by_scale(self) -> dict[int, float]:
        """Return the mean wavelet entropy of a sample of the finest grid's patterns, at each scale."""
        image = self.image
        template = self.templates[0]
        values_each = template.n_cells * max(image.n_categories, 1)
        centres = sample_centres(image, template, _ENTROPY_VALUES // values_each)
        patterns = image.exact()[centres[:, None, None] + template.offsets(image.shape)]
        if image.categories:
            patterns = patterns == np.arange(image.n_categories)[:, None]
        entropies = wavelets.entropy_by_scale(template.unfold(patterns), self.wavelet)
        return dict(enumerate(entropies, 1))
