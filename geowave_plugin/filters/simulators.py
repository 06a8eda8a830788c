"""The simulators as filters."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar, TypeVar

from ..core.digest import fingerprint
from ..core.option_types import ArrayName
from ..core.options import Options, option
from ..core.progress import Progress
from ..core.random import fresh_seed
from ..grids.cells import GRIDS
from ..patterns.learning import learn
from ..patterns.library import PatternLibrary
from ..patterns.options import AlternativeOptions, ControlOptions, LearnOptions, PatternOptions, SearchOptions
from ..patterns.plan import Plan
from ..patterns.steps import simulation as wavesim
from ..runs.options import RunOptions
from .base import Algorithm, Port
from .libraries import library_or_image
from .outputs import with_ensemble

Run = TypeVar("Run", bound=RunOptions)

GRID = Port("Input", "grid", GRIDS, "The block model to fill.")
TRAINING = Port("TrainingImage", "training", GRIDS, "A grid whose patterns of rock types or values are reproduced.")
HARD_DATA = Port(
    "HardData",
    "data",
    ("vtkDataSet", "vtkTable"),
    "Points, drillhole intervals, a table with coordinates, or a partly filled grid.",
    optional=True,
)
ZONE_IMAGES = Port(
    "ZoneImages",
    "training",
    GRIDS,
    "With Zones: the training images of the second and later zones, in the order of their codes.",
    optional=True,
    repeatable=True,
)
ALTERNATIVES = Port(
    "AlternativeImages",
    "alternatives",
    GRIDS,
    "Other training images that may be the right one. The realisations are shared among all the images.",
    optional=True,
    repeatable=True,
)


@dataclass(frozen=True)
class MaskOptions(Options):
    """A filter's mask is one of its grid's arrays."""

    mask: str | None = option(
        None, ArrayName("grid"), "A cell array that is 1 in the cells to fill. By default all are."
    )


class SimulatorFilter(Algorithm):
    """A filter that draws realisations."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._own_seed = fresh_seed()
        self.drawn_seed: int | None = None

    def seed_or_drawn(self, seed: int | None) -> int:
        """Without a seed the filter keeps to one of its own, so that running again changes nothing."""
        if seed is None:
            self.drawn_seed = self._own_seed
        return self._own_seed if seed is None else seed

    def run_options(self, data: Any, group: type[Run]) -> Run:
        """A store has a seed of its own."""
        run = self.options(group)
        seed = self.seed_or_drawn(run.seed) if run.store is None else run.seed
        return replace(run, seed=seed, data_scalars=None if data is None else run.data_scalars)

    def keep_drawn_seed(self) -> int | None:
        """Make the seed that the last run drew, if any, the option's value without running again, and return it."""
        seed = self.drawn_seed
        self.drawn_seed = None
        if seed is not None:
            self.values["seed"], self._own_seed = seed, fresh_seed()
        return seed


class PatternFilter(SimulatorFilter):
    """Patterns are learned again only when an image or an option of learning changes."""

    ports: ClassVar[tuple[Port, ...]] = (GRID, TRAINING, HARD_DATA)
    learning: ClassVar[type[PatternOptions]]

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._learned: dict[str, PatternLibrary] = {}

    def execute(self, *inputs: Any) -> list[Any]:
        grid, training, data, zone_images, alternatives = (*inputs, None, None)[:5]
        controls = self.options(ControlOptions)
        used = set()

        def learner(plan: Plan, progress: Progress, threads: int) -> PatternLibrary:
            key = fingerprint(plan)
            used.add(key)
            if key not in self._learned:
                self._learned = {each: self._learned[each] for each in used & set(self._learned)}
                self._learned[key] = learn(plan, progress, threads)
            return self._learned[key]

        images = [training, *zone_images] if zone_images else library_or_image(training)
        options = self.options(self.learning), self.options(SearchOptions), controls, self.run_options(data, RunOptions)
        mask = self.options(MaskOptions).mask
        rivals = alternatives or None, self.options(AlternativeOptions)
        arrays = wavesim.simulate(grid, images, data, mask, *options, self.progress, learner, *rivals)
        return [with_ensemble(grid, arrays)]


class WavesimFilter(PatternFilter):
    """Fill a grid with realisations that have a training image's patterns and honour the hard data."""

    learning = LearnOptions
    ports = (GRID, TRAINING, HARD_DATA, ZONE_IMAGES, ALTERNATIVES)
    groups = (LearnOptions, RunOptions, MaskOptions, SearchOptions, ControlOptions, AlternativeOptions)


class FiltersimFilter(PatternFilter):
    """Simulate with patterns classified by filter scores: the baseline of the wavesim paper."""

    learning = PatternOptions
    groups = (PatternOptions, RunOptions, MaskOptions, SearchOptions)
