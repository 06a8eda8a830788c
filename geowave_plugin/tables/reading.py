"""Finding a table in a text file, a workbook or a Parquet file."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ..core.errors import InputError, argument, listing, message_of
from . import parquet, workbooks
from .columns import Table, Wanted, advice_on_degrees, distinct_names, drop_unplaced_rows, table_of
from .delimited import read_delimited
from .layouts import Layout, find_layout
from .options import TableOptions
from .roles import RoleChoice
from .text import TextFile


class TableError(InputError):
    """An error in a table whose headings were found, as opposed to a file that is not that kind of table."""


@contextlib.contextmanager
def _as_table_errors() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise TableError(message_of(error)) from None


def read_table(file: Path, wanted: Wanted, options: TableOptions) -> Table:
    """Read the table that has the wanted columns. In a workbook, that is the named sheet or the only suitable one."""
    if parquet.is_parquet(file):
        table = table_of(parquet.read_columns(file), wanted, file.name)
        return drop_unplaced_rows(table, wanted, file.name)
    if not workbooks.is_workbook(file):
        return table_in_text(TextFile(file, options.encoding), wanted, options)
    sheets = workbooks.read_sheets(file)
    named = [name for name in sheets if options.sheet is None or name.casefold() == options.sheet.casefold()]
    if not named:
        raise InputError(f"It has no sheet {options.sheet!r}. It has {listing(sheets)}.")
    layouts = {}
    for name in named:
        layout = find_layout(sheets[name], wanted, options.skip_rows, ",")
        if layout:
            layouts[name] = layout
    if not layouts:
        raise InputError(f"No row of {listing(named)} names {wanted.what}. " + wanted.advice)
    with _as_table_errors():
        name = _likeliest(layouts, wanted)
        table = read_delimited(sheets.pop(name), layouts[name], wanted, options, f"{file.name}, sheet {name!r}")
    return replace(table, other_sheets=sheets)


def _likeliest(layouts: dict[str, Layout], wanted: Wanted) -> str:
    """Choose among suitable sheets by their names, and then by not also suiting another kind of table.

    A sheet of collars, for example, may have all the columns of a survey table too.
    """
    names = list(layouts)
    if wanted.title:
        names = list(filter(wanted.title.search, names)) or names
    unrivalled = names
    for rival in wanted.rivals:
        unrivalled = [name for name in unrivalled if not rival.is_in(layouts[name].names)]
    names = unrivalled or names
    if len(names) > 1:
        problem = f"The sheets {listing(names)} all name {wanted.what}. "
        if wanted.title:
            raise InputError(problem + "Save the right one in a file of its own.")
        raise InputError(problem + "Choose one with " + argument("sheet") + ".")
    return names[0]


def table_in_text(text: TextFile, wanted: Wanted, options: TableOptions) -> Table:
    """Read the table that has the wanted columns from a text file."""
    layout = find_layout(text.head, wanted, options.skip_rows)
    if layout is None:
        raise InputError(f"No row names {wanted.what}. " + how_it_starts(text, wanted, options))
    with _as_table_errors():
        return read_delimited(text.lines(), layout, wanted, options, text.path.name)


def how_it_starts(text: TextFile, wanted: Wanted, options: TableOptions) -> str:
    """Quote a file's first line and give advice, to end a message that its headings were not found."""
    first = next((line.strip() for line in text.head[options.skip_rows :] if line.strip()), "")
    headings = distinct_names(re.split(r"[,;\t|]", first[:2000]))
    found = RoleChoice(headings).choose(wanted.needed, wanted.named)
    start = f"It starts with {first[:120]!r}"
    if found:
        start += ", which has none for " + ", ".join(role for role in wanted.needed if role not in found)
    return f"{start}. " + wanted.advice + advice_on_degrees([first])
