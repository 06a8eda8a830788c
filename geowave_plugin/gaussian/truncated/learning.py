"""Learning from the holes: the rule, and the variogram, trend and thresholds of each hidden field."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from ...core.geometry import Geometry, Points, Shape, centres, places
from ...core.progress import Progress, part, parts
from ..likelihood.family import Frame
from ..likelihood.neighbours import random_order, spread_over_scales
from ..variogram import Variogram
from .contacts import Contacts
from .hidden import HiddenField, Logged, fit_field, rough_cost
from .rule import Rule, nodes_of, rocks_in
from .stated import Stated
from .trend import Trend

_SCORED_DATA = 2000  # on which rules are compared
_PLAUSIBLE = 40.0  # how much less likely, as a logarithm, the contacts may be under a rule that is tried
_MOST_FITS = 40  # of fields, after which no further rule is tried


@dataclass(frozen=True)
class Drilling:
    """The drilled cells in their random order, with the index of the rock and the hole in each."""

    cells: NDArray[np.int64]
    points: Points
    rocks: NDArray[np.intp]
    holes: NDArray[np.int64]
    frame: Frame  # of the grid

    @classmethod
    def of(cls, geometry: Geometry, cells: NDArray, rocks: NDArray, holes: NDArray) -> "Drilling":
        points = centres(geometry, cells)
        order = random_order(points)
        corners = geometry.at(0.5 + np.indices((2, 2, 2)).reshape(3, -1).T * (np.array(geometry.shape) - 1))
        return cls(cells[order], points[order], rocks[order], holes[order], Frame.of(corners))

    def reach(self, node: tuple) -> NDArray[np.intp]:
        """The positions of the data whose rocks are below a node."""
        return np.flatnonzero(np.isin(self.rocks, rocks_in(node)))

    def at(self, node: tuple, stated: Stated, trend: Trend) -> Logged:
        """Those data, as a node's field sees them."""
        reach = self.reach(node)
        children = sum(rank * np.isin(self.rocks[reach], rocks_in(child)) for rank, child in enumerate(node))
        intervals = stated.intervals(node, self.cells[reach], np.asarray(children))
        return Logged(
            self.cells[reach], self.points[reach], np.asarray(children), len(node), intervals, trend, self.holes[reach]
        )


def choose_rule(drilling: Drilling, shape: Shape, progress: Progress) -> Rule:
    """Of the rules that the contacts allow, the one whose fields fit best.

    Contacts alone seldom say which of three rocks cuts across the other two, and the fields' continuity does.
    """
    *ranking, fitting = parts(progress, [1, 1, 6])
    contacts = Contacts(places(drilling.cells, shape), drilling.rocks)
    scored = spread_over_scales(drilling.cells.size, _SCORED_DATA)
    share = scored.size / drilling.cells.size  # by which the contacts of all the data are scaled to match
    costs: dict[tuple, float] = {}

    def field_cost(node: tuple) -> float:
        if (key := _groups(node)) not in costs:
            data = drilling.at(node, Stated(shape, 2), Trend(shape, ()))
            targets = np.flatnonzero(np.isin(drilling.reach(node), scored))
            report = part(fitting, *np.minimum(np.add(len(costs), (0, 1)) / _MOST_FITS, 1))
            costs[key] = rough_cost(data, drilling.frame, targets, report) if targets.size else 0.0
        return costs[key]

    def loss(rule: Rule, rival: Rule) -> float:
        """The fields' likelihood sees the contacts too, so those count for half. Fields that both have cancel."""
        shared = set(map(_groups, nodes_of(rival)))
        return share * contacts.cost(rule) / 2 + sum(
            field_cost(node) for node in nodes_of(rule) if _groups(node) not in shared
        )

    # By nearness, a sequence of layers fits no better than a tree that parts its odd layers from its even ones.
    best, rival = contacts.likeliest(ranking[0]), contacts.by_shares().likeliest(ranking[1])
    tried, best = {best, rival}, rival if loss(rival, best) < loss(best, rival) else best
    limit = contacts.cost(best) + _PLAUSIBLE / share
    while True:
        start = best
        for rival in contacts.alternatives(start):
            if rival not in tried and contacts.cost(rival) <= limit and len(costs) < _MOST_FITS:
                tried.add(rival)
                best = rival if loss(rival, best) < loss(best, rival) else best
        if best == start:
            return best


def _groups(node: tuple) -> tuple[frozenset, ...]:
    return tuple(frozenset(rocks_in(child)) for child in node)


def learn(
    drilling: Drilling,
    rule: Rule,
    variograms: Sequence[Variogram | None],
    trend: Trend,
    stated: Stated,
    progress: Progress,
) -> list[HiddenField]:
    """Each field is fitted to the data that reach its node. A variogram of None is fitted too."""
    nodes, fields = list(nodes_of(rule)), []
    reports = parts(progress, [min(drilling.reach(node).size, 4000) + 100 for node in nodes])
    for node, variogram, report in zip(nodes, variograms, reports, strict=True):
        data = drilling.at(node, stated, trend)
        fields.append(
            fit_field(data, drilling.frame, variogram, report) if data.cells.size else _without_data(data, variogram)
        )
    return fields


def _without_data(data: Logged, variogram: Variogram | None) -> HiddenField:
    """A field whose thresholds come from stated proportions alone."""
    assert variogram is not None
    flat = replace(data, trend=Trend(data.trend.shape, ()))
    log_gaps = np.log(np.diff(ndtri(np.arange(1, data.n_children) / data.n_children)))
    return HiddenField(flat, variogram, log_gaps, np.zeros((data.n_gaps,) * 2), np.zeros(1))
