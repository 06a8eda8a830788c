"""What a caller may know of a text file that the file does not say."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..core.content import ORIGIN, SHAPE, SPACING, Triple
from ..core.options import Choice, Integer, Kind, Numbers, Options, Text, numbers_in, option
from .numbers import NoData


@dataclass(frozen=True)
class Codes(Kind):
    """No-data codes."""

    def wanted(self) -> str:
        return "'auto', None, a number or several"

    def clean(self, value: Any) -> NoData | None:
        if isinstance(value, str):
            return {"auto": "auto", "none": ()}.get(value.strip().lower())  # type: ignore[return-value]
        return () if isinstance(value, tuple | list) and not value else Numbers().clean(value)

    def parse(self, text: str) -> Any:
        return numbers_in(text) or text


@dataclass(frozen=True)
class Columns(Kind):
    """The names of the coordinates' columns."""

    def wanted(self) -> str:
        return "two or three column names, with None for an absent axis"

    def clean(self, value: Any) -> tuple[str | None, ...] | None:
        good = isinstance(value, tuple | list) and all(each is None or isinstance(each, str) for each in value)
        return tuple(value) if good and len(value) <= 3 and sum(each is not None for each in value) >= 2 else None

    def parse(self, text: str) -> Any:
        return [word.strip() or None for word in text.split(",")]


@dataclass(frozen=True)
class ReadOptions(Options):
    """The options of the readers."""

    shape: tuple[int, ...] | None = option(None, SHAPE, "A grid's cells along each axis, if the file does not say.")
    spacing: Triple | None = option(None, SPACING, "The size of a grid's cells, in place of the file's.")
    origin: Triple | None = option(None, ORIGIN, "A grid's corner, in place of the file's.")
    n_realisations: int | None = option(
        None, Integer(1), "How many realisations are stacked in a grid file that does not say.", advanced=True
    )
    coordinates: Sequence[str | None] | None = option(
        None, Columns(), "The columns of x, y and z, if their names are unusual."
    )
    nodata: NoData = option(
        "auto",
        Codes(),
        "The codes that mean missing. With 'auto', -999, -9999, -997799, -9966699 and 1e21 do, with a warning. "
        "Coordinates are never read as missing.",
        advanced=True,
    )
    decimal: str | None = option(
        None, Choice((".", ",")), "A table's decimal mark, where it is ambiguous.", advanced=True
    )
    encoding: str | None = option(None, Text(), "For text that is not UTF-8, UTF-16 or Windows-1252.", advanced=True)

    @property
    def grid(self) -> dict[str, Any]:
        """Those of shape, spacing and origin that were given."""
        given = {"shape": self.shape, "spacing": self.spacing, "origin": self.origin}
        return {key: value for key, value in given.items() if value is not None}
