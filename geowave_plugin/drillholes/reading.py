"""Reading a drillhole database, and desurveying its intervals into lines in space."""

import functools
from collections import defaultdict
from dataclasses import replace
from typing import Any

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
from .hole_tables import HoleTable, as_hole_table, open_hole_table, warn_of_unused_directions
from .joining import TOUCHING, Pieces, account_for_unassayed, joined_columns, split

# A warning names at most this many holes, to stay readable.
_HOLES_NAMED = 20
# A dogleg above the first angle is an error, as the hole would turn back on itself. A survey that differs from both its
# neighbours by more than the second, while they agree, draws a warning. Both angles are judgements.
_SHARPEST, _SPIKE = np.radians([170, 20])

Rows = dict[str, NDArray[np.intp]]
Findings = defaultdict[str, list[str]]


def read_drillholes(collars: Any, intervals: Any, surveys: Any, hints: DrillholeOptions) -> PointSet:
    """Return a line for every interval, hole by hole and from the top down.

    Each kind of flaw in the data gives one warning, which names the holes that have it.
    """
    given = list(intervals) if isinstance(intervals, list | tuple) else [intervals]
    if not given:
        raise InputError("intervals is an empty list. Give one table of intervals, or several.")
    collar_table, logs, survey_table = _read_tables(collars, given, surveys, hints)
    tables = [collar_table, *logs, *([survey_table] if survey_table else [])]
    collared = _by_hole(collar_table)
    logged = list(map(_by_hole, logs))
    surveyed = _by_hole(survey_table) if survey_table else {}
    findings: Findings = defaultdict(list)
    for table, holes in zip(tables[1:], [*logged, surveyed], strict=False):
        if table is not survey_table and not collared.keys() & holes.keys():
            raise InputError(
                f"No hole of {table.source} has a collar. It has {listing(dict.fromkeys(table.parts['hole']), 4)}, "
                f"and {collar_table.source} has {listing(collar_table.parts['hole'], 4)}."
            )
        for rows in (rows for key, rows in holes.items() if key not in collared):
            findings[f"of {table.source} have no collar, and were left out"].append(str(table.parts["hole"][rows[0]]))
    directions = [_directions(table, hints.dips) for table in (collar_table, survey_table)]
    names = []
    pieces = []
    points = []
    counts = []
    drilled = 0.0
    for key, collar_rows in collared.items():
        name = str(collar_table.parts["hole"][collar_rows[0]])
        stated = collar_table.parts["length"][collar_rows[0]] if "length" in collar_table.parts else np.nan
        sorted_rows = [
            _sorted_intervals(name, log, holes.get(key, np.empty(0, np.intp)), stated, findings, len(logs) > 1)
            for log, holes in zip(logs, logged, strict=True)
        ]
        reached = [log.parts["to"][rows].max(initial=0) for log, rows in zip(logs, sorted_rows, strict=True)]
        deepest_survey = survey_table.parts["depth"][surveyed[key]].max() if survey_table and key in surveyed else 0
        drilled += (length := max(*reached, stated if stated > 0 else deepest_survey))
        cut = split(logs, sorted_rows, None if hints.background is None else length)
        if not cut.starts.size:
            findings["have no intervals"] += [name] * all(key not in holes for holes in logged)
            continue
        trace = _trace(name, collar_table, collar_rows, survey_table, surveyed.get(key), directions, findings)
        depths, sizes = _with_knots(cut.starts, cut.ends, trace.knots())
        names += [name] * cut.starts.size
        pieces.append(cut)
        points.append(trace.at(depths))
        counts += sizes.tolist()
    if not names:
        raise InputError(f"No interval of {logs[0].source} has a length.")
    for flaw, listed in ((flaw, listed) for flaw, listed in findings.items() if listed):
        rest = f"; and {len(listed) - _HOLES_NAMED} more" * (len(listed) > _HOLES_NAMED)
        warn(f"{len(listed):,} hole(s) {flaw}: {'; '.join(listed[:_HOLES_NAMED])}{rest}.")
    whole = Pieces.joined(pieces)
    columns = joined_columns(logs, whole)
    account_for_unassayed(columns, np.concatenate([hole.lengths() for hole in pieces]), drilled, hints.background)
    values = [np.array(names), whole.starts, whole.ends, *columns.values()]
    arrays = dict(zip(distinct_names([*HOLE_ARRAYS, *columns]), values, strict=True))
    return PointSet(np.concatenate(points), Arrays(arrays, active=[*arrays][3] if len(arrays) == 4 else None), counts)


def _read_tables(
    collars: Any, intervals: list[Any], surveys: Any, hints: DrillholeOptions
) -> tuple[HoleTable, list[HoleTable], HoleTable | None]:
    """Read the collar, interval and survey tables, and convert all their lengths to one unit."""
    sheets = list(hints.sheet) if isinstance(hints.sheet, tuple) else [hints.sheet] * len(intervals)
    intervals = intervals * len(sheets) if len(intervals) == 1 else intervals
    if len(sheets) != len(intervals):
        raise InputError(f"sheet has {len(sheets)} names for {len(intervals)} tables of intervals.")
    given = [
        ("collars", collars, None),
        *(("intervals", *table_and_sheet) for table_and_sheet in zip(intervals, sheets, strict=True)),
    ]
    given += [("surveys", surveys, None)] * (surveys is not None)
    opened = [(kind, *open_hole_table(kind, source, replace(hints, sheet=sheet))) for kind, source, sheet in given]
    known = {name.casefold() for _, table, _ in opened for name in table.columns}
    unused = [name for name in (hints.columns or {}).values() if name and name.casefold() not in known]
    if unused:
        raise InputError(f"columns names {listing(unused)}, which no table has.")
    unit = common_unit([length for _, table, _ in opened for length in table.lengths()], hints.length_unit)
    collar_table, *logs = (as_hole_table(*entry, unit, hints) for entry in opened)
    if surveys is None:
        warn_of_unused_directions(collar_table, hints)
        return collar_table, logs, None
    return collar_table, logs[:-1], logs[-1]


def _by_hole(table: HoleTable) -> Rows:
    rows = defaultdict(list)
    key_of = functools.cache(name_key)
    for row, key in enumerate(map(key_of, table.parts["hole"].tolist())):
        rows[key].append(row)
    return {key: np.array(hole_rows) for key, hole_rows in rows.items()}


def _directions(table: HoleTable | None, convention: str | None) -> NDArray[np.float64]:
    """Return the hole's direction in every row as a unit vector, or NaN where the row gives none."""
    if table is None or "dip" not in table.parts:
        return np.full((0 if table is None else table.parts["hole"].size, 3), np.nan)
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
    plunges = {None: np.abs(dips), "negative_down": -dips, "positive_down": dips, "from_vertical": 90 - dips}[
        convention
    ]
    azimuths = np.where(np.abs(plunges) == 90, 0, table.parts.get("azimuth", np.nan))
    for bad, problem in (
        (np.abs(plunges) > 90, "a dip beyond the vertical"),
        (~np.isnan(plunges) & ~(np.abs(azimuths) <= 720), "an inclined hole without a true azimuth"),
    ):
        if bad.any():
            row = int(bad.argmax())
            raise InputError(f"The hole {table.parts['hole'][row]} has {problem} in {table.where(row)}.")
    if {"mag", "magnetic"} & set(heading_of(bearing := table.table.roles.get("azimuth", "")).words):
        warn(f"{bearing!r} of {table.source} was used as it is. If it is magnetic, correct it to the grid's north.")
    return headings(azimuths, plunges)


def _trace(
    name: str,
    collar_table: HoleTable,
    collar_rows: NDArray,
    survey_table: HoleTable | None,
    rows: Any,
    directions: list[NDArray],
    findings: Findings,
) -> Trace:
    """Check one hole's collar and surveys, and return its path. A hole with no direction is vertical."""
    places = np.column_stack([collar_table.parts[axis][collar_rows] for axis in "xyz"])
    aimed = collar_rows[~np.isnan(directions[0][collar_rows]).any(axis=1)]
    at_collar = directions[0][aimed[0] if aimed.size else collar_rows[0]]
    turned = (np.abs(directions[0][collar_rows] - at_collar) > 1e-9).any(axis=1)
    if collar_rows.size > 1 and (moved := (places != places[0]).any(axis=1) | turned).any():
        raise InputError(
            f"The hole {name} has two collars: {collar_table.where(collar_rows[0])} and "
            f"{collar_table.where(collar_rows[moved][0])}."
        )
    if survey_table is None or rows is None:
        if np.isnan(at_collar).any():
            at_collar = np.array([0, 0, -1.0])
            if survey_table or (
                "dip" in collar_table.parts
                and collar_table.parts.get("azimuth", 0 * collar_table.parts["x"])[collar_rows[0]] > 0
            ):
                findings["have no survey, and were taken as vertical"].append(name)
        return Trace(places[0], np.zeros(1), at_collar[None])
    rows = rows[np.argsort(survey_table.parts["depth"][rows], kind="stable")]
    depths = survey_table.parts["depth"][rows]
    survey_directions = directions[1][rows]
    repeated = np.append(False, np.diff(depths) < TOUCHING)
    bad = (repeated & (np.abs(survey_directions - np.roll(survey_directions, 1, axis=0)) > 1e-9).any(axis=1)) | (
        depths < 0
    )
    if bad.any():
        row = int(bad.argmax())
        problem = "a survey above its collar" if depths[row] < 0 else f"two different surveys at {depths[row]:g}"
        raise InputError(f"The hole {name} has {problem}: {survey_table.where(rows[row])}.")
    depths = depths[~repeated]
    survey_directions = survey_directions[~repeated]
    if depths[0] > 0:
        depths = np.append(0, depths)
        survey_directions = np.vstack(
            [survey_directions[0] if np.isnan(at_collar).any() else at_collar, survey_directions]
        )
    trace = Trace(places[0], depths, survey_directions)
    sharp = trace.doglegs > _SHARPEST
    if sharp.any():
        raise InputError(f"The hole {name} turns back on itself below {depths[sharp.argmax()]:g}. Check its dips.")
    back = (survey_directions[:-2] * survey_directions[2:]).sum(axis=1) > np.cos(_SPIKE / 2)
    spikes = back & (np.minimum(trace.doglegs[:-1], trace.doglegs[1:]) > _SPIKE)
    if spikes.any():
        findings["have a survey far off both its neighbours, which was used"].append(
            f"{name} at {depths[1:][spikes.argmax()]:g}"
        )
    return trace


def _sorted_intervals(
    name: str, logs: HoleTable, rows: NDArray, length: float, findings: Findings, several: bool
) -> NDArray[np.intp]:
    """Return the rows of a hole's intervals of positive length from the top down, and note gaps and overlaps."""
    starts = logs.parts["from"]
    ends = logs.parts["to"]
    bad = rows[(ends[rows] < starts[rows]) | (starts[rows] < 0)]
    if bad.size:
        raise InputError(f"The hole {name} goes from {starts[bad[0]]:g} to {ends[bad[0]]:g} in {logs.where(bad[0])}.")
    empty = ends[rows] == starts[rows]
    flaws = {"have intervals without length, which were left out": [f"{depth:g}" for depth in starts[rows[empty]]]}
    rows = rows[~empty][np.lexsort((ends[rows[~empty]], starts[rows[~empty]]))]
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
        if spans:
            findings[f"of {logs.source} " * several + flaw].append(
                f"{name} at {', '.join(spans[:3])}" + f" and {len(spans) - 3} more" * (len(spans) > 3)
            )
    return rows


def _with_knots(starts: NDArray, ends: NDArray, knots: NDArray) -> tuple[NDArray, NDArray[np.int64]]:
    """Return the depths of the points of all intervals, including the knots within them, and the count for each."""
    first = np.searchsorted(knots, starts + TOUCHING)
    sizes = np.maximum(np.searchsorted(knots, ends - TOUCHING) - first, 0) + 2
    interval, rank = expand(sizes)
    inner = np.append(knots, 0)[np.minimum(first[interval] + rank - 1, knots.size)]
    return np.where(rank == 0, starts[interval], np.where(rank == sizes[interval] - 1, ends[interval], inner)), sizes
