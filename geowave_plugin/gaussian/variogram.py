"""Variogram models, in the conventions of GSLIB (Deutsch and Journel, 1998)."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..core.errors import InputError
from ..core.option_types import Real, checked
from ..core.variable import Values

Numbers = float | Sequence[float]


class Structure(ABC):
    """One nested structure.

    `ranges` are (major, minor, vertical) in world units. One number serves for all, and of two the second is also
    the vertical. An infinite range gives zonal anisotropy. `angles` are (azimuth, dip, tilt) in degrees, and
    those left out are 0. The azimuth runs clockwise from north, and a negative dip points down.
    """

    ranges: Numbers
    angles: Numbers

    def __post_init__(self) -> None:
        ranges = _numbers("ranges", self.ranges)
        angles = _numbers("angles", self.angles)
        if not all(length > 0 for length in ranges) or math.isinf(min(ranges)):
            raise InputError(f"ranges must be positive, and at least one finite, not {self.ranges!r}.")
        if not all(map(math.isfinite, angles)):
            raise InputError(f"angles must be finite numbers of degrees, not {self.angles!r}.")
        ranges += [ranges[-1]] * (3 - len(ranges))
        angles += [0.0] * (3 - len(angles))
        object.__setattr__(self, "ranges", tuple(ranges))
        object.__setattr__(self, "angles", tuple(angles))

    def digest_values(self) -> tuple[object, ...]:
        """Return the values that identify this model in a store. See `core.digest`."""
        return type(self).__name__, vars(self)

    @abstractmethod
    def gamma(self, lags: Values) -> Values:
        """Return the structure's variogram at lags of shape (..., 3)."""

    @property
    def reduction(self) -> Values:
        """`lags @ reduction` are the lags along the principal axes, in ranges."""
        return principal_axes(self.angles).T / np.asarray(self.ranges)

    def reduced(self, lags: Values) -> Values:
        """Return the lags' anisotropic lengths, in units of the range."""
        return np.linalg.norm(lags @ self.reduction, axis=-1)


@dataclass(frozen=True)
class Bounded(Structure):
    """A structure that levels off at its sill."""

    sill: float
    ranges: Numbers
    angles: Numbers = (0.0, 0.0, 0.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "sill", checked("sill", self.sill, Real(positive=True)))

    def digest_values(self) -> tuple[object, ...]:
        """Return the values that identify this model in a store. See `core.digest`."""
        return type(self).__name__, [self.sill, self.ranges, self.angles]  # the names of the shapes are public


class Spherical(Bounded):
    """The spherical structure, which reaches its sill at the range.

        gamma = sill * (1.5 h - 0.5 h^3) for h < 1, and the sill beyond

    Here h is the lag in units of the range. `ranges` are (major, minor, vertical), and `angles` are (azimuth, dip,
    tilt) in degrees, as in GSLIB (Deutsch and Journel, 1998).
    """

    def gamma(self, lags: Values) -> Values:
        reduced = np.minimum(self.reduced(lags), 1)
        return self.sill * reduced * (1.5 - 0.5 * reduced**2)


class Exponential(Bounded):
    """The exponential structure, which reaches 95% of its sill at the range.

        gamma = sill * (1 - exp(-3 h))

    Here h is the lag in units of the range. The arguments are those of `Spherical`.
    """

    def gamma(self, lags: Values) -> Values:
        return -self.sill * np.expm1(-3 * self.reduced(lags))


class Gaussian(Bounded):
    """The Gaussian structure, for smooth fields. It starts flat, and reaches 95% of its sill at the range.

        gamma = sill * (1 - exp(-3 h^2))

    Here h is the lag in units of the range. The arguments are those of `Spherical`.
    """

    def gamma(self, lags: Values) -> Values:
        return -self.sill * np.expm1(-3 * self.reduced(lags) ** 2)


@dataclass(frozen=True)
class Power(Structure):
    """`slope * h ** exponent` along the major axis, with no sill. Only the ratios of its ranges count."""

    slope: float
    exponent: float
    ranges: Numbers = 1.0
    angles: Numbers = (0.0, 0.0, 0.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "slope", checked("slope", self.slope, Real(positive=True)))
        object.__setattr__(self, "exponent", checked("exponent", self.exponent, Real(positive=True)))
        if self.exponent >= 2:
            raise InputError(f"exponent must be below 2, not {self.exponent:g}: no field has such a variogram.")

    def digest_values(self) -> tuple[object, ...]:
        """Return the values that identify this model in a store. See `core.digest`."""
        return "Power", [self.slope, self.exponent, self.ranges, self.angles]

    @property
    def unit(self) -> float:
        """The first finite range."""
        return float(next(filter(math.isfinite, np.ravel(self.ranges))))

    def gamma(self, lags: Values) -> Values:
        return self.slope * (self.unit * self.reduced(lags)) ** self.exponent


@dataclass(frozen=True, init=False)
class Variogram:
    """Nested structures and a nugget. Calling it on lags of shape (..., 3) gives gamma.

    Examples
    --------
    >>> model = gw.Variogram(gw.Spherical(sill=0.75, ranges=(60, 30, 10), angles=90), nugget=0.25)
    >>> model([(0, 0, 0), (30, 0, 0), (0, 30, 0)]).round(3).tolist()
    [0.0, 0.766, 1.0]
    """

    structures: tuple[Structure, ...]
    nugget: float

    def __init__(self, *structures: Structure, nugget: float = 0) -> None:
        for structure in structures:
            if not isinstance(structure, Structure):
                raise InputError(f"A structure is a Spherical, Exponential, Gaussian or Power, not {structure!r}.")
        if checked("nugget", nugget, Real()) < 0 or not (structures or nugget):
            raise InputError(f"nugget must be at least 0, and above 0 if there is no structure, not {nugget!r}.")
        object.__setattr__(self, "structures", structures)
        object.__setattr__(self, "nugget", float(nugget))

    def digest_values(self) -> tuple[object, ...]:
        """Return the values that identify this model in a store. See `core.digest`."""
        return "Variogram", [self.structures, self.nugget]

    @property
    def sill(self) -> float:
        """The variance: the nugget and all the sills. It is infinite with a power structure."""
        sills = (structure.sill if isinstance(structure, Bounded) else math.inf for structure in self.structures)
        return self.nugget + sum(sills)

    def __call__(self, lags: ArrayLike) -> Values:
        steps = np.asarray(lags, np.float64)
        if steps.shape[-1:] != (3,):
            raise InputError(f"Lags must have the shape (..., 3), as (x, y, z), not {steps.shape}.")
        jump: Values = np.asarray(self.nugget * steps.any(axis=-1), np.float64)
        return sum((structure.gamma(steps) for structure in self.structures), jump)


def principal_axes(angles: Numbers) -> Values:
    """Return the unit vectors of the major, the minor and the third axis as rows, for (azimuth, dip, tilt)."""
    azimuth, dip, tilt = np.radians(angles)
    east = np.sin(azimuth) * np.cos(dip)
    north = np.cos(azimuth) * np.cos(dip)
    major = np.array([east, north, np.sin(dip)])
    # The other two axes before the tilt turns them about the major one.
    level = np.array([-np.cos(azimuth), np.sin(azimuth), 0])
    upward = np.cross(major, level)
    minor = np.cos(tilt) * level + np.sin(tilt) * upward
    third = np.cos(tilt) * upward - np.sin(tilt) * level
    return np.array([major, minor, third])


def _numbers(name: str, given: Numbers) -> list[float]:
    try:
        numbers = np.atleast_1d(np.asarray(given, np.float64))
    except (TypeError, ValueError):
        numbers = np.empty(0)
    if numbers.shape not in ((1,), (2,), (3,)):
        raise InputError(f"{name} must be one, two or three numbers, not {given!r}.")
    return numbers.tolist()
