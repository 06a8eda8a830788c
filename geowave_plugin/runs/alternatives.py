"""Sharing an ensemble's realisations among alternative models."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from ..core.progress import Progress

if TYPE_CHECKING:
    from .drawing import Simulator


def models_of(count: int, weights: Sequence[float]) -> list[int]:
    """Return the model of each realisation, allotted as the Sainte-Lague rule allots seats.

    Each realisation goes to the model with the greatest weight / (2 n + 1), where n is the number that the model
    already has. So a longer ensemble begins with the same choices, and an ensemble of any size follows the weights.
    """
    taken, chosen = [0] * len(weights), []
    for _ in range(count):
        chosen.append(max(range(len(weights)), key=lambda model: weights[model] / (2 * taken[model] + 1)))
        taken[chosen[-1]] += 1
    return chosen


def with_images_used(record: dict[str, Any]) -> dict[str, Any]:
    """Add the name of each realisation's training image to a record, if the run had alternative images."""
    if "images" not in record:
        return record
    used = models_of(record["n_realisations"], record["options"]["image_weights"])
    return record | {"image_of_realisation": [record["images"][image] for image in used]}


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
