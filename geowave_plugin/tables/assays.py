"""Interpreting what laboratories and databases write in place of a grade: detection limits, and codes such as -99."""

import re
from collections.abc import MutableMapping

import numpy as np
from numpy.typing import NDArray

from ..core.categories import GUESSED_AT_MOST
from ..core.errors import argument, warn
from .nodata import NoData, blank_nodata, likely_codes, spelled
from .text import parse_number

_SHARES_OF_LIMIT = {"half": 0.5, "limit": 1.0, "zero": 0.0, "missing": np.nan, "keep": -1.0}
_BECOME = {"half": "half the limit", "limit": "the limit", "zero": "0", "missing": "missing", "keep": "minus the limit"}
_CENSORED = re.compile(r"([<>])\s*=?\s*([\d.,].*)")
_ELEMENTS = "ag al as au ba be bi ca cd ce co cr cs cu fe ga ge hg la li mg mn mo na nb nd ni pb pd pt re sb sc se si "
_ELEMENTS += "sn sr ta te th ti zn zr k p s u v w al2o3 cao fe2o3 k2o li2o mgo p2o5 sio2 tio2 u3o8 wo3 "
_ELEMENTS += "copper gold lead nickel silver zinc molybdenum grade assay cueq aueq"
_UNITS = re.compile(r"(ppm|ppb|gpt|(?<!k)g[/_]t|opt|oz/t|mg/l|mg/kg)\b")
_DERIVED = {"score", "scores", "ns", "log", "ln", "residual", "error", "anomaly", "delta", "diff", "difference", "wave"}
# The next three thresholds are judgements about laboratory data. A negative whole number is a no-data code, and not a
# detection limit, if its size exceeds this quantile of the positive results.
_HIGHEST_LIMIT = 0.9
# A column with more distinct negative values than this is taken to be a variable that can be negative.
_MOST_LIMITS = 20
# Negative values are detection limits if this fraction of them is 1, 2, 2.5 or 5 times a power of ten. Under the
# heading of a grade, any single digit times a power of ten counts too.
_ROUND_SHARE = 0.8


def is_named_as_grade(name: str) -> bool:
    """Return whether a heading names an element or a unit of concentration, as Cu_pct does."""
    words = set(re.split(r"[\W_]+", re.sub("(pct|ppm|ppb|gpt)", r" \1", name.casefold())))
    return not words & _DERIVED and bool(words & set(_ELEMENTS.split()) or _UNITS.search(name.casefold()))


def censored(word: str) -> tuple[str, float] | None:
    """Return the sign and the limit of a result such as <0.01 or >10, or None for any other text."""
    match = _CENSORED.fullmatch(word.strip())
    if match is None:
        return None
    limit = parse_number(match[2].replace(",", "."))
    return None if limit is None else (match[1], limit)


def clean_assays(columns: MutableMapping[str, NDArray], nodata: NoData, below_detection: str, source: str) -> None:
    """Replace no-data codes by NaN, and results below a detection limit as `below_detection` says, in place."""
    signs = {}
    for name, column in columns.items():
        parsed = _censored_column(name, column) if column.dtype.kind == "U" else None
        if parsed:
            columns[name], signs[name] = parsed
    blank_nodata(columns, nodata, source)
    coded = []
    below = []
    above = []
    for name, values in columns.items():
        if values.dtype.kind != "f" or not (name in signs or np.fmin.reduce(values, initial=0) < 0):
            continue
        is_code = _codes_among(name, values)
        if is_code.any() and nodata == "auto":
            coded.append(f"{is_code.sum():,} in {name!r} ({spelled(values[is_code])})")
            values[is_code] = np.nan
        marks = signs.get(name, np.full(values.size, ""))
        high = marks == ">"
        if high.any():
            above.append(f"{high.sum():,} in {name!r} ({spelled(values[high], '>')})")
        low = marks == "<"
        written = [spelled(values[low], "<")] if low.any() else []
        negative = (values < 0) & ~is_code
        if below_detection != "keep" and negative.any() and _negatives_are_limits(name, values[~is_code]):
            written.append(spelled(values[negative]))
            low |= negative
        elif below_detection != "keep" and is_named_as_grade(name) and _has_few_negatives(values[~is_code & ~low]):
            advice = "Name any code with " + argument("nodata") + "."
            warn(f"{source}: {name!r} has negative values, which were kept ({spelled(values[negative])}). " + advice)
        if low.any():
            below.append(f"{low.sum():,} in {name!r} ({', '.join(written)})")
            values[low] = np.abs(values[low]) * _SHARES_OF_LIMIT[below_detection]
    if coded:
        warn(
            f"{source}: no-data codes were read as missing: {'; '.join(coded)}. Pass "
            + argument("nodata", None)
            + " to keep them."
        )
    if below:
        warn(
            f"{source}: results below a detection limit were read as {_BECOME[below_detection]}: {'; '.join(below)}. "
            "Choose otherwise with "
            + argument("below_detection")
            + ", where 'keep' leaves negative values as they are."
        )
    if above:
        warn(f"{source}: results above an upper limit were read as that limit, which is too low: {'; '.join(above)}.")


def _censored_column(name: str, column: NDArray) -> tuple[NDArray[np.float64], NDArray] | None:
    """Return the numbers and their signs if a column is text only because of censored results, or else None."""
    if not np.isin(column.astype("U1"), ("<", ">")).any():
        return None
    words, inverse = np.unique(column, return_inverse=True)
    parsed = [censored(word) or ("", parse_number(word.replace(",", "."))) for word in words.tolist()]
    signs, numbers = zip(*parsed, strict=True)
    has_plain_result = any(not sign and number == number for sign, number in parsed)  # NaN is unequal to itself
    if None in numbers or not (is_named_as_grade(name) or has_plain_result):
        return None
    return np.array(numbers, np.float64)[inverse], np.array(signs)[inverse]


def is_measured(name: str, values: NDArray) -> bool:
    """Return whether a column seems to hold measurements, as opposed to rock codes."""
    distinct = np.unique(values[~np.isnan(values)])
    return is_named_as_grade(name) or distinct.size > GUESSED_AT_MOST or bool((distinct % 1).any())


def _codes_among(name: str, values: NDArray) -> NDArray[np.bool_]:
    """Mark the values that are no-data codes, such as a negative whole grade too large to be a detection limit."""
    codes = likely_codes(values)
    positive = values[values > 0]
    if codes is None or not is_measured(name, values):
        codes = np.zeros(values.size, bool)
    if is_named_as_grade(name) and positive.size and _has_few_negatives(values):
        is_negative_whole = (values <= -1) & (values % 1 == 0)
        codes |= is_negative_whole & (-values > np.quantile(positive, _HIGHEST_LIMIT))
    return codes


def _has_few_negatives(values: NDArray) -> bool:
    n_negative = np.unique(values[values < 0]).size
    n_positive = np.unique(values[values > 0]).size
    return 0 < n_negative <= _MOST_LIMITS and n_negative < max(n_positive / 2, 4)


def without_nodata(columns: dict[str, NDArray], nodata: NoData, source: str, usual: bool = True) -> dict[str, NDArray]:
    """Replace no-data codes by NaN in place, for formats other than tables.

    A code that is only likely, such as -99, is reported and kept. If `usual` is False, the format has a way of marking
    missing values, so even the usual codes such as -999 are only reported.
    """
    blank_nodata(columns, () if nodata == "auto" and not usual else nodata, source)
    if nodata != "auto":
        return columns
    coded = []
    for name, values in columns.items():
        codes = likely_codes(values)
        if codes is not None and is_measured(name, values):
            coded.append(f"{codes.sum():,} in {name!r} ({spelled(values[codes])})")
    if coded:
        warn(
            f"{source}: these look like no-data codes, and were kept: {'; '.join(coded[:8])}. Name them with "
            + argument("nodata")
            + "."
        )
    return columns


def _negatives_are_limits(name: str, values: NDArray) -> bool:
    """Return whether a column's negative values stand for results below a detection limit.

    Detection limits are a few round numbers at the low end of the results, whereas a variable that crosses zero has
    many different negative values.
    """
    limits, counts = np.unique(-values[values < 0], return_counts=True)
    positive = values[values > 0]
    powers_of_ten = 10 ** np.floor(np.log10(limits) + 1e-9)
    leading = (limits / powers_of_ten).round(6)
    is_round = np.isin(leading, (1, 2, 2.5, 5))
    if limits.size > _MOST_LIMITS or not is_measured(name, values):
        return False
    if is_named_as_grade(name):
        return bool(np.average(is_round | (leading % 1 == 0), weights=counts) >= _ROUND_SHARE)
    at_low_end = positive.size and limits[counts.argmax()] <= np.median(positive)
    repeated = counts.max() > max(2 * np.count_nonzero(values == 0), 2)
    return bool(at_low_end and repeated and np.average(is_round, weights=counts) >= _ROUND_SHARE)


def grades_among(columns: MutableMapping[str, NDArray]) -> list[str]:
    """Return the numeric columns that are named as grades, or if there are none, those with fractional values."""
    numeric = [name for name, values in columns.items() if values.dtype.kind == "f"]
    named = [name for name in numeric if is_named_as_grade(name)]
    return named or [name for name in numeric if (columns[name] % 1 > 0).any()]
