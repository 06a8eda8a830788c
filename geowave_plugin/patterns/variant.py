"""The interface of a variant of wavesim. `variants` has the two implementations."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

from numpy.typing import NDArray

from ..core.hard_data import Target
from ..core.progress import Progress
from ..runs.drawing import Simulator
from ..runs.options import RunOptions
from .controls import Controls
from .database import Database, Effort
from .image import TrainingImage
from .options import LearnOptions
from .plan import Plan
from .sources import Sources
from .template import Template


class Defaults(NamedTuple):
    """A variant's default template sides, numbers of classes, limits on learning and weights."""

    flat: int  # the template's side in 2D
    long: int  # its side in 3D along the layers
    short: int  # its side in 3D across the layers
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

    @abstractmethod
    def search_tables(
        self, image: TrainingImage, databases: tuple[Database, ...], threads: int, progress: Progress
    ) -> tuple[tuple[Any, ...], tuple[Any, ...]]:
        """Return a library's `indexes` and `window_tables`."""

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
        """Return a simulator for a target whose shape is in the image's axes."""
