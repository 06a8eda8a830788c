"""A picture of three sections drawn by matplotlib, for a machine that has no OpenGL."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from mpl_toolkits.mplot3d.art3d import Poly3DCollection
from mpl_toolkits.mplot3d.axes3d import Axes3D

from ..core.files import PathLike, atomic
from ..grids.cells import geometry_of
from ..grids.types import Grid
from ..sections.palette import Colouring
from .arrays import VariableArrays
from .meshes import across, sheet, sheet_points


def save_fallback_picture(result: Grid, path: PathLike) -> None:
    """Save the three middle sections of the active array of rock types, with a legend."""
    arrays = VariableArrays(result, None, Colouring())
    geometry = geometry_of(result)
    array = arrays.load(arrays.first_name)
    quads = []
    colours = []
    for axis in range(3):
        index = geometry.shape[axis] // 2
        knots = [np.arange(geometry.shape[other] + 1) for other in across(axis)]
        mesh = sheet(sheet_points(geometry, axis, index, knots), knots)
        quads.append(np.asarray(mesh.points)[np.asarray(mesh.regular_faces, np.intp)])
        colours.append(array.section_colours(axis, index) / 255)
    figure = Figure(figsize=(11, 7), layout="constrained")
    axes: Axes3D = figure.add_subplot(projection="3d")
    faces = np.concatenate(colours)
    axes.add_collection3d(Poly3DCollection(np.concatenate(quads), facecolors=faces, edgecolors=faces, linewidths=0.3))
    low, high = geometry.bounds()
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), zlim=(low[2], high[2]), xlabel="east", ylabel="north")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.locator_params(nbins=4)
    axes.set_box_aspect(high - low)
    axes.set_title(array.name, parse_math=False)
    labels = array.palette.categories.labels if array.palette.categories else []
    swatches = [
        Patch(color=colour / 255, label=label) for label, colour in zip(labels, array.palette.table, strict=False)
    ]
    figure.legend(handles=swatches, loc="outside right center", frameon=False)
    with atomic(path) as draft:
        figure.savefig(draft, dpi=110)
