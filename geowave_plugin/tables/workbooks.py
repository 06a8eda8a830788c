"""The sheets of an Excel workbook, as the lines of text that saving each as CSV would give."""

import csv
import io
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

from ..core.errors import InputError
from ..core.files import parsing

# how .xlsx and .xls files start
_XLSX_START = b"PK\x03\x04"
_XLS_START = b"\xd0\xcf\x11\xe0"
# A workbook with more cells than this is refused. It is a safety margin against exhausting the memory.
_MOST_CELLS = 50_000_000


def is_workbook(path: Path) -> bool:
    """Return whether a file starts as an .xlsx or an .xls file does."""
    with path.open("rb") as file:
        return file.read(4) in (_XLSX_START, _XLS_START)


def read_sheets(path: Path) -> dict[str, list[str]]:
    """Return the sheets by name, each as a line of CSV for every row."""
    with path.open("rb") as file, parsing("an Excel workbook"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
        sheets = _xls_sheets(path) if file.read(4) == _XLS_START else _xlsx_sheets(file)
    return {name: list(map(_line, rows)) for name, rows in sheets.items()}


def _xlsx_sheets(file: BinaryIO) -> dict[str, list[tuple]]:
    """Return the rows of every sheet, with the saved results in place of formulas."""
    written = _cells(file, results=False)
    formulas = []
    for name, rows in written.items():
        for row, cells in enumerate(rows):
            formulas += [(name, row, column) for column, cell in enumerate(cells) if _is_formula(cell)]
    if not formulas:
        return written
    results = _cells(file, results=True)
    if all(results[name][row][column] is None for name, row, column in formulas):
        name, row, _ = formulas[0]
        raise InputError(
            f"Its formulas, as in row {row + 1} of {name!r}, were saved without results. "
            "Open it in a spreadsheet program, and save it again."
        )
    return results


def _is_formula(cell: object) -> bool:
    return isinstance(cell, str) and cell.startswith("=")


def _cells(file: BinaryIO, results: bool) -> dict[str, list[tuple]]:
    import openpyxl

    sheets: dict[str, list[tuple]] = {}
    count = 0
    for sheet in openpyxl.load_workbook(file, read_only=True, data_only=results).worksheets:
        sheet.reset_dimensions()  # some programs state them wrongly
        rows = sheets[sheet.title] = []
        for row in sheet.iter_rows(values_only=True):
            rows.append(row)
            count += len(row) + 1
            if count > _MOST_CELLS:
                raise InputError(f"It has more than {_MOST_CELLS:,} cells. Save the sheet as CSV.")
    return sheets


def _xls_sheets(path: Path) -> dict[str, list[tuple]]:
    import xlrd

    def value(cell: xlrd.sheet.Cell) -> object:
        return xlrd.error_text_from_code[cell.value] if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    book = xlrd.open_workbook(file_contents=path.read_bytes(), logfile=io.StringIO(), ragged_rows=True)
    sheets = {}
    for sheet in book.sheets():
        sheets[sheet.name] = [tuple(map(value, row)) for row in sheet.get_rows()]
    return sheets


def _line(row: Iterable[object]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(map(_word, row))
    return line.getvalue()


def _word(cell: object) -> str:
    if cell is None:
        return ""
    if isinstance(cell, float):
        return str(cell).removesuffix(".0")
    return " ".join(str(cell).splitlines())
