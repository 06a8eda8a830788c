"""Units: finding the unit in a column's heading, and bringing lengths to one unit."""

import functools
import math
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from ..core.errors import argument, inform, listing, warn

# Metres and degrees in each unit, by the units' definitions. us_ft is the US survey foot.
LENGTHS = {"m": 1.0, "ft": 0.3048, "us_ft": 1200 / 3937, "km": 1000.0, "cm": 0.01, "mm": 0.001, "yd": 0.9144}
ANGLES = {"deg": 1.0, "rad": 180 / math.pi, "gon": 0.9}

_SPELLINGS = {
    "m": "m metre metres meter meters metros mtr mtrs masl mamsl mahd msnm mbgl mbgs",
    "ft": "ft feet foot footage fasl ftasl",
    "us_ft": "usft ftus",
    "km": "km",
    "cm": "cm",
    "mm": "mm",
    "yd": "yd yards",
    "deg": "deg degree degrees",
    "rad": "rad radian radians",
    "gon": "gon gons",
    "ppm": "ppm gpt",
    "ppb": "ppb",
    "%": "pct percent",
    "oz/t": "opt",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_SYMBOLS = {
    "%": " pct ",
    r"(?<![a-z])(g/t|mg/kg|mg/l)\b": " ppm ",
    r"oz/t\b": " opt ",
    r"\('\)": " ft ",
    "°": " deg ",
    r"(?<![a-z])us[ _](survey[ _])?(ft|feet|foot)\b": " usft ",
    r"\bm\.a\.s\.l": " masl ",
    "#": " no ",
}
# Mining packages run these words together, as in XCOLLAR, BHID and DEPTHFROM.
_JOINED = """x y z c d m ft east easting north northing elev elevation rl collar loc location coord coordinate world utm
mga centre center cen cent centroid mid point points pt local grid pos inc size siz dim length len block hole drill bore
well dh bh site id name no number num from to depth geol samp sample top base bottom md measured survey max total final
end dip azimuth azi azim az dir direction angle"""
_PIECE = "|".join(sorted(_JOINED.split(), key=len, reverse=True))
_PIECES = re.compile(f"({_PIECE})({_PIECE})?({_PIECE})?")
_CAMEL_CASE = re.compile("(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
# Map grids that are defined in metres: UTM, Australia's MGA and AMG, New Zealand's and Britain's.
_METRIC_GRIDS = ("utm", "mga", "amg", "nztm", "bng")


class Heading(NamedTuple):
    """`From_ft` has the word "from" and the unit "ft". A unit is a key of LENGTHS or ANGLES, or that of a grade."""

    words: tuple[str, ...]
    unit: str | None


@functools.lru_cache(maxsize=4096)
def heading_of(name: str) -> Heading:
    """Split a heading into its unit and its other words, which are put in lower case and lose their accents."""
    decomposed = unicodedata.normalize("NFKD", name[:200])
    text = "".join(letter for letter in decomposed if not unicodedata.combining(letter))
    for symbol, word in _SYMBOLS.items():
        text = re.sub(symbol, word, text, flags=re.IGNORECASE)
    words: list[str] = []
    for token in re.findall(r"[^\W_]+", text):
        is_known = token.casefold() in _UNITS or _PIECES.fullmatch(token.casefold())
        parts = [token] if is_known else _CAMEL_CASE.split(token)
        for word in map(str.casefold, parts):
            pieces = None if word in _UNITS else _PIECES.fullmatch(word)
            words += filter(None, pieces.groups()) if pieces else [word]
    units = [_UNITS[word] for word in words if word in _UNITS]
    other_words = tuple(word for word in words if word not in _UNITS)
    return Heading(other_words, units[-1] if units else None)


def is_unit(text: str) -> bool:
    """Return whether the text could stand in a row of units, as "(m)", "mRL" and "g/t" could."""
    words, unit = heading_of(text)
    return unit is not None and set(words) <= {"rl", "e", "n", "asl", "wt"}


class Length(NamedTuple):
    """A column of lengths."""

    role: str
    name: str
    unit: str | None  # the unit in its heading, if any


def common_unit(lengths: Sequence[Length], given: str | None) -> str | None:
    """Return the unit that all lengths are converted to, and tell the user of conversions and guesses.

    It is the unit that the user gave, or else that of the eastings and northings, or else that of the other lengths.
    """
    lengths = [column._replace(unit=column.unit if column.unit in LENGTHS else None) for column in lengths]
    stated = [column for column in lengths if column.unit]
    horizontal = [column for column in lengths if column.role in ("x", "y")]
    known = given or _unit_of_map(horizontal)
    if not stated:
        return known
    if known:
        unit: str | None = known
    elif any(column.unit == "m" for column in stated):
        unit = "m"
    else:
        unit = stated[0].unit
    converted = [f"{column.name!r} from {column.unit}" for column in stated if column.unit != unit]
    if converted:
        inform(f"Lengths were converted to {unit}: {', '.join(converted)}.")
    unstated = [column.name for column in lengths if not column.unit and not (known and column in horizontal)]
    if unstated and given is None and (converted or (not known and unit != "m")):
        example = next((column for column in stated if column.unit != unit), stated[0])
        warn(
            f"{example.name!r} is in {example.unit}, and {listing(dict.fromkeys(unstated))} give no unit. They were "
            f"taken to be in {unit}. Say which they are in with " + argument("length_unit") + "."
        )
    return unit


def _unit_of_map(horizontal: Sequence[Length]) -> str | None:
    """Return the unit that the eastings and northings state, or metres if their headings name a metric map grid."""
    for column in horizontal:
        if column.unit:
            return column.unit
    for column in horizontal:
        if any(word.startswith(_METRIC_GRIDS) for word in heading_of(column.name).words):
            return "m"
    return None


def scale_to(unit: str | None, column_unit: str | None) -> float:
    """Return the factor from a column's unit to the common unit, or 1 if either is unknown."""
    return LENGTHS[column_unit] / LENGTHS[unit] if unit and column_unit in LENGTHS else 1.0
