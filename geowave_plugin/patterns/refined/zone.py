"""What the kernels need to fill one zone of one nested grid. A run without zones has one."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.jit import inline
from .conditioning import ConditioningData
from .index import Index
from .local import LocalProportions
from .secondary import SecondaryData
from .windows import Windows


class Zone(NamedTuple):
    """The nodes that take their patterns from one image, with that image's patterns and the data in its terms."""

    number: int
    by_node: NDArray[np.uint8]  # the number of each node's zone, or empty if there is one zone
    base: int  # the source of the image's first cell
    index: Index  # type: ignore[assignment]
    windows: Windows
    conditioning: ConditioningData
    secondary: SecondaryData
    local: LocalProportions = LocalProportions.none()  # each realisation has its own


@inline
def contains(zone: Zone, node: int) -> bool:
    return zone.by_node.size == 0 or zone.by_node[node] == zone.number
