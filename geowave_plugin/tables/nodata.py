"""Recognising no-data codes such as -999, and turning them into NaN."""

from collections.abc import MutableMapping

import numpy as np
from numpy.typing import NDArray

from ..core.errors import argument, warn

NoData = str | tuple[float, ...]
"""The codes that mean missing, or "auto" for the usual ones."""

# The no-data codes that are recognised without being named. -999 and -9999 are the conventions of many programs. The
# GSLIB writer uses the first of these that the data do not hold.
USUAL_NODATA = (-999.0, -9999.0, -997799.0, -9966699.0)
_HUGE = 0.999e21  # GSLIB's 1e21, also after a trip through single precision
# The customary placeholders, such as GSLIB's -999 and the -999.25 of LAS well logs.
_CODES = (-99.0, -99.9, -99.99, -999.0, -999.25, -999.9, -999.99, -9999.0, -99999.0, -999999.0)


def is_usual_nodata(values: NDArray) -> NDArray[np.bool_]:
    """Mark the values that are among the usual no-data codes."""
    return np.isin(values, USUAL_NODATA) | (values >= _HUGE) | (values <= -_HUGE)


def blank_nodata(columns: MutableMapping[str, NDArray], nodata: NoData, file: str) -> None:
    """Turn no-data codes into NaN in place, with one warning if they were guessed."""
    guessed = []
    for name, values in columns.items():
        if values.dtype.kind in "iu" and not isinstance(nodata, str) and np.isin(values, nodata).any():
            values = values.astype(np.float64)
            columns[name] = values
        if values.dtype.kind != "f" or not values.size:
            continue
        if nodata == "auto" and max(USUAL_NODATA) < np.fmin.reduce(values) <= np.fmax.reduce(values) < _HUGE:
            continue
        if isinstance(nodata, str):
            missing = is_usual_nodata(values)
        else:
            missing = np.isin(values, np.array(nodata, values.dtype))
        if isinstance(nodata, str) and missing.any():
            codes = ", ".join(f"{code:.10g}" for code in np.unique(values[missing])[:4])
            guessed.append(f"{np.count_nonzero(missing):,} in {name!r} ({codes})")
        values[missing] = np.nan
    if guessed:
        warn(
            f"{file}: no-data codes were read as missing: {'; '.join(guessed)}. "
            "Pass " + argument("nodata", None) + " to keep them, or " + argument("nodata") + " to name the code."
        )


def likely_codes(values: NDArray) -> NDArray[np.bool_] | None:
    """Return where the values hold a placeholder such as -99, or None if they seem to hold none.

    A placeholder counts only if no other value is below a quarter of -99. An elevation of -99 has other values near it,
    and so is kept.
    """
    if values.dtype.kind not in "fi" or np.fmin.reduce(values, initial=0) > max(_CODES):
        return None
    dtype = values.dtype if values.dtype.kind == "f" else np.float64
    is_code = np.isin(values, np.array(_CODES, dtype))
    if not is_code.any():
        return None
    lowest_other = np.fmin.reduce(values[~is_code], initial=0)
    return is_code if lowest_other >= max(_CODES) / 4 else None


def spelled(values: NDArray, sign: str = "") -> str:
    """List the first four distinct values, for a message."""
    distinct = np.unique(values)
    words = [f"{sign}{value:.7g}" for value in distinct[:4]]
    if distinct.size > 4:
        words.append("...")
    return ", ".join(words)
