"""Reading a drillhole database, and desurveying its intervals into lines in space."""

import functools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.content import HOLE_ARRAYS, Arrays, PointSet
from ..core.errors import InputError, argument, listing, warn
from ..core.geometry import expand
from ..core.variable import name_key
from ..tables.columns import distinct_names
from ..tables.options import DrillholeOptions
from ..tables.units import common_unit, heading_of
from .desurvey import Trace, headings
from .hole_tables import HoleTable, TableSource, as_hole_table, open_hole_table, warn_of_unused_directions
from .joining import TOUCHING, Pieces, account_for_unassayed, joined_columns, split

# A warning names at most this many holes, to stay readable.
_HOLES_NAMED = 20
# A sharper dogleg is an error, as the hole would turn back on itself. The angle is a judgement.
_SHARPEST = np.radians(170)
# A survey draws a warning if it differs by more than this from both its neighbours, while they agree. A judgement too.
_SPIKE = np.radians(20)

Rows = NDArray[np.intp]
Findings = defaultdict[str, list[str]]
"""For each kind of flaw, the holes that have it."""

_NO_ROWS: Rows = np.empty(0, np.intp)


class _Directed(NamedTuple):
    """A collar or survey table, with each hole's rows and each row's direction."""

    table: HoleTable
    rows: dict[str, Rows]
    directions: NDArray[np.float64]


def read_drillholes(
    collars: TableSource,
    intervals: "TableSource | Sequence[TableSource]",
    surveys: "TableSource | None",
    hints: DrillholeOptions,
) -> PointSet:
    """Return a line for every interval, hole by hole and from the top down.

    Each kind of flaw in the data gives one warning, which names the holes that have it.
    """
    given = list(intervals) if isinstance(intervals, list | tuple) else [intervals]
    if not given:
        raise InputError("intervals is an empty list. Give one table of intervals, or several.")
    collar_table, logs, survey_table = _read_tables(collars, given, surveys, hints)
    collared = _by_hole(collar_table)
    logged = [_by_hole(log) for log in logs]
    surveyed = _by_hole(survey_table) if survey_table else {}
    findings: Findings = defaultdict(list)
    for log, holes in zip(logs, logged, strict=True):
        if not collared.keys() & holes.keys():
            raise InputError(
                f"No hole of {log.source} has a collar. It has {listing(dict.fromkeys(log.parts['hole']), 4)}, "
                f"and {collar_table.source} has {listing(collar_table.parts['hole'], 4)}."
            )
        _note_missing_collars(log, holes, collared, findings)
    at_collars = _Directed(collar_table, collared, _directions(collar_table, hints.dips))
    at_surveys = None
    if survey_table:
        _note_missing_collars(survey_table, surveyed, collared, findings)
        at_surveys = _Directed(survey_table, surveyed, _directions(survey_table, hints.dips))

    names = []
    pieces = []
    points = []
    counts = []
    drilled = 0.0
    for key, collar_rows in collared.items():
        name = str(collar_table.parts["hole"][collar_rows[0]])
        stated = collar_table.parts["length"][collar_rows[0]] if "length" in collar_table.parts else np.nan
        sorted_rows = [
            _sorted_intervals(name, log, holes.get(key, _NO_ROWS), stated, findings, len(logs) > 1)
            for log, holes in zip(logs, logged, strict=True)
        ]
        reached = [log.parts["to"][rows].max(initial=0) for log, rows in zip(logs, sorted_rows, strict=True)]
        deepest_survey = survey_table.parts["depth"][surveyed[key]].max() if survey_table and key in surveyed else 0
        length = max(*reached, stated if stated > 0 else deepest_survey)
        drilled += length
        cut = split(logs, sorted_rows, None if hints.background is None else length)
        if not cut.starts.size:
            unlogged = findings["have no intervals"]
            if all(key not in holes for holes in logged):
                unlogged.append(name)
            continue
        trace = _trace(name, key, at_collars, at_surveys, findings)
        depths, sizes = _with_knots(cut.starts, cut.ends, trace.knots())
        names += [name] * cut.starts.size
        pieces.append(cut)
        points.append(trace.at(depths))
        counts += sizes.tolist()
    if not names:
        raise InputError(f"No interval of {logs[0].source} has a length.")
    _warn_of(findings)

    whole = Pieces.joined(pieces)
    columns = joined_columns(logs, whole)
    lengths = np.concatenate([hole.lengths() for hole in pieces])
    account_for_unassayed(columns, lengths, drilled, hints.background)
    array_names = distinct_names([*HOLE_ARRAYS, *columns])
    values = [np.array(names), whole.starts, whole.ends, *columns.values()]
    arrays = dict(zip(array_names, values, strict=True))
    active = array_names[-1] if len(columns) == 1 else None
    return PointSet(np.concatenate(points), Arrays(arrays, active=active), counts)


def _note_missing_collars(
    table: HoleTable, holes: dict[str, Rows], collared: dict[str, Rows], findings: Findings
) -> None:
    for key, rows in holes.items():
        if key not in collared:
            name = str(table.parts["hole"][rows[0]])
            findings[f"of {table.source} have no collar, and were left out"].append(name)


def _warn_of(findings: Findings) -> None:
    for flaw, holes in findings.items():
        if not holes:
            continue
        listed = "; ".join(holes[:_HOLES_NAMED])
        if len(holes) > _HOLES_NAMED:
            listed += f"; and {len(holes) - _HOLES_NAMED} more"
        warn(f"{len(holes):,} hole(s) {flaw}: {listed}.")


def _read_tables(
    collars: TableSource, intervals: list[TableSource], surveys: "TableSource | None", hints: DrillholeOptions
) -> tuple[HoleTable, list[HoleTable], HoleTable | None]:
    """Read the collar, interval and survey tables, and convert all their lengths to one unit."""
    sheets = list(hints.sheet) if isinstance(hints.sheet, tuple) else [hints.sheet] * len(intervals)
    if len(intervals) == 1:  # one workbook may hold all the sheets
        intervals = intervals * len(sheets)
    if len(sheets) != len(intervals):
        raise InputError(f"sheet has {len(sheets)} names for {len(intervals)} tables of intervals.")
    given: list[tuple[str, TableSource, str | None]] = [("collars", collars, None)]
    given += [("intervals", log, sheet) for log, sheet in zip(intervals, sheets, strict=True)]
    if surveys is not None:
        given.append(("surveys", surveys, None))

    opened = []
    headings_read: set[str] = set()
    for kind, table_source, sheet in given:
        table, source = open_hole_table(kind, table_source, replace(hints, sheet=sheet))
        opened.append((kind, table, source))
        headings_read.update(name.casefold() for name in table.columns)
    unused = [name for name in (hints.columns or {}).values() if name and name.casefold() not in headings_read]
    if unused:
        raise InputError(f"columns names {listing(unused)}, which no table has.")
    lengths = [length for _, table, _ in opened for length in table.lengths()]
    unit = common_unit(lengths, hints.length_unit)
    collar_table, *others = (as_hole_table(kind, table, source, unit, hints) for kind, table, source in opened)
    if surveys is None:
        warn_of_unused_directions(collar_table, hints)
        return collar_table, others, None
    return collar_table, others[:-1], others[-1]


def _by_hole(table: HoleTable) -> dict[str, Rows]:
    """Return the rows of each hole, by the `name_key` of its name."""
    rows = defaultdict(list)
    key_of = functools.cache(name_key)
    for row, key in enumerate(map(key_of, table.parts["hole"].tolist())):
        rows[key].append(row)
    return {key: np.array(hole_rows) for key, hole_rows in rows.items()}


def _directions(table: HoleTable, convention: str | None) -> NDArray[np.float64]:
    """Return the hole's direction in every row as a unit vector, or NaN where the row gives none."""
    if "dip" not in table.parts:
        return np.full((table.parts["hole"].size, 3), np.nan)
    dips = table.parts["dip"]
    column = table.table.roles["dip"]
    down = dips < 0
    up = dips > 0
    if convention is None and down.any() and up.any():
        raise InputError(
            f"{column!r} is negative in {table.where(int(down.argmax()))} and positive in "
            f"{table.where(int(up.argmax()))}. If some holes go up, pass "
            + argument("dips", "negative_down")
            + " or 'positive_down'."
        )
    if convention is None and not down.any() and any(word.startswith("inc") for word in heading_of(column).words):
        raise InputError(
            f"{column!r} in {table.source} may count from the vertical or from the horizontal. "
            "Pass " + argument("dips", "from_vertical") + " or 'positive_down'."
        )
    by_convention = {None: np.abs(dips), "negative_down": -dips, "positive_down": dips, "from_vertical": 90 - dips}
    plunges = by_convention[convention]
    azimuths = np.where(np.abs(plunges) == 90, 0, table.parts.get("azimuth", np.nan))
    for bad, problem in (
        (np.abs(plunges) > 90, "a dip beyond the vertical"),
        (~np.isnan(plunges) & ~(np.abs(azimuths) <= 720), "an inclined hole without a true azimuth"),
    ):
        if bad.any():
            row = int(bad.argmax())
            raise InputError(f"The hole {table.parts['hole'][row]} has {problem} in {table.where(row)}.")
    bearing = table.table.roles.get("azimuth", "")
    if {"mag", "magnetic"} & set(heading_of(bearing).words):
        warn(f"{bearing!r} of {table.source} was used as it is. If it is magnetic, correct it to the grid's north.")
    return headings(azimuths, plunges)


def _trace(name: str, key: str, collars: _Directed, surveys: _Directed | None, findings: Findings) -> Trace:
    """Check one hole's collar and surveys, and return its path. A hole with no direction is vertical."""
    collar, at_collar = _collar(name, key, collars)
    has_direction = not np.isnan(at_collar).any()
    if surveys is None or key not in surveys.rows:
        if not has_direction:
            at_collar = np.array([0, 0, -1.0])
            parts = collars.table.parts
            lacks_only_dip = "dip" in parts and "azimuth" in parts and parts["azimuth"][collars.rows[key][0]] > 0
            if surveys or lacks_only_dip:
                findings["have no survey, and were taken as vertical"].append(name)
        return Trace(collar, np.zeros(1), at_collar[None])

    depths, directions = _surveys(name, key, surveys)
    if depths[0] > 0:
        depths = np.append(0, depths)
        directions = np.vstack([at_collar if has_direction else directions[0], directions])
    trace = Trace(collar, depths, directions)
    sharp = trace.doglegs > _SHARPEST
    if sharp.any():
        raise InputError(f"The hole {name} turns back on itself below {depths[sharp.argmax()]:g}. Check its dips.")
    neighbours_agree = (directions[:-2] * directions[2:]).sum(axis=1) > np.cos(_SPIKE / 2)
    far_from_both = np.minimum(trace.doglegs[:-1], trace.doglegs[1:]) > _SPIKE
    spikes = neighbours_agree & far_from_both
    if spikes.any():
        depth = depths[1 + spikes.argmax()]
        findings["have a survey far off both its neighbours, which was used"].append(f"{name} at {depth:g}")
    return trace


def _collar(name: str, key: str, collars: _Directed) -> tuple[NDArray, NDArray]:
    """Return a hole's collar and its direction there, which may be NaN. Repeated rows must agree."""
    rows = collars.rows[key]
    points = np.column_stack([collars.table.parts[axis][rows] for axis in "xyz"])
    directions = collars.directions[rows]
    is_given = ~np.isnan(directions).any(axis=1)
    direction = directions[is_given.argmax()]
    moved = (points != points[0]).any(axis=1)
    turned = (np.abs(directions - direction) > 1e-9).any(axis=1)
    differing = rows[moved | turned]
    if differing.size:
        raise InputError(
            f"The hole {name} has two collars: {collars.table.where(rows[0])} and {collars.table.where(differing[0])}."
        )
    return points[0], direction


def _surveys(name: str, key: str, surveys: _Directed) -> tuple[NDArray, NDArray]:
    """Return the depths and directions of a hole's surveys from the top down. Repeated rows must agree."""
    all_depths = surveys.table.parts["depth"]
    rows = surveys.rows[key]
    rows = rows[np.argsort(all_depths[rows], kind="stable")]
    depths = all_depths[rows]
    directions = surveys.directions[rows]
    repeated = np.append(False, np.diff(depths) < TOUCHING)
    turned = (np.abs(directions - np.roll(directions, 1, axis=0)) > 1e-9).any(axis=1)
    bad = (repeated & turned) | (depths < 0)
    if bad.any():
        row = int(bad.argmax())
        problem = "a survey above its collar" if depths[row] < 0 else f"two different surveys at {depths[row]:g}"
        raise InputError(f"The hole {name} has {problem}: {surveys.table.where(rows[row])}.")
    return depths[~repeated], directions[~repeated]


def _sorted_intervals(
    name: str, log: HoleTable, rows: Rows, length: float, findings: Findings, several_logs: bool
) -> Rows:
    """Return the rows of a hole's intervals of positive length from the top down, and note gaps and overlaps."""
    starts = log.parts["from"]
    ends = log.parts["to"]
    bad = rows[(ends[rows] < starts[rows]) | (starts[rows] < 0)]
    if bad.size:
        raise InputError(f"The hole {name} goes from {starts[bad[0]]:g} to {ends[bad[0]]:g} in {log.where(bad[0])}.")
    empty = ends[rows] == starts[rows]
    flaws = {"have intervals without length, which were left out": [f"{depth:g}" for depth in starts[rows[empty]]]}
    rows = rows[~empty]
    rows = rows[np.lexsort((ends[rows], starts[rows]))]
    reached = np.maximum.accumulate(ends[rows])[:-1]
    tails = starts[rows[1:]]
    heads = ends[rows[1:]]
    for flaw, upper, lower in (
        ("have overlapping intervals, which all count", tails, np.minimum(reached, heads)),
        ("have gaps between intervals", reached, tails),
        ("have intervals beyond their end", np.array([length]), np.array([ends[rows].max(initial=0)])),
    ):
        flaws[flaw] = [f"{upper[at]:g} to {lower[at]:g}" for at in np.flatnonzero(lower - upper > TOUCHING)]
    for flaw, spans in flaws.items():
        if not spans:
            continue
        where = f"{name} at {', '.join(spans[:3])}"
        if len(spans) > 3:
            where += f" and {len(spans) - 3} more"
        finding = f"of {log.source} {flaw}" if several_logs else flaw
        findings[finding].append(where)
    return rows


def _with_knots(starts: NDArray, ends: NDArray, knots: NDArray) -> tuple[NDArray, NDArray[np.int64]]:
    """Return the depths of the points of all intervals, including the knots within them, and the count for each."""
    first = np.searchsorted(knots, starts + TOUCHING)
    stop = np.searchsorted(knots, ends - TOUCHING)
    sizes = np.maximum(stop - first, 0) + 2
    interval, rank = expand(sizes)
    knot = np.minimum(first[interval] + rank - 1, knots.size)
    depths = np.append(knots, 0)[knot]
    depths[rank == 0] = starts
    depths[rank == sizes[interval] - 1] = ends
    return depths, sizes
