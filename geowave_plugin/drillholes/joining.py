"""Merging several interval tables into one, and accounting for core that has no assay."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.errors import InputError, argument, inform, listing, warn
from ..core.geometry import expand
from ..tables.assays import grades_among
from ..tables.columns import distinct_names
from .hole_tables import HoleTable

# Depths that differ by less than this are equal. It is a margin for rounding error, far below any logged length.
TOUCHING = 1e-6
# If more than this fraction of the core is unassayed there is a warning, and otherwise a note. It is a judgement.
_NOTABLE = 0.1


class Pieces(NamedTuple):
    """Merged intervals, and the rows of the original tables that cover them."""

    starts: NDArray[np.float64]
    ends: NDArray[np.float64]
    sources: NDArray[np.intp]  # three rows: the index of a table, of a merged interval, and of a row of that table

    @classmethod
    def joined(cls, holes: Sequence["Pieces"]) -> "Pieces":
        """Concatenate the intervals of several holes."""
        starts, ends, sources = (np.concatenate(arrays, axis=-1) for arrays in zip(*holes, strict=True))
        sizes = np.array([hole.starts.size for hole in holes])
        firsts = sizes.cumsum() - sizes
        sources[1] += np.repeat(firsts, [hole.sources.shape[1] for hole in holes])
        return cls(starts, ends, sources)

    def lengths(self) -> NDArray[np.float64]:
        """Return the lengths of one hole's intervals, less any part that an earlier interval overlaps."""
        reached = np.maximum.accumulate(np.append(0, self.ends))[:-1]
        return np.maximum(self.ends - np.maximum(self.starts, reached), 0)


def split(logs: Sequence[HoleTable], rows: Sequence[NDArray[np.intp]], filled_to: float | None) -> Pieces:
    """Cut a hole's intervals at the boundaries of every table.

    With `filled_to`, any gap between the collar and that depth becomes an interval too.
    """
    spans = [(log.parts["from"][log_rows], log.parts["to"][log_rows]) for log, log_rows in zip(logs, rows, strict=True)]
    if len(logs) == 1 and filled_to is None:
        starts, ends = spans[0]
        return Pieces(starts, ends, np.array([np.zeros_like(rows[0]), np.arange(starts.size), rows[0]]))
    boundaries = [np.concatenate(span) for span in spans]
    if filled_to is not None:
        boundaries.append(np.array([0, filled_to]))
    cuts = np.unique(np.concatenate(boundaries))
    cuts = cuts[np.diff(cuts, prepend=-np.inf) > TOUCHING]
    by_table = []
    for table, (log_rows, span) in enumerate(zip(rows, spans, strict=True)):
        first, last = (np.searchsorted(cuts, depths + TOUCHING, "right") - 1 for depths in span)
        interval, rank = expand(last - first)
        by_table.append([np.full(rank.size, table), first[interval] + rank, log_rows[interval]])
    sources = np.concatenate(by_table, axis=1)
    logged = np.bincount(sources[1], minlength=cuts[1:].size) > 0
    kept = logged if filled_to is None else np.ones_like(logged)
    sources[1] = kept.cumsum()[sources[1]] - 1
    return Pieces(cuts[:-1][kept], cuts[1:][kept], sources)


def joined_columns(logs: Sequence[HoleTable], pieces: Pieces) -> dict[str, NDArray]:
    """Return all the tables' columns on the merged intervals. Columns of one name are merged unless they disagree."""
    columns: dict[str, NDArray] = {}
    units: dict[str, str | None] = {}
    for table, log in enumerate(logs):
        covered, rows = pieces.sources[1:, pieces.sources[0] == table]
        for name, column in log.others.items():
            values = _in_pieces(name, column[rows], covered, pieces.starts.size)
            unit = log.table.unit(name)
            first = units.setdefault(name, unit)
            if first and unit and unit != first:
                warn(f"{name!r} is in {unit} in {log.source} and in {first} before, so it was named '{name} {unit}'.")
                name = f"{name} {unit}"
            earlier = columns.get(name)
            if earlier is not None and earlier.dtype.kind == values.dtype.kind:
                merged = np.where(_blank(earlier), values, earlier)
                if (_blank(values) | (merged == values)).all():
                    columns[name] = merged
                    continue
            other = distinct_names([*columns, name])[-1]
            columns[other] = values
            if other != name:
                warn(f"{name!r} of {log.source} disagrees with that of an earlier table, and was named {other!r}.")
    return columns


def _in_pieces(name: str, values: NDArray, covered: NDArray[np.intp], count: int) -> NDArray:
    """Return a column on the merged intervals. Overlapping grades are averaged; of other values the last is kept."""
    present = ~_blank(values)
    values = values[present]
    covered = covered[present]
    counts = np.bincount(covered, minlength=count)
    if counts.max() > 1 and grades_among({name: values}):
        return np.bincount(covered, values, count) / np.where(counts, counts, np.nan)
    last = np.full(count, -1)
    np.maximum.at(last, covered, np.arange(covered.size))
    blank = "" if values.dtype.kind == "U" else np.nan
    return np.append(values, blank)[last]  # -1 picks the blank


def account_for_unassayed(
    columns: dict[str, NDArray], lengths: NDArray, drilled: float, background: float | Mapping[str, float] | None
) -> None:
    """Report the core that has no assay, or give it the background grade in place. `lengths` exclude overlaps."""
    grades = grades_among(columns)
    assayed = np.zeros(lengths.size, bool)
    for name in grades:
        assayed |= ~np.isnan(columns[name])
    if background is None:
        share = 1 - lengths[assayed].sum() / drilled
        if grades and share > 1e-4:
            tell = warn if share > _NOTABLE else inform
            tell(
                f"Of a length of {drilled:,.6g} that was drilled, {share:.1%} has no assay of {listing(grades)}. It is "
                "skipped, so grades will spread into it. If it was left as waste, give its grade with "
                + argument("background")
                + "."
            )
        return
    numeric = [name for name, values in columns.items() if values.dtype.kind == "f"]
    wanted = background if isinstance(background, Mapping) else dict.fromkeys(grades, background)
    if not wanted or not set(wanted) <= set(numeric):
        raise InputError(
            f"background must name columns of numbers, and the intervals have {listing(numeric)}. "
            f"It names {listing(wanted)}."
        )
    for name, grade in wanted.items():
        blank = np.isnan(columns[name]) if isinstance(background, Mapping) else ~assayed
        columns[name][blank] = grade
        inform(
            f"{name!r} was set to {grade:g} along {lengths[blank].sum():,.6g} of the {drilled:,.6g} that was drilled."
        )


def _blank(values: NDArray) -> NDArray[np.bool_]:
    return values == "" if values.dtype.kind == "U" else np.isnan(values)
