"""Bringing the lengths of one or more tables to one unit."""

from collections.abc import Sequence
from typing import NamedTuple

from ..core.errors import inform, listing, warn
from ..core.messages import argument
from .headings import LENGTHS, heading_of

# Map grids that are defined in metres: UTM, Australia's MGA and AMG, New Zealand's and Britain's.
_METRIC_GRIDS = ("utm", "mga", "amg", "nztm", "bng")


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
    metric = ["m" for column in horizontal for word in heading_of(column.name).words if word.startswith(_METRIC_GRIDS)]
    known = [*filter(None, [given, *(column.unit for column in horizontal)]), *metric]
    if not stated:
        return known[0] if known else None
    unit = known[0] if known else "m" if any(column.unit == "m" for column in stated) else stated[0].unit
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


def scale_to(unit: str | None, column_unit: str | None) -> float:
    """Return the factor from a column's unit to the common unit, or 1 if either is unknown."""
    return LENGTHS[column_unit] / LENGTHS[unit] if unit and column_unit in LENGTHS else 1.0
