"""Drawing one realisation, from the coarsest nested grid to the finest."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import axis_steps
from ...core.progress import Progress, parts
from ...core.random import stream
from ...core.target import Target
from ..canvas import Canvas, Frame
from ..image import TrainingImage
from ..plan import Plan
from .index import Index
from .nesting import Level
from .path import Path, plan_path
from .residuals import Blender
from .search import Search
from .steering import Steering
from .sweep import sweep

_CELLS_BETWEEN_REPORTS = 2**18  # of templates


@dataclass(frozen=True)
class RefinedSimulator:
    """Each cell ends with the value of one cell of the image: its source."""

    image: TrainingImage
    target: Target
    levels: tuple[Level, ...]  # the coarsest first
    blender: Blender | None

    @classmethod
    def prepare(
        cls, plan: Plan, indexes: Sequence[Index], target: Target, weights: Mapping[str, float]
    ) -> "RefinedSimulator":
        image = plan.image
        symbols = image.to_symbols(target.hard.values)
        levels = [Level.over(target, symbols, *each, weights) for each in zip(plan.templates, indexes, strict=True)]
        blender = Blender.of(image, target) if symbols.size and image.categories is None else None
        return cls(image, target, tuple(reversed(levels)), blender)

    def compile(self) -> None:
        level, nowhere = self.levels[0], np.empty(0, np.int64)
        canvas = Frame((1, 1, 1), (0, 0, 0)).blank(None, nowhere, level.hard_symbols[:0])
        steering, search = (
            Steering.start(level.index, 1, np.zeros(3, np.int64)),
            Search.room(level.index, level.stencil),
        )
        sweep(level.index, level.stencil, steering, search, canvas, Path(nowhere, nowhere), 0)

    def draw(self, key: int, progress: Progress) -> NDArray:
        above: tuple[Level, NDArray[np.int32]] | None = None
        reports = parts(progress, [math.prod(level.frame.shape) for level in self.levels])
        for level, report in zip(self.levels, reports, strict=True):
            canvas, free = level.blank()
            if above is not None:
                level.inherit(canvas, *above, self.image.shape)
            _simulate(level, canvas, free, stream(key, *level.template.stride), report)
            above = level, canvas.source

        sources, hard = level.frame.inner(canvas.source).ravel(order="F"), self.target.hard
        values = self.image.at(sources, self.target.dtype)
        if self.blender is not None:
            self.blender.blend(values, np.where(sources[hard.cells] >= 0, hard.values - values[hard.cells], 0))
        return self.target.finish(values)


def _simulate(level: Level, canvas: Canvas, free: NDArray[np.bool_], key: int, progress: Progress) -> None:
    template, index = level.template, level.index
    progress(0)
    sites, bounds = plan_path(level.frame, template, free, key)
    steps = axis_steps(level.frame.padded) * (np.array(template.size) > 1)
    steering, search = (Steering.start(index, int(np.count_nonzero(free)), steps), Search.room(index, level.stencil))
    batches = max(_CELLS_BETWEEN_REPORTS * bounds.size // (template.n_cells * sites.size + 1), 1)
    for first in range(0, bounds.size - 1, batches):
        progress(bounds[first] / sites.size)
        sweep(index, level.stencil, steering, search, canvas, Path(sites, bounds[first : first + batches + 1]), key)
