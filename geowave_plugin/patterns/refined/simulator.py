"""Drawing one realisation, from the coarsest nested grid to the finest."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...core.errors import warn
from ...core.hard_data import Target
from ...core.progress import Progress, parts
from ...core.random import stream
from ...core.threads import Pool
from ..controls import Controls
from ..image import TrainingImage
from ..options import SearchOptions
from ..sources import Sources
from .drawn_proportions import DrawnProportions
from .filling import RealisationThreads, compile_kernels, fill
from .level import Level, ranks
from .postprocessing import Blender, correct_sources

# The next three bound the time that `calibrated` takes, and are judgements. It runs at most this many rounds.
_TRIALS = 6
_TRIAL_CELLS = 120_000  # A round simulates at least this many cells, to average out chance,
_MOST_IN_A_ROUND = 24  # but no more than this many realisations.
_NEAR_ENOUGH = 0.003  # The error in the proportions at which the rounds stop. A judgement.
_TOO_FAR = 0.02  # The error beyond which the user is warned. A judgement.


@dataclass(frozen=True)
class Output:
    """One simulated variable."""

    image: TrainingImage
    target: Target
    blender: Blender | None

    @classmethod
    def of(cls, image: TrainingImage, shown: TrainingImage, target: Target) -> "Output":
        """Prepare the output of a variable. `shown` is a single image, whose correlation guides the blending."""
        blender = None
        if target.hard.cells.size and not image.categories:
            blender = Blender.of(shown, target)
        return cls(image, target, blender)

    def at(self, sources: NDArray[np.int32]) -> NDArray:
        """Return the realisation whose cells have these sources, blended into any continuous hard data."""
        values = self.image.at(sources, self.target.dtype)
        hard = self.target.hard
        if self.blender is not None:
            pasted = sources[hard.cells] >= 0
            residuals = np.where(pasted, hard.values - values[hard.cells], 0)
            self.blender.blend(values, residuals)
        return self.target.finish(values)


@dataclass(frozen=True)
class RefinedSimulator:
    """Simulates the source of each cell: the cell of a training image whose values it takes."""

    levels: tuple[Level, ...]  # the coarsest first
    outputs: tuple[Output, ...]
    controls: Controls
    drawn: DrawnProportions | None
    threads: int  # for one realisation

    @classmethod
    def prepare(
        cls, sources: Sources, target: Target, controls: Controls, options: SearchOptions, threads: int
    ) -> "RefinedSimulator":
        taken = ranks(sources.libraries[0].plan, target)
        levels = tuple(Level.over(target, sources, rank, controls, options) for rank in taken)
        variables = [(controls.in_result_units(sources.image), target), *controls.joint]
        outputs = tuple(Output.of(image, sources.first_of(image), part) for image, part in variables)
        drawn = DrawnProportions.of(levels, sources, target, controls) if controls.draws(target) else None
        return cls(levels, outputs, controls, drawn, threads)

    def calibrated(self, sources: Sources, threads: int, progress: Progress) -> "RefinedSimulator":
        """Return the simulator with its servosystem's targets adjusted to give the stated proportions.

        The servosystem settles short of proportions that differ from the image's. So trial realisations are drawn, the
        targets are moved by what the trials miss, and the best round is kept. The trials use fixed random streams, so
        the result does not depend on the run's seed.
        """
        wanted = self.controls.proportions
        image = self.outputs[0].image
        target = self.outputs[0].target
        if wanted is None:
            return self
        self.compile()
        active = np.ones(math.prod(target.shape), bool) if target.active is None else target.active
        layers = np.arange(active.size)[active] // (active.size // len(wanted))
        sizes = np.bincount(layers, minlength=len(wanted))[:, None]
        n_layers, n_categories = wanted.shape
        count = min(_TRIAL_CELLS // layers.size + 1, _MOST_IN_A_ROUND)
        aim = wanted
        best = self
        least_error = math.inf
        for trial, report in enumerate(parts(progress, [1] * _TRIALS)):
            by_zone = sources.apportion(aim, target.active)
            adjusted = replace(self, levels=tuple(level.with_proportions(by_zone) for level in self.levels))
            threaded = replace(adjusted, threads=threads)
            counts = np.zeros(wanted.size, np.int64)
            for number, step in enumerate(parts(report, [1] * count)):
                realisation = threaded.draw(0, stream("trial", trial, number), step)[0]
                symbols = image.to_symbols(realisation[active])
                counts += np.bincount(layers * n_categories + symbols, minlength=wanted.size)
            realised = counts.reshape(wanted.shape) / (count * np.maximum(sizes, 1))
            missed = np.where(sizes > 0, wanted - realised, 0)
            worst_by_layer = np.abs(missed).max(axis=1)
            error = float(worst_by_layer.cumsum()[-1]) / np.count_nonzero(sizes)
            if error < least_error:
                best = adjusted
                least_error = error
            if error < _NEAR_ENOUGH:
                break
            damping = 1 if trial < 2 else 0.5
            aim = aim + missed * damping
        tolerance = _TOO_FAR if n_layers == 1 else _TOO_FAR * 2.5  # a layer is a small sample
        if least_error > tolerance:
            warn(f"Trials miss the proportions by {least_error:.2f}: the image or the data do not allow them.")
        return best

    def compile(self) -> None:
        compile_kernels(self.levels[0])

    def draw(self, index: int, key: int, progress: Progress) -> list[NDArray]:
        above: tuple[Level, NDArray[np.int32]] | None = None
        levels: Sequence[Level] = self.levels
        if self.drawn:
            levels = self.drawn.apply(self.levels, stream(key, "proportions"))
        reports = parts(progress, [math.prod(level.frame.shape) for level in levels])
        with Pool(self.threads) as pool:
            workers = RealisationThreads(self.threads, pool.map if self.threads > 1 else map)
            for level, report in zip(levels, reports, strict=True):
                canvas = level.blank()
                if above is not None:
                    level.inherit(canvas, *above)
                fill(level, canvas, stream(key, *level.template.stride), workers, report)
                above = level, canvas.source
        sources = level.frame.inner(canvas.source).ravel(order="F")
        first = self.outputs[0]
        if self.controls.forbids or self.controls.joint:
            correct_sources(sources, first.image, first.target, self.controls.soft, stream(key, "overrule"))
        return [output.at(sources) for output in self.outputs]
