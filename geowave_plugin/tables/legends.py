"""Turning columns into the content of a grid: rock names become codes with a legend, and absent cells a mask."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ..core import records
from ..core.categories import MOST_CATEGORIES, Categories
from ..core.content import GHOSTS, HIDDEN, Arrays
from ..core.errors import warn
from ..core.variable import Variable

MASK = "mask"
NAME_ENDING = "_name"  # a column `<name>_name` holds the rock names for the codes in the column `<name>`

Legends = dict[str, Mapping[int, str]]


def encode_names(columns: Mapping[str, NDArray]) -> tuple[dict[str, NDArray], Legends]:
    """Replace columns of text by codes, and return their legends too. Realisations of one ensemble share codes."""
    numbers = dict(columns)
    legends: Legends = {}
    texts = [name for name, values in columns.items() if values.dtype.kind == "U"]
    for name in texts:
        owner = name.removesuffix(NAME_ENDING)
        if owner not in columns or owner in texts:
            continue
        legend = _pairing(columns[owner], columns[name])
        if legend:
            legends[owner] = legend
            del numbers[name]
    unpaired = [name for name in texts if name in numbers]
    ensembles = list(records.ensembles(unpaired, {}).values())
    members = set().union(*ensembles)
    singles = [[name] for name in unpaired if name not in members]
    for group in ensembles + singles:
        joined = Variable.of(group[0], np.concatenate([columns[name] for name in group]))
        for name, values in zip(group, np.split(joined.values, len(group)), strict=True):
            numbers[name] = values
            legends[name] = joined.names
        if len(joined.names) > MOST_CATEGORIES:
            warn(f"The column {group[0]!r} has {len(joined.names):,} different texts, and was left out.")
            numbers = {name: values for name, values in numbers.items() if name not in group}
    return numbers, {name: legend for name, legend in legends.items() if name in numbers and legend}


def _pairing(codes: NDArray, names: NDArray) -> dict[int, str] | None:
    """Return the name of every code if the two columns correspond one to one, and otherwise None."""
    is_named = names != ""
    pairs = set(zip(codes[is_named].tolist(), names[is_named].tolist(), strict=True))
    legend = {int(code): name for code, name in pairs if float(code).is_integer() and abs(code) < 2**53}
    is_one_to_one = len(pairs) == len(legend) == len(set(legend.values()))
    return legend if is_one_to_one and len(legend) <= MOST_CATEGORIES else None


def grid_content(arrays: dict[str, NDArray], legends: Legends, present: NDArray[np.bool_] | None = None) -> Arrays:
    """Return the arrays of a grid with their legends, and with a mask if `present` is given.

    If there are several variables none is made active, so that a simulator asks which is meant.
    """
    legend_records = {}
    for name, legend in legends.items():
        used = np.unique(arrays[name][~np.isnan(arrays[name])])
        if (used == used.round()).all() and np.abs(used).max(initial=0) < 2**53:
            codes = tuple(sorted({*legend, *map(int, used)}))
            legend_records[records.LEGEND + name] = records.make_record(Categories(codes, legend))
    variables = [name for name in arrays if name != MASK]
    is_one_variable = len(variables) == 1 or variables in records.ensembles(variables, {}).values()
    if present is not None and MASK not in arrays:
        arrays = {**arrays, MASK: present.astype(np.uint8)}
    if present is not None and not present.all():
        arrays = {**arrays, GHOSTS: ~present * np.uint8(HIDDEN)}
    return Arrays(arrays, legend_records, active=variables[0] if is_one_variable else None)
