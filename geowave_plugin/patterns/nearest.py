"""A vectorised argmin of float32 costs, for use inside kernels."""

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
    """Return an integer that sorts as the float does. LLVM vectorises the minimum of integers but not of floats."""
    bits = _bits(value)  # type: ignore[call-arg]
    return np.int32(bits ^ ((bits >> 31) & 0x7FFFFFFF))


@helper
def argmin(costs: NDArray[np.float32]) -> int:
    """Return the index of the least cost, or of the first one if several tie."""
    least = np.int32(0x7FFFFFFF)
    first = np.int32(costs.size)
    for place in range(costs.size):
        least = min(least, _rank(costs[place]))
    for place in range(costs.size):
        first = min(first, np.int32(place if _rank(costs[place]) == least else costs.size))
    return int(np.int64(first))
