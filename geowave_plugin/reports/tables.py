"""Tables, and their form as plain text."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Cell = str | float


@dataclass(frozen=True)
class ReportTable:
    """Rows under a header. The first column labels the rows."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    of_grades: bool = False  # if so, numbers below 0.1 keep three significant figures

    @classmethod
    def of(cls, columns: Mapping[str, NDArray]) -> "ReportTable":
        """Build a table from columns of amounts and grades."""
        return cls(list(columns), list(zip(*(column.tolist() for column in columns.values()), strict=True)), True)

    def columns(self) -> dict[str, NDArray]:
        """Return the columns by their headings, as `pandas.DataFrame` takes them."""
        return {name: np.array([row[place] for row in self.rows]) for place, name in enumerate(self.header)}

    def words(self) -> list[list[str]]:
        """Return the header and the rows as text."""
        return [[spell(cell, 0.1 if self.of_grades else 0.01) for cell in row] for row in (self.header, *self.rows)]

    def __str__(self) -> str:
        rows = self.words()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join(
            "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in rows
        )


def spell(cell: Cell, least: float = 0.01) -> str:
    """Format a table's cell as one line of text.

    Integers and numbers from 1,000 up have no decimals. Numbers from `least` to 10 have three decimals, and the others
    have three significant figures.
    """
    if isinstance(cell, str):
        return "".join(letter if letter.isprintable() else " " for letter in cell)
    if math.isnan(cell):
        return "-"
    if isinstance(cell, int) or abs(cell) >= 1000:
        return f"{cell:,.0f}"
    return f"{cell:.3f}" if least <= abs(cell) < 10 or cell == 0 else f"{cell:#.3g}".rstrip(".")
