"""Text, lines and boxes that lie over a viewport, placed in pixels."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyvista as pv

from ..reports.tables import spell

INK = (34, 34, 34)
Colour = Sequence[int]


def literal(text: str) -> str:
    """Escape text, so that VTK does not take it for a formula or a table."""
    lines = (spell(line).replace("$", r"\$").replace("|", "\N{BROKEN BAR}") for line in text.split("\n"))
    return "\n".join(lines)


class Overlay:
    """The 2D annotations of one viewport.

    Before a render, `draw` fills it again if `stale` is set or the camera or the size has changed. Actors are reused.
    """

    def __init__(self, renderer: Any, draw: Callable[["Overlay"], None]) -> None:
        self.renderer = renderer
        self.stale = True
        self._draw = draw
        self.texts: list[str] = []
        self._labels: list[pv.Text] = []
        self._shapes: list[list[tuple[Any, Colour]]] = [[], []]  # boxes, then lines
        self._meshes = [pv.PolyData(), pv.PolyData()]
        self._seen = tuple[float, ...]()
        for mesh in self._meshes:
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
        if not self.stale and state == self._seen:
            return
        self.stale = False
        self._seen = state
        self.texts = []
        self._shapes = [[], []]
        self._draw(self)
        for label in self._labels[len(self.texts) :]:
            label.SetVisibility(False)
        for mesh, shapes, corners in zip(self._meshes, self._shapes, (4, 2), strict=True):
            flat = np.concatenate([np.empty((0, 2)), *(np.reshape(points, (-1, 2)) for points, _ in shapes)])
            cells = np.insert(np.arange(len(flat)).reshape(-1, corners), 0, corners, axis=1).ravel()
            made = pv.PolyData()
            if flat.size:
                made.points = np.pad(flat, ((0, 0), (0, 1)))
                setattr(made, "faces" if corners == 4 else "lines", cells)
            if made.n_cells:
                counts = [np.size(points) // (2 * corners) for points, _ in shapes]
                made.cell_data["colour"] = np.repeat(
                    np.array([each[:3] for _, each in shapes], np.uint8), counts, axis=0
                )
            mesh.ShallowCopy(made)

    def text(
        self, text: str, at: Any, size: int = 13, anchor: str = "left bottom", turn: float = 0, bold: bool = False
    ) -> None:
        """Add text on a pale background, so that it can be read over blocks."""
        if len(self._labels) == len(self.texts):
            self._labels.append(label := pv.Text())
            label.prop = pv.TextProperty(color=INK, background_color="white", background_opacity=0.7)
            self.renderer.AddViewProp(label)
        label = self._labels[len(self.texts)]
        (across, up) = anchor.split()
        self.texts.append(text)
        label.SetInput(literal(text))
        label.SetPosition(round(at[0]), round(at[1]))
        label.SetVisibility(True)
        style = label.GetTextProperty()
        style.SetFontSize(size)
        style.SetJustification(("left", "centre", "right").index(across))
        style.SetVerticalJustification(("bottom", "centre", "top").index(up))
        style.SetOrientation(turn)
        style.SetBold(bold)

    def lines(self, ends: Any, colour: Colour = INK) -> None:
        """Add line segments, each given by the pixels of its two ends."""
        self._shapes[1].append((ends, colour))

    def loop(self, corners: Any, colour: Colour = INK) -> None:
        """Add a closed outline through the corners."""
        self.lines(np.stack([corners, np.roll(corners, 1, axis=0)], axis=1), colour)

    def box(self, corners: Any, size: Any, fill: Colour, edge: Colour | None = None) -> None:
        """Add a rectangle of this size at each of one or more lower left corners."""
        points = np.reshape(corners, (-1, 1, 2)) + np.multiply([[0, 0], [1, 0], [1, 1], [0, 1]], size)
        self._shapes[0].append((points, fill))
        if edge is not None:
            self.loop(points[0], edge)
