"""Splitting a column's heading into its words and its unit."""

import functools
import math
import re
import unicodedata
from typing import NamedTuple

# Metres and degrees in each unit, by the units' definitions. us_ft is the US survey foot.
LENGTHS = {"m": 1.0, "ft": 0.3048, "us_ft": 1200 / 3937, "km": 1000.0, "cm": 0.01, "mm": 0.001, "yd": 0.9144}
ANGLES = {"deg": 1.0, "rad": 180 / math.pi, "gon": 0.9}

_UNITS = {
    word: unit
    for unit, words in {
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
    }.items()
    for word in words.split()
}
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


class Heading(NamedTuple):
    """`From_ft` has the word "from" and the unit "ft". A unit is a key of LENGTHS or ANGLES, or that of a grade."""

    words: tuple[str, ...]
    unit: str | None


@functools.lru_cache(maxsize=4096)
def heading_of(name: str) -> Heading:
    """Split a heading into its unit and its other words, which are put in lower case and lose their accents."""
    text = "".join(letter for letter in unicodedata.normalize("NFKD", name[:200]) if not unicodedata.combining(letter))
    for symbol, word in _SYMBOLS.items():
        text = re.sub(symbol, word, text, flags=re.IGNORECASE)
    words: list[str] = []
    for token in re.findall(r"[^\W_]+", text):
        is_known = token.casefold() in _UNITS or _PIECES.fullmatch(token.casefold())
        parts = [token] if is_known else re.split("(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", token)
        for word in map(str.casefold, parts):
            pieces = None if word in _UNITS else _PIECES.fullmatch(word)
            words += filter(None, pieces.groups()) if pieces else [word]
    units = [_UNITS[word] for word in words if word in _UNITS]
    return Heading(tuple(word for word in words if word not in _UNITS), units[-1] if units else None)


def is_unit(text: str) -> bool:
    """Return whether the text could stand in a row of units, as "(m)", "mRL" and "g/t" could."""
    words, unit = heading_of(text)
    return unit is not None and set(words) <= {"rl", "e", "n", "asl", "wt"}
