"""Grouping the rocks of a log into the few that are modelled."""

import re
from collections.abc import Collection, Mapping
from itertools import chain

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
from ...grids.types import Dataset, Grid
from ...transforms.indicators import shortest
from ..options import RecodeOptions, Rock, RockGroups
from .holes import is_lines

# A message lists at most this many rock names, to stay readable.
_MOST_REPORTED = 40
# When the logged array is guessed, at most this many of an array's labels are tried, which bounds the time.
_MOST_TRIED = 1000


def recode(data: Dataset, options: RecodeOptions) -> Arrays:
    """Replace logged rocks by the codes of their groups, and return the array with its legend.

    Rocks that are in no group become missing values, with a warning.
    """
    if as_table(data) is not None:
        raise InputError("recode takes a dataset, not a table. Read it with gw.read or gw.read_drillholes first.")
    require_dataset(data, "data")
    if options.groups is None:
        raise InputError("recode needs groups, such as 'Cover: soil, gravel | Ore: *breccia*'.")
    ensembles = records.ensembles(names_in(data.GetCellData()), read_records(data))
    meant = options.scalars or active_in(data.GetCellData())
    name = meant if meant in ensembles else records.owner_of(meant, ensembles, {})
    if name:
        return _recode_ensemble(data, name, options)

    choice = _logged_array(data, options)
    variable = read_variable(data, choice)
    labels = _labels(variable)
    categories, table, left_out = _grouping(labels, choice.name, options)
    if left_out:
        warn(_left_out_warning(data, choice, variable, left_out))
    values = table[np.searchsorted([*labels, np.nan], variable.values)]
    dtype, nodata = categories.storage(bool(np.isnan(values).any()))
    name = options.name or choice.name
    stored = np.nan_to_num(values, nan=nodata or 0).astype(dtype)
    return Arrays({name: stored}, {LEGEND + name: make_record(categories, nodata)}, choice.on_cells, name)


def _recode_ensemble(result: Grid, name: str, options: RecodeOptions) -> Arrays:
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
    members = {}
    for index in range(len(ensemble)):
        positions = np.searchsorted([*labels, np.nan], ensemble.values(index))
        members[records.member_name(new, index)] = codes[positions]

    old_record = ensemble.record or {}
    facts = {key: value for key, value in old_record.items() if key in ("method", "seed", "n_hard_data")}
    resolved = {"recoded": name, "data_scalars": ensemble.source_array("data_scalars")}
    record = make_record(categories, nodata, **facts, n_realisations=len(ensemble), options=resolved)
    stale = [
        *records.members(new, arrays, known),
        *records.summary_arrays(new, known),
        records.SUMMARY + new,
        *trend_arrays(result, new),
    ]
    return Arrays(members, {records.ENSEMBLE + new: record}, active=records.member_name(new, 0), replaces=stale)


def _grouping(
    labels: Mapping[float, str], array: str, options: RecodeOptions
) -> tuple[Categories, NDArray[np.float64], dict[float, str]]:
    """Return the groups as categories, a look-up table of new codes, and the labels that no group names.

    The table has one entry for each label, and a last entry of NaN for missing values.
    """
    group_of = {}
    for value, label in labels.items():
        groups = _groups_of(label, options.groups)
        if len(groups) > 1:
            raise InputError(f"groups puts {label!r} in {listing(groups)}. Name it exactly in one of them.")
        if groups:
            group_of[value] = groups[0]
    if not group_of:
        raise InputError(f"groups names no rock of {array!r}, which has {listing(labels.values(), _MOST_REPORTED)}.")
    unknown = _unmatched(options.groups, labels.values())
    if unknown:
        warn(f"groups names {listing(unknown)}, which {array!r} lacks. Check the spelling.")
    kept = [group for group in (*options.groups, options.others) if group is not None]
    if not kept:
        raise InputError("groups leaves out every rock.")
    categories, codes = numbered(kept)
    table = np.full(len(labels) + 1, np.nan)
    left_out = {}
    for position, (value, label) in enumerate(labels.items()):
        group = group_of.get(value, options.others)
        if group is not None:
            table[position] = codes[group]
        elif value not in group_of:
            left_out[value] = label
    return categories, table, left_out


def _labels(variable: Variable) -> dict[float, str]:
    """Return the label of every value that occurs, in ascending order of value."""
    present = np.unique(variable.values[~np.isnan(variable.values)]).tolist()
    return {value: variable.names.get(value) or shortest(value) for value in present}


def _matches(pattern: str, label: str) -> bool:
    """Return whether a label matches a pattern, in which * stands for any text and case is ignored."""
    if name_key(pattern) == name_key(label):
        return True
    pattern = re.sub(r"^(-?\d+)\.0$", r"\1", pattern)  # the code 3.0 has the label 3
    expression = ".*".join(map(re.escape, name_key(pattern).split("*")))
    return bool(re.fullmatch(expression, name_key(label)))


def _unmatched(groups: RockGroups, labels: Collection[str]) -> list[str]:
    """Return the rocks that the groups name and that match none of the labels."""
    named = chain.from_iterable(groups.values())
    return [rock for rock in named if not any(_matches(rock, label) for label in labels)]


def _groups_of(label: str, groups: RockGroups) -> list[Rock | None]:
    """Return the groups that name a rock exactly, or else the groups with a wildcard pattern that matches it."""
    exact = [group for group, rocks in groups.items() if name_key(label) in map(name_key, rocks)]
    if exact:
        return exact
    return [group for group, rocks in groups.items() if any(_matches(rock, label) for rock in rocks)]


def _logged_array(data: Dataset, options: RecodeOptions) -> ArrayKey:
    """Choose the array that was named, or else the array that holds most of the rocks that the groups name."""
    choices = []
    for on_cells in (True, False):
        names = names_in(attributes(data, on_cells))
        choices += [ArrayKey(name, on_cells) for name in names if name not in HOLE_ARRAYS]
    if options.scalars is not None or not choices:
        return choose_array(data, options.scalars, "data", "scalars")
    if len(choices) == 1:
        return choose_array(data, choices[0].name, "data", "scalars")

    n_unmatched = {}
    for choice in choices:
        if attributes(data, choice.on_cells).GetAbstractArray(choice.name).GetNumberOfComponents() == 1:
            labels = list(_labels(read_variable(data, choice)).values())[:_MOST_TRIED]
            n_unmatched[choice] = len(_unmatched(options.groups, labels))
    best = [choice for choice, count in n_unmatched.items() if count == min(n_unmatched.values())]
    if len(best) != 1:
        tied = listing(choice.name for choice in best)
        raise InputError(f"The groups fit {tied} equally. Choose one with " + argument("scalars") + ".")
    return best[0]


def _left_out_warning(data: Dataset, choice: ArrayKey, variable: Variable, left_out: Mapping[float, str]) -> str:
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
    if len(ranked) > _MOST_REPORTED:
        listed += f" and {len(ranked) - _MOST_REPORTED} more"
    return (
        f"{len(sums)} rock(s) of {choice.name!r} are in no group and were left out, {sum(sums.values()) / total:.1%} "
        f"of what was logged. By {unit}: {listed}."
    )
