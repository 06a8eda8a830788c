"""The two variants of wavesim: their defaults, how each learns an image, and how each prepares a simulator."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar, NamedTuple

from numpy.typing import NDArray

from ..core.errors import InputError, argument
from ..core.geometry import Shape
from ..core.hard_data import Target
from ..core.progress import Progress, silent
from ..core.threads import thread_count
from ..runs.drawing import Simulator
from ..runs.options import RunOptions
from . import wavelets
from .canvas import PaddedGrid
from .controls import Controls, Joint
from .database import Effort
from .image import TrainingImage
from .options import ControlOptions, LearnOptions, PatternOptions, SearchOptions
from .plan import Plan
from .published import PublishedSimulator
from .refined.simulator import RefinedSimulator
from .rotation import align
from .sources import Sources
from .template import DefaultSides, Template, choose_template, has_long_bodies, nest

# The size of the refined variant's sub-band. A judgement: classes only index the exact search, so coarse ones suffice
# and are quick to learn.
_MOST_COEFFICIENTS = 32
# Estimates for the memory check. A cell needs room in the canvas, in the coarser grid's canvas, in the path and in the
# output.
_BYTES_A_CELL = 40
_BYTES_A_VARIABLE = 24  # for each rock type of soft data, and each further variable


class Defaults(NamedTuple):
    """A variant's default template sides, numbers of classes, limits on learning and weights."""

    sides: DefaultSides
    classes_2d: int
    classes_3d: int
    effort: Effort
    weights: Mapping[str, float]  # of hard, simulated and pasted cells


class Variant(ABC):
    """One way to learn a training image and to simulate from it."""

    name: ClassVar[str]
    defaults: ClassVar[Defaults]
    takes_controls: ClassVar[bool]

    @abstractmethod
    def check(self, options: LearnOptions) -> None:
        """Raise if an option belongs to the other variant."""

    @abstractmethod
    def templates(self, image: TrainingImage, options: LearnOptions) -> tuple[Template, ...]:
        """Return the template of each nested grid, the finest first."""

    @abstractmethod
    def default_scale(self, template: Template) -> int | None:
        """Return the scale of the sub-band, or None to take that of greatest entropy."""

    def effort(self, plan: Plan) -> Effort:
        """Return the limits on the work of learning."""
        return self.defaults.effort

    @abstractmethod
    def field(self, image: TrainingImage) -> NDArray:
        """Return the image in the form in which its patterns are compared."""

    def with_defaults(self, search: SearchOptions) -> SearchOptions:
        """Return the search options with the variant's own weights in place of those that were left out."""
        given = search.weights or {}
        return replace(search, weights={**self.defaults.weights, **given})

    @abstractmethod
    def simulator(
        self,
        sources: Sources,
        target: Target,
        controls: Controls,
        search: SearchOptions,
        run: RunOptions,
        progress: Progress,
    ) -> Simulator:
        """Return a simulator for a target whose shape is in the image's axes."""


class Published(Variant):
    """The algorithm of the paper. Its defaults, but for `effort`, are from its channel example and case study."""

    name = "published"
    takes_controls = False
    defaults = Defaults(
        sides=DefaultSides(flat=9, long=7, short=3),
        classes_2d=100,
        classes_3d=300,
        effort=Effort(patterns=500_000, fitted=60_000, rounds=100),
        weights={"hard": 0.5, "simulated": 0.3, "pasted": 0.2},
    )

    def check(self, options: LearnOptions) -> None:
        if options.levels not in (None, 1):
            raise InputError(
                "The published variant has one grid, so it cannot take " + argument("levels", options.levels) + "."
            )

    def templates(self, image: TrainingImage, options: LearnOptions) -> tuple[Template, ...]:
        return (choose_template(image, options, self.defaults.sides, long_bodies=False),)

    def default_scale(self, template: Template) -> None:
        return None

    def field(self, image: TrainingImage) -> NDArray:
        return image.exact()

    def simulator(
        self,
        sources: Sources,
        target: Target,
        controls: Controls,
        search: SearchOptions,
        run: RunOptions,
        progress: Progress,
    ) -> Simulator:
        (library,) = sources.libraries
        return PublishedSimulator.prepare(library.plan, library.databases[0], target, search)


class Refined(Variant):
    """Nested grids, an exact search of the nearest classes, and a servosystem."""

    name = "refined"
    takes_controls = True
    # These are judgements. docs/measurements.md scores them together, but records no trial of each one alone.
    defaults = Defaults(
        sides=DefaultSides(flat=11, long=9, short=5),
        classes_2d=256,
        classes_3d=256,
        effort=Effort(patterns=200_000, fitted=4096, rounds=6, averaged=64),
        weights={"hard": 10.0, "simulated": 1.0, "pasted": 0.3},
    )

    def check(self, options: LearnOptions) -> None:
        if options.details:
            raise InputError(
                argument("details", options.details)
                + " needs "
                + argument("variant", "published")
                + ". The refined search compares every cell."
            )

    def templates(self, image: TrainingImage, options: LearnOptions) -> tuple[Template, ...]:
        long_bodies = (options.levels or 1) == 1 and has_long_bodies(image)
        finest = choose_template(image, options, self.defaults.sides, long_bodies)
        return nest(image, finest, 1 if long_bodies else options.levels)

    def effort(self, plan: Plan) -> Effort:
        effort = self.defaults.effort
        return effort._replace(patterns=2 * effort.patterns, in_boxes=True) if plan.unilateral else effort

    def default_scale(self, template: Template) -> int:
        return wavelets.finest_scale_within(template.size, _MOST_COEFFICIENTS)

    def field(self, image: TrainingImage) -> NDArray:
        return image.symbols

    def simulator(
        self,
        sources: Sources,
        target: Target,
        controls: Controls,
        search: SearchOptions,
        run: RunOptions,
        progress: Progress,
    ) -> Simulator:
        """Return the calibrated simulator. With more threads than realisations, several work on each one."""
        cores = thread_count(run.workers)
        threads_each = cores // run.threads if run.executor is None else 1
        simulator = RefinedSimulator.prepare(sources, target, controls, search, threads_each)
        return simulator.calibrated(sources, cores, progress)


VARIANTS: Mapping[str, Variant] = {variant.name: variant for variant in (Published(), Refined())}


def variant_of(options: PatternOptions) -> Variant:
    """Return the variant that the options ask for. filtersim uses the published one."""
    if not isinstance(options, LearnOptions):
        return VARIANTS[Published.name]
    return VARIANTS[options.variant or Refined.name]


def working_bytes(plan: Plan, shape: Shape, controls: ControlOptions) -> int:
    """Estimate the memory that one thread needs to simulate a realisation."""
    variables = len(controls.joint or ())
    if controls.auxiliary is not None:
        variables += 1
    if controls.soft is not None:
        variables += plan.image.n_categories
    frame = PaddedGrid.around(shape, plan.templates[0])
    return (_BYTES_A_CELL + _BYTES_A_VARIABLE * variables) * math.prod(frame.padded)


def prepare(
    sources: Sources,
    target: Target,
    controls: Controls,
    search: SearchOptions,
    run: RunOptions,
    progress: Progress = silent,
) -> Simulator:
    """Return the simulator of the libraries' variant, for the target aligned with the image's axes.

    `search` must have been completed by `Variant.with_defaults`.
    """
    plan = sources.libraries[0].plan
    shape = align(target.shape, plan.image.shape)
    target = replace(target, shape=shape)
    joint = tuple(Joint(variable.image, replace(variable.target, shape=shape)) for variable in controls.joint)
    controls = replace(controls, joint=joint)
    return VARIANTS[plan.variant].simulator(sources, target, controls, search, run, progress)
