"""Pictures of what a pattern library has learned. 3D patterns are shown by their middle layer."""

from typing import Any

import numpy as np
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure

from ..assess.drawing import INKS, colouring, panels, show_middle
from ..assess.report import plain_style
from ..core.colours import colours_of
from ..core.errors import InputError
from ..core.kinds import Integer, checked
from ..patterns.database import Database
from ..patterns.library import PatternLibrary

_COLUMNS = 10


def plot_prototypes(library: PatternLibrary, *, level: int = 0, most: int = 60) -> Figure:
    """The mean patterns of the largest classes, each under its number and its count of members.

    Rock colours are mixed by their probabilities. `level` is the nested grid, of which 0 is the finest.
    """
    database = _database(library, level)
    sizes, boxes, categories = np.diff(database.starts), database.boxes(), library.plan.image.categories
    labels = np.argsort(-sizes, kind="stable")[: checked("most", most, Integer(1, 400))]
    if categories:
        boxes = np.clip(np.moveaxis(boxes, 1, -1) @ to_rgba_array(colours_of(categories.codes))[:, :3], 0, 1)
    style = {} if categories else colouring(None, boxes)
    return _sheet(
        {f"{label}: {sizes[label]:,}": boxes[label] if categories else boxes[label, 0] for label in labels}, style
    )


def plot_members(library: PatternLibrary, label: int, *, level: int = 0, most: int = 40) -> Figure:
    """Patterns drawn at random from the class with this number, as in figure 2 of the wavesim paper."""
    database, image = _database(library, level), library.plan.image
    label = checked("label", label, Integer(0, database.n_classes - 1))
    centres = database.centres[database.starts[label] : database.starts[label + 1]][
        : checked("most", most, Integer(1, 400))
    ]
    field = image.symbols if image.categories else image.values
    boxes = database.template.unfold(field[centres[:, None] + database.template.offsets(image.shape)])
    return _sheet({f"member {number}": box for number, box in enumerate(boxes)}, colouring(image.categories, field))


def plot_entropy(library: PatternLibrary) -> Figure:
    """The patterns' mean wavelet entropy by scale, with a line at the scale in use."""
    _database(library, 0)
    entropies = library.entropy_by_scale()
    with plain_style():
        axes = panels(figure := Figure(layout="constrained"), 1, 1, 3)[0, 0]
        axes.plot(list(entropies), list(entropies.values()), "o-", color=INKS["image"])
        axes.axvline(library.plan.scale, color=INKS["realisations"], linestyle="--")
        axes.set(xlabel="scale", ylabel="mean entropy", xticks=list(entropies))
    return figure


def _database(library: PatternLibrary, level: int) -> Database:
    if not isinstance(library, PatternLibrary):
        raise InputError(f"Expected a library from gw.learn_patterns, not a {type(library).__name__}.")
    return library.databases[checked("level", level, Integer(0, len(library.databases) - 1))]


def _sheet(boxes: dict[str, Any], style: dict[str, Any]) -> Figure:
    figure = Figure(layout="constrained")
    slots = panels(figure, -(-len(boxes) // _COLUMNS), _COLUMNS, 1.05).ravel()
    for axes, (title, box) in zip(slots, boxes.items(), strict=False):
        show_middle(axes, box, title, **style)
        axes.title.set_fontsize(8)
    for axes in slots[len(boxes) :]:
        axes.remove()
    return figure
