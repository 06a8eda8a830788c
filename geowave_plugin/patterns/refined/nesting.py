"""One of the nested grids over a target, with all that filling it needs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import Shape, as_shape, axis_steps
from ...core.target import Target
from ..canvas import Canvas, Frame
from ..controls import Controls
from ..sources import Sources
from ..template import Template
from .aims import Aims
from .event import Stencil
from .guide import Guide
from .guiding import Nodes, Placed, guides
from .index import Index
from .path import any_in_runs
from .sweep import inherit
from .windows import Windows

_FROZEN = 2  # the greatest stride at which a datum between nodes is simply moved to one
_LAYER_TILES, _FEWEST_LAYER_TILES = 300, 20  # coarse grids move whole bodies, where fine ones would break them


class Supply(NamedTuple):
    """What one image gives to one nested grid."""

    shape: Shape
    index: Index  # type: ignore[assignment]
    windows: Windows
    guide: Guide
    aims: Aims
    origin: int  # supplies that are one image, turned or stretched, are steered together


@dataclass(frozen=True)
class Level:
    """See `Nodes` for where its nodes lie."""

    template: Template
    frame: Frame
    stencil: Stencil
    active: NDArray[np.bool_] | None
    hard: NDArray[np.int64]  # flat positions in the frame
    hard_symbols: NDArray[np.uint8]
    supplies: tuple[Supply, ...]  # one for each zone

    @classmethod
    def over(
        cls, target: Target, sources: Sources, rank: int, controls: Controls, weights: Mapping[str, float]
    ) -> "Level":
        """The grid of this rank in the libraries."""
        template = sources.libraries[0].plan.templates[rank]
        stride = np.array(template.stride)
        frame = Frame.around(as_shape((target.shape + stride - 2) // stride + 1), template)
        active = target.active_box()
        if active is not None:
            for axis in range(3):
                active = any_in_runs(active, axis, stride[axis])
            active = np.pad(active, [(0, nodes - own) for nodes, own in zip(frame.shape, active.shape, strict=True)])
        nodes = Nodes(template, frame)
        data = nodes.place(controls.in_image_units(sources.image, target), sources.image)
        between = data.moves.any(axis=1) & (stride.max() > _FROZEN)
        guided = guides(nodes, target, sources, rank, controls, Placed(*(each[between] for each in data)))
        supplies = tuple(
            Supply(
                each.plan.image.shape,
                each.indexes[rank],
                Windows.of(each.repertoires[rank], template, frame),
                *own,
                origin,
            )
            for each, own, origin in zip(sources.libraries, guided, sources.origins, strict=True)
        )
        stencil = Stencil.of(template, frame, weights)
        return cls(template, frame, stencil, active, data.nodes[~between], data.symbols[~between], supplies)

    def blank(self) -> Canvas:
        """A canvas with the hard data alone."""
        return self.frame.blank(self.active, self.hard, self.hard_symbols)

    def inherit(self, canvas: Canvas, above: "Level", sources: NDArray[np.int32]) -> None:
        """Fill the canvas from the sources of the level above. They count as pasted: frozen, they leave a lattice."""
        ratios = np.array(above.template.stride) // self.template.stride
        moves = [
            np.column_stack(
                [nodes + self.frame.margin[a], nodes // ratios[a] + above.frame.margin[a], nodes % ratios[a]]
            )
            for a, nodes in enumerate(map(np.arange, self.frame.shape))
        ]
        for supply in self.supplies:
            in_image = axis_steps(supply.shape) * self.template.stride
            steps = np.column_stack([axis_steps(self.frame.padded), axis_steps(above.frame.padded), in_image])
            x, y, z = (each * step for each, step in zip(moves, steps, strict=True))
            inherit(supply.index.symbols, supply.guide.base, sources, canvas, (z[:, None] + y).reshape(-1, 3), x)

    def aiming_at(self, by_zone: NDArray[np.float64]) -> "Level":
        """With these proportions as they are: for each zone, by the target's layer or for all."""
        axis = max(axis for axis in range(3) if self.template.size[axis] > 1)
        rows = np.minimum(np.arange(self.frame.shape[axis]) * self.template.stride[axis], by_zone.shape[1] - 1)
        tiles, supplies = max(_LAYER_TILES // max(self.template.stride) ** 2, _FEWEST_LAYER_TILES), []
        for supply, shares in zip(self.supplies, by_zone, strict=True):
            layers = np.pad(shares[rows], [(self.frame.margin[axis],) * 2, (0, 0)]) if len(shares) > 1 else shares[:0]
            traits = np.append(shares.cumsum(axis=0)[-1] / len(shares), supply.aims.traits[-3:])
            supplies.append(supply._replace(aims=supply.aims._replace(traits=traits, layers=layers, layer_tiles=tiles)))
        return replace(self, supplies=tuple(supplies))
