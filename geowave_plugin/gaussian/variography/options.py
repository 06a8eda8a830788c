"""The options of declustering, normal scores and experimental variograms."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ...core.option_types import ArrayName, Choice, Flag, Integer, Kind, Real, Vector, numbers_in
from ...core.options import Options, option

PLANES = {"xy": (0, 1, 2), "xz": (0, 2, 1), "yz": (1, 2, 0)}  # the two axes in each plane, and the one across it

DirectionsLike: TypeAlias = float | str | Iterable[ArrayLike]
"""An azimuth, several azimuths or (azimuth, dip) pairs, or text such as "0; 90; 0, -90"."""


class Directions(Kind):
    """Directions, which are kept as (azimuth, dip) pairs."""

    def wanted(self) -> str:
        return "a list of up to 64 azimuths or (azimuth, dip) pairs, or text such as '0; 90; 0, -90'"

    def clean(self, value: Any) -> tuple[tuple[float, ...], ...] | None:  # numpy judges each entry
        if isinstance(value, str):
            value = [numbers_in(entry) for entry in value.split(";")]
        entries = value if np.iterable(value) else [value]
        try:
            given = [np.atleast_1d(np.array(entry, float)) for entry in entries]
        except (TypeError, ValueError):
            return None
        well_formed = all(angles.shape in ((1,), (2,)) and np.isfinite(angles).all() for angles in given)
        if not well_formed or not 0 < len(given) <= 64:
            return None
        return tuple((*angles.tolist(), 0.0)[:2] for angles in given)


@dataclass(frozen=True)
class SampleOptions(Options):
    """The choice of the data's array."""

    scalars: str | None = option(None, ArrayName("data"), "The array. By default the only one, else the active one.")


@dataclass(frozen=True)
class LagOptions(SampleOptions):
    """The options that experimental_variogram and variogram_surface share."""

    lag: float | None = option(
        None,
        Real(positive=True),
        "The step between lags, in world units. By default lags reach half across points, or go cell by cell.",
    )
    n_lags: int = option(15, Integer(1, 500), "The number of steps.")
    normal_score: bool = option(False, Flag(), "Measure the values' normal scores, as a simulation needs.")


@dataclass(frozen=True)
class CurveOptions(LagOptions):
    """The options of experimental_variogram."""

    directions: tuple[tuple[float, ...], ...] | None = option(
        None, Directions(), "By default points give one curve for all directions, and a grid one for each axis."
    )
    lag_tolerance: float | None = option(
        None, Real(positive=True), "How far a pair's distance may be from a lag. By default half a step.", advanced=True
    )
    angle_tolerance: float = option(
        22.5, Real(positive=True), "How many degrees a pair of points may be from a direction.", advanced=True
    )
    bandwidth: float | None = option(
        None, Real(positive=True), "How far a pair's head may be from the line through its tail.", advanced=True
    )
    vertical_bandwidth: float | None = option(
        None, Real(positive=True), "How far it may be above or below that line, for layered deposits.", advanced=True
    )


@dataclass(frozen=True)
class SurfaceOptions(LagOptions):
    """The options of variogram_surface."""

    plane: str | None = option(None, Choice(tuple(PLANES)), "By default the plan, unless the data are a section.")


@dataclass(frozen=True)
class DeclusterOptions(SampleOptions):
    """The options of `decluster`."""

    cell_size: tuple[float, ...] | None = option(
        None,
        Vector(None, positive=True),
        "About the spacing of the sparsest sampling. By default the size that moves the mean furthest.",
    )


@dataclass(frozen=True)
class ScoringOptions(SampleOptions):
    """The options of `normal_scores`."""

    decluster: bool = option(False, Flag(), "Weigh the samples by cell declustering.")
