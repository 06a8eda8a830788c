"""What a variant of wavesim has to provide. `variants` lists the two that there are."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

from numpy.typing import NDArray

from ..core.ensemble import Simulator
from ..core.progress import Progress
from ..core.run_options import RunOptions
from ..core.target import Target
from .controls import Controls
from .database import Database, Effort
from .image import TrainingImage
from .options import LearnOptions
from .plan import Plan
from .sources import Sources
from .template import Template


class Defaults(NamedTuple):
    flat: int  # the template's side in 2D
    long: int  # in 3D, along and across layers
    short: int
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
        """One for each nested grid, the finest first."""

    @abstractmethod
    def default_scale(self, template: Template) -> int | None:
        """The scale of the sub-band, or None for that of greatest entropy."""

    def effort(self, plan: Plan) -> Effort:
        """Bounds on the work of learning."""
        return self.defaults.effort

    @abstractmethod
    def field(self, image: TrainingImage) -> NDArray:
        """The image in the form in which its patterns are compared."""

    @abstractmethod
    def search_tables(
        self, image: TrainingImage, databases: tuple[Database, ...], threads: int, progress: Progress
    ) -> tuple[tuple[Any, ...], tuple[Any, ...]]:
        """A library's `indexes` and `window_tables`."""

    @abstractmethod
    def simulator(
        self,
        sources: Sources,
        target: Target,
        controls: Controls,
        weights: Mapping[str, float],
        run: RunOptions,
        progress: Progress,
    ) -> Simulator:
        """For a target whose shape is in the image's axes."""
