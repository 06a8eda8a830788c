"""The options of wavesim and filtersim: those of learning, those of the search, and the controls."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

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
from ..runs.option_types import FROM_DATA, Probabilities, Proportions, name_or_array, words_in


@dataclass(frozen=True)
class Wavelet(Text):
    """The name of an orthogonal wavelet."""

    def wanted(self) -> str:
        return "an orthogonal wavelet of PyWavelets, such as 'haar', 'db3', 'db5', 'sym4' or 'coif1'"

    def clean(self, value: object) -> str | None:
        import pywt  # some versions of which load scipy, and the command line's help must not

        name = value.lower() if isinstance(value, str) else None
        return name if name in pywt.wavelist(kind="discrete") and pywt.Wavelet(name).orthogonal else None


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
    """What decides how a library is searched."""

    weights: Mapping[str, float] | None = option(
        None,
        Weights(("hard", "simulated", "pasted")),
        "The weights of hard, simulated and pasted cells in the distance. By default 10, 1 and 0.3 a cell "
        "when refined, and 0.5, 0.3 and 0.2 a kind when published.",
        advanced=True,
        heading="Method",
    )


DRAWN = "drawn"
FROM_IMAGE = "image"
CROSS_VALIDATION = "cross-validation"


class ArrayPair(Kind):
    def wanted(self) -> str:
        return "one name for both, or the image's array and the grid's, or their names"

    def clean(self, value: Any) -> tuple[Any, ...] | None:
        pair = (value, value) if isinstance(value, str) else value
        cleaned = tuple(map(name_or_array, pair)) if isinstance(pair, tuple | list) and len(pair) == 2 else (None,)
        return cleaned if all(each is not None for each in cleaned) else None

    def parse(self, text: str) -> Any:
        return words_in(text)


@dataclass(frozen=True)
class Varying(Kind):
    """A quantity that may differ from cell to cell."""

    number: Real

    def wanted(self) -> str:
        return f"{self.number.wanted()}, or a cell array of them or its name"

    def clean(self, value: Any) -> Any:
        if hasattr(value, "__len__"):
            return name_or_array(value)
        return self.number.clean(value)

    def parse(self, text: str) -> Any:
        numbers = numbers_in(text) or [math.nan]
        return text if math.isnan(numbers[0]) else numbers[0] if len(numbers) == 1 else numbers


@dataclass(frozen=True)
class Angles(Varying):
    """An azimuth, or a tuple of it with a dip and perhaps a tilt."""

    def wanted(self) -> str:
        return "an azimuth, or (azimuth, dip, tilt), each a finite number, a cell array of them or its name"

    def clean(self, value: Any) -> Any:
        if not isinstance(value, tuple | list) or not 2 <= len(value) <= 3:
            return super().clean(value)
        angles = tuple(Varying.clean(self, angle) for angle in value)
        return angles if all(angle is not None for angle in angles) else None

    def parse(self, text: str) -> Any:
        words = words_in(text)
        return super().parse(text) if isinstance(words, str) else tuple(Varying.parse(self, word) for word in words)


@dataclass(frozen=True)
class CellArray(ArrayName):
    of: str = "grid"

    def wanted(self) -> str:
        return "a cell array or its name"

    def clean(self, value: Any) -> Any:
        return super().clean(value) if isinstance(value, str) else np.asanyarray(value) if np.ndim(value) else None


class JointArrays(Kind):
    def wanted(self) -> str:
        return "the names of one or more arrays"

    def clean(self, value: Any) -> tuple[str, ...] | None:
        given = list(value) if isinstance(value, tuple | list) else [value]
        good = given and all(Text().clean(each) for each in given) and len(set(given)) == len(given)
        return tuple(given) if good else None

    def parse(self, text: str) -> Any:
        return words_in(text)


@dataclass(frozen=True, eq=False)
class ControlOptions(Options):
    """For the refined variant. By default there are none."""

    proportions: Any = option(
        None,
        Proportions((DRAWN, FROM_IMAGE, FROM_DATA)),
        "By default 'drawn': each realisation has its own, from what the image and the data leave open. Anything else "
        "holds all realisations to the same: the shares of the rock types, each one number or one for each layer from "
        "the first; for values, a sample with the wanted histogram; 'data', for those of the hard data, declustered; "
        "or 'image'.",
        heading="Controls",
    )
    soft: Any = option(
        None,
        Probabilities(),
        "The probabilities of rock types in each cell, or NaN where none is known. Types that are left out share the "
        "rest. A summary's name stands for its arrays <name>_probability_<code>.",
        advanced=True,
        absent=True,
        heading="Controls",
    )
    auxiliary: Any = option(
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
    rotation: Any = option(
        None,
        Angles(Real()),
        "Degrees by which patterns turn clockwise, about z or in the plane of a 2D image. With a dip and a tilt, the "
        "image's y axis takes the place of a variogram's major axis: a negative dip points it down.",
        absent=True,
        heading="Controls",
    )
    stretch: Any = option(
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
    zones: Any = option(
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
    def stated_proportions(self) -> Any:
        """None if they are drawn, or are the image's."""
        return None if isinstance(self.proportions, str) and self.proportions != FROM_DATA else self.proportions

    @property
    def as_image(self) -> bool:
        return isinstance(self.proportions, str) and self.proportions == FROM_IMAGE

    @property
    def given(self) -> list[str]:
        """The controls that are in use."""
        values = ((each.name, getattr(self, each.name)) for each in self.declared() if each.default is None)
        return [name for name, value in values if value is not None and value is not False]

    @property
    def reshaping(self) -> list[str]:
        """Those of them that change what is learned."""
        return [name for name in self.given if name in ("rotation", "stretch", "resample", "zones", "joint")]


class ImageWeights(Kind):
    def wanted(self) -> str:
        return f"a number of at least 0 for each image, in order or by name, not all 0, or {CROSS_VALIDATION!r}"

    def clean(self, value: Any) -> Any:
        if isinstance(value, Mapping):
            listed = self.clean(list(value.values()))
            return listed and dict(zip(map(str, value), listed, strict=True))
        if isinstance(value, str):
            return CROSS_VALIDATION if value.strip().lower().replace("_", "-") == CROSS_VALIDATION else None
        weights = as_numbers(value)
        good = weights is not None and weights.ndim == 1 and (weights >= 0).all() and 0 < weights.sum() < math.inf
        return tuple(weights.tolist()) if good and weights is not None else None

    def parse(self, text: str) -> Any:
        return numbers_in(text) or text


@dataclass(frozen=True)
class AlternativeOptions(Options):
    """For a run with alternative training images."""

    image_weights: Any = option(
        None,
        ImageWeights(),
        "With alternative images: the share of realisations that the training image and each alternative get. By "
        "default they are equal. With cross-validation, each gets its chance of being the best at forecasting holes.",
        advanced=True,
        heading="Training Image",
    )
