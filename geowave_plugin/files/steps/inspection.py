"""Reporting how files are read: the columns' roles and units, counts, extents, missing values and what is ignored."""

import contextlib
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...core import records
from ...core.categories import GUESSED_AT_MOST
from ...core.errors import LOG, DataWarning, InputError, by, joined, listing, message_of
from ...core.files import PathLike
from ...core.variable import Variable
from ...domains.steps.masks import read_mask
from ...drillholes.hole_tables import KINDS, HoleTable, as_hole_table, open_hole_table
from ...drillholes.reading import read_drillholes
from ...grids.arrays import ArrayKey, attributes, names_in, read_records, read_variable
from ...grids.types import Dataset
from ...reports.report import Report, ReportSection
from ...reports.tables import ReportTable
from ...tables.options import DrillholeOptions, InspectOptions, ReadOptions
from ...tables.reading import TableError
from ...tables.workbooks import is_workbook
from .export import positions_of

Read: TypeAlias = Callable[[Any, ReadOptions], tuple[Dataset, Mapping[str, str]]]
"""A function that reads a file, and returns its dataset and the roles of the columns that did not become arrays."""

_HEADER = ["column", "read as", "missing", "values"]
# At most this many codes are listed for an array, to keep the line readable.
_LISTED = 16


def inspect(paths: Sequence[PathLike], options: InspectOptions, read: Read) -> Report:
    """Report on every file, and on the files together if they make up a drillhole database.

    An error in reading a file is put in the report and is not raised.
    """
    if not paths:
        raise InputError("Name at least one file to inspect.")
    hints = DrillholeOptions.among(vars(options))
    sections: list[ReportSection] = []
    database: dict[str, list[PathLike]] = {kind: [] for kind in KINDS}
    for path in paths:
        title = Path(path).name if isinstance(path, str | Path) else type(path).__name__
        if any(section.title == title for section in sections):
            title += f" ({len(sections) + 1})"
        tables = {} if options.grid else _hole_tables(path, hints)
        for kind, (table, messages) in tables.items():
            database[kind].append(path)
            table_title = f"{title}, {kind}" if len(tables) > 1 else title
            sections.append(_hole_section(table_title, kind, table, messages))
        if not tables:
            sections.append(_dataset_section(title, path, ReadOptions.among(vars(options)), read))
    if len(database["collars"]) == 1 and database["intervals"] and len(database["surveys"]) < 2:
        already_reported = joined(section.note for section in sections)
        sections.append(_database_section(database, hints, already_reported))
    return Report("What was understood", sections)


@contextlib.contextmanager
def _collecting_messages() -> Iterator[list[str]]:
    """Collect notes, data warnings and any InputError in a list, in place of showing or raising them."""
    messages: list[str] = []
    notes = BufferingHandler(sys.maxsize)
    handlers = LOG.handlers
    propagate = LOG.propagate
    LOG.handlers = [notes]
    LOG.propagate = False
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        try:
            yield messages
        except InputError as error:
            messages.append("Refused: " + message_of(error))
        finally:
            LOG.handlers = handlers
            LOG.propagate = propagate
            informed = [entry.msg for entry in notes.buffer]
            warned = [message_of(warning.message) for warning in caught if warning.category is DataWarning]
            messages[:0] = [*informed, *warned]


def _hole_tables(path: PathLike, hints: DrillholeOptions) -> dict[str, tuple[HoleTable | None, list[str]]]:
    """Return a file's collar, survey and interval tables by kind, with the messages from reading each.

    A workbook may hold several of them, and a table of samples holds none.
    """
    tables: dict[str, tuple[HoleTable | None, list[str]]] = {}
    if not isinstance(path, str | Path):
        return tables
    headings_seen = []
    for kind in KINDS:
        table = None
        is_other_kind = False
        with _collecting_messages() as messages:
            try:
                opened, source = open_hole_table(kind, path, hints)
            except InputError as error:
                is_other_kind = not isinstance(error, TableError)
                raise
            table = as_hole_table(kind, opened, source, None, hints)
        if is_other_kind:
            continue
        if table is None:
            tables[kind] = None, messages
        else:
            headings = list(table.table.columns)
            if headings in headings_seen:
                continue
            headings_seen.append(headings)
            # Samples have the same columns as collars, but two or more rows to a hole.
            holes = table.parts["hole"]
            if kind != "collars" or holes.size < 2 * len(set(holes)):
                tables[kind] = table, messages
        if not is_workbook(Path(path).expanduser()):
            break
    return tables


def _hole_section(title: str, kind: str, table: HoleTable | None, messages: list[str]) -> ReportSection:
    if table is None:
        return ReportSection(title, joined(messages), {"refused": True})
    roles = {name: role for role, name in table.table.roles.items()}
    rows = []
    for name, described in table.table.described().items():
        variable = Variable.of(name, table.parts[roles[name]])
        rows.append(_row(name, described, variable, measured=roles[name] != "hole"))
    for name, values in table.others.items():
        if values.dtype.kind == "f":
            values = np.where(np.isinf(values), np.nan, values)
        variable = Variable.of(name, values)
        rows.append(_row(name, _kind_of(variable) if kind == "intervals" else "ignored", variable))
    holes = table.parts["hole"]
    facts = [f"{holes.size:,} {kind} of {len(set(holes)):,} holes."]
    if table.table.titles:
        facts.append(f"{len(table.table.titles)} line(s) above the headings were skipped.")
    return ReportSection(title, joined([*facts, *messages]), table=ReportTable(_HEADER, rows))


def _database_section(
    database: dict[str, list[PathLike]], hints: DrillholeOptions, already_reported: str
) -> ReportSection:
    surveys = database["surveys"][0] if database["surveys"] else None
    facts = []
    with _collecting_messages() as messages:
        holes = read_drillholes(database["collars"][0], database["intervals"], surveys, hints)
        arrays = holes.content.arrays
        facts.append(f"{len(holes.lines):,} intervals of {len(set(arrays['hole'])):,} holes.")
        bounds = np.column_stack([holes.points.min(axis=0), holes.points.max(axis=0)]).ravel()
        facts.append(f"They span {extent_of(bounds)}.")
    new_messages = [message for message in messages if message not in already_reported]
    note = joined([*facts, *new_messages])
    return ReportSection("The drillholes together", note, {} if facts else {"refused": True})


def _dataset_section(title: str, path: PathLike, hints: ReadOptions, read: Read) -> ReportSection:
    dataset = None
    with _collecting_messages() as messages:
        dataset, roles = read(path, hints)
    if dataset is None:
        return ReportSection(title, joined(messages), {"refused": True})
    rows: list[list[str | int]] = [[name, role, "", ""] for name, role in roles.items()]
    for label, variable in variables_of(dataset):
        if variable is None:
            rows.append([label, "ignored", "", ""])
        else:
            rows.append(_row(label, _kind_of(variable), variable))
    *lines, extent = layout_of(dataset)
    facts = ". ".join(line[0].upper() + line[1:] for line in lines)
    note = joined([f"{facts}. It spans {extent}.", *messages])
    return ReportSection(title, note, table=ReportTable(_HEADER, rows))


def _row(name: str, role: str, variable: Variable, measured: bool = False) -> list[str | int]:
    n_missing = int(np.isnan(variable.values).sum())
    return [name, role, n_missing, contents_of(variable, measured, most=4)]


def _kind_of(variable: Variable) -> str:
    if variable.from_text:
        return "text"
    return "named codes" if variable.names else "numbers"


def layout_of(dataset: Dataset) -> list[str]:
    """Describe a dataset in lines of text: its kind and size, a regular grid's placing, and last its extent."""
    if dataset.IsA("vtkPolyData") and dataset.GetNumberOfPolys():
        return [f"a wireframe of {dataset.GetNumberOfPolys():,} faces", extent_of(dataset.GetBounds())]
    positions = positions_of(dataset)
    if positions.geometry is None:
        kind = "samples" if positions.segments is None else "intervals"
        lines = [f"{positions.present.size:,} {kind}"]
    else:
        active = read_mask(dataset, None)
        hidden = "" if active is None else f", of which {np.count_nonzero(active):,} are active"
        lines = [f"a grid of {by(positions.geometry.shape)} cells{hidden}"]
    grid = positions.grid
    if grid:
        spacing = " ".join(f"{value:.10g}" for value in grid.spacing)
        origin = " ".join(f"{value:.10g}" for value in grid.origin)
        lines.append(f"spacing {spacing}, origin {origin}, azimuth {grid.azimuth:g}")
    return [*lines, extent_of(dataset.GetBounds())]


def extent_of(bounds: Sequence[float] | NDArray[np.float64]) -> str:
    """Describe the ranges of x, y and z, given VTK's six bounds."""
    ranges = zip("xyz", bounds[::2], bounds[1::2], strict=True)
    return ", ".join(f"{axis} {low:.10g} to {high:.10g}" for axis, low, high in ranges)


def variables_of(dataset: Dataset) -> Iterator[tuple[str, Variable | None]]:
    """Yield a label and a variable for every array, and for the first realisation of every ensemble.

    The variable is None for an array that cannot be read as one, such as vectors or an array with infinite values.
    """
    dataset_records = read_records(dataset)
    for on_cells in (True, False):
        names = names_in(attributes(dataset, on_cells))
        ensembles = records.ensembles(records.with_stored(names, dataset_records), dataset_records)
        members = {member for group in ensembles.values() for member in group}
        single_arrays = {name: [name] for name in names if name not in members}
        for name, array_names in (ensembles | single_arrays).items():
            label = f"{name} (first of {len(array_names)} realisations)" if array_names[0] in members else name
            try:
                yield label, read_variable(dataset, ArrayKey(array_names[0], on_cells), dataset_records)
            except InputError:
                yield label, None


def contents_of(variable: Variable, measured: bool = False, most: int = _LISTED) -> str:
    """Describe a variable by the range of its values, or by the proportions of its codes.

    A `measured` variable, such as a coordinate or a depth, is always described by its range.
    """
    values = variable.values[~np.isnan(variable.values)]
    distinct, counts = np.unique(values, return_counts=True)
    if not values.size:
        return "all missing"
    if variable.from_text and distinct.size > most:
        return listing(variable.names.values(), 3)
    if measured:
        return f"{values.min():.10g} to {values.max():.10g}"
    like_codes = distinct.size <= min(GUESSED_AT_MOST, 2 * most) and not (distinct % 1).any()
    if not variable.names and not like_codes:
        return f"{values.min():.6g} to {values.max():.6g}, mean {values.mean():.6g}"
    shares = []
    for code, count in zip(distinct.tolist(), counts, strict=True):
        label = variable.names.get(code, "")
        if not variable.from_text:
            label = f"{code:.0f} {label}"
        shares.append(f"{label.strip()} ({count / values.size:.1%})")
    listed = ", ".join(shares[:most])
    if len(shares) > most:
        listed += f" and {len(shares) - most} more"
    return listed
