"""Pictures of what a pattern library has learned. 3D patterns are shown by their middle layer."""

import math
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ..core.categories import colours_of
from ..core.errors import InputError
from ..core.option_types import Integer, checked
from ..reports.figures import INKS, colouring, panels, show_middle
from ..reports.report import plain_style
from .database import Database
from .library import PatternLibrary

_COLUMNS = 10  # patterns in a row of the figure, a choice of layout


def plot_prototypes(library: PatternLibrary, *, level: int = 0, most: int = 60) -> Figure:
    """Plot the prototypes, or mean patterns, of the largest classes in a pattern library.

    Each is titled with the number of its class and its count of patterns. The colours of rock types are mixed in
    proportion to their probabilities. A 3D prototype is shown by its middle layer.

    Parameters
    ----------
    library
        A library from `learn_patterns`.
    level
        The level of the multiple grids, of which 0 is the finest.
    most
        The greatest number of prototypes to show, from 1 to 400.

    Returns
    -------
    matplotlib.figure.Figure
        The figure. Its `savefig` method writes it to a file.

    See Also
    --------
    plot_members : Show the patterns of one class.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> library = gw.learn_patterns(gw.datasets.channels((80, 80)), variant="published", template=9)
    >>> len(gw.plot_prototypes(library, most=5).axes)
    5
    """
    database = _database(library, level)
    sizes = np.diff(database.starts)
    boxes = database.boxes()
    categories = library.plan.image.categories
    most = checked("most", most, Integer(1, 400))
    largest = np.argsort(-sizes, kind="stable")[:most]
    style = {}
    if categories:
        colours = to_rgba_array(colours_of(categories.codes))[:, :3]
        probabilities = np.moveaxis(boxes, 1, -1)
        pictures = np.clip(probabilities @ colours, 0, 1)
    else:
        style = colouring(None, boxes)
        pictures = boxes[:, 0]
    titled = {f"{label}: {sizes[label]:,}": pictures[label] for label in largest}
    return _panels_of(titled, style)


def plot_members(library: PatternLibrary, label: int, *, level: int = 0, most: int = 40) -> Figure:
    """Plot a random sample of the patterns in one class of a pattern library.

    A 3D pattern is shown by its middle layer.

    Parameters
    ----------
    library
        A library from `learn_patterns`.
    label
        The number of the class, as `plot_prototypes` shows it.
    level
        The level of the multiple grids, of which 0 is the finest.
    most
        The greatest number of patterns to show, from 1 to 400.

    Returns
    -------
    matplotlib.figure.Figure
        The figure. Its `savefig` method writes it to a file.

    See Also
    --------
    plot_prototypes : Show the mean pattern of each class.

    References
    ----------
    Chatterjee, Dimitrakopoulos and Mustapha (2012), Mathematical Geosciences 44, 343-374. Figure 2.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> library = gw.learn_patterns(gw.datasets.channels((80, 80)), variant="published", template=9)
    >>> [axes.get_title() for axes in gw.plot_members(library, 0, most=2).axes]
    ['member 0', 'member 1']
    """
    database = _database(library, level)
    image = library.plan.image
    label = checked("label", label, Integer(0, database.n_classes - 1))
    most = checked("most", most, Integer(1, 400))
    members = database.centres[database.starts[label] : database.starts[label + 1]]
    cells = members[:most, None] + database.template.offsets(image.shape)
    field = image.symbols if image.categories else image.values
    boxes = database.template.unfold(field[cells])
    titled = {f"member {number}": box for number, box in enumerate(boxes)}
    return _panels_of(titled, colouring(image.categories, field))


def plot_entropy(library: PatternLibrary) -> Figure:
    """Plot the mean wavelet entropy of a library's patterns against the scale of the decomposition.

    A dashed line marks the scale in use. By default the published variant uses the scale of greatest entropy.

    Parameters
    ----------
    library
        A library from `learn_patterns`.

    Returns
    -------
    matplotlib.figure.Figure
        The figure. Its `savefig` method writes it to a file.

    See Also
    --------
    learn_patterns : Its `scale` option sets the scale.

    References
    ----------
    Chatterjee, Dimitrakopoulos and Mustapha (2012), Mathematical Geosciences 44, 343-374. Equations 10 and 11.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> library = gw.learn_patterns(gw.datasets.channels((80, 80)), variant="published", template=9)
    >>> gw.plot_entropy(library).axes[0].get_ylabel()
    'mean entropy'
    """
    _database(library, 0)
    entropies = library.entropy_by_scale()
    with plain_style():
        figure = Figure(layout="constrained")
        axes = panels(figure, 1, 1, 3)[0, 0]
        axes.plot(list(entropies), list(entropies.values()), "o-", color=INKS["image"])
        axes.axvline(library.plan.scale, color=INKS["realisations"], linestyle="--")
        axes.set(xlabel="scale", ylabel="mean entropy", xticks=list(entropies))
    return figure


def _database(library: PatternLibrary, level: int) -> Database:
    if not isinstance(library, PatternLibrary):
        raise InputError(f"Expected a library from gw.learn_patterns, not a {type(library).__name__}.")
    return library.databases[checked("level", level, Integer(0, len(library.databases) - 1))]


def _panels_of(boxes: dict[str, NDArray], style: dict[str, Any]) -> Figure:
    """Return a figure with a panel for each title and box. `style` holds matplotlib's arguments for the colours."""
    figure = Figure(layout="constrained")
    n_rows = math.ceil(len(boxes) / _COLUMNS)
    slots = panels(figure, n_rows, _COLUMNS, 1.05).ravel()
    for axes, (title, box) in zip(slots, boxes.items(), strict=False):
        show_middle(axes, box, title, **style)
        axes.title.set_fontsize(8)
    for axes in slots[len(boxes) :]:
        axes.remove()
    return figure
