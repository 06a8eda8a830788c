"""A training image, or one for each zone, checked against the grid and the options of a run."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from ...core.errors import InputError, argument
from ...core.hard_data import Target
from ...core.progress import Progress, parts
from ...core.threads import thread_count
from ...grids.types import Grid, MaskLike
from ...runs.drawing import Simulator
from ...runs.options import RunOptions
from ...runs.steps.simulation import require_storable
from ..controls import Controls
from ..learning import make_plan, plans_for, with_scale
from ..library import PatternLibrary
from ..options import ControlOptions, PatternOptions, SearchOptions
from ..plan import Plan
from ..rotation import ImageLayout
from ..sources import Sources
from ..variants import VARIANTS, prepare, variant_of
from .controls import read_controls
from .training import ImagesLike, Training

# These two are rough figures that only weight the progress bar. Learning the patterns takes about as long as simulating
# this many cells, and calibrating target proportions about as long as `_TRIALS` realisations.
_LEARNING_IN_CELLS = 400_000
_TRIALS = 3

Learner = Callable[[Plan, Progress, int], PatternLibrary]
"""`learn`, or a caching form of it. It takes the number of threads last."""


@dataclass(frozen=True)
class ImageModel:
    """A training image with its pattern libraries and controls. `label` is what messages call the image."""

    label: str
    training: Training
    layout: ImageLayout | None
    plans: list[Plan]
    search: SearchOptions  # with the variant's defaults filled in
    libraries: list[PatternLibrary]  # empty until they are learned
    controls: Controls = field(default_factory=Controls)

    @classmethod
    def read(
        cls,
        given: ImagesLike,
        label: str,
        grid: Grid,
        mask: MaskLike | None,
        learning: PatternOptions,
        search: SearchOptions,
        control_options: ControlOptions,
    ) -> "ImageModel":
        """Read anything that `training=` accepts, and plan its pattern libraries without learning them yet."""
        training = Training.read(given, grid, mask, learning, control_options)
        libraries = [given] if isinstance(given, PatternLibrary) else []
        variant = VARIANTS[libraries[0].plan.variant] if libraries else variant_of(learning)
        in_use = list(control_options.given)
        if in_use and not variant.takes_controls:
            raise InputError(
                f"{in_use[0]} needs " + argument("variant", "refined") + ". The published variant has no controls."
            )
        layout = training.layout(grid, mask, control_options) if variant.takes_controls else None
        if libraries:
            plans = [libraries[0].plan]
        elif layout:
            plans = plans_for(layout, training.image, learning)
        else:
            plans = [make_plan(training.image, learning)]
        return cls(label, training, layout, plans, variant.with_defaults(search), libraries)

    def with_controls(self, control_options: ControlOptions, grid: Grid, targets: list[Target]) -> "ImageModel":
        """Return the model with its controls checked against every variable's hard data, and its plans completed."""
        controls = read_controls(control_options, grid, self.training, targets)
        images = [controls.in_result_units(self.training.image), *self.training.joint]
        for target, image in zip(targets, images, strict=True):
            require_storable(image.quantiles, target.dtype)
        return replace(self, controls=controls, plans=[with_scale(plan) for plan in self.plans])

    @property
    def takes_controls(self) -> bool:
        return VARIANTS[self.plans[0].variant].takes_controls

    def costs(self, target: Target) -> list[float]:
        """Return the times to learn and to prepare, as multiples of the time for one realisation."""
        unlearned = len(self.plans) - len(self.libraries)
        learning = _LEARNING_IN_CELLS / math.prod(target.shape) * unlearned
        calibrating = 0 if self.controls.proportions is None else _TRIALS
        return [learning, calibrating + 1e-6]

    def simulator(self, target: Target, run: RunOptions, learner: Learner, progress: Progress) -> Simulator:
        """Prepare a simulator for the target. The first call learns the patterns, and later calls reuse them."""
        learning, preparing = parts(progress, self.costs(target))
        if not self.libraries:
            steps = zip(self.plans, parts(learning, [1] * len(self.plans)), strict=True)
            self.libraries.extend([learner(plan, step, thread_count(run.workers)) for plan, step in steps])
        sources = Sources(self.training.image, tuple(self.libraries), label=self.label)
        controls = self.controls
        layout = self.layout
        if layout:
            by_source = layout.by_source(self.training.image)
            sources = replace(sources, image=by_source, zones=layout.zones, origins=layout.origins)
            controls = controls.laid_out(layout)
        return prepare(sources, target, controls, self.search, run, preparing)
