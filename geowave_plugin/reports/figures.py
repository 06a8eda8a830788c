"""Colours, layouts and legends that the report's figures share."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.categories import Categories, colours_of

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.image import AxesImage


# The line colour of each source. The three hues are Okabe and Ito's (2008), for colour-blind readers.
INKS = {"image": "#0072B2", "truth": "#009E73", "data": "#D55E00", "model": "black", "realisations": "#AAAAAA"}


def panels(figure: "Figure", rows: int, columns: int, height: float = 2.4, **sharing: Any) -> NDArray:
    """Size the figure for the page and return a 2D array of axes. `height` is that of a row, in inches."""
    figure.set_size_inches(min(9.6, 1 + 4 * columns), 0.5 + rows * height)
    return figure.subplots(rows, columns, squeeze=False, **sharing)


def legend(figure: "Figure") -> None:
    """Add a legend above the figure, with one entry for each distinct label."""
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    figure.legend(entries.values(), entries.keys(), loc="outside upper center", ncols=len(entries), frameon=False)


def colouring(categories: Categories | None, values: ArrayLike | None) -> dict[str, Any]:
    """Return the colour arguments of `imshow`: a colour a category, or the range of `values` without its outliers."""
    from matplotlib.colors import BoundaryNorm, ListedColormap

    if categories is None:
        low, high = np.nanquantile(np.asarray(values), [0.001, 0.999])
        return {"vmin": low, "vmax": high}
    return {
        "cmap": ListedColormap(colours_of(categories.codes)),
        "norm": BoundaryNorm(np.arange(len(categories) + 1) - 0.5, len(categories)),
    }


def show_middle(axes: "Axes", box: NDArray, title: str, **style: Any) -> "AxesImage":
    """Draw the middle layer of an (x, y, z) array. It is a plan, unless the array is a vertical section."""
    axis = max((axis for axis in range(3) if box.shape[axis] == 1), default=2)
    axes.set(title=title, xticks=[], yticks=[])
    axes.spines[:].set_visible(False)
    middle = box.take(box.shape[axis] // 2, axis)
    return axes.imshow(middle.swapaxes(0, 1), origin="lower", interpolation="nearest", **style)
