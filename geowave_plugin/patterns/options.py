"""The options of pattern learning and pattern simulation."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..core.option_types import ArrayName, Choice, Flag, Integer, Size, Text, Weights
from ..core.options import Options, option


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
        None, ArrayName("training"), "The training image's array. By default the only one, or the active one."
    )
    categorical: bool | None = option(
        None,
        Flag(),
        "Whether the image holds rock types. By default it does if it has at most 32 whole numbers.",
        advanced=True,
    )
    template: tuple[int, ...] | None = option(
        None, Size(63), "The size of a pattern in cells. By default chosen from the image.", advanced=True
    )
    patch: tuple[int, ...] | None = option(
        None,
        Size(63),
        "The inner part of a pattern that is pasted for good. By default about half the template.",
        advanced=True,
    )
    classes: int | None = option(
        None, Integer(1, 4096), "The most classes that k-means may form. By default 100 to 300.", advanced=True
    )


@dataclass(frozen=True)
class LearnOptions(PatternOptions):
    """What decides a pattern library of wavesim."""

    variant: str | None = option(
        None,
        Choice(("refined", "published")),
        "'refined', the default, gives the best results. 'published' follows the paper step for step.",
        advanced=True,
    )
    wavelet: str | None = option(
        None, Wavelet(), "The wavelet that reduces patterns, by default 'haar'.", advanced=True
    )
    scale: int | None = option(
        None,
        Integer(1, 6),
        "The scale of the approximation sub-band. By default that of greatest entropy when published, "
        "and the finest with at most 32 coefficients when refined.",
        advanced=True,
    )
    details: int | None = option(
        None,
        Integer(0, 1000),
        "Detail coefficients added to the sub-band distance, by default none. For the published variant.",
        advanced=True,
    )
    levels: int | None = option(
        None,
        Integer(1, 8),
        "Nested grids, each twice as coarse as the last. By default chosen from the image. For the refined variant.",
        advanced=True,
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
    )
