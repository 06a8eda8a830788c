"""Finding a table in a text file or a workbook."""

from pathlib import Path

from ..core.errors import InputError, listing
from . import delimited, workbooks
from .delimited import Table, Wanted
from .options import TableOptions
from .text import TextFile


def read_any_table(file: Path, wanted: Wanted, hints: TableOptions) -> Table:
    """The one with the wanted columns. In a workbook that is the sheet that was named, or the only one with them."""
    if not workbooks.is_workbook(file):
        return table_in_text(TextFile(file, hints.encoding), wanted, hints)
    sheets = workbooks.read_sheets(file)
    if hints.sheet is not None:
        named = {name: lines for name, lines in sheets.items() if name.casefold() == hints.sheet.casefold()}
        if not named:
            raise InputError(f"It has no sheet {hints.sheet!r}. It has {listing(sheets)}.")
        sheets = named
    layouts = {name: found for name, lines in sheets.items() if (found := delimited.find_layout(lines, wanted, ","))}
    if not layouts:
        raise InputError(f"No row of {listing(sheets)} names {wanted.what}. {wanted.advice}")
    if len(layouts) > 1:
        raise InputError(f"The sheets {listing(layouts)} all name {wanted.what}. Choose one with sheet=.")
    ((name, layout),) = layouts.items()
    return delimited.read_table(sheets[name], layout, hints.decimal, f"{file.name}, sheet {name!r}")


def table_in_text(text: TextFile, wanted: Wanted, hints: TableOptions) -> Table:
    """The same, in a file that is open."""
    layout = delimited.find_layout(text.head, wanted)
    if layout is None:
        first = next(line.strip() for line in text.head if line.strip())
        raise InputError(f"No row names {wanted.what}. It starts with {first[:80]!r}. {wanted.advice}")
    return delimited.read_table(text.lines(), layout, hints.decimal, text.path.name)
