"""Text, lines and boxes that lie over a viewport, placed in pixels."""

from collections.abc import Callable, Sequence

import numpy as np
import pyvista as pv
from numpy.typing import ArrayLike, NDArray

from ..reports.tables import spell

INK = (34, 34, 34)
WHITE = (255, 255, 255)
RED = (213, 94, 0)  # from Okabe and Ito (2008)

Colour = Sequence[int] | NDArray[np.uint8]
Pixel = Sequence[float] | NDArray
_Shape = tuple[ArrayLike, Colour]  # the pixels of the corners of one or more boxes or lines, and their colour


def _escaped(text: str) -> str:
    """Escape text, so that VTK does not take it for a formula or a table."""
    lines = (spell(line).replace("$", r"\$").replace("|", "\N{BROKEN BAR}") for line in text.split("\n"))
    return "\n".join(lines)


class Overlay:
    """The 2D annotations of one viewport.

    Before a render, `draw` fills it again if `stale` is set or the camera or the size has changed. Actors are reused.
    """

    def __init__(self, renderer: pv.Renderer, draw: Callable[["Overlay"], None]) -> None:
        self.renderer = renderer
        self.stale = True
        self._draw = draw
        self.texts: list[str] = []
        self._labels: list[pv.Text] = []
        self._boxes: list[_Shape] = []
        self._lines: list[_Shape] = []
        self._box_mesh = pv.PolyData()
        self._line_mesh = pv.PolyData()
        self._drawn_for: tuple[float, ...] = ()  # the size and the camera at the last drawing
        for mesh in (self._box_mesh, self._line_mesh):
            mapper = pv._vtk.vtkPolyDataMapper2D()
            actor = pv._vtk.vtkActor2D()
            mapper.SetInputData(mesh)
            mapper.SetScalarModeToUseCellData()
            actor.SetMapper(mapper)
            actor.GetProperty().SetLineWidth(1.5)
            renderer.AddViewProp(actor)
        renderer.AddObserver("StartEvent", lambda *_: self.update())

    @property
    def size(self) -> tuple[int, int]:
        return self.renderer.GetSize()

    def update(self) -> None:
        """Redraw the overlay if it is stale, or if the camera or the size has changed."""
        camera = self.renderer.GetActiveCamera()
        state = (
            *self.size,
            *camera.GetPosition(),
            *camera.GetFocalPoint(),
            *camera.GetViewUp(),
            camera.GetParallelScale(),
        )
        if not self.stale and state == self._drawn_for:
            return
        self.stale = False
        self._drawn_for = state
        self.texts = []
        self._boxes = []
        self._lines = []
        self._draw(self)
        for label in self._labels[len(self.texts) :]:
            label.SetVisibility(False)
        self._box_mesh.ShallowCopy(_mesh_of(self._boxes, n_corners=4))
        self._line_mesh.ShallowCopy(_mesh_of(self._lines, n_corners=2))

    def text(
        self, text: str, at: Pixel, size: int = 13, anchor: str = "left bottom", angle: float = 0, bold: bool = False
    ) -> None:
        """Add text on a pale background, so that it can be read over blocks."""
        if len(self._labels) == len(self.texts):
            label = pv.Text()
            label.prop = pv.TextProperty(color=INK, background_color="white", background_opacity=0.7)
            self.renderer.AddViewProp(label)
            self._labels.append(label)
        label = self._labels[len(self.texts)]
        horizontal, vertical = anchor.split()
        self.texts.append(text)
        label.SetInput(_escaped(text))
        label.SetPosition(round(at[0]), round(at[1]))
        label.SetVisibility(True)
        style = label.GetTextProperty()
        style.SetFontSize(size)
        style.SetJustification(("left", "centre", "right").index(horizontal))
        style.SetVerticalJustification(("bottom", "centre", "top").index(vertical))
        style.SetOrientation(angle)
        style.SetBold(bold)

    def lines(self, ends: ArrayLike, colour: Colour = INK) -> None:
        """Add line segments, each given by the pixels of its two ends."""
        self._lines.append((ends, colour))

    def loop(self, corners: NDArray, colour: Colour = INK) -> None:
        """Add a closed outline through the corners."""
        self.lines(np.stack([corners, np.roll(corners, 1, axis=0)], axis=1), colour)

    def box(self, corners: ArrayLike, size: ArrayLike, fill: Colour, edge: Colour | None = None) -> None:
        """Add a rectangle of this size at each of one or more lower left corners."""
        points = np.reshape(corners, (-1, 1, 2)) + np.multiply([[0, 0], [1, 0], [1, 1], [0, 1]], size)
        self._boxes.append((points, fill))
        if edge is not None:
            self.loop(points[0], edge)


def _mesh_of(shapes: list[_Shape], n_corners: int) -> pv.PolyData:
    """Join boxes, which have four corners, or lines, which have two, in a mesh with a colour for each cell."""
    mesh = pv.PolyData()
    corners = [np.reshape(pixels, (-1, 2)) for pixels, _ in shapes]
    counts = [len(each) // n_corners for each in corners]
    if not sum(counts):
        return mesh
    flat = np.concatenate(corners, dtype=float)
    mesh.points = np.pad(flat, ((0, 0), (0, 1)))
    connectivity = np.arange(len(flat)).reshape(-1, n_corners)
    cells = np.insert(connectivity, 0, n_corners, axis=1).ravel()  # VTK wants each cell's size before its points
    if n_corners == 4:
        mesh.faces = cells
    else:
        mesh.lines = cells
    colours = np.array([colour[:3] for _, colour in shapes], np.uint8)
    mesh.cell_data["colour"] = np.repeat(colours, counts, axis=0)
    return mesh
