"""The user's rock codes and names, the indices 0..M-1 that kernels use in their place, and their colours."""

import colorsys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from .errors import InputError, argument, listing
from .variable import Variable, name_key

# Unless the user says, an array of whole numbers is taken for rock types if it has at most this many distinct ones. It
# is a judgement: a higher limit would take more rounded grades for rock types.
GUESSED_AT_MOST = 32
MOST_CATEGORIES = 255  # Kernels hold a category's index in one byte.
_INTEGER_TYPES = ("uint8", "int8", "uint16", "int16", "uint32", "int32", "int64")
_LARGEST_CODE = 2**53  # beyond it, float64 does not hold every whole number

# Okabe and Ito's (2008) colours and Tol's muted set, both made to be told apart with colour blindness.
_PALETTE = (
    "#DDDDDD", "#56B4E9", "#E69F00", "#882255", "#009E73", "#F0E442", "#0072B2", "#D55E00",
    "#CC79A7", "#332288", "#999933", "#44AA99", "#555555", "#AA4499", "#117733", "#DDCC77",
)  # fmt: skip
_GOLDEN = 0.6180339887  # The golden ratio less 1. Stepping the hue by it keeps any number of hues well apart.

Key = TypeVar("Key")
Value = TypeVar("Value")


@dataclass(frozen=True)
class Categories:
    """Codes in rising order, and the names of those that have one."""

    codes: tuple[int, ...]
    names: Mapping[int, str] = field(default_factory=dict)

    def digest_values(self) -> tuple[object, ...]:
        """Return the values that identify it in a store. See `core.digest`."""
        return "Categories", [self.codes, self.names]

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def labels(self) -> list[str]:
        """Each category's name, or else its code."""
        return [self.names.get(code, str(code)) for code in self.codes]

    def storage(self, with_nodata: bool) -> tuple[np.dtype, int | None]:
        """Return the smallest integer type that holds the codes, and a no-data code if one is asked for.

        The no-data code is the greatest value of an unsigned type, or the least of a signed one.
        """
        for dtype in map(np.dtype, _INTEGER_TYPES):
            limits = np.iinfo(dtype)
            nodata = int(limits.max if dtype.kind == "u" else limits.min)
            fits = limits.min <= self.codes[0] and self.codes[-1] <= limits.max
            if fits and not (with_nodata and nodata in self.codes):
                break
        return dtype, nodata if with_nodata else None

    def indices(self, codes: NDArray[np.floating]) -> NDArray[np.intp]:
        """Return the index of each code. NaN gets the index after the last."""
        known = np.array([*self.codes, np.nan], np.float64)
        indices = np.searchsorted(known, codes)
        unlisted = (known[indices] != codes) & ~np.isnan(codes)
        if unlisted.any():
            raise InputError(
                f"An array holds {np.asarray(codes)[unlisted][0]:g}, and its record lists the codes "
                f"{listing(self.codes)}. If it was edited, remove its geowave record from the field data."
            )
        return indices

    def including(self, variable: Variable) -> "Categories":
        """Return these categories with any further codes of the variable. If it is matched by name, none are added."""
        if variable.from_text or (variable.names and self.names):
            return self
        codes = np.union1d(self.codes, variable.values[~np.isnan(variable.values)])
        return cast(Categories, find_categories(Variable(variable.name, codes, self.names), True))

    def adopt(self, data: Variable, owner: str = "the training image", subject: str = "The data hold") -> Variable:
        """Recode the data to these codes, matching by name if both sides have names and by number otherwise.

        `owner` and `subject` word the error for a rock type that these categories lack.
        """
        present = ~np.isnan(data.values)
        distinct, inverse = np.unique(data.values[present], return_inverse=True)
        by_name = {name_key(label): code for code, label in zip(self.codes, self.labels, strict=True)}
        by_name = {str(code): code for code in self.codes} | by_name
        matched = []
        unknown = []
        for value in distinct.tolist():
            name = data.names.get(value) if data.from_text or self.names else None
            code = value if name is None else by_name.get(name_key(name))
            matched.append(code)
            if code not in self.codes:
                unknown.append(name or (int(value) if value.is_integer() else value))
        if unknown:
            known = [f"{code} ({self.names[code]})" if code in self.names else code for code in self.codes]
            message = (
                f"{subject} {listing(unknown)}, which {owner} lacks: it has {listing(known, 32)}. "
                "Recode or remove those, or check that the right array was chosen."
            )
            if owner == "the training image" and not self.names and not data.from_text:
                message += f" Its whole numbers were taken as rock types. If {owner} holds values, pass "
                message += argument("categorical", False) + "."
            raise InputError(message)
        values = data.values.copy()
        values[present] = np.array(matched, np.float64)[inverse]
        return replace(data, values=values, names=self.names, from_text=False)

    def by_code(self, given: Mapping[Key, Value], owner: str, subject: str) -> dict[int, Value]:
        """Convert the keys of a user's mapping, which are codes or rock names, to codes."""
        coded: dict[int, Value] = {}
        for key, value in given.items():
            text = str(int(key) if isinstance(key, bool | np.bool_) else key)
            text = text.removesuffix(".0").strip() or "''"
            code = int(self.adopt(Variable.of(None, [text]), owner, subject).values[0])
            if code in coded:
                raise InputError(f"{subject} {self.names.get(code, code)!r} twice.")
            coded[code] = value
        return coded


def merged(variables: Sequence[Variable]) -> Variable:
    """Concatenate variables and reconcile their rock codes.

    A rock name keeps the code that it had first. A new name whose code is already taken gets a new code.
    """
    if len(variables) == 1:
        return variables[0]
    names: dict[int, str] = {}
    parts = []
    highest = int(max(np.nanmax(part.values, initial=0) for part in variables))
    for variable in variables:
        codes = {name_key(name): code for code, name in names.items()}
        values = variable.values.copy()
        for original, name in variable.names.items():
            free_code = max(highest, *names) + 1 if original in names else original
            code = codes.get(name_key(name), free_code)
            names.setdefault(code, name)
            values[variable.values == original] = code
        parts.append(values)
    categorical = any(variable.categorical for variable in variables) or variables[0].categorical
    return replace(variables[0], values=np.concatenate(parts), names=names, categorical=categorical)


def find_categories(variable: Variable, categorical: bool | None) -> Categories | None:
    """Return the variable's categories, or None if it is continuous. With `categorical=None` the values decide."""
    label = repr(variable.name) if variable.name else "The array"
    if categorical is False and variable.from_text:
        raise InputError(
            f"{label} holds rock names, which cannot be values. Leave out " + argument("categorical", False) + "."
        )
    categorical = variable.categorical if categorical is None else categorical
    if categorical is False:
        return None
    distinct = np.unique(variable.values[~np.isnan(variable.values)])
    if not distinct.size:
        raise InputError(f"{label} has no values: every one is missing.")
    not_codes = distinct[(distinct != np.round(distinct)) | (np.abs(distinct) >= _LARGEST_CODE)]
    if categorical is None and (not_codes.size or distinct.size > GUESSED_AT_MOST):
        return None
    if not_codes.size:
        raise InputError(
            f"{label} holds {not_codes[0]}, and categories must be whole numbers of at most 15 digits. "
            "Recode it, or pass " + argument("categorical", False) + "."
        )
    if distinct.size > MOST_CATEGORIES:
        raise InputError(
            f"{label} has {distinct.size:,} categories, and the limit is {MOST_CATEGORIES}. "
            "Merge some, or pass " + argument("categorical", False) + " if they are values."
        )
    codes = tuple(int(code) for code in distinct)
    return Categories(codes, {code: variable.names[code] for code in codes if code in variable.names})


def named_categories(variable: Variable, names: Mapping[int, str]) -> Categories:
    """Return the variable's categories with the user's names. Names for codes that it lacks are ignored."""
    if variable.from_text:
        raise InputError(f"{variable.name!r} holds text, so its rock types have names already.")
    good = isinstance(names, Mapping) and all(
        isinstance(code, int | np.integer) and isinstance(name, str) and name.strip() for code, name in names.items()
    )
    if not good or len({name_key(name) for name in names.values()}) < len(names):
        raise InputError(f"names must map whole-number codes to distinct rock names, not {names!r}.")
    named = replace(variable, names={int(code): name.strip() for code, name in names.items()})
    return cast(Categories, find_categories(named, True))


def numbered(rocks: Sequence[str | int]) -> tuple[Categories, dict[str | int, int]]:
    """Return categories for a list of rock names and codes, and the code of each. Names take the lowest free codes."""
    codes: dict[str | int, int] = {rock: int(rock) for rock in rocks if not isinstance(rock, str)}
    free = (code for code in range(len(rocks)) if code not in codes.values())
    names: dict[int, str] = {}
    for rock in rocks:
        if not isinstance(rock, str):
            continue
        same = [code for code, name in names.items() if name_key(name) == name_key(rock)]
        codes[rock] = same[0] if same else next(free)
        names.setdefault(codes[rock], rock.strip())
    return Categories(tuple(sorted(set(codes.values()))), names), codes


def colours_of(codes: Sequence[int]) -> list[str]:
    """Return a distinct colour for each code, as #RRGGBB.

    Codes 0 to 15 have fixed colours. Any other code takes the colour of its remainder on division by 16, or the next
    one that is free. With more than 16 codes, the further colours may be confused by colour-blind readers.
    """
    slots = {code: code for code in codes if 0 <= code < len(_PALETTE)}
    for code in sorted(set(codes) - set(slots)):
        choices = [(code + step) % len(_PALETTE) for step in range(len(_PALETTE))]
        slots[code] = next((slot for slot in choices if slot not in slots.values()), len(slots))
    return [_colour(slots[code]) for code in codes]


def _colour(slot: int) -> str:
    """Return a colour of the palette, or beyond its end a computed one."""
    if slot < len(_PALETTE):
        return _PALETTE[slot]
    channels = colorsys.hls_to_rgb(slot * _GOLDEN % 1, 0.3 + 0.2 * (slot % 3), 0.65)
    return "#" + "".join(f"{round(255 * channel):02X}" for channel in channels)
