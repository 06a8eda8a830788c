"""The options of wavesim and filtersim: those of learning, those of the search, and the controls.

A new option needs only its field here and the code that reads it. Each group reaches that code whole: `LearnOptions`
as `Plan.given`, `SearchOptions` as the `options` of a refined `Level` or of the published simulator, and
`ControlOptions` as `Controls.options`. Where it differs from its default, the option is written in the run's record,
and a store compares it on resuming. At its default it is left out, so that older stores and libraries still match.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..core.option_types import (
    ArrayName,
    Choice,
    Flag,
    Integer,
    Kind,
    Real,
    Size,
    Text,
    Weights,
    as_numbers,
    numbers_in,
)
from ..core.options import Options, option
from ..runs.option_types import (
    FROM_DATA,
    CleanProportions,
    CleanSoft,
    NameOrArray,
    Probabilities,
    Proportions,
    name_or_array,
    words_in,
)

DRAWN = "drawn"
FROM_IMAGE = "image"
CROSS_VALIDATION = "cross-validation"

NumberOrCellValues: TypeAlias = float | NameOrArray
"""One number for the whole grid, or a cell array or its name."""


def changed(options: Options) -> dict[str, Any]:
    """Return the options of a group that differ from their defaults, by name."""
    differing = {}
    for each in options.declared():
        value = getattr(options, each.name)
        is_default = value is None if each.default is None else np.array_equal(value, each.check(each.default))
        if not is_default:
            differing[each.name] = value
    return differing


@dataclass(frozen=True)
class Wavelet(Text):
    """The name of an orthogonal wavelet."""

    def wanted(self) -> str:
        return "an orthogonal wavelet of PyWavelets, such as 'haar', 'db3', 'db5', 'sym4' or 'coif1'"

    def clean(self, value: object) -> str | None:
        import pywt  # some versions of which load scipy, and the command line's help must not

        name = value.lower() if isinstance(value, str) else None
        is_orthogonal = name in pywt.wavelist(kind="discrete") and pywt.Wavelet(name).orthogonal
        return name if is_orthogonal else None


@dataclass(frozen=True)
class PatternOptions(Options):
    """What every method that classifies patterns takes."""

    scalars: str | None = option(
        None,
        ArrayName("training"),
        "The training image's array. By default the only one, or the active one.",
        heading="Training Image",
    )
    categorical: bool | None = option(
        None,
        Flag(),
        "Whether the image holds rock types. By default it does if it has at most 32 whole numbers.",
        advanced=True,
        heading="Training Image",
    )
    template: tuple[int, ...] | None = option(
        None,
        Size(63),
        "The size of a pattern in cells. By default chosen from the image.",
        advanced=True,
        heading="Method",
    )
    patch: tuple[int, ...] | None = option(
        None,
        Size(63),
        "The inner part of a pattern that is pasted for good. By default about half the template.",
        advanced=True,
        heading="Method",
    )
    classes: int | None = option(
        None,
        Integer(1, 4096),
        "The most classes that k-means may form. By default 100 to 300.",
        advanced=True,
        heading="Method",
    )


@dataclass(frozen=True)
class LearnOptions(PatternOptions):
    """What decides a pattern library of wavesim."""

    variant: str | None = option(
        None,
        Choice(("refined", "published")),
        "'refined', the default, gives the best results. 'published' follows the paper step for step.",
        advanced=True,
        heading="Method",
    )
    wavelet: str | None = option(
        None, Wavelet(), "The wavelet that reduces patterns, by default 'haar'.", advanced=True, heading="Method"
    )
    scale: int | None = option(
        None,
        Integer(1, 6),
        "The scale of the approximation sub-band. By default that of greatest entropy when published, "
        "and the finest with at most 32 coefficients when refined.",
        advanced=True,
        heading="Method",
    )
    details: int | None = option(
        None,
        Integer(0, 1000),
        "Detail coefficients added to the sub-band distance, by default none. For the published variant.",
        advanced=True,
        heading="Method",
    )
    levels: int | None = option(
        None,
        Integer(1, 8),
        "Nested grids, each twice as coarse as the last. By default chosen from the image. For the refined variant.",
        advanced=True,
        heading="Method",
    )


@dataclass(frozen=True)
class SearchOptions(Options):
    """What decides how a library is searched, in both variants of wavesim and in filtersim."""

    weights: Mapping[str, float] | None = option(
        None,
        Weights(("hard", "simulated", "pasted")),
        "The weights of hard, simulated and pasted cells in the distance. By default 10, 1 and 0.3 a cell "
        "when refined, and 0.5, 0.3 and 0.2 a kind when published.",
        advanced=True,
        heading="Method",
    )


class ArrayPair(Kind):
    """The image's array and the grid's array of one variable."""

    def wanted(self) -> str:
        return "one name for both, or the image's array and the grid's, or their names"

    def clean(self, value: object) -> object:
        pair = (value, value) if isinstance(value, str) else value
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            return None
        cleaned = tuple(map(name_or_array, pair))
        return cleaned if all(each is not None for each in cleaned) else None

    def parse(self, text: str) -> object:
        return words_in(text)


@dataclass(frozen=True)
class Varying(Kind):
    """A quantity that may differ from cell to cell."""

    number: Real

    def wanted(self) -> str:
        return f"{self.number.wanted()}, or a cell array of them or its name"

    def clean(self, value: object) -> object:
        if hasattr(value, "__len__"):
            return name_or_array(value)
        return self.number.clean(value)

    def parse(self, text: str) -> object:
        numbers = numbers_in(text) or [math.nan]
        if math.isnan(numbers[0]):
            return text
        return numbers[0] if len(numbers) == 1 else numbers


@dataclass(frozen=True)
class Angles(Varying):
    """An azimuth, or a tuple of it with a dip and perhaps a tilt."""

    def wanted(self) -> str:
        return "an azimuth, or (azimuth, dip, tilt), each a finite number, a cell array of them or its name"

    def clean(self, value: object) -> object:
        if not isinstance(value, tuple | list) or not 2 <= len(value) <= 3:
            return super().clean(value)
        angles = tuple(Varying.clean(self, angle) for angle in value)
        return angles if all(angle is not None for angle in angles) else None

    def parse(self, text: str) -> object:
        words = words_in(text)
        if isinstance(words, str):
            return super().parse(text)
        return tuple(Varying.parse(self, word) for word in words)


@dataclass(frozen=True)
class CellArray(ArrayName):
    """A cell array of any type, or its name."""

    of: str = "grid"

    def wanted(self) -> str:
        return "a cell array or its name"

    def clean(self, value: Any) -> Any:  # wider than that of Text
        if isinstance(value, str):
            return super().clean(value)
        return np.asanyarray(value) if np.ndim(value) else None


class JointArrays(Kind):
    """The names of one or more different arrays, always as a tuple."""

    def wanted(self) -> str:
        return "the names of one or more arrays"

    def clean(self, value: object) -> object:
        given = list(value) if isinstance(value, tuple | list) else [value]
        if not given or not all(Text().clean(each) for each in given):
            return None
        return tuple(given) if len(set(given)) == len(given) else None

    def parse(self, text: str) -> object:
        return words_in(text)


@dataclass(frozen=True, eq=False)
class ControlOptions(Options):
    """The controls, which only the refined variant takes. By default there are none."""

    proportions: CleanProportions | None = option(
        None,
        Proportions((DRAWN, FROM_IMAGE, FROM_DATA)),
        "By default 'drawn': each realisation has its own, from what the image and the data leave open. Anything else "
        "holds all realisations to the same: the shares of the rock types, each one number or one for each layer from "
        "the first; for values, a sample with the wanted histogram; 'data', for those of the hard data, declustered; "
        "or 'image'.",
        heading="Controls",
    )
    soft: CleanSoft | None = option(
        None,
        Probabilities(),
        "The probabilities of rock types in each cell, or NaN where none is known. Types that are left out share the "
        "rest. A summary's name stands for its arrays <name>_probability_<code>.",
        advanced=True,
        absent=True,
        heading="Controls",
    )
    auxiliary: tuple[NameOrArray, NameOrArray] | None = option(
        None,
        ArrayPair(),
        "A variable that is known on both the image and the grid, in the same units. Patterns go where it is alike.",
        advanced=True,
        absent=True,
        heading="Controls",
    )
    trust: float = option(
        1.0,
        Real(positive=True),
        "Multiplies the weight of soft data and of the auxiliary variable.",
        advanced=True,
        heading="Controls",
    )
    rotation: NumberOrCellValues | tuple[NumberOrCellValues, ...] | None = option(
        None,
        Angles(Real()),
        "Degrees by which patterns turn clockwise, about z or in the plane of a 2D image. With a dip and a tilt, the "
        "image's y axis takes the place of a variogram's major axis: a negative dip points it down.",
        absent=True,
        heading="Controls",
    )
    stretch: NumberOrCellValues | None = option(
        None,
        Varying(Real(positive=True)),
        "How many times larger patterns become. A number for each of the image's axes stretches it before it turns.",
        advanced=True,
        absent=True,
        heading="Controls",
    )
    resample: bool | None = option(
        None,
        Flag(),
        "Whether to resample the image to the grid's cell size. By default it is not, and a note says if they differ.",
        advanced=True,
        heading="Training Image",
    )
    zones: str | NDArray | None = option(
        None,
        CellArray(),
        "Each cell's zone. There must then be a training image for each zone.",
        advanced=True,
        absent=True,
        heading="Training Image",
    )
    joint: tuple[str, ...] | None = option(
        None,
        JointArrays(),
        "Further arrays of the image that are simulated with the first. Each keeps its name.",
        advanced=True,
        absent=True,
        heading="Training Image",
    )

    @property
    def stated_proportions(self) -> CleanProportions | None:
        """The proportions that the user states, or None if they are drawn or are the image's."""
        if isinstance(self.proportions, str) and self.proportions != FROM_DATA:
            return None
        return self.proportions

    @property
    def as_image(self) -> bool:
        """Whether every realisation is held to the image's proportions, whatever the data say."""
        return isinstance(self.proportions, str) and self.proportions == FROM_IMAGE

    @property
    def given(self) -> dict[str, Any]:
        """The controls that are in use, by name."""
        controls = changed(self)
        controls.pop("trust", None)  # it only weights other controls
        if not self.resample:  # False only silences a note
            controls.pop("resample", None)
        return controls

    @property
    def reshaping(self) -> list[str]:
        """The names of those that change what is learned."""
        return [name for name in self.given if name in ("rotation", "stretch", "resample", "zones", "joint")]


class ImageWeights(Kind):
    """A weight for each training image, or the request to find them by cross-validation."""

    def wanted(self) -> str:
        return f"a number of at least 0 for each image, in order or by name, not all 0, or {CROSS_VALIDATION!r}"

    def clean(self, value: object) -> object:
        if isinstance(value, str):
            word = value.strip().lower().replace("_", "-")
            return word if word == CROSS_VALIDATION else None
        weights = as_numbers(list(value.values()) if isinstance(value, Mapping) else value)
        if weights is None or weights.ndim != 1 or not (weights >= 0).all() or not 0 < weights.sum() < math.inf:
            return None
        if isinstance(value, Mapping):
            return dict(zip(map(str, value), weights.tolist(), strict=True))
        return tuple(weights.tolist())

    def parse(self, text: str) -> object:
        return numbers_in(text) or text


@dataclass(frozen=True)
class AlternativeOptions(Options):
    """For a run with alternative training images."""

    image_weights: tuple[float, ...] | Mapping[str, float] | str | None = option(
        None,
        ImageWeights(),
        "With alternative images: the share of realisations that the training image and each alternative get. By "
        "default they are equal. With cross-validation, each gets its chance of being the best at forecasting holes.",
        advanced=True,
        heading="Training Image",
    )
