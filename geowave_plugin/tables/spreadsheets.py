"""Writing tables of results for a spreadsheet, in which text stays text."""

import csv
import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..core.files import PathLike, atomic
from .entries import as_text

ENDINGS = (".csv", ".xlsx")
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
