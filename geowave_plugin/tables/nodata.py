"""Numbers that databases write in place of a missing value."""

import numpy as np
from numpy.typing import NDArray

# The customary placeholders, such as GSLIB's -999 and the -999.25 of LAS well logs.
_CODES = (-99.0, -99.9, -99.99, -999.0, -999.25, -999.9, -999.99, -9999.0, -99999.0, -999999.0)


def likely_codes(values: NDArray) -> NDArray[np.bool_] | None:
    """Return where the values hold a placeholder such as -99, or None if they seem to hold none.

    A placeholder counts only if no other value is below a quarter of -99. An elevation of -99 has other values near it,
    and so is kept.
    """
    if values.dtype.kind not in "fi" or np.fmin.reduce(values, initial=0) > max(_CODES):
        return None
    is_code = np.isin(values, np.array(_CODES, values.dtype if values.dtype.kind == "f" else np.float64))
    return is_code if is_code.any() and np.fmin.reduce(values[~is_code], initial=0) >= max(_CODES) / 4 else None


def spelled(values: NDArray, sign: str = "") -> str:
    """List the first four distinct values, for a message."""
    distinct = np.unique(values)
    return ", ".join(f"{sign}{value:.7g}" for value in distinct[:4]) + ", ..." * (distinct.size > 4)
