"""The options of the readers and writers, which supply what a file does not say about itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..core.content import ORIGIN, SHAPE, SPACING, Triple
from ..core.option_types import Choice, Flag, Integer, Kind, Names, Numbers, PerArray, Real, Text, numbers_in, pairs_in
from ..core.options import Options, option
from .nodata import NoData
from .roles import ROLES
from .units import LENGTHS

_ORDER = Choice(("x", "z"))
_ORDER_HELP = "The axis that runs fastest in an OMF volume, on which programs differ."


@dataclass(frozen=True)
class Codes(Kind):
    """No-data codes."""

    def wanted(self) -> str:
        return "'auto', None, a number or several"

    def clean(self, value: object) -> NoData | None:
        if isinstance(value, str):
            words: dict[str, NoData] = {"auto": "auto", "none": ()}
            return words.get(value.strip().lower())
        if isinstance(value, tuple | list) and not value:
            return ()
        return Numbers().clean(value)

    def parse(self, text: str) -> object:
        return numbers_in(text) or text


@dataclass(frozen=True)
class Columns(Kind):
    """The names of the coordinates' columns."""

    def wanted(self) -> str:
        return "two or three column names, with None for an absent axis"

    def clean(self, value: object) -> tuple[str | None, ...] | None:
        if not isinstance(value, tuple | list) or not all(isinstance(name, str | None) for name in value):
            return None
        n_named = sum(name is not None for name in value)
        return tuple(value) if len(value) <= 3 and n_named >= 2 else None

    def parse(self, text: str) -> object:
        return [word.strip() or None for word in text.split(",")]


@dataclass(frozen=True)
class Parts(Kind):
    """A mapping from roles to a table's columns. None, or an empty name, says that no column has the role."""

    def wanted(self) -> str:
        return f"a mapping from any of {', '.join(ROLES)} to a column's name, or text such as 'hole=ID, to=BASE'"

    def clean(self, value: object) -> dict[str, str | None] | None:
        if isinstance(value, str):
            value = pairs_in(value)
        if not isinstance(value, Mapping):
            return None
        if not all(role in ROLES and isinstance(name, str | None) for role, name in value.items()):
            return None
        return {role: name or None for role, name in value.items()}


@dataclass(frozen=True)
class Sheets(Names):
    """The names of sheets. In text they are separated by *, which unlike a comma cannot be part of a name."""

    def wanted(self) -> str:
        return "a name, or several as a list or with * between them"

    def parse(self, text: str) -> object:
        return [name.strip() for name in text.split("*")]


@dataclass(frozen=True)
class TableOptions(Options):
    """The options that all readers of tables share."""

    sheet: str | None = option(
        None,
        Text(),
        "The sheet of a workbook, the file in a zip, or the part of an OMF or VTK file, if several would do.",
    )
    nodata: NoData = option(
        "auto",
        Codes(),
        "The codes that mean missing. With 'auto', -999, -9999, -997799, -9966699 and 1e21 do, with a warning, and "
        "in a table so does a code such as -99 among positive values. Coordinates are never read as missing.",
        advanced=True,
    )
    below_detection: str = option(
        "half",
        Choice(("half", "limit", "zero", "missing", "keep")),
        "What a table's result below a detection limit becomes, be it written <0.01 or -0.01. With keep, negative "
        "values stay as they are.",
        advanced=True,
    )
    decimal: str | None = option(
        None, Choice((".", ",")), "A table's decimal mark, where it is ambiguous.", advanced=True
    )
    encoding: str | None = option(None, Text(), "For text that is not UTF-8, UTF-16 or Windows-1252.", advanced=True)
    columns: Mapping[str, str | None] | None = option(
        None, Parts(), "The columns whose roles are not recognised, or are in doubt.", advanced=True, absent=True
    )
    skip_rows: int = option(
        0, Integer(0), "Lines at the top of a table in which not to look for its headings.", advanced=True
    )
    length_unit: str | None = option(
        None,
        Choice(tuple(LENGTHS)),
        "The unit of a table's lengths whose headings give none. The others are converted to it. By default it is that "
        "of the eastings.",
        advanced=True,
    )


@dataclass(frozen=True)
class ReadOptions(TableOptions):
    """The options of the readers."""

    grid: bool = option(False, Flag(), "Take a table's rows as the centres of blocks, and give a grid with a mask.")
    shape: tuple[int, ...] | None = option(None, SHAPE, "A grid's cells along each axis, if the file does not say.")
    spacing: Triple | None = option(None, SPACING, "The size of a grid's cells, in place of the file's.")
    origin: Triple | None = option(None, ORIGIN, "A grid's corner, in place of the file's.")
    azimuth: float | None = option(
        None, Real(), "Where a grid's y axis points, in degrees clockwise from north.", advanced=True
    )
    n_realisations: int | None = option(
        None, Integer(1), "How many realisations are stacked in a grid file that does not say.", advanced=True
    )
    coordinates: Sequence[str | None] | None = option(
        None, Columns(), "The columns of x, y and z, if their names are unusual."
    )
    omf_order: str | None = option(None, _ORDER, f"{_ORDER_HELP} By default z, with a warning.", advanced=True)

    @property
    def frame(self) -> dict[str, Any]:
        """Whichever of shape, spacing, origin and azimuth were given."""
        given = {"shape": self.shape, "spacing": self.spacing, "origin": self.origin, "azimuth": self.azimuth}
        return {key: value for key, value in given.items() if value is not None}


@dataclass(frozen=True)
class DrillholeOptions(TableOptions):
    """The options of the drillhole reader."""

    # One name or a tuple of them. It is not declared so, because that is wider than the field that it overrides.
    sheet: Any = option(
        None, Sheets(), "The sheet of a workbook, or the file in a zip, that has the intervals. Several are joined."
    )
    dips: str | None = option(
        None,
        Choice(("negative_down", "positive_down", "from_vertical")),
        "How dips are measured. By default holes go down, whichever sign their table has.",
    )
    background: float | Mapping[str, float] | None = option(
        None,
        PerArray(),
        "The grade of core that was drilled and has no assay at all. A column that is named gets it wherever it is "
        "blank. By default such core is skipped.",
        absent=True,
    )


@dataclass(frozen=True)
class InspectOptions(DrillholeOptions, ReadOptions):
    """The options of all the readers together."""


@dataclass(frozen=True)
class WriteOptions(Options):
    """The options of the writers."""

    omf_order: str = option("z", _ORDER, _ORDER_HELP, advanced=True)
