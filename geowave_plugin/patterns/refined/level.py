"""One of the nested grids over a target, with all that filling it needs."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import axis_steps
from ...core.hard_data import Target
from ..canvas import Canvas, PaddedGrid
from ..controls import Controls
from ..options import SearchOptions
from ..plan import Plan
from ..sources import Sources
from ..template import Template
from . import tuning
from .conditioning import ConditioningData
from .cost import Zone
from .data_event import Stencil
from .index import ROUGHNESSES
from .nodes import Nodes
from .secondary import secondary_data
from .servosystem import TargetStatistics, auxiliary_weights, target_statistics
from .sweep import inherit
from .windows import Windows


@dataclass(frozen=True)
class Level:
    """One nested grid, with its data, zones and target statistics. `Nodes` says where its nodes lie."""

    template: Template
    frame: PaddedGrid
    stencil: Stencil
    n_sweeps: int
    active: NDArray[np.bool_] | None
    hard: NDArray[np.int64]  # flat positions in the frame
    hard_symbols: NDArray[np.uint8]
    zones: tuple[Zone, ...]
    targets: tuple[TargetStatistics, ...]  # of each zone
    origins: tuple[int, ...]  # of each zone: the given image. Zones of one origin meet their targets together.
    image_steps: tuple[NDArray[np.int64], ...]  # of each zone: to the next cell along each axis of its image
    options: SearchOptions
    controls: Controls

    @classmethod
    def over(cls, target: Target, sources: Sources, rank: int, controls: Controls, options: SearchOptions) -> "Level":
        """Build the level that uses the libraries' template number `rank`, where 0 is the finest."""
        plan = sources.libraries[0].plan
        taken = ranks(plan, target)
        nodes = Nodes.over(target, plan.templates[rank])
        template = nodes.template
        frame = nodes.frame
        data = nodes.place(controls.in_image_units(sources.image, target), sources.image)
        stride = max(template.stride)
        between = data.moves.any(axis=1) & (stride > tuning.LAST_RELOCATING_STRIDE)
        between_weight = 1.0 if controls.options.as_image else tuning.BETWEEN_NODES
        by_node = np.empty(0, np.uint8) if sources.zones is None else nodes.sample(sources.zones, target)
        is_3d = min(template.size) > 1
        bodies_in_place = rank == 0 and len(taken) > 2 and not is_3d
        secondary_for = secondary_data(controls, nodes, target, sources.image, bodies_in_place)
        zones = []
        for number, (library, base) in enumerate(zip(sources.libraries, sources.bases, strict=True)):
            index = library.indexes[rank]
            shape = library.plan.image.shape
            windows = Windows.of(library.window_tables[rank], template, frame)
            conditioning = ConditioningData.of(data.select(between), nodes, sources.image, shape, between_weight)
            secondary = secondary_for(index, base, shape)
            zones.append(Zone(number, by_node, base, index, windows, conditioning, secondary))
        targets = [_targets(zone, target, sources, controls) for zone in zones]
        if plan.unilateral:
            targets = [part._replace(fewest_tiles=tuning.FEWEST_UNILATERAL_TILES) for part in targets]
        weights = options.weights
        assert weights is not None
        hard = weights["hard"] * data_weight(plan)
        if is_3d:
            hard *= tuning.HARD_IN_3D
        coarsest_of_several = stride > 1 and rank == taken[0]
        twice = stride >= tuning.SECOND_SWEEP_STRIDE or coarsest_of_several
        return cls(
            template=template,
            frame=frame,
            stencil=Stencil.of(template, frame, {**weights, "hard": hard}, plan.unilateral),
            n_sweeps=2 if twice else 1,
            active=nodes.active(target),
            hard=data.nodes[~between],
            hard_symbols=data.symbols[~between],
            zones=tuple(zones),
            targets=tuple(targets),
            origins=sources.origins,
            image_steps=tuple(axis_steps(library.plan.image.shape) for library in sources.libraries),
            options=options,
            controls=controls,
        )

    def blank(self) -> Canvas:
        """A canvas with the hard data alone."""
        return self.frame.blank(self.active, self.hard, self.hard_symbols)

    def inherit(self, canvas: Canvas, above: "Level", sources: NDArray[np.int32]) -> None:
        """Fill the canvas from the sources of the coarser level.

        The nodes count as pasted, and so are simulated again. Freezing them would leave a visible lattice.
        """
        ratios = np.array(above.template.stride) // self.template.stride
        moves = []
        for axis, size in enumerate(self.frame.shape):
            nodes = np.arange(size)
            parents, past_parents = np.divmod(nodes, ratios[axis])
            in_frame = nodes + self.frame.margin[axis]
            in_frame_above = parents + above.frame.margin[axis]
            moves.append(np.column_stack([in_frame, in_frame_above, past_parents]))
        for zone, image_steps in zip(self.zones, self.image_steps, strict=True):
            in_image = image_steps * self.template.stride
            steps = np.column_stack([axis_steps(self.frame.padded), axis_steps(above.frame.padded), in_image])
            x, y, z = (move * step for move, step in zip(moves, steps, strict=True))
            lines = (z[:, None] + y).reshape(-1, 3)
            inherit(zone.index.symbols, zone.base, sources, canvas, lines, x)

    def with_proportions(self, by_zone: NDArray[np.float64]) -> "Level":
        """Return the level with target proportions of (zones, layers, categories). One layer stands for them all."""
        axis = max(axis for axis in range(3) if self.template.size[axis] > 1)
        layer_of_node = np.arange(self.frame.shape[axis]) * self.template.stride[axis]
        rows = np.minimum(layer_of_node, by_zone.shape[1] - 1)
        margin = self.frame.margin[axis]
        stride = max(self.template.stride)
        tiles = max(tuning.LAYER_TILES // stride**2, tuning.FEWEST_LAYER_TILES)
        changed = []
        for targets, shares in zip(self.targets, by_zone, strict=True):
            layers = shares[:0]
            if len(shares) > 1:
                layers = np.pad(shares[rows], [(margin, margin), (0, 0)])
            statistics = np.append(_mean_of_layers(shares), targets.statistics[-ROUGHNESSES:])
            changed.append(targets._replace(statistics=statistics, layer_shares=layers, layer_tiles=tiles))
        return replace(self, targets=tuple(changed))


def ranks(plan: Plan, target: Target) -> list[int]:
    """Return the numbers of the nested grids that suit a target, the coarsest first.

    A grid whose single patch would cover most of the target is left out, as it would copy one place of the image.
    """

    def has_room(template: Template) -> bool:
        spans = tuning.PATCHES_ACROSS * np.multiply(template.patch, template.stride)
        return bool((spans <= target.shape).any())

    suitable = [rank for rank, template in enumerate(plan.templates) if rank == 0 or has_room(template)]
    return suitable[::-1]


def data_weight(plan: Plan) -> float:
    """Return a factor on the weight of data, so that the many cells of a wide template do not outweigh them."""
    if not plan.unilateral:
        return 1.0
    return max(plan.templates[0].n_cells / tuning.CELLS_A_DATUM, 1.0)


def _mean_of_layers(shares: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the mean of the rows. They are summed in a fixed order, so that every version of numpy gives the same."""
    return shares.cumsum(axis=0)[-1] / len(shares)


def _targets(zone: Zone, target: Target, sources: Sources, controls: Controls) -> TargetStatistics:
    """The image's statistics, as the auxiliary variable and stated proportions or soft data change them."""
    index = zone.index
    stated = controls.proportions
    cells = sources.cells_of(zone.number, target.active)
    weights = None
    auxiliary = controls.auxiliary
    if auxiliary:
        in_patterns = auxiliary.image.symbols[zone.base + index.centres]
        weights = auxiliary_weights(in_patterns, auxiliary.wanted[cells])
    if stated is None:
        image = sources.libraries[zone.number].plan.image
        return target_statistics(index, weights, controls.soft_shares(cells, image))
    by_zone = sources.apportion(stated, target.active)
    shares = _mean_of_layers(by_zone[zone.number])
    firm = len(stated) > 1 or np.prod(target.shape) < tuning.FIRM_BELOW_TILES * index.n_patch
    return target_statistics(index, weights, shares, tuning.FIRM_GAIN if firm else 1.0)
