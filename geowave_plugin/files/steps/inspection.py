"""Reporting how files are read: the columns' roles and units, counts, extents, missing values and what is ignored."""

import contextlib
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

import numpy as np

from ...core import records
from ...core.categories import GUESSED_AT_MOST
from ...core.errors import LOG, DataWarning, InputError, by, joined, listing, message_of
from ...core.variable import Variable
from ...domains.steps.masks import read_mask
from ...drillholes.hole_tables import KINDS, HoleTable, as_hole_table, open_hole_table
from ...drillholes.reading import read_drillholes
from ...grids.arrays import ArrayKey, attributes, names_in, read_records, read_variable
from ...reports.report import Report, ReportSection
from ...reports.tables import ReportTable
from ...tables.options import DrillholeOptions, InspectOptions, ReadOptions
from ...tables.reading import TableError
from ...tables.workbooks import is_workbook
from .export import positions_of

Read = Callable[[Any, ReadOptions], tuple[Any, Mapping[str, str]]]
"""A function that reads a file, and returns its dataset and the roles of the columns that did not become arrays."""

_HEADER = ["column", "read as", "missing", "values"]
# At most this many codes are listed for an array, to keep the line readable.
_LISTED = 16


def inspect(paths: Sequence[Any], options: InspectOptions, read: Read) -> Report:
    """Report on every file, and on the files together if they make up a drillhole database.

    An error in reading a file is put in the report and is not raised.
    """
    if not paths:
        raise InputError("Name at least one file to inspect.")
    hints = DrillholeOptions.among(vars(options))
    sections = list[ReportSection]()
    database: dict[str, list[Any]] = {kind: [] for kind in KINDS}
    for path in paths:
        title = Path(path).name if isinstance(path, str | Path) else type(path).__name__
        title = f"{title} ({len(sections) + 1})" if any(section.title == title for section in sections) else title
        tables = {} if options.grid else _hole_tables(path, hints)
        for kind, (table, messages) in tables.items():
            database[kind].append(path)
            sections.append(_hole_section(title + f", {kind}" * (len(tables) > 1), kind, table, messages))
        if not tables:
            sections.append(_dataset_section(title, path, ReadOptions.among(vars(options)), read))
    if len(database["collars"]) == 1 and database["intervals"] and len(database["surveys"]) < 2:
        sections.append(_database_section(database, hints, joined(section.note for section in sections)))
    return Report("What was understood", sections)


@contextlib.contextmanager
def _collecting_messages() -> Iterator[list[str]]:
    """Collect notes, data warnings and any InputError in a list, in place of showing or raising them."""
    messages = list[str]()
    notes = BufferingHandler(sys.maxsize)
    before = (LOG.handlers, LOG.propagate)
    LOG.handlers = [notes]
    LOG.propagate = False
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        try:
            yield messages
        except InputError as error:
            messages.append("Refused: " + message_of(error))
        finally:
            LOG.handlers, LOG.propagate = before
            messages[:0] = [message_of(warning.message) for warning in caught if warning.category is DataWarning]
            messages[:0] = [entry.msg for entry in notes.buffer]


def _hole_tables(path: Any, hints: DrillholeOptions) -> dict[str, tuple[HoleTable | None, list[str]]]:
    """Return a file's collar, survey and interval tables by kind, with the messages from reading each.

    A workbook may hold several of them, and a table of samples holds none.
    """
    tables: dict[str, tuple[HoleTable | None, list[str]]] = {}
    seen = []
    for kind in KINDS if isinstance(path, str | Path) else ():
        table = None
        is_other = False
        with _collecting_messages() as messages:
            try:
                opened, source = open_hole_table(kind, path, hints)
            except InputError as error:
                is_other = not isinstance(error, TableError)
                raise
            table = as_hole_table(kind, opened, source, None, hints)
        if is_other or (table and list(table.table.columns) in seen):
            continue
        if table is None or kind != "collars" or 2 * len(set(table.parts["hole"])) > table.parts["hole"].size:
            tables[kind] = table, messages
        seen += [list(table.table.columns)] if table else []
        if not is_workbook(Path(path).expanduser()):
            break
    return tables


def _hole_section(title: str, kind: str, table: HoleTable | None, messages: list[str]) -> ReportSection:
    if table is None:
        return ReportSection(title, joined(messages), {"refused": True})
    roles = {name: role for role, name in table.table.roles.items()}
    rows = [
        _row(name, described, Variable.of(name, table.parts[roles[name]]), roles[name] != "hole")
        for name, described in table.table.described().items()
    ]
    for name, values in table.others.items():
        variable = Variable.of(name, np.where(np.isinf(values), np.nan, values) if values.dtype.kind == "f" else values)
        rows.append(_row(name, _kind_of(variable) if kind == "intervals" else "ignored", variable))
    count = f"{table.parts['hole'].size:,} {kind} of {len(set(table.parts['hole'])):,} holes."
    skipped = [f"{len(table.table.titles)} line(s) above the headings were skipped."] * bool(table.table.titles)
    return ReportSection(title, joined([count, *skipped, *messages]), {}, ReportTable(_HEADER, rows))


def _database_section(database: dict[str, list[Any]], hints: DrillholeOptions, already_reported: str) -> ReportSection:
    facts = []
    with _collecting_messages() as messages:
        holes = read_drillholes(
            database["collars"][0], database["intervals"], next(iter(database["surveys"]), None), hints
        )
        arrays = holes.content.arrays
        facts.append(f"{len(holes.lines):,} intervals of {len(set(arrays['hole'])):,} holes.")
        facts.append(f"They span {extent_of(np.ravel([holes.points.min(0), holes.points.max(0)], 'F'))}.")
    note = joined([*facts, *(message for message in messages if message not in already_reported)])
    return ReportSection("The drillholes together", note, {} if facts else {"refused": True})


def _dataset_section(title: str, path: Any, hints: ReadOptions, read: Read) -> ReportSection:
    dataset = None
    with _collecting_messages() as messages:
        dataset, roles = read(path, hints)
    if dataset is None:
        return ReportSection(title, joined(messages), {"refused": True})
    rows: list[list[Any]] = [[name, role, "", ""] for name, role in roles.items()]
    for label, variable in variables_of(dataset):
        rows.append([label, "ignored", "", ""] if variable is None else _row(label, _kind_of(variable), variable))
    facts = ". ".join(line[0].upper() + line[1:] for line in layout_of(dataset)[:-1])
    return ReportSection(
        title,
        joined([f"{facts}. It spans {extent_of(dataset.GetBounds())}.", *messages]),
        {},
        ReportTable(_HEADER, rows),
    )


def _row(name: str, role: str, variable: Variable, measured: bool = False) -> list[Any]:
    return [name, role, int(np.isnan(variable.values).sum()), contents_of(variable, measured, 4)]


def _kind_of(variable: Variable) -> str:
    return "text" if variable.from_text else "named codes" if variable.names else "numbers"


def layout_of(dataset: Any) -> list[str]:
    """Describe a dataset in lines of text: its kind and size, a regular grid's placing, and last its extent."""
    if dataset.IsA("vtkPolyData") and dataset.GetNumberOfPolys():
        return [f"a wireframe of {dataset.GetNumberOfPolys():,} faces", extent_of(dataset.GetBounds())]
    shape = positions_of(dataset)
    if shape.geometry is None:
        lines = [f"{shape.present.size:,} {'samples' if shape.segments is None else 'intervals'}"]
    else:
        active = read_mask(dataset, None)
        hidden = "" if active is None else f", of which {np.count_nonzero(active):,} are active"
        lines = [f"a grid of {by(shape.geometry.shape)} cells{hidden}"]
    grid = shape.grid
    if grid:
        spacing, origin = (" ".join(f"{value:.10g}" for value in vector) for vector in (grid.spacing, grid.origin))
        lines.append(f"spacing {spacing}, origin {origin}, azimuth {grid.azimuth:g}")
    return [*lines, extent_of(dataset.GetBounds())]


def extent_of(bounds: Any) -> str:
    """Describe the ranges of x, y and z, given VTK's six bounds."""
    return ", ".join(f"{axis} {bounds[2 * k]:.10g} to {bounds[2 * k + 1]:.10g}" for k, axis in enumerate("xyz"))


def variables_of(dataset: Any) -> Iterator[tuple[str, Variable | None]]:
    """Yield a label and a variable for every array, and for the first realisation of every ensemble.

    The variable is None for an array that cannot be read as one, such as vectors or an array with infinite values.
    """
    dataset_records = read_records(dataset)
    for on_cells in (True, False):
        names = names_in(attributes(dataset, on_cells))
        ensembles = records.ensembles(records.with_stored(names, dataset_records), dataset_records)
        members = {member for group in ensembles.values() for member in group}
        for name, array_names in (ensembles | {name: [name] for name in names if name not in members}).items():
            label = f"{name} (first of {len(array_names)} realisations)" if array_names[0] in members else name
            try:
                yield label, read_variable(dataset, ArrayKey(array_names[0], on_cells), dataset_records)
            except InputError:
                yield label, None


def contents_of(variable: Variable, measured: bool = False, most: int = _LISTED) -> str:
    """Describe a variable by the range of its values, or by the proportions of its codes."""
    values = variable.values[~np.isnan(variable.values)]
    distinct, counts = np.unique(values, return_counts=True)
    if not values.size:
        return "all missing"
    if variable.from_text and distinct.size > most:
        return listing(variable.names.values(), 3)
    if measured:
        return f"{values.min():.10g} to {values.max():.10g}"
    if not variable.names and (distinct.size > min(GUESSED_AT_MOST, 2 * most) or (distinct % 1).any()):
        return f"{values.min():.6g} to {values.max():.6g}, mean {values.mean():.6g}"
    labels = [f"{code:.0f} " * (not variable.from_text) + variable.names.get(code, "") for code in distinct.tolist()]
    shares = [f"{label.strip()} ({count / values.size:.1%})" for label, count in zip(labels, counts, strict=True)]
    return ", ".join(shares[:most]) + f" and {len(shares) - most} more" * (len(shares) > most)
