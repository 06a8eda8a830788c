"""The tables of a report, as plain text and as files for a spreadsheet."""

import csv
import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..core.files import PathLike, atomic
from ..tables.text import escape_formula

Cell = str | float

SPREADSHEET_ENDINGS = (".csv", ".xlsx")
_LONGEST_SHEET_NAME = 31  # Excel's limit
_NOT_IN_SHEET_NAME = re.compile(r"[][\\/?*:'\x00-\x1f]")
_UNPRINTABLE = re.compile(r"[\x00-\x1f]")


@dataclass(frozen=True)
class ReportTable:
    """Rows under a header. The first column labels the rows."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    of_grades: bool = False  # if so, numbers below 0.1 keep three significant figures

    @classmethod
    def of(cls, columns: Mapping[str, NDArray]) -> "ReportTable":
        """Build a table from columns of amounts and grades."""
        rows = list(zip(*(column.tolist() for column in columns.values()), strict=True))
        return cls(list(columns), rows, of_grades=True)

    def columns(self) -> dict[str, NDArray]:
        """Return the columns by their headings, as `pandas.DataFrame` takes them."""
        columns = {}
        for place, name in enumerate(self.header):
            columns[name] = np.array([row[place] for row in self.rows])
        return columns

    def words(self) -> list[list[str]]:
        """Return the header and the rows as text."""
        least = 0.1 if self.of_grades else 0.01
        return [[spell(cell, least) for cell in row] for row in (self.header, *self.rows)]

    def __str__(self) -> str:
        rows = self.words()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = []
        for label, *others in rows:
            padded = [label.ljust(widths[0]), *map(str.rjust, others, widths[1:])]
            lines.append("  ".join(padded).rstrip())
        return "\n".join(lines)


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


def write_tables(path: PathLike, tables: Mapping[str, ReportTable], notes: Mapping[str, str]) -> None:
    """Write a workbook with a sheet for every table and one for the notes, or a CSV file for every table.

    Text stays text when a spreadsheet opens the file, even if it looks like a formula.
    """
    target = Path(path)
    if target.suffix.lower() == ".xlsx":
        _write_workbook(target, {**tables, "Notes": ReportTable(("topic", "note"), list(notes.items()))})
        return
    for title, table in tables.items():
        stem = target.stem
        if len(tables) > 1:
            stem += "_" + re.sub(r"\W+", "_", title).strip("_").lower()
        _write_csv(target.with_stem(stem), table)


def _write_csv(path: Path, table: ReportTable) -> None:
    rows = []
    for row in (table.header, *table.rows):
        rows.append([escape_formula(cell) if isinstance(cell, str) else _number(cell) for cell in row])
    # Excel takes a file without a byte-order mark to be in the local code page.
    plain = all(str(cell).isascii() for cell in itertools.chain.from_iterable(rows))
    with atomic(path) as draft, draft.open("w", encoding="utf-8" if plain else "utf-8-sig", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def _write_workbook(path: Path, tables: Mapping[str, ReportTable]) -> None:
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    for title, table in tables.items():
        name = _NOT_IN_SHEET_NAME.sub(" ", title)[: _LONGEST_SHEET_NAME - 2]
        sheet = book.create_sheet(name.strip())
        for row in (table.header, *table.rows):
            sheet.append([_UNPRINTABLE.sub(" ", cell) if isinstance(cell, str) else _number(cell) for cell in row])
        for column in sheet.columns:
            longest = max(len(str(cell.value)) for cell in column)
            sheet.column_dimensions[column[0].column_letter].width = min(longest, 60) + 2
            for cell in column:
                if isinstance(cell.value, str):
                    cell.data_type = "s"  # or one that starts with = would be a formula
        sheet.freeze_panes = "A2"
    with atomic(path) as draft:
        book.save(draft)


def _number(cell: float) -> float | None:
    if math.isnan(cell):
        return None
    return cell if isinstance(cell, int) else float(f"{cell:.10g}")
