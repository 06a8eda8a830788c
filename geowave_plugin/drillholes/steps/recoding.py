"""Grouping the rocks of a log into the few that are modelled."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core import records
from ...core.categories import Categories, numbered
from ...core.content import HOLE_ARRAYS, Arrays
from ...core.errors import InputError, argument, listing, warn
from ...core.records import LEGEND, make_record
from ...core.variable import Variable, name_key
from ...grids.arrays import (
    ArrayKey,
    active_in,
    attributes,
    choose_array,
    names_in,
    read_records,
    read_variable,
    require_dataset,
)
from ...grids.ensembles import read_ensemble, trend_arrays
from ...grids.samples import as_table, from_cells
from ...transforms.indicators import shortest
from ..options import RecodeOptions
from .holes import is_lines

# A message lists at most this many rock names, to stay readable.
_MOST_REPORTED = 40

Groups = Mapping[Any, tuple[str, ...]]


def recode(data: Any, options: RecodeOptions) -> Arrays:
    """Replace logged rocks by the codes of their groups, and return the array with its legend.

    Rocks that are in no group become missing values, with a warning.
    """
    if as_table(data) is not None:
        raise InputError("recode takes a dataset, not a table. Read it with gw.read or gw.read_drillholes first.")
    require_dataset(data, "data")
    if options.groups is None:
        raise InputError("recode needs groups, such as 'Cover: soil, gravel | Ore: *breccia*'.")
    known = read_records(data)
    arrays = names_in(data.GetCellData())
    ensembles = records.ensembles(arrays, known)
    meant = options.scalars or active_in(data.GetCellData())
    name = meant if meant in ensembles else records.owner_of(meant, ensembles, {})
    if name:
        return _recode_ensemble(data, name, options)
    choice = _logged_array(data, options)
    variable = read_variable(data, choice)
    labels = _labels(variable)
    categories, table, left_out = _grouping(labels, choice.name, options)
    if left_out:
        warn(_report(data, choice, variable, left_out))
    values = table[np.searchsorted([*labels, np.nan], variable.values)]
    dtype, nodata = categories.storage(bool(np.isnan(values).any()))
    name = options.name or choice.name
    stored = np.nan_to_num(values, nan=nodata or 0).astype(dtype)
    return Arrays({name: stored}, {LEGEND + name: make_record(categories, nodata)}, choice.on_cells, name)


def _recode_ensemble(result: Any, name: str, options: RecodeOptions) -> Arrays:
    """Recode all the realisations, since they share one legend, and remove the summaries of the old codes."""
    ensemble = read_ensemble(result, name)
    known = read_records(result)
    arrays = names_in(result.GetCellData())
    if ensemble.categories is None:
        raise InputError(f"{name!r} holds values, and recode is for rock types.")
    labels = dict(zip(map(float, ensemble.categories.codes), ensemble.categories.labels, strict=True))
    categories, table, left_out = _grouping(labels, name, options)
    if np.isnan(table[:-1]).any():
        raise InputError(
            f"Every rock of the realisations needs a group. Name {listing(left_out.values())}, or give "
            + argument("others")
            + "."
        )
    dtype, nodata = categories.storage(bool(np.isnan(ensemble.values(0)).any()))
    new = options.name or name
    codes = np.nan_to_num(table, nan=nodata or 0).astype(dtype)
    members = {
        records.member_name(new, index): codes[np.searchsorted([*labels, np.nan], ensemble.values(index))]
        for index in range(len(ensemble))
    }
    facts = {key: value for key, value in (ensemble.record or {}).items() if key in ("method", "seed", "n_hard_data")}
    resolved = {"recoded": name, "data_scalars": ensemble.source_array("data_scalars")}
    record = make_record(categories, nodata, **facts, n_realisations=len(ensemble), options=resolved)
    trends = trend_arrays(result, new)
    stale = [*records.members(new, arrays, known), *records.summary_arrays(new, known), records.SUMMARY + new, *trends]
    return Arrays(members, {records.ENSEMBLE + new: record}, True, next(iter(members)), stale)


def _grouping(labels: Mapping[float, str], array: str, options: RecodeOptions) -> tuple[Categories, NDArray, dict]:
    """Return the groups as categories, a look-up table of new codes, and the labels that no group names.

    The table has one entry for each label, and a last entry of NaN for missing values.
    """
    group_of = {value: groups[0] for value, label in labels.items() if (groups := _groups_of(label, options.groups))}
    if not group_of:
        raise InputError(f"groups names no rock of {array!r}, which has {listing(labels.values(), _MOST_REPORTED)}.")
    for label in labels.values():
        groups = _groups_of(label, options.groups)
        if len(groups) > 1:
            raise InputError(f"groups puts {label!r} in {listing(groups)}. Name it exactly in one of them.")
    named = [rock for rocks in options.groups.values() for rock in rocks]
    unknown = [rock for rock in named if not any(_matches(rock, label) for label in labels.values())]
    if unknown:
        warn(f"groups names {listing(unknown)}, which {array!r} lacks. Check the spelling.")
    kept = [group for group in (*options.groups, options.others) if group is not None]
    if not kept:
        raise InputError("groups leaves out every rock.")
    categories, codes = numbered(kept)
    table = np.array([codes.get(group_of.get(value, options.others), np.nan) for value in labels] + [np.nan])
    return (
        categories,
        table,
        {value: labels[value] for value in labels if value not in group_of and options.others is None},
    )


def _labels(variable: Variable) -> dict[float, str]:
    """Return the label of every value that occurs, in ascending order of value."""
    present = np.unique(variable.values[~np.isnan(variable.values)]).tolist()
    return {value: variable.names.get(value) or shortest(value) for value in present}


def _matches(pattern: str, label: str) -> bool:
    """Return whether a label matches a pattern, in which * stands for any text and case is ignored."""
    parts = name_key(re.sub(r"^(-?\d+)\.0$", r"\1", pattern)).split("*")
    return name_key(pattern) == name_key(label) or bool(re.fullmatch(".*".join(map(re.escape, parts)), name_key(label)))


def _groups_of(label: str, groups: Groups) -> list[Any]:
    """Return the groups that name a rock exactly, or else the groups with a wildcard pattern that matches it."""
    exact = [group for group, rocks in groups.items() if name_key(label) in map(name_key, rocks)]
    return exact or [group for group, rocks in groups.items() if any(_matches(rock, label) for rock in rocks)]


def _logged_array(data: Any, options: RecodeOptions) -> ArrayKey:
    """Choose the array that was named, or else the array that holds most of the rocks that the groups name."""
    choices = [ArrayKey(name, side) for side in (True, False) for name in names_in(attributes(data, side))]
    choices = [choice for choice in choices if choice.name not in HOLE_ARRAYS]
    if options.scalars is not None or len(choices) < 2:
        return choose_array(data, options.scalars or (choices[0].name if choices else None), "data", "scalars")
    named = [rock for rocks in options.groups.values() for rock in rocks]
    n_matches = {}
    for choice in choices:
        if attributes(data, choice.on_cells).GetAbstractArray(choice.name).GetNumberOfComponents() == 1:
            labels = list(_labels(read_variable(data, choice)).values())[:1000]
            n_matches[choice] = sum(any(_matches(rock, label) for label in labels) for rock in named)
    best = [choice for choice, count in n_matches.items() if count == max(n_matches.values())]
    if len(best) != 1:
        raise InputError(
            f"The groups fit {listing(choice.name for choice in best)} equally. Choose one with "
            + argument("scalars")
            + "."
        )
    return best[0]


def _report(data: Any, choice: ArrayKey, variable: Variable, left_out: Mapping[float, str]) -> str:
    """Describe the rocks that were left out, ranked by their logged length or their number of samples."""
    amounts: NDArray = np.ones(variable.values.size)
    values = variable.values
    unit = "samples"
    if choice.on_cells and is_lines(data):
        pieces = from_cells(data, variable)
        assert pieces.points is not None
        assert pieces.ends is not None
        values = pieces.variable.values
        amounts = np.linalg.norm(pieces.ends - pieces.points, axis=1)
        unit = "length"
    sums = {label: amounts[values == value].sum() for value, label in left_out.items()}
    ranked = sorted(sums, key=lambda label: -sums[label])
    total = amounts[~np.isnan(values)].sum()
    listed = ", ".join(f"{label!r} {sums[label]:,.1f}".removesuffix(".0") for label in ranked[:_MOST_REPORTED])
    rest = f" and {len(ranked) - _MOST_REPORTED} more" * (len(ranked) > _MOST_REPORTED)
    return (
        f"{len(sums)} rock(s) of {choice.name!r} are in no group and were left out, {sum(sums.values()) / total:.1%} "
        f"of what was logged. By {unit}: {listed}{rest}."
    )
