"""Sharing an ensemble's realisations among alternative models."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from numpy.typing import NDArray

from ..core.progress import Progress
from ..core.records import models_of

if TYPE_CHECKING:
    from .drawing import Simulator


@dataclass(frozen=True)
class Alternating:
    """A simulator that passes each realisation to one of several. A simulator with no weight may be None."""

    simulators: Sequence["Simulator | None"]
    weights: Sequence[float]

    def compile(self) -> None:
        for simulator in filter(None, self.simulators):
            simulator.compile()

    def draw(self, index: int, key: int, progress: Progress) -> list[NDArray]:
        simulator = self.simulators[models_of(index + 1, self.weights)[-1]]
        assert simulator is not None
        return simulator.draw(index, key, progress)
