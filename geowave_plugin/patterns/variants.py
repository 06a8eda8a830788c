"""The two variants of wavesim."""

from collections.abc import Mapping

from numpy.typing import NDArray

from ..core.errors import InputError, argument
from ..core.hard_data import Target
from ..core.progress import Progress, parts
from ..core.threads import thread_count
from ..runs.drawing import Simulator
from ..runs.options import RunOptions
from . import wavelets
from .controls import Controls
from .database import Database, Effort
from .image import TrainingImage
from .options import LearnOptions, PatternOptions
from .plan import Plan
from .published import PublishedSimulator
from .refined.index import Index, build_index
from .refined.simulator import RefinedSimulator
from .refined.windows import WindowTable, learn_windows
from .sources import Sources
from .template import Template
from .template_choice import choose_template, has_long_bodies, nest
from .variant import Defaults, Variant

# The size of the refined variant's sub-band. A judgement: classes only index the exact search, so coarse ones suffice
# and are quick to learn.
_MOST_COEFFICIENTS = 32


class Published(Variant):
    """The algorithm of the paper. Its defaults, but for `effort`, are from its channel example and case study."""

    name = "published"
    takes_controls = False
    defaults = Defaults(
        flat=9,
        long=7,
        short=3,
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
        return (choose_template(image, options, self.defaults, False),)

    def default_scale(self, template: Template) -> None:
        return None

    def field(self, image: TrainingImage) -> NDArray:
        return image.exact()

    def search_tables(
        self, image: TrainingImage, databases: tuple[Database, ...], threads: int, progress: Progress
    ) -> tuple[tuple[()], tuple[()]]:
        return (), ()

    def simulator(
        self,
        sources: Sources,
        target: Target,
        controls: Controls,
        weights: Mapping[str, float],
        run: RunOptions,
        progress: Progress,
    ) -> Simulator:
        (library,) = sources.libraries
        return PublishedSimulator.prepare(library.plan, library.databases[0], target, weights)


class Refined(Variant):
    """Nested grids, an exact search of the nearest classes, and a servosystem."""

    name = "refined"
    takes_controls = True
    # These are judgements. docs/measurements.md scores them together, but records no trial of each one alone.
    defaults = Defaults(
        flat=11,
        long=9,
        short=5,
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
        finest = choose_template(image, options, self.defaults, long_bodies)
        return nest(image, finest, 1 if long_bodies else options.levels)

    def effort(self, plan: Plan) -> Effort:
        effort = self.defaults.effort
        return effort._replace(patterns=2 * effort.patterns, in_boxes=True) if plan.unilateral else effort

    def default_scale(self, template: Template) -> int:
        return wavelets.finest_scale_within(template.size, _MOST_COEFFICIENTS)

    def field(self, image: TrainingImage) -> NDArray:
        return image.symbols

    def search_tables(
        self, image: TrainingImage, databases: tuple[Database, ...], threads: int, progress: Progress
    ) -> tuple[tuple[Index, ...], tuple[WindowTable, ...]]:
        steps = zip(databases, parts(progress, [1] * len(databases)), strict=True)
        indexes = tuple(build_index(image, database, threads, step) for database, step in steps)
        return indexes, tuple(learn_windows(image, database.template) for database in databases)

    def simulator(
        self,
        sources: Sources,
        target: Target,
        controls: Controls,
        weights: Mapping[str, float],
        run: RunOptions,
        progress: Progress,
    ) -> Simulator:
        """Return the calibrated simulator. With more threads than realisations, several work on each one."""
        cores = thread_count(run.workers)
        spare = cores // run.threads if run.executor is None else 1
        return RefinedSimulator.prepare(sources, target, controls, weights, spare).calibrated(sources, cores, progress)


VARIANTS: Mapping[str, Variant] = {variant.name: variant for variant in (Published(), Refined())}


def variant_of(options: PatternOptions) -> Variant:
    """Return the variant that the options ask for. filtersim uses the published one."""
    return VARIANTS[(options.variant or Refined.name) if isinstance(options, LearnOptions) else Published.name]
