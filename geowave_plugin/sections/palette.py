"""The colours of rock types and of grades."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..core.categories import Categories, colours_of
from ..core.errors import InputError
from ..core.option_types import Numbers, checked
from .labels import round_below

# Values are skewed if their median lies in this lowest fraction of their range. Most blocks would then have one colour
# on a linear scale. A judgement.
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

        if self.categories:
            entries = colors.to_rgba_array(colours_of(self.categories.codes))
        elif self.cutoffs and self.cmap == "viridis":  # waste is pale, so that ore and holes stand out from it
            ore = colormaps["viridis"](np.linspace(1, 0.2, len(self.cutoffs))[::-1])
            entries = np.vstack([colors.to_rgba("#E4E4E4"), ore])
        else:
            count = len(self.cutoffs) + 1 if self.cutoffs else 256
            entries = colormaps[self.cmap](np.linspace(0, 1, count))
        transparent = np.zeros((1, 4))
        return np.rint(255 * np.concatenate([entries, transparent])).astype(np.uint8)

    @property
    def labels(self) -> list[str]:
        """The labels of the categories or classes. A continuous range has none."""
        if self.categories:
            return self.categories.labels
        if not self.cutoffs:
            return []
        inner = [f"{low:g} to {high:g}" for low, high in zip(self.cutoffs, self.cutoffs[1:], strict=False)]
        return [f"up to {self.cutoffs[0]:g}", *inner, f"above {self.cutoffs[-1]:g}"]

    @property
    def levels(self) -> tuple[float, ...]:
        """The round values at which grade shells are offered."""
        if self.cutoffs:
            return self.cutoffs
        low, high = self.limits
        step = round_below((high - low) / 5 or 1)
        multiples = np.arange(np.floor(low / step + 1e-9) + 1, high / step - 1e-9)
        return tuple(float(f"{step * multiple:.12g}") for multiple in multiples)

    def paint(self, values: NDArray[np.float64]) -> NDArray[np.uint8]:
        """Return the RGBA of each value, along a new last axis. NaN is transparent."""
        if self.categories:
            return self.table[self.categories.indices(values)]
        if self.cutoffs:  # in single precision, so that a stored 0.1 is not above a cutoff of 0.1
            entries = np.searchsorted(np.array(self.cutoffs, np.float32), values.astype(np.float32))
        else:
            low, high = self.limits
            steps_per_unit = 256 / ((high - low) or 1)
            entries = np.clip((np.nan_to_num(values) - low) * steps_per_unit, 0, 255).astype(np.intp)
        return self.table[np.where(np.isnan(values), -1, entries)]


@dataclass(frozen=True)
class Colouring:
    """The user's choice of colours for values."""

    clim: tuple[float, float] | None = None
    cmap: str = "viridis"
    cutoffs: tuple[float, ...] | None = None

    @classmethod
    def of(cls, clim: tuple[float, float] | None, cmap: str, cutoffs: Sequence[float] | float | None) -> "Colouring":
        """Check the arguments as the user gave them."""
        from matplotlib import colormaps

        if not isinstance(cmap, str) or cmap not in colormaps:
            raise InputError(f"cmap must name a matplotlib colour map, such as 'viridis' or 'cividis', not {cmap!r}.")
        if clim is not None and cutoffs is not None:
            raise InputError("Give either clim, for an even scale of colours, or cutoffs, for classes.")
        if clim is not None:
            limits = Numbers().clean(clim) or ()
            if len(limits) != 2:
                raise InputError(f"clim must be two different numbers, not {clim!r}.")
            return cls(clim=(limits[0], limits[1]), cmap=cmap)
        if cutoffs is not None:
            return cls(cmap=cmap, cutoffs=checked("cutoffs", cutoffs, Numbers()))
        return cls(cmap=cmap)

    def palette(self, categories: Categories | None, values: NDArray[np.float64]) -> Palette:
        """Return the palette. Skewed grades get round classes, and other values their 0.1% to 99.9% range."""
        if categories:
            return Palette(categories, self.clim or (0, 1), self.cmap)
        cutoffs = self.cutoffs or ()
        known = values[~np.isnan(values)]
        if self.clim or not known.size:
            return Palette(categories, self.clim or (0, 1), self.cmap, cutoffs)
        low, middle, high = np.quantile(known, [0.001, 0.5, 0.999], method="nearest").tolist()
        if low == high:
            low = float(known.min())
            high = max(float(known.max()), float(known.min()) + 1e-9)
        skewed = 0 <= low < high / 10 and middle < low + _SKEWED * (high - low)
        if skewed and not cutoffs:
            cutoffs = _round_classes(known)
        return Palette(None, (low, high), self.cmap, cutoffs)


def _round_classes(values: NDArray[np.float64]) -> tuple[float, ...]:
    """Return round class limits that rise by about equal factors, from P15 to P99.7 of the positive values."""
    positive = values[values > 0]
    if not positive.size:
        return ()
    low, high = np.quantile(positive, [0.15, 0.997])
    powers = 10.0 ** np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1)
    for series in _ROUND_SERIES:
        candidates = np.outer(powers, series).ravel()
        limits = [float(f"{limit:.6g}") for limit in candidates if low <= limit <= high]
        # The series 1, 2, 5 is kept even if its lowest two limits then have to go.
        most = _MOST_LIMITS + 2 if series == (1, 2, 5) else _MOST_LIMITS
        if len(limits) <= most:
            break
    return tuple(limits[-_MOST_LIMITS:]) if len(limits) > 2 else ()
