"""The simulators as filters."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

from ...core.options import ArrayName, Options, option
from ...core.progress import Progress
from ...core.random import fresh_seed
from ...core.run_options import RunOptions
from ...patterns.library import PatternLibrary, learn
from ...patterns.options import LearnOptions, PatternOptions, SearchOptions
from ...patterns.plan import Plan
from .. import wavesim
from ..grids import GRIDS
from .base import Algorithm, Port
from .outputs import with_ensemble

GRID = Port("Input", "grid", GRIDS, "The block model to fill.")
TRAINING = Port("TrainingImage", "training", GRIDS, "A grid whose patterns of rock types or values are reproduced.")
HARD_DATA = Port(
    "HardData",
    "data",
    ("vtkDataSet", "vtkTable"),
    "Points, drillhole intervals, a table with coordinates, or a partly filled grid.",
    optional=True,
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

    def run_options(self, data: Any) -> RunOptions:
        """Without a seed the filter keeps to one of its own, so that running it again changes nothing."""
        run = self.options(RunOptions)
        seed = self._own_seed if run.seed is None else run.seed
        return replace(run, seed=seed, data_scalars=None if data is None else run.data_scalars)


class PatternFilter(SimulatorFilter):
    """Patterns are learned again only when the image or an option of learning changes."""

    ports = (GRID, TRAINING, HARD_DATA)
    learning: ClassVar[type[PatternOptions]]

    _learned: tuple[Any, PatternLibrary] | None = None

    def execute(self, *inputs: Any) -> list[Any]:
        grid, training, data = inputs
        learning, mask = self.options(self.learning), self.options(MaskOptions).mask
        key = training.GetMTime(), learning

        def learner(plan: Plan, progress: Progress, threads: int) -> PatternLibrary:
            self._learned = None
            self._learned = key, learn(plan, progress, threads)
            return self._learned[1]

        source = self._learned[1] if self._learned and self._learned[0] == key else training
        search, run = self.options(SearchOptions), self.run_options(data)
        return [
            with_ensemble(
                grid, wavesim.simulate(grid, source, data, mask, learning, search, run, self.progress, learner)
            )
        ]


class WavesimFilter(PatternFilter):
    """Fill a grid with realisations that have a training image's patterns and honour the hard data."""

    learning = LearnOptions
    groups = (LearnOptions, RunOptions, MaskOptions, SearchOptions)


class FiltersimFilter(PatternFilter):
    """Simulate with patterns classified by filter scores: the baseline of the wavesim paper."""

    learning = PatternOptions
    groups = (PatternOptions, RunOptions, MaskOptions, SearchOptions)
