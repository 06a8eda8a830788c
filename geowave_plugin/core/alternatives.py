"""Sharing an ensemble's realisations among alternative models."""

import bisect
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from .progress import Progress

if TYPE_CHECKING:
    from .ensemble import Simulator

_GOLDEN = math.sqrt(1.25) - 0.5


def model_of(index: int, weights: Sequence[float]) -> int:
    """The model that a realisation takes.

    Steps of the golden ratio keep any run of realisations close to the weights, and do not depend on its length.
    """
    ends = list(itertools.accumulate(weights))
    return bisect.bisect_right(ends, (0.25 + index * _GOLDEN) % 1 * ends[-1])


def with_images_used(record: dict[str, Any]) -> dict[str, Any]:
    """An ensemble's record, with the name of each realisation's training image if there were alternatives."""
    if "images" not in record:
        return record
    used = (model_of(index, record["options"]["image_weights"]) for index in range(record["n_realisations"]))
    return record | {"image_of_realisation": [record["images"][image] for image in used]}


@dataclass(frozen=True)
class Alternating:
    """A simulator that hands each realisation to one of several. One without weight may be None."""

    simulators: Sequence["Simulator | None"]
    weights: Sequence[float]

    def compile(self) -> None:
        for simulator in filter(None, self.simulators):
            simulator.compile()

    def draw(self, index: int, key: int, progress: Progress) -> list[NDArray]:
        simulator = self.simulators[model_of(index, self.weights)]
        assert simulator is not None
        return simulator.draw(index, key, progress)
