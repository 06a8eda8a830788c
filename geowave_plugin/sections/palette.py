"""The colours of rock types and of grades."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.categories import Categories, colours_of
from ..core.errors import InputError
from ..core.option_types import Numbers, checked
from .labels import round_below

# Values are skewed if their median lies in this lowest share of their range. Most blocks would then have one colour on
# a linear scale. A judgement.
_SKEWED = 0.2
_MOST_LIMITS = 8  # Limits between colour classes. A judgement of how many shades a reader can tell apart.
# Round numbers within a decade, from the finest series to the coarsest.
_ROUND_SERIES = ((1, 1.5, 2, 3, 5, 7), (1, 2, 3, 5), (1, 2, 5), (1, 3), (1,))


@dataclass(frozen=True)
class Palette:
    """The colours of categories, of classes between cutoffs, or of a colour map over a range."""

    categories: Categories | None
    limits: tuple[float, float] = (0, 1)
    cmap: str = "viridis"
    cutoffs: tuple[float, ...] = ()

    @cached_property
    def table(self) -> NDArray[np.uint8]:
        """RGBA for each category, class or step of the range, followed by a transparent entry."""
        from matplotlib import colormaps, colors

        ramp = colormaps[self.cmap](np.linspace(0, 1, len(self.cutoffs) + 1 if self.cutoffs else 256))
        if self.cutoffs and self.cmap == "viridis":  # waste is pale, so that ore and holes stand out from it
            ramp = np.vstack(
                [colors.to_rgba("#E4E4E4"), colormaps["viridis"](np.linspace(1, 0.2, len(self.cutoffs))[::-1])]
            )
        entries = colors.to_rgba_array(colours_of(self.categories.codes)) if self.categories else ramp
        return np.rint(255 * np.concatenate([entries, np.zeros((1, 4))])).astype(np.uint8)

    @property
    def labels(self) -> list[str]:
        """The labels of the categories or classes. A continuous range has none."""
        if self.categories or not self.cutoffs:
            return self.categories.labels if self.categories else []
        inner = [f"{low:g} to {high:g}" for low, high in zip(self.cutoffs, self.cutoffs[1:], strict=False)]
        return [f"up to {self.cutoffs[0]:g}", *inner, f"above {self.cutoffs[-1]:g}"]

    @property
    def levels(self) -> tuple[float, ...]:
        """The round values at which grade shells are offered."""
        low, high = self.limits
        step = round_below((high - low) / 5 or 1)
        steps = np.arange(np.floor(low / step + 1e-9) + 1, high / step - 1e-9)
        return self.cutoffs or tuple(float(f"{step * multiple:.12g}") for multiple in steps)

    def paint(self, values: NDArray[np.float64]) -> NDArray[np.uint8]:
        """Return the RGBA of each value, along a new last axis. NaN is transparent."""
        if self.categories:
            return self.table[self.categories.indices(values)]
        if self.cutoffs:  # in single precision, so that a stored 0.1 is not above a cutoff of 0.1
            entries = np.searchsorted(np.array(self.cutoffs, np.float32), values.astype(np.float32))
        else:
            low, high = self.limits
            entries = np.clip((np.nan_to_num(values) - low) * (256 / ((high - low) or 1)), 0, 255).astype(np.intp)
        return self.table[np.where(np.isnan(values), -1, entries)]


@dataclass(frozen=True)
class Colouring:
    """The user's choice of colours for values."""

    clim: tuple[float, float] | None = None
    cmap: str = "viridis"
    cutoffs: tuple[float, ...] | None = None

    @classmethod
    def of(cls, clim: Any, cmap: str, cutoffs: Any) -> "Colouring":
        from matplotlib import colormaps

        if not isinstance(cmap, str) or cmap not in colormaps:
            raise InputError(f"cmap must name a matplotlib colour map, such as 'viridis' or 'cividis', not {cmap!r}.")
        if clim is not None and cutoffs is not None:
            raise InputError("Give either clim, for an even scale of colours, or cutoffs, for classes.")
        limits = None if clim is None else Numbers().clean(clim) or ()
        if limits is not None and len(limits) != 2:
            raise InputError(f"clim must be two different numbers, not {clim!r}.")
        classes = None if cutoffs is None else checked("cutoffs", cutoffs, Numbers())
        return cls((limits[0], limits[1]) if limits else None, cmap, classes)

    def palette(self, categories: Categories | None, values: NDArray[np.float64]) -> Palette:
        """Return the palette. Skewed grades get round classes, and other values their 0.1% to 99.9% range."""
        known = values[~np.isnan(values)]
        if categories or self.clim or not known.size:
            return Palette(categories, self.clim or (0, 1), self.cmap, () if categories else self.cutoffs or ())
        low, middle, high = np.quantile(known, [0.001, 0.5, 0.999], method="nearest").tolist()
        if low == high:
            low = float(known.min())
            high = max(float(known.max()), float(known.min()) + 1e-9)
        skewed = 0 <= low < high / 10 and middle < low + _SKEWED * (high - low)
        return Palette(None, (low, high), self.cmap, self.cutoffs or (_round_classes(known) if skewed else ()))


def _round_classes(values: NDArray[np.float64]) -> tuple[float, ...]:
    """Return round class limits that rise by about equal factors, from P15 to P99.7 of the positive values."""
    positive = values[values > 0]
    if not positive.size:
        return ()
    low, high = np.quantile(positive, [0.15, 0.997])
    powers = 10.0 ** np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1)
    for series in _ROUND_SERIES:
        limits = [float(f"{limit:.6g}") for limit in np.outer(powers, series).ravel() if low <= limit <= high]
        if len(limits) <= _MOST_LIMITS + 2 * (len(series) == 3):
            break
    return tuple(limits[-_MOST_LIMITS:]) if len(limits) > 2 else ()
