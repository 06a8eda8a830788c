"""Learning from the holes: the rule, and the variogram, trend and thresholds of each latent field."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from ...core.geometry import Geometry, Points, Shape, centres, places
from ...core.progress import Progress, part, parts
from ..likelihood.conditioning_sets import random_order, spread_over_scales
from ..likelihood.family import ScaledFrame
from ..variogram import Variogram
from .contacts import ContactCounts
from .latent_field import LatentField, NodeData, fit_field, rough_cost
from .proportions import StatedProportions
from .rule import Rule, nodes_of, rocks_in
from .trend import Trend

_SCORED_DATA = 2000  # the most data on which rules are compared; a judgement between time and precision
# A rule is tried only if the log-likelihood of its contacts is within this of the starting rule's. It is a judgement: a
# larger value spends fits on rules that seldom win.
_PLAUSIBLE = 40.0
_MOST_FITS = 40  # no further rule is tried after so many fields have been fitted; a limit on time, by judgement


@dataclass(frozen=True)
class Drilling:
    """The drilled cells in a fixed random order, with the index of the rock and of the hole in each."""

    cells: NDArray[np.int64]
    points: Points
    rocks: NDArray[np.intp]
    holes: NDArray[np.int64]
    frame: ScaledFrame  # the coordinates in which variograms are fitted, scaled to the grid

    @classmethod
    def of(cls, geometry: Geometry, cells: NDArray, rocks: NDArray, holes: NDArray) -> "Drilling":
        points = centres(geometry, cells)
        order = random_order(points)
        unit_cube = np.indices((2, 2, 2)).reshape(3, -1).T
        corners = geometry.at(0.5 + unit_cube * (np.array(geometry.shape) - 1))
        return cls(cells[order], points[order], rocks[order], holes[order], ScaledFrame.of(corners))

    def reach(self, node: tuple) -> NDArray[np.intp]:
        """Return the positions of the data that reach a node, which are those whose rocks are below it in the rule."""
        return np.flatnonzero(np.isin(self.rocks, rocks_in(node)))

    def at(self, node: tuple, stated: StatedProportions, trend: Trend) -> NodeData:
        """Return the data that reach a node, each with the child that its rock belongs to."""
        positions = self.reach(node)
        cells = self.cells[positions]
        children = np.zeros(positions.size, np.intp)
        for rank, child in enumerate(node):
            children[np.isin(self.rocks[positions], rocks_in(child))] = rank
        intervals = stated.intervals(node, cells, children)
        return NodeData(cells, self.points[positions], children, len(node), intervals, trend, self.holes[positions])


def choose_rule(drilling: Drilling, shape: Shape, progress: Progress) -> Rule:
    """Return the rule whose fields fit the data best, among those that the contacts make plausible.

    Contacts alone seldom say which of three rocks cuts across the other two, but the continuity of the fields does. The
    search moves one rock at a time until no move improves the rule.
    """
    *ranking, fitting = parts(progress, [1, 1, 6])
    contacts = ContactCounts(places(drilling.cells, shape), drilling.rocks)
    scored = spread_over_scales(drilling.cells.size, _SCORED_DATA)
    share = scored.size / drilling.cells.size  # by which the contacts of all the data are scaled to match
    costs: dict[tuple, float] = {}

    def field_cost(node: tuple) -> float:
        key = _groups(node)
        if key not in costs:
            data = drilling.at(node, StatedProportions(shape, 2), Trend(shape, ()))
            targets = np.flatnonzero(np.isin(drilling.reach(node), scored))
            done = min(len(costs) / _MOST_FITS, 1)
            done_after = min((len(costs) + 1) / _MOST_FITS, 1)
            report = part(fitting, done, done_after)
            costs[key] = rough_cost(data, drilling.frame, targets, report) if targets.size else 0.0
        return costs[key]

    def loss(rule: Rule, alternative: Rule) -> float:
        """Return the cost of a rule, leaving out the fields that it shares with the alternative.

        The fields' likelihood reflects the contacts too, so the contacts count for half.
        """
        shared = set(map(_groups, nodes_of(alternative)))
        own_nodes = [node for node in nodes_of(rule) if _groups(node) not in shared]
        return share * contacts.cost(rule) / 2 + sum(map(field_cost, own_nodes))

    def better(alternative: Rule, best: Rule) -> Rule:
        return alternative if loss(alternative, best) < loss(best, alternative) else best

    # By nearness, a sequence of layers fits no better than a tree that parts its odd layers from its even ones.
    best = contacts.likeliest(ranking[0])
    alternative = contacts.by_shares().likeliest(ranking[1])
    tried = {best, alternative}
    best = better(alternative, best)
    limit = contacts.cost(best) + _PLAUSIBLE / share
    while True:
        start = best
        for alternative in contacts.alternatives(start):
            if alternative not in tried and contacts.cost(alternative) <= limit and len(costs) < _MOST_FITS:
                tried.add(alternative)
                best = better(alternative, best)
        if best == start:
            return best


def _groups(node: tuple) -> tuple[frozenset, ...]:
    """Return the set of rocks in each child of a node. Nodes with the same sets have the same field."""
    return tuple(frozenset(rocks_in(child)) for child in node)


def learn(
    drilling: Drilling,
    rule: Rule,
    variograms: Sequence[Variogram | None],
    trend: Trend,
    stated: StatedProportions,
    progress: Progress,
) -> list[LatentField]:
    """Fit the field of each node to the data that reach it. Where a variogram is None, it is fitted too."""
    nodes = list(nodes_of(rule))
    fields = []
    reports = parts(progress, [min(drilling.reach(node).size, 4000) + 100 for node in nodes])
    for node, variogram, report in zip(nodes, variograms, reports, strict=True):
        data = drilling.at(node, stated, trend)
        if data.cells.size:
            fields.append(fit_field(data, drilling.frame, variogram, report))
        else:
            fields.append(_without_data(data, variogram))
    return fields


def _without_data(data: NodeData, variogram: Variogram | None) -> LatentField:
    """Return the field of a node that no datum reaches. Its proportions come from the stated ones alone."""
    assert variogram is not None
    flat = replace(data, trend=Trend(data.trend.shape, ()))
    equal_thresholds = ndtri(np.arange(1, data.n_children) / data.n_children)
    log_gaps = np.log(np.diff(equal_thresholds))
    gap_factor = np.zeros((data.n_gaps, data.n_gaps))
    return LatentField(flat, variogram, log_gaps, gap_factor, coefficients=np.zeros(1))
