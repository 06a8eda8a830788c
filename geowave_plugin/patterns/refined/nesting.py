"""One of the nested grids over a target, with the mask, the hard data and the controls brought to its nodes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import Shape, as_shape, axis_steps, places
from ...core.target import Target
from ..canvas import Canvas, Frame
from ..controls import Controls
from ..image import TrainingImage
from ..sources import Sources
from ..template import Template
from .aims import Aims, aims_of
from .event import Stencil
from .guide import MOST_PROBES, NOTHING, Guide, Variables
from .index import Index
from .path import any_in_runs
from .sweep import inherit
from .windows import Windows

_FROZEN = 2  # the greatest stride at which a datum between nodes is simply moved to one
_AUXILIARY_PROBES, _AUXILIARY_WEIGHT = 8, 0.08  # the second of the whole template's weight, as a hard datum's
_FOLLOWING = 0.5  # of the simulated variable's weight
_SPAN = 1.5  # standard deviations
_LAYER_TILES, _FEWEST_LAYER_TILES = 300, 20  # coarse grids move whole bodies, where fine ones would break them
_FIRM_BELOW = 1000  # tiles. Proportions stray on a smaller grid, and firmness breaks shapes on any.
_BINS = 16  # of an auxiliary variable's histogram


class Supply(NamedTuple):
    """What one image gives to one nested grid."""

    shape: Shape
    index: Index  # type: ignore[assignment]
    windows: Windows
    guide: Guide
    aims: Aims
    origin: int  # supplies that are one image, turned or stretched, are steered together


class _Placed(NamedTuple):
    """Data at their nearest nodes."""

    nodes: NDArray[np.int64]  # flat positions in the frame
    moves: NDArray[np.int64]  # from there to the data, as (i, j, k)
    symbols: NDArray[np.uint8]


@dataclass(frozen=True)
class Level:
    """Node (i, j, k) is the target's cell (i, j, k) times the template's stride."""

    template: Template
    frame: Frame
    stencil: Stencil
    active: NDArray[np.bool_] | None
    hard: NDArray[np.int64]  # flat positions in the frame
    hard_symbols: NDArray[np.uint8]
    supplies: tuple[Supply, ...] = ()  # one for each zone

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
        data = _place(controls.in_image_units(sources.image, target), sources.image, frame, stride)
        between = data.moves.any(axis=1) & (stride.max() > _FROZEN)
        level = cls(
            template, frame, Stencil.of(template, frame, weights), active, data.nodes[~between], data.symbols[~between]
        )
        strays = _Placed(*(each[between] for each in data))
        return replace(level, supplies=level._supplies(target, sources, rank, controls, strays))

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

    def _supplies(
        self, target: Target, sources: Sources, rank: int, controls: Controls, strays: _Placed
    ) -> tuple[Supply, ...]:
        zones = np.empty(0, np.uint8) if sources.zones is None else self._at_nodes(sources.zones, target, 0)
        tolls = controls.tolls(sources.image)
        tolls = np.empty((0, 1), np.float32) if tolls is None else self._at_nodes(tolls, target, 0)
        variables, shape, supplies = None, None, []
        wanted = controls.proportions
        by_zone = (
            None if wanted is None else sources.apportion(wanted, target.active).cumsum(axis=1)[:, -1] / len(wanted)
        )
        small = np.prod(target.shape) < _FIRM_BELOW * self.template.n_patch
        firm = wanted is not None and bool(small or len(wanted) > 1)
        for zone, (library, base) in enumerate(zip(sources.libraries, sources.bases, strict=True)):
            index, image = library.indexes[rank], library.plan.image
            if variables is None or (image.shape != shape and (strays.nodes.size or controls.joint)):
                variables, shape = self._variables(target, sources, controls, strays, image.shape), image.shape
            at_centres = variables.symbols[:, base + index.centres] if len(variables.steps) else variables.symbols
            guide = Guide(base, zone, zones, variables._replace(spans=_spans(index, at_centres)), tolls)
            cells = controls.cells_of(target, sources, zone)
            weights = (
                None if controls.auxiliary is None else _likelihoods(at_centres[1], controls.auxiliary.wanted[cells])
            )
            shares = controls.shares_in(cells, image) if by_zone is None else by_zone[zone]
            aims = aims_of(index, weights, shares, firm)
            windows = Windows.of(library.repertoires[rank], self.template, self.frame)
            supplies.append(Supply(image.shape, index, windows, guide, aims, sources.origins[zone]))
        return tuple(supplies)

    def _variables(
        self, target: Target, sources: Sources, controls: Controls, strays: _Placed, image: Shape
    ) -> Variables:
        """The simulated variable, then any auxiliary one, then those that are simulated with it."""
        images = [
            sources.image,
            *([controls.auxiliary.image] if controls.auxiliary else []),
            *(j.image for j in controls.joint),
        ]
        images = images if len(images) > 1 or strays.nodes.size else []
        size, cells = (len(images), int(np.prod(self.frame.padded))), self.template.n_cells
        wanted, shifts = np.zeros(size, np.uint8), np.full(size, NOTHING, np.int32)
        steps, following = np.ones(len(images), np.int64), np.zeros(len(images))
        weights = np.array([1.0 if each.categories else 0.5 / (each.sill() or 1) for each in images])
        placed = {0: strays} if images else {}
        for row, joint in enumerate(controls.joint, len(images) - len(controls.joint)):
            placed[row] = _place(joint.target, joint.image, self.frame, np.array(self.template.stride))
            following[row] = _FOLLOWING * weights[row] * (cells // MOST_PROBES + 1)
        for row, data in placed.items():
            wanted[row, data.nodes], shifts[row, data.nodes] = (
                data.symbols,
                (data.moves * axis_steps(image)).sum(axis=1),
            )
        if auxiliary := controls.auxiliary:
            wanted[1] = self._at_nodes(auxiliary.wanted, target, 0)
            shifts[1, self._at_nodes(auxiliary.known, target, False)] = 0
            steps[1] = max(cells // _AUXILIARY_PROBES, 1)
            weights[1] *= _AUXILIARY_WEIGHT * controls.trust * steps[1]
        return Variables(
            np.array([each.symbols for each in images], np.uint8).reshape(-1, sources.image.symbols.size),
            np.array([each.categories is not None for each in images], bool),
            wanted,
            shifts,
            steps,
            weights.astype(np.float32),
            following.astype(np.float32),
            np.empty((0, 2, 0), np.float32),
        )

    def _at_nodes(self, values: NDArray, target: Target, beyond: float) -> NDArray:
        """A row for each of the target's cells as one for each node of the canvas."""
        along = zip(self.frame.shape, self.template.stride, target.shape, strict=True)
        x, y, z = (np.minimum(np.arange(nodes) * stride, cells - 1) for nodes, stride, cells in along)
        box = values.reshape(*target.shape[::-1], *values.shape[1:])[np.ix_(z, y, x)]
        widths = [(margin, margin) for margin in self.frame.margin[::-1]] + [(0, 0)] * (values.ndim - 1)
        return np.pad(box, widths, constant_values=beyond).reshape(-1, *values.shape[1:])


def _place(target: Target, image: TrainingImage, frame: Frame, stride: NDArray) -> _Placed:
    """Each datum goes to its nearest node, and a node keeps its nearest datum."""
    cells = places(target.hard.cells, target.shape)
    nodes = (cells + stride // 2) // stride
    order = np.argsort(((cells - nodes * stride) ** 2).sum(axis=1), kind="stable")
    flat, nearest = np.unique(frame.cells(nodes)[order], return_index=True)
    return _Placed(flat, (cells - nodes * stride)[order[nearest]], image.to_symbols(target.hard.values[order[nearest]]))


def _spans(index: Index, at_centres: NDArray[np.uint8]) -> NDArray[np.float32]:
    spans, counts = np.zeros((len(at_centres), 2, index.starts.size - 1), np.float32), np.diff(index.starts)
    for row, symbols in enumerate(at_centres[1:].astype(np.float64), 1):
        mean, square = (np.bincount(index.labels, each) / counts for each in (symbols, symbols * symbols))
        spans[row] = mean + _SPAN * np.sqrt(np.maximum(square - mean * mean, 0)) * [[-1], [1]]
    return spans


def _likelihoods(in_patterns: NDArray[np.uint8], in_grid: NDArray[np.uint8]) -> NDArray[np.float64]:
    """Weights that give the patterns the grid's histogram of an auxiliary variable, as far as they can."""
    distinct = np.unique(in_patterns)
    edges = distinct[:: -(-distinct.size // _BINS)][1:]
    own, wanted = (np.searchsorted(edges, each, "right") for each in (in_patterns, in_grid))
    return ((np.bincount(wanted, minlength=edges.size + 1) + 1e-3) / np.bincount(own))[own]
