"""Indicator coding (eq. 2 of Chatterjee, Dimitrakopoulos and Mustapha, 2012), and its inverse.

The indicator of a category k is 1 where z(u) = k, and that of a cutoff c is 1 where z(u) <= c. Elsewhere they are 0.
"""

import itertools
import re
from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ..core import memory
from ..core.categories import Categories, find_categories
from ..core.content import Arrays
from ..core.errors import InputError, argument, listing
from ..core.records import LEGEND, Record, categories_in, make_record, member_name, record_of
from ..core.ties import highest
from ..core.variable import Variable
from .options import IndicatorOptions

_NAME = re.compile(r"(.+)_(?:(is|probability)_(-?\d+)|(le)_(-?\d+\.?\d*(?:e[-+]?\d+)?))", re.DOTALL)


def indicator_names(arrays: Collection[str]) -> dict[str, dict[str, dict[float, str]]]:
    """Group the indicator arrays by variable, then by kind (is, probability or le), then by code or cutoff."""
    grouped: dict[str, dict[str, dict[float, str]]] = {}
    for match in filter(None, map(_NAME.fullmatch, arrays)):
        variable, kind_of_code, code, kind_of_cutoff, cutoff = match.groups()
        by_kind = grouped.setdefault(variable, {})
        by_number = by_kind.setdefault(kind_of_code or kind_of_cutoff, {})
        by_number[float(code or cutoff)] = match[0]
    return grouped


def to_indicators(
    variable: Variable, options: IndicatorOptions, existing: Collection[str], on_cells: bool, single: bool
) -> Arrays:
    """Return an array `<name>_is_<code>` for each category, or `<name>_le_<cutoff>` for each cutoff.

    `single` says that the values were float32. The cutoffs are then rounded likewise, so that a stored 0.1 is not above
    a cutoff of 0.1.
    """
    if options.cutoffs is not None and options.categorical:
        raise InputError("cutoffs are for values. Leave out either cutoffs or " + argument("categorical", True) + ".")
    categories = find_categories(variable, options.categorical if options.cutoffs is None else False)
    name = variable.name
    values = variable.values
    missing = np.isnan(variable.values)
    if missing.all():
        raise InputError(f"{name!r} has no values: every one is missing.")
    numbers: Sequence[float] = categories.codes if categories else options.cutoffs or _quartiles(values[~missing])
    memory.require(4 * values.size * len(numbers), f"{len(numbers)} indicators", "Ask for fewer.")
    arrays = {}
    for number in numbers:
        if categories:
            key = f"{name}_is_{number}"
            flags = values == number
        else:
            key = f"{name}_le_{shortest(number)}"
            cutoff = np.float32(number) if single else number
            flags = values <= cutoff
        if missing.any():
            arrays[key] = np.where(missing, np.nan, flags).astype(np.float32)
        else:
            arrays[key] = flags.astype(np.uint8)
    earlier = indicator_names(existing).get(str(name), {})
    replaces = [*earlier.get("is", {}).values(), *earlier.get("le", {}).values()]
    records = {f"{LEGEND}{name}_is": make_record(categories)} if categories else {}
    return Arrays(arrays, records, on_cells, next(iter(arrays)), replaces)


def likeliest(
    name: str,
    kinds: Mapping[str, Mapping[float, str]],
    read: Callable[[str], NDArray],
    records: Mapping[str, Record],
    on_cells: bool,
) -> Arrays:
    """Return `<name>` with the likeliest code, or for cutoffs `<name>_class` with the likeliest interval's number."""
    kind = next(kind for kind in ("probability", "is", "le") if kind in kinds)
    numbers = sorted(kinds[kind])
    probabilities = (read(kinds[kind][number]) for number in numbers)
    if kind == "le":
        bounds = [shortest(number) for number in numbers]
        between = [f"{lower} to {upper}" for lower, upper in itertools.pairwise(bounds)]
        labels = [f"up to {bounds[0]}", *between, f"above {bounds[-1]}"]
        name = f"{name}_class"
        categories = Categories(tuple(range(len(labels))), dict(enumerate(labels)))
        cumulative = itertools.chain([np.zeros(1)], probabilities, [np.ones(1)])
        probabilities = (upper - lower for lower, upper in itertools.pairwise(cumulative))
    else:
        record = record_of(f"{name}_{kind}", records) or record_of(member_name(name, 0), records)
        known = categories_in(record) if record else None
        names = known.names if known else {}
        categories = Categories(tuple(map(int, numbers)), names)
    choice, best = highest(probabilities)
    unknown = ~(best > 0)
    dtype, nodata = categories.storage(bool(unknown.any()))
    codes = np.array(categories.codes, dtype)[choice]
    if nodata is not None:
        codes[unknown] = nodata
    return Arrays({name: codes}, {LEGEND + name: make_record(categories, nodata)}, on_cells, name)


def choose_indicators(name: str | None, available: Collection[str]) -> str:
    """Return the name that was asked for, or the only one that has indicators."""
    if name is None and len(available) == 1:
        return next(iter(available))
    if name is None or name not in available:
        raise InputError(
            f"Found no single set of arrays {name or '<name>'}_is_<code>, {name or '<name>'}_probability_<code> or "
            f"{name or '<name>'}_le_<cutoff>. Names that have them: {listing(available)}."
        )
    return name


def _quartiles(values: NDArray[np.float64]) -> list[float]:
    return sorted({float(f"{quartile:.6g}") for quartile in np.quantile(values, [0.25, 0.5, 0.75])})


def shortest(number: float) -> str:
    """Format a number for an array's name, without a trailing ".0"."""
    return repr(float(number)).removesuffix(".0")
