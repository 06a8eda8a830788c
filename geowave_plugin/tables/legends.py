"""Steps that the grid readers share: turning rock names into codes with a legend, and absent cells into a mask."""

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


def coded(columns: Mapping[str, NDArray]) -> tuple[dict[str, NDArray], Legends]:
    """Replace columns of text by codes, and return their legends too. Realisations of one ensemble share codes."""
    numbers = dict(columns)
    legends: Legends = {}
    texts = [name for name, values in columns.items() if values.dtype.kind == "U"]
    for name in texts:
        owner = name.removesuffix(NAME_ENDING)
        if owner in columns and owner not in texts and (legend := _pairing(columns[owner], columns[name])):
            legends[owner] = legend
            del numbers[name]
    loose = [name for name in texts if name in numbers]
    groups = list(records.ensembles(loose, {}).values())
    for group in groups + [[name] for name in loose if not any(name in members for members in groups)]:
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
    pairs = set(zip(codes[names != ""].tolist(), names[names != ""].tolist(), strict=True))
    legend = {int(code): name for code, name in pairs if float(code).is_integer() and abs(code) < 2**53}
    return legend if len(pairs) == len(legend) == len(set(legend.values())) <= MOST_CATEGORIES else None


def on_grid(arrays: dict[str, NDArray], legends: Legends, present: NDArray[np.bool_] | None = None) -> Arrays:
    """Return the arrays of a grid with their legends, and with a mask if `present` is given.

    If there are several variables none is made active, so that a simulator asks which is meant.
    """
    known = {}
    for name, legend in legends.items():
        used = np.unique(arrays[name][~np.isnan(arrays[name])])
        if (used == used.round()).all() and np.abs(used).max(initial=0) < 2**53:
            codes = tuple(sorted({*legend, *map(int, used)}))
            known[records.LEGEND + name] = records.make_record(Categories(codes, legend))
    variables = [name for name in arrays if name != MASK]
    alone = len(variables) == 1 or variables in records.ensembles(variables, {}).values()
    if present is not None:
        arrays = arrays if MASK in arrays else {**arrays, MASK: present.astype(np.uint8)}
        arrays = arrays if present.all() else {**arrays, GHOSTS: ~present * np.uint8(HIDDEN)}
    return Arrays(arrays, known, active=variables[0] if alone else None)
