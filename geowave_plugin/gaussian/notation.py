"""Reading and writing variograms as one line of text, and converting GSTools models."""

import dataclasses
import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..core.errors import InputError, listing
from ..core.option_types import numbers_in
from ..core.variable import Values
from .variogram import Bounded, Exponential, Gaussian, Power, Spherical, Structure, Variogram, principal_axes

EXAMPLE = "0.15 nugget + 0.85 exponential(60, 30, 10; 30, 0, 0)"
BOUNDED: dict[str, type[Bounded]] = {"spherical": Spherical, "exponential": Exponential, "gaussian": Gaussian}

_TERM = re.compile(
    r"\s*(?P<factor>[\d.]+(?:e[+-]?\d+)?)\s*\*?"
    r"\s*(?P<kind>[a-z]+)"
    r"\s*(?:\((?P<groups>[^()]*)\))?"
    r"\s*(?:\+(?!\s*$)|$)"  # a plus sign that another term follows, or the end
)
# The practical range over GSTools' rescaled length. GSTools has exp(-h) and exp(-h^2) where GSLIB has exp(-3 h) and
# exp(-3 h^2).
_GSTOOLS_RANGES = {"spherical": 1.0, "exponential": 3.0, "gaussian": math.sqrt(3)}


def as_variogram(model: object) -> Variogram:
    """Return a `Variogram` from a `Variogram`, one structure, text or a GSTools model."""
    if isinstance(model, Structure):
        model = Variogram(model)
    if isinstance(model, str):
        return _parse(model)
    if _is_gstools(model):
        return _from_gstools(model)
    if not isinstance(model, Variogram):
        raise InputError(f"variogram must be a gw.Variogram, a GSTools model or text like {EXAMPLE!r}, not {model!r}.")
    for structure in model.structures:
        if type(structure) not in (*BOUNDED.values(), Power):
            raise InputError(f"{type(structure).__name__} is not one of Spherical, Exponential, Gaussian and Power.")
    return model


def is_notation(model: object) -> bool:
    """Return True for text, a single structure or a GSTools model, which `as_variogram` must convert before use."""
    return isinstance(model, str | Structure) or _is_gstools(model)


def describe(model: Variogram) -> str:
    """Return the text that `as_variogram` reads back as the same model."""
    terms = []
    if model.nugget:
        terms.append(f"{_spell([model.nugget])} nugget")
    for structure in model.structures:
        ranges = np.ravel(structure.ranges)
        angles = np.ravel(structure.angles)
        is_isotropic = len(set(ranges)) == 1
        ellipsoid = _spell(ranges[:1] if is_isotropic else ranges)
        if angles.any():
            ellipsoid += f"; {_spell(angles)}"
        if isinstance(structure, Power):
            terms.append(f"{_spell([structure.slope])} power({_spell([structure.exponent])}; {ellipsoid})")
        elif isinstance(structure, Bounded):
            kind = type(structure).__name__.lower()
            terms.append(f"{_spell([structure.sill])} {kind}({ellipsoid})")
    return " + ".join(terms)


def with_unit_sill(model: Variogram) -> Variogram:
    """Return the same bounded model, scaled to a total sill of 1."""
    bounded = [structure for structure in model.structures if isinstance(structure, Bounded)]
    scaled = [dataclasses.replace(structure, sill=structure.sill / model.sill) for structure in bounded]
    return Variogram(*scaled, nugget=model.nugget / model.sill)


def _spell(numbers: Iterable[float]) -> str:
    return ", ".join(repr(float(number)).removesuffix(".0") for number in numbers)


def _parse(text: str) -> Variogram:
    structures: list[Structure] = []
    nugget = 0.0
    rest = text.strip().lower()
    while rest or not (nugget or structures):
        term = _TERM.match(rest)
        factors = numbers_in(term["factor"]) if term else None
        groups: list[Any] = []  # the lists of numbers in the brackets
        if term and term["groups"]:
            groups = [numbers_in(group) for group in term["groups"].split(";")]
        if not term or not factors or not all(groups):
            raise InputError(f"The variogram {text!r} cannot be read at {rest!r}. Write it like {EXAMPLE!r}.")
        factor = factors[0]
        kind = term["kind"]
        if kind == "nugget" and not groups:
            nugget += factor
        elif kind in BOUNDED and len(groups) in (1, 2):
            if factor:
                structures.append(BOUNDED[kind](factor, *groups))
        elif kind == "power" and len(groups) in (1, 2, 3) and len(groups[0]) == 1:
            (exponent,), *ellipsoid = groups
            structures.append(Power(factor, exponent, *ellipsoid))
        else:
            raise InputError(
                f"The variogram's term {term[0].strip(' +')!r} is not one of nugget, {', '.join(BOUNDED)} "
                f"with (ranges; angles), and power(exponent; ranges; angles). Write it like {EXAMPLE!r}."
            )
        rest = rest[term.end() :]
    return Variogram(*structures, nugget=nugget)


def _is_gstools(model: object) -> bool:
    return any(base.__module__.startswith("gstools.") and base.__name__ == "CovModel" for base in type(model).__mro__)


def _from_gstools(model: Any) -> Variogram:
    """Convert a `gstools.CovModel`, without importing GSTools."""
    if model.latlon or getattr(model, "temporal", False) or model.dim > 3:
        raise InputError("The GSTools model must be in at most three Cartesian coordinates, without time.")
    axes = np.eye(3)
    axes[: model.dim, : model.dim] = model.main_axes()
    ratios = [1.0, *model.anis]
    structures = []
    for component in getattr(model, "models", [model]):
        name = type(component).__name__.lower()
        if name not in BOUNDED:
            raise InputError(
                f"The GSTools model is a {type(component).__name__}. Only {listing(BOUNDED)} and their sums can be "
                "used: fit one of those."
            )
        ranges = [_GSTOOLS_RANGES[name] * component.len_rescaled * ratio for ratio in ratios]
        if component.var:
            structures.append(BOUNDED[name](component.var, ranges, angles_of(axes)))
    return Variogram(*structures, nugget=model.nugget)


def angles_of(axes: Values) -> tuple[float, float, float]:
    """Return the (azimuth, dip, tilt) of axes given as rows. This is the inverse of `principal_axes`."""
    east, north, up = axes[0]
    minor = axes[1]
    azimuth = math.degrees(math.atan2(east, north))
    dip = math.degrees(math.atan2(up, math.hypot(east, north)))
    _, level, upward = principal_axes((azimuth, dip, 0))
    return azimuth, dip, math.degrees(math.atan2(minor @ upward, minor @ level))
