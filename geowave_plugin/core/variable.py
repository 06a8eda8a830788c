"""A named array of codes or values, as read from a training image, a table or a result."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError

Values = NDArray[np.float64]


@dataclass(frozen=True)
class Variable:
    """One number per cell or sample, NaN where it is missing.

    Rock types given as text are numbered from 0 in alphabetical order, and `names` holds the text.
    """

    name: str | None
    values: NDArray[np.float64]
    names: Mapping[int, str] = field(default_factory=dict)
    from_text: bool = False
    categorical: bool | None = None  # None unless the source says whether it is categorical

    @classmethod
    def of(
        cls,
        name: str | None,
        array: ArrayLike,
        names: Mapping[int, str] | None = None,
        nodata: int | None = None,
        categorical: bool | None = None,
    ) -> "Variable":
        """Build a variable from a flat array of numbers or text, which may be a masked array."""
        label = f"The array {name!r}" if name else "The array"
        raw = np.asarray(array)
        if raw.ndim != 1:
            raise InputError(f"{label} has shape {raw.shape}. It must hold one value per cell or sample.")
        if raw.dtype.kind in "cmMV":
            raise InputError(f"{label} holds {raw.dtype} values. It must hold real numbers or rock names.")
        hidden = np.ma.getmaskarray(array) if np.ma.isMaskedArray(array) else np.zeros(raw.size, bool)
        if raw.dtype.kind == "O":
            hidden = hidden | np.array([is_blank(item) for item in raw], bool)
            is_text = any(isinstance(item, str) for item in raw[~hidden])
            raw = np.where(hidden, "" if is_text else np.nan, raw).astype(str if is_text else float)
        if raw.dtype.kind in "SU":
            codes, rock_names = _number_text(np.where(hidden, "", raw.astype(str)))
            return cls(name, codes, rock_names, from_text=True, categorical=True)
        values = raw.astype(np.float64)
        values[hidden] = np.nan
        if nodata is not None:
            values[raw == nodata] = np.nan
        if np.isinf(values).any():
            first = int(np.isinf(values).argmax())
            raise InputError(f"{label} is infinite at position {first}. Use NaN for a missing value.")
        return cls(name, values, dict(names or {}), categorical=True if names else categorical)


def name_key(name: str) -> str:
    """Return the form in which rock names are compared. It ignores case, outer spaces and how accents are stored."""
    return unicodedata.normalize("NFKC", name).strip().casefold()


def is_blank(item: object) -> bool:
    """Return whether an item is None, NaN, or pandas' NA, which has no truth value."""
    try:
        return item is None or bool(item != item)
    except TypeError:
        return True


def _number_text(text: NDArray[np.str_]) -> tuple[NDArray[np.float64], dict[int, str]]:
    """Return a code for each rock name, or NaN for a blank, and the name of each code."""
    words, inverse = np.unique(text, return_inverse=True)
    spellings = {name_key(word): word.strip() for word in reversed(words.tolist()) if word.strip()}
    codes = {key: code for code, key in enumerate(sorted(spellings))}
    numbers = np.array([codes.get(name_key(word), np.nan) for word in words.tolist()], np.float64)
    return numbers[inverse], {code: spellings[key] for key, code in codes.items()}
