"""Translating the rock names in a user's rule, variograms and proportions into the model's indices."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...core.categories import Categories, find_categories
from ...core.errors import InputError, listing
from ...core.variable import Variable, name_key
from ..notation import with_unit_sill
from ..variogram import Gaussian, Variogram
from .latent_field import LEAST_NUGGET
from .options import MOST_ROCKS, PgsimOptions
from .rule import Rule, nodes_of, pruned, renamed, rocks_in, spell

OWNER = "the rock model"  # how error messages refer to the source of the rock types
_CODE = re.compile(r"-?\d{1,15}(\.0)?")


def rock_types(logged: Variable | None, options: PgsimOptions) -> Categories:
    """Return the rock types in the data, and any others that the options name by code or by the data's legend."""
    named = [] if options.rule is None else rocks_in(options.rule)
    for given in (options.proportions, options.soft):
        if isinstance(given, Mapping):
            named.extend(given)
    codes = [float(rock) for rock in named if _CODE.fullmatch(rock)]
    if logged is None:
        if options.rule is None or (options.proportions is None and options.soft is None):
            raise InputError("pgsim needs data, or else a rule, a variogram, and proportions or soft.")
        logged = Variable.of(None, codes if len(codes) == len(named) else named)
    values = np.unique(logged.values[~np.isnan(logged.values)])
    label = repr(logged.name) if logged.name else "The data"
    fractions = values[values != values.round()]
    if fractions.size:
        raise InputError(f"{label} holds {fractions[0]:g}, and pgsim is for rock types. For grades, use dwsim.")
    if values.size > MOST_ROCKS:
        raise InputError(
            f"{label} has {values.size:,} rock types, and pgsim takes at most {MOST_ROCKS}. Group them with recode, "
            "or if they are grades use dwsim."
        )
    further: Sequence[float] = codes
    if logged.names:
        keys = set(map(name_key, named))
        further = [code for code, name in logged.names.items() if name_key(name) in keys]
    categories = find_categories(Variable(logged.name, np.append(values, further), logged.names), True)
    assert categories is not None
    return categories


def given_rule(rule: Rule, categories: Categories, wanted: NDArray[np.bool_]) -> Rule:
    """Check the user's rule, and return it with the indices of the `wanted` rocks as its leaves."""
    names = rocks_in(rule)
    twice = [name for name in dict.fromkeys(names) if names.count(name) > 1]
    if twice:
        raise InputError(f"rule names {twice[0]!r} twice.")
    name_of_code = categories.by_code({name: name for name in names}, OWNER, "rule names")
    index = {name: categories.codes.index(code) for code, name in name_of_code.items()}
    missing = [categories.labels[rock] for rock in np.flatnonzero(wanted) if rock not in index.values()]
    if missing:
        raise InputError(f"rule leaves out {listing(missing)}. It must name every rock type once.")
    return pruned(renamed(rule, index.get), lambda rock: wanted[rock])


def field_name(node: tuple, categories: Categories, child: int = 0) -> str:
    """Return the name of a node's field: the rocks of one child, by default the first, joined by plus signs."""
    return " + ".join(categories.labels[rock] for rock in rocks_in(node[child]))


def given_variograms(given: object, rule: Rule, categories: Categories, drilled: NDArray) -> list[Variogram | None]:
    """Return a variogram with a sill of 1 for each node, or None where it is to be fitted to the `drilled` rocks."""
    nodes = list(nodes_of(rule))
    names = [field_name(node, categories) for node in nodes]
    if isinstance(given, tuple) and len(given) != len(nodes):
        raise InputError(f"variogram lists {len(given)} model(s), and the rule has {len(nodes)}: {listing(names)}.")
    models = list(given) if isinstance(given, tuple) else [given] * len(nodes)
    if isinstance(given, Mapping):
        spelled = spell(renamed(rule, categories.labels.__getitem__))
        known = {}
        for number, node in enumerate(nodes):
            for child in range(len(node)):
                known[_name_keys(field_name(node, categories, child))] = number
        unknown = [key for key in given if _name_keys(key) not in known]
        if unknown:
            raise InputError(
                f"variogram names {listing(unknown)}, and the rule's fields are {listing(names, 40)}. "
                "If the variograms go with another rule, pass that too."
            )
        chosen = {known[_name_keys(key)]: model for key, model in given.items()}
        if len(chosen) < len(given):
            raise InputError(
                f"variogram gives one field of the rule {spelled} two models. Pass the rule that it goes with."
            )
        models = [chosen.get(number) for number in range(len(nodes))]
    for name, node, model in zip(names, nodes, models, strict=True):
        if isinstance(model, Variogram) and np.isinf(model.sill):
            raise InputError(f"The field of {name!r} needs a sill, and a power structure has none.")
        if not isinstance(model, Variogram) and not np.isin(drilled, rocks_in(node)).any():
            raise InputError(f"No data reach the field of {name!r}, so its variogram cannot be fitted. Give a model.")
    return [_with_standard_sill(model) if isinstance(model, Variogram) else None for model in models]


def _with_standard_sill(model: Variogram) -> Variogram:
    """Scale a model to a sill of 1, which loses nothing because the thresholds are set by proportions.

    A model with only Gaussian structures and almost no nugget is given `LEAST_NUGGET`.
    """
    smooth = [structure for structure in model.structures if isinstance(structure, Gaussian)]
    if len(smooth) == len(model.structures) and model.nugget < 0.9 * LEAST_NUGGET * model.sill:
        scale = (1 - LEAST_NUGGET) / (model.sill - model.nugget)
        scaled = [replace(structure, sill=round(structure.sill * scale, 12)) for structure in smooth]
        return Variogram(*scaled, nugget=LEAST_NUGGET)
    return model if abs(model.sill - 1) < 1e-9 else with_unit_sill(model)


def _name_keys(name: str) -> frozenset[str]:
    return frozenset(map(name_key, name.split("+")))
