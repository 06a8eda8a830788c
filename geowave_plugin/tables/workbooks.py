"""The sheets of an Excel workbook, as the lines of text that saving each as CSV would give."""

import csv
import io
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from ..core.files import parsing

# how .xlsx and .xls files start
NEW = b"PK\x03\x04"
OLD = b"\xd0\xcf\x11\xe0"
# A workbook with more cells than this is refused. It is a safety margin against exhausting the memory.
_MOST_CELLS = 50_000_000


def is_workbook(path: Path) -> bool:
    """Return whether a file starts as an .xlsx or an .xls file does."""
    with path.open("rb") as file:
        return file.read(4) in (NEW, OLD)


def read_sheets(path: Path) -> dict[str, list[str]]:
    """Return the sheets by name, each as a line of CSV for every row."""
    with path.open("rb") as file, parsing("an Excel workbook"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
        sheets = _old_sheets(path) if file.read(4) == OLD else _new_sheets(file)
    return {name: [_line(row) for row in rows] for name, rows in sheets.items()}


def _new_sheets(file: Any) -> dict[str, list[tuple]]:
    written = _cells(file, False)
    formulas = [
        (name, row, column)
        for name, rows in written.items()
        for row, cells in enumerate(rows)
        for column, cell in enumerate(cells)
        if isinstance(cell, str) and cell.startswith("=")
    ]
    results = _cells(file, True) if formulas else written
    if formulas and all(results[name][row][column] is None for name, row, column in formulas):
        raise InputError(
            f"Its formulas, as in row {formulas[0][1] + 1} of {formulas[0][0]!r}, were saved without results. "
            "Open it in a spreadsheet program, and save it again."
        )
    return results


def _cells(file: Any, results: bool) -> dict[str, list[tuple]]:
    import openpyxl

    sheets: dict[str, list[tuple]] = {}
    count = 0
    for sheet in openpyxl.load_workbook(file, read_only=True, data_only=results).worksheets:
        sheet.reset_dimensions()  # some programs state them wrongly
        rows = sheets[sheet.title] = []
        for row in sheet.iter_rows(values_only=True):
            rows.append(row)
            count = count + len(row) + 1
            if count > _MOST_CELLS:
                raise InputError(f"It has more than {_MOST_CELLS:,} cells. Save the sheet as CSV.")
    return sheets


def _old_sheets(path: Path) -> dict[str, list[tuple]]:
    import xlrd

    def value(cell: Any) -> Any:
        return xlrd.error_text_from_code[cell.value] if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    book = xlrd.open_workbook(file_contents=path.read_bytes(), logfile=io.StringIO(), ragged_rows=True)
    return {sheet.name: [tuple(map(value, row)) for row in sheet.get_rows()] for sheet in book.sheets()}


def _line(row: Iterable[Any]) -> str:
    line = io.StringIO()
    words = ["" if cell is None else str(cell).removesuffix(".0" * isinstance(cell, float)) for cell in row]
    csv.writer(line, lineterminator="").writerow(" ".join(word.splitlines()) for word in words)
    return line.getvalue()
