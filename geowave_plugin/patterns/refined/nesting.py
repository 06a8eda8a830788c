"""One of the nested grids over a target, with the mask and the hard data brought to its nodes."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import Shape, as_shape, axis_steps, places
from ...core.target import Target
from ..canvas import EMPTY, Canvas, Frame
from ..template import Template
from .event import Stencil
from .index import Index
from .path import any_in_runs
from .sweep import inherit


@dataclass(frozen=True)
class Level:
    """Node (i, j, k) is the target's cell (i, j, k) times the template's stride."""

    template: Template
    index: Index
    frame: Frame
    stencil: Stencil
    active: NDArray[np.bool_] | None
    hard: NDArray[np.int64]  # flat positions in the frame
    hard_symbols: NDArray[np.uint8]

    @classmethod
    def over(
        cls, target: Target, symbols: NDArray[np.uint8], template: Template, index: Index, weights: Mapping[str, float]
    ) -> "Level":
        """Each datum, whose symbol is in `symbols`, moves to its nearest node, and a node keeps its nearest datum."""
        stride = np.array(template.stride)
        frame = Frame.around(as_shape((target.shape + stride - 2) // stride + 1), template)
        active = target.active_box()
        if active is not None:
            for axis in range(3):
                active = any_in_runs(active, axis, stride[axis])
            active = np.pad(active, [(0, nodes - own) for nodes, own in zip(frame.shape, active.shape, strict=True)])
        cells = places(target.hard.cells, target.shape)
        nodes = (cells + stride // 2) // stride
        order = np.argsort(((cells - nodes * stride) ** 2).sum(axis=1), kind="stable")
        hard, nearest = np.unique(frame.cells(nodes)[order], return_index=True)
        return cls(template, index, frame, Stencil.of(template, frame, weights), active, hard, symbols[order][nearest])

    def blank(self) -> tuple[Canvas, NDArray[np.bool_]]:
        """A canvas with the hard data alone, and its free nodes as (x, y, z)."""
        canvas = self.frame.blank(self.active, self.hard, self.hard_symbols)
        return canvas, self.frame.inner(canvas.state) == EMPTY

    def inherit(self, canvas: Canvas, above: "Level", sources: NDArray[np.int32], image: Shape) -> None:
        """Fill the canvas from the sources of the level above. They count as pasted: frozen, they leave a lattice."""
        ratios = np.array(above.template.stride) // self.template.stride
        steps = np.stack(
            [axis_steps(self.frame.padded), axis_steps(above.frame.padded), axis_steps(image) * self.template.stride], 1
        )
        x, y, z = (
            np.stack(
                [
                    nodes + self.frame.margin[axis],
                    nodes // ratios[axis] + above.frame.margin[axis],
                    nodes % ratios[axis],
                ],
                1,
            )
            * steps[axis]
            for axis, nodes in enumerate(map(np.arange, self.frame.shape))
        )
        inherit(self.index.symbols, sources, canvas, (z[:, None] + y).reshape(-1, 3), x)
