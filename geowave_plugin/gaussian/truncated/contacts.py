"""Finding plausible truncation rules from the contacts between rock types down the holes.

Each threshold of a rule is a surface between two groups of rocks. The fields further down the tree are independent of
that surface, so its contacts are shared among the pairs of rocks in proportion to their chances of meeting. Groups that
are not adjacent in a node hardly touch. The count n of contacts between two rocks is taken to be Poisson, so

    cost = sum over pairs of rocks of (m - n log m),    m = the surface's rate * the pair's chance of meeting.

The chance is estimated in two ways, and the two costs are added with weights. The first is how often the two rocks lie
near each other, which allows for trends: a cover cannot touch a unit that is everywhere deep. The second is the product
of their proportions, which keeps rocks that lie far apart out of one group.
"""

import copy
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from ...core.progress import Progress, parts
from ...core.variable import Values
from .rule import Rule, pruned, rocks_in

_NEAR = 16  # the nearest drilled blocks, whose rocks a block had a chance to touch; a judgement
# The weights of the cost by nearness and of the cost by proportions, in the two rankings that `learning` tries. They
# are a judgement.
_BY_BOTH = (1.0, 1 / 3)
_BY_SHARES = (0.0, 1.0)
# Bounds on the rate of contacts that skip a group, as shares of the node's mean rate. Such contacts occur where a unit
# is thinner than a block. The bounds are a judgement: with no upper one, the order in a node would not matter.
_SKIP_RATES = 0.1, 0.3
_COST_OF_ORDER = 2.0  # the log-likelihood that each further threshold on one field must gain; a judgement
# How many rules of each kind `alternatives` returns. Each may cost several fits, so they are few by judgement.
_ALTERNATIVES = 4
_CROSS_CUTTING_ALTERNATIVES = 2
_PASSES = 2  # how often each rock is taken out of the tree and put back in its best place; a judgement


class ContactCounts:
    """The counts of contacts between drilled blocks, and the cost of any rule given those counts.

    `places` are the blocks' (i, j, k) indices, and `rocks` the index of the rock in each.
    """

    def __init__(self, places: NDArray[np.int64], rocks: NDArray[np.intp]) -> None:
        tree = cKDTree(places)
        n_rocks = rocks.max() + 1

        def tally(pairs: NDArray) -> Values:
            counts = np.bincount(rocks[pairs] @ [n_rocks, 1], minlength=n_rocks**2).reshape(n_rocks, n_rocks)
            return (counts + counts.T).astype(np.float64)

        # Blocks touch if they share a face. One that has no such neighbour takes its nearest.
        ranks = list(range(1, min(_NEAR + 1, len(places)) + 1))
        _, nearest = tree.query(places, ranks)
        pairs = tree.query_pairs(1.01, output_type="ndarray")
        alone = np.setdiff1d(np.arange(len(places)), pairs)
        if alone.size and len(places) > 1:
            with_nearest = np.unique(np.sort(nearest[alone, :2], axis=1), axis=0)
            pairs = np.concatenate([pairs, with_nearest])
        self._counts = tally(pairs)
        amounts = np.bincount(rocks).astype(np.float64)
        near = np.column_stack([np.repeat(nearest[:, 0], nearest.shape[1]), nearest.ravel()])
        self._chances = np.array([tally(near) + 1, np.outer(amounts, amounts)])
        present, firsts, counts = np.unique(rocks, return_index=True, return_counts=True)
        self._order = present[np.lexsort((firsts, -counts))].tolist()  # equal counts go by place, and not by code
        self._weights = _BY_BOTH
        self._costs: dict[Rule, float] = {}

    def by_shares(self) -> "ContactCounts":
        """Return the same counts, with the chances of meeting estimated from the rocks' proportions alone."""
        other = copy.copy(self)
        other._weights = _BY_SHARES
        other._costs = {}
        return other

    def cost(self, rule: Rule) -> float:
        """Return the negative log-likelihood of the contacts under a rule, summed over its nodes."""
        if isinstance(rule, tuple) and rule not in self._costs:
            total = self._node_cost([rocks_in(child) for child in rule]) + sum(map(self.cost, rule))
            self._costs[rule] = round(total, 6)
        return self._costs.get(rule, 0.0)

    def likeliest(self, progress: Progress) -> Rule:
        """Return the better rule of two greedy searches.

        One adds the rocks to a tree from the commonest to the rarest. The other starts with all of them in one node.
        """
        order = self._order
        trees = []
        searches: list[tuple[Rule, list[int]]] = [(order[0], order[1:])]
        if len(order) > 2:
            passes = order * _PASSES
            searches = [(order[0], order[1:] + passes), (self._in_a_row(), passes)]
        reports = parts(progress, [1] * len(searches))
        for (rule, insertions), report in zip(searches, reports, strict=True):
            for done, rock in enumerate(insertions):
                report(done / len(insertions))
                rule = min(_insertions(_without(rule, rock), rock), key=self.cost)
            trees.append(rule)
        return self._canonical(min(trees, key=self.cost))

    def _in_a_row(self) -> Rule:
        """Return one node of all the rocks, ordered by the Fiedler vector of the graph of contacts.

        That order puts rocks which touch near each other.
        """
        links = self._counts[np.ix_(self._order, self._order)] + 0.01
        laplacian = np.diag(links.sum(axis=1)) - links
        _, vectors = np.linalg.eigh(laplacian)
        fiedler = vectors[:, 1].round(9)
        return tuple(self._order[at] for at in np.argsort(fiedler, kind="stable"))

    def alternatives(self, rule: Rule) -> list[Rule]:
        """Return the likeliest rules that differ by the move of one rock, with some where it cuts across the rest."""
        if len(self._order) < 3:
            return []
        moved: list[Rule] = []
        across = set()
        for rock in self._order:
            rest = _without(rule, rock)
            moved += map(self._canonical, _insertions(rest, rock))
            across.add(self._canonical((rock, rest)))
        ranked = sorted((tree for tree in dict.fromkeys(moved) if tree != rule), key=self.cost)
        cross_cutting = [tree for tree in ranked[_ALTERNATIVES:] if tree in across]
        return ranked[:_ALTERNATIVES] + cross_cutting[:_CROSS_CUTTING_ALTERNATIVES]

    def _canonical(self, rule: Rule) -> Rule:
        """Return one form for a tree and its mirror images: each node starts at the end with fewer or rarer rocks."""
        if not isinstance(rule, tuple):
            return rule

        def precedence(child: Rule) -> tuple[int, int]:
            rocks = rocks_in(child)
            return -len(rocks), min(map(self._order.index, rocks))

        children = tuple(map(self._canonical, rule))
        return children if precedence(children[0]) > precedence(children[-1]) else children[::-1]

    def _node_cost(self, groups: list[list[int]]) -> float:
        """Return the negative log-likelihood of the contacts between the groups of rocks of one node."""
        rocks = np.concatenate(groups)
        group = np.repeat(np.arange(len(groups)), list(map(len, groups)))
        first, second = np.nonzero(group[:, None] < group)
        surface = group[first]
        beside = group[second] - group[first] == 1
        counts = self._counts[rocks[first], rocks[second]]
        total = _COST_OF_ORDER * (len(groups) - 2)
        for chances, weight in zip(self._chances[:, rocks[first], rocks[second]], self._weights, strict=True):
            rates = np.bincount(surface, counts * beside) / np.bincount(surface, chances * beside)
            mean_rate = counts.sum() / chances.sum()
            skipping = counts @ ~beside / max(chances @ ~beside, 1)
            skip_rate = np.clip(skipping, *np.multiply(_SKIP_RATES, mean_rate))
            expected = chances * np.where(beside, rates[surface], skip_rate)
            total += weight * (expected.sum() - counts @ np.log(np.maximum(expected, 1e-9)))
        return float(total)


def _without(rule: Rule, rock: int) -> Rule:
    return pruned(rule, lambda other: other != rock)


def _insertions(rule: Rule, rock: int) -> Iterator[Rule]:
    """Yield every tree that adds the rock to this rule. In the first, the rock cuts across all the others."""
    yield rock, rule
    if isinstance(rule, tuple):
        for at, child in enumerate(rule):
            for grown in _insertions(child, rock):
                yield *rule[:at], grown, *rule[at + 1 :]
        for at in range(len(rule) + 1):
            yield *rule[:at], rock, *rule[at:]
