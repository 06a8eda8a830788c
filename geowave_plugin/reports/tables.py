"""Tables, and their form as plain text."""

import csv
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.files import PathLike, atomic
from ..tables.text import as_text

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


SPREADSHEET_ENDINGS = (".csv", ".xlsx")
_LONGEST_SHEET_NAME = 31  # Excel's limit
_UNPRINTABLE = re.compile(r"[\x00-\x1f]")

Rows = Sequence[Sequence[Any]]


def write_tables(path: PathLike, tables: Mapping[str, Rows], notes: Mapping[str, str]) -> None:
    """Write a workbook with a sheet for every table and one for the notes, or a CSV file for every table."""
    target = Path(path)
    if target.suffix.lower() == ".xlsx":
        _write_workbook(target, {**tables, "Notes": [("topic", "note"), *notes.items()]})
        return
    for title, rows in tables.items():
        ending = "_" + re.sub(r"\W+", "_", title).strip("_").lower() if len(tables) > 1 else ""
        words = [[as_text(cell) if isinstance(cell, str) else _number(cell) for cell in row] for row in rows]
        plain = all(cell.isascii() for row in words for cell in row if isinstance(cell, str))
        with (
            atomic(target.with_stem(target.stem + ending)) as draft,
            draft.open("w", encoding="utf-8" if plain else "utf-8-sig", newline="") as file,
        ):
            csv.writer(file, lineterminator="\n").writerows(words)


def _write_workbook(path: Path, tables: Mapping[str, Rows]) -> None:
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    for title, rows in tables.items():
        sheet = book.create_sheet(re.sub(r"[][\\/?*:'\x00-\x1f]", " ", title)[: _LONGEST_SHEET_NAME - 2].strip())
        for row in rows:
            sheet.append([_UNPRINTABLE.sub(" ", cell) if isinstance(cell, str) else _number(cell) for cell in row])
        for column in sheet.columns:
            sheet.column_dimensions[column[0].column_letter].width = min(max(len(str(c.value)) for c in column), 60) + 2
            for cell in (cell for cell in column if isinstance(cell.value, str)):
                cell.data_type = "s"  # or one that starts with = would be a formula
        sheet.freeze_panes = "A2"
    with atomic(path) as draft:
        book.save(draft)


def _number(cell: float) -> float | None:
    return None if math.isnan(cell) else cell if isinstance(cell, int) else float(f"{cell:.10g}")
