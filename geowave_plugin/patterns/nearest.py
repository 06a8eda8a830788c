"""The least of some distances."""

from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic
from numpy.typing import NDArray

from ..core.jit import helper, inline


@intrinsic
def _bits(_: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(numba.int32))

    return numba.int32(numba.float32), generate


@inline
def _rank(value: np.float32) -> np.int32:
    """A whole number that sorts as the value does. LLVM vectorises the minimum of those, and not of floats."""
    bits = _bits(value)  # type: ignore[call-arg]
    return np.int32(bits ^ ((bits >> 31) & 0x7FFFFFFF))


@helper
def argmin(costs: NDArray[np.float32]) -> int:
    """The first of the least."""
    least, first = np.int32(0x7FFFFFFF), np.int32(costs.size)
    for place in range(costs.size):
        least = min(least, _rank(costs[place]))
    for place in range(costs.size):
        first = min(first, np.int32(place if _rank(costs[place]) == least else costs.size))
    return int(np.int64(first))
