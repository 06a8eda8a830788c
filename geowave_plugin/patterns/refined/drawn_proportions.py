"""Giving the nested grids the proportions that are drawn for one realisation."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...core.errors import warn
from ...core.hard_data import Target
from ...core.random import stream
from ..controls import Controls
from ..plan import Plan
from ..proportions.blocks import Blocks
from ..proportions.connectivity import excess_connectivity
from ..proportions.field import ProportionField, shifted
from ..proportions.plausibility import implausible_continuity, implausible_proportions
from ..sources import Sources
from . import tuning
from .cell_costs import LocalProportions
from .index import ROUGHNESSES
from .level import Level, data_weight
from .servosystem import with_shares


@dataclass(frozen=True)
class DrawnProportions:
    """A field for each of the given images, which the zones that are made from it share."""

    fields: dict[int, ProportionField]  # by origin
    weights: dict[int, float]  # by origin: of the local proportions in the cost
    blocks: dict[tuple[int, int], NDArray[np.int32]]  # by origin and level: the block of each node
    rebinning: dict[int, NDArray[np.uint8]]  # by zone: the field's bin for each of the zone's bins
    only_local: bool  # the user stated the global proportions

    @classmethod
    def of(cls, levels: tuple[Level, ...], sources: Sources, target: Target, controls: Controls) -> "DrawnProportions":
        target = controls.in_image_units(sources.image, target)
        fields = {}
        weights = {}
        blocks = {}
        rebinning = {}
        guided = levels[:-1] or levels  # the finest of several grids is left to the patterns
        for origin in dict.fromkeys(sources.origins):
            field = ProportionField.of(sources, origin, target, controls)
            if field is None:
                continue
            fields[origin] = field
            weights[origin] = 0.0
            if field.kriging:
                weights[origin] = _local_weight(_plan_of(sources, origin), field.bins)
                for rank, level in enumerate(guided):
                    blocks[origin, rank] = _blocks_of_nodes(field.blocks, level)
        for zone, (library, origin) in enumerate(zip(sources.libraries, sources.origins, strict=True)):
            if origin in fields:
                rebinning[zone] = _rebinning(fields[origin].bins, library.indexes[0].bins)
        _warn_if_implausible(fields, sources, target)
        return cls(fields, weights, blocks, rebinning, controls.stated)

    def apply(self, levels: tuple[Level, ...], key: int) -> list[Level]:
        """The levels with one realisation's target statistics and local proportions."""
        draws = {origin: field.draw(stream(key, origin)) for origin, field in self.fields.items()}
        zones = [list(level.zones) for level in levels]
        targets = [list(level.targets) for level in levels]
        for number, bins in self.rebinning.items():
            origin = levels[0].origins[number]
            draw = draws[origin]
            weight = np.float32(self.weights[origin])
            costs = np.ascontiguousarray(-weight * draw.local[:, bins])
            for rank, level in enumerate(levels):
                zone = level.zones[number]
                before = level.targets[number]
                if (origin, rank) in self.blocks:
                    local = LocalProportions(self.blocks[origin, rank], costs)
                    zones[rank][number] = zone._replace(local=local)
                if not self.only_local:
                    shares = shifted(before.statistics[:-ROUGHNESSES], draw.kriged[bins], draw.random[bins])
                    targets[rank][number] = with_shares(before, zone.index, shares)
        return [
            replace(level, zones=tuple(zones[rank]), targets=tuple(targets[rank])) for rank, level in enumerate(levels)
        ]


def _plan_of(sources: Sources, origin: int) -> Plan:
    """Return the plan of the first zone that is made from one of the given images."""
    zone = sources.origins.index(origin)
    return sources.libraries[zone].plan


def _warn_if_implausible(fields: dict[int, ProportionField], sources: Sources, target: Target) -> None:
    findings = []
    several = len(set(sources.origins)) > 1
    for origin, field in fields.items():
        where = f"where image {origin + 1} serves, " if several else ""
        image = _plan_of(sources, origin).image
        findings += [where + words for words in implausible_proportions(field, image)]
    if sources.zones is None and target.hard.cells.size:
        findings += implausible_continuity(sources.libraries[0].plan.image, target)
    if findings:
        warn(
            f"The hard data are implausible under {sources.label}: {'; '.join(findings)}. The realisations honour the "
            "data, but away from them may be wrong by more than their spread. Check the codes and the cell size, or "
            "try other images."
        )


def _local_weight(plan: Plan, bins: NDArray[np.uint8]) -> float:
    """Return the weight of local proportions in the cost.

    It is high if a Gaussian field has bodies like the image's, and low if following one would cut them.
    """
    high, low = tuning.LOCAL_WEIGHTS
    excess = excess_connectivity(plan.image, bins)
    fraction = float(np.interp(excess, tuning.LOCAL_CONNECTIVITY, (0, 1)))
    return round(data_weight(plan) * high * (low / high) ** fraction, 3)


def _blocks_of_nodes(blocks: Blocks, level: Level) -> NDArray[np.int32]:
    frame = level.frame
    along = []
    for axis, stride in enumerate(level.template.stride):
        nodes = np.arange(frame.padded[axis]) - frame.margin[axis]
        along.append(blocks.along(axis, nodes * stride))
    x, y, z = along
    return (z[:, None, None] + y[:, None] + x).astype(np.int32).ravel()


def _rebinning(given: NDArray[np.uint8], wanted: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Each wanted bin takes the given one that holds its middle. A turned image of values has slightly other bins."""
    middles = []
    for bin_ in range(int(wanted.max()) + 1):
        symbols = np.flatnonzero(wanted == bin_)
        middles.append(int(np.median(symbols)))
    return given[middles]
