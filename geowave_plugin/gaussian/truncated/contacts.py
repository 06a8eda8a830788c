"""Finding plausible rules from the contacts between rock types down the holes.

Each threshold of a rule is a surface between two groups of rocks. The fields below it are independent of it, so its
contacts fall on the pairs of rocks in proportion to their chances to meet. Groups that are not next to each other in
a node hardly touch. Rules are ranked by the likelihood of the counted contacts, as Poisson counts.

The chances are reckoned in two ways. How often two rocks lie near each other allows for trends: a cover cannot touch
a unit that is everywhere deep. The product of their shares keeps rocks that lie far apart out of one group.
"""

import copy
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from ...core.progress import Progress, parts
from ..variogram import Values
from .rule import Rule, pruned, rocks_in

_NEAR = 16  # drilled blocks around each one, whose rocks it had a chance to touch
_BY_BOTH, _BY_SHARES = (1.0, 1 / 3), (0.0, 1.0)  # the weights of the likelihood by nearness and of that by shares
_LEAKS = (
    0.1,
    0.3,
)  # the least and most of a node's rate of contacts that skip a group, which can be thinner than a block
_COST_OF_ORDER = 2.0  # in log-likelihood: the evidence needed for each further threshold on one field
_RIVALS, _CUTTING_RIVALS = 4, 2
_PASSES = 2  # in which each rock is taken out of the tree and put back in its best place


class Contacts:
    """The contacts between drilled blocks, at these places in the grid, and the cost of any rule in their light."""

    def __init__(self, places: NDArray[np.int64], rocks: NDArray[np.intp]) -> None:
        tree, n_rocks = cKDTree(places), rocks.max() + 1

        def tally(pairs: NDArray) -> Values:
            counts = np.bincount(rocks[pairs] @ [n_rocks, 1], minlength=n_rocks**2).reshape(n_rocks, n_rocks)
            return (counts + counts.T).astype(np.float64)

        # Blocks touch if they share a face. One that has no such neighbour takes its nearest.
        nearest = tree.query(places, [*range(1, min(_NEAR + 1, len(places)) + 1)])[1]
        pairs = tree.query_pairs(1.01, output_type="ndarray")
        if (alone := np.setdiff1d(np.arange(len(places)), pairs)).size and len(places) > 1:
            pairs = np.concatenate([pairs, np.unique(np.sort(nearest[alone, :2], axis=1), axis=0)])
        self._seen, amounts = tally(pairs), np.bincount(rocks).astype(np.float64)
        near = np.column_stack([np.repeat(nearest[:, 0], nearest.shape[1]), nearest.ravel()])
        self._chances = np.array([tally(near) + 1, np.outer(amounts, amounts)])
        present, firsts, counts = np.unique(rocks, return_index=True, return_counts=True)
        self._order = present[np.lexsort((firsts, -counts))].tolist()  # equal counts go by place, and not by code
        self._weights = _BY_BOTH
        self._costs: dict[Rule, float] = {}

    def by_shares(self) -> "Contacts":
        """The same contacts, with the chances reckoned from the rocks' shares alone."""
        other = copy.copy(self)
        other._weights, other._costs = _BY_SHARES, {}
        return other

    def cost(self, rule: Rule) -> float:
        """The negative log-likelihood of the contacts."""
        if isinstance(rule, tuple) and rule not in self._costs:
            whole = self._misfit([rocks_in(child) for child in rule]) + sum(map(self.cost, rule))
            self._costs[rule] = round(whole, 6)
        return self._costs.get(rule, 0.0)

    def likeliest(self, progress: Progress) -> Rule:
        """The better of two searches: one adds rocks from the commonest, and one starts with all of them in a row."""
        order, trees = self._order, []
        passes = order * _PASSES * (len(order) > 2)
        searches = [(order[0], order[1:] + passes), (self._in_a_row(), passes)][: 1 + (len(order) > 2)]
        for (rule, turns), report in zip(searches, parts(progress, [1] * len(searches)), strict=True):
            for done, rock in enumerate(turns):
                report(done / len(turns))
                rule = min(_placings(pruned(rule, rock.__ne__), rock), key=self.cost)
            trees.append(rule)
        return self._tidied(min(trees, key=self.cost))

    def _in_a_row(self) -> Rule:
        """One node in which rocks that touch are near each other, by the Fiedler vector of the graph of contacts."""
        links = self._seen[np.ix_(self._order, self._order)] + 0.01
        vectors = np.linalg.eigh(np.diag(links.sum(axis=1)) - links)[1]
        return tuple(self._order[at] for at in np.argsort(vectors[:, :2].T[-1].round(9), kind="stable"))

    def alternatives(self, rule: Rule) -> list[Rule]:
        """The likeliest other rules that moving one rock gives, and the likeliest in which one cuts across the rest."""
        if len(self._order) < 3:
            return []
        moved = [self._tidied(tree) for rock in self._order for tree in _placings(pruned(rule, rock.__ne__), rock)]
        ranked = sorted((tree for tree in dict.fromkeys(moved) if tree != rule), key=self.cost)
        across = {self._tidied((rock, pruned(rule, rock.__ne__))) for rock in self._order}
        return ranked[:_RIVALS] + [tree for tree in ranked[_RIVALS:] if tree in across][:_CUTTING_RIVALS]

    def _tidied(self, rule: Rule) -> Rule:
        """One spelling of a tree and its mirror images, in which each node starts at its end with the rarer rocks."""
        if not isinstance(rule, tuple):
            return rule
        children = tuple(map(self._tidied, rule))
        ends = map(rocks_in, (children[0], children[-1]))
        first, last = ((-len(rocks), min(map(self._order.index, rocks))) for rocks in ends)
        return children if first > last else children[::-1]

    def _misfit(self, groups: list[list[int]]) -> float:
        """The negative log-likelihood of the contacts between a node's groups."""
        rocks, group = np.concatenate(groups), np.repeat(np.arange(len(groups)), [len(rocks) for rocks in groups])
        first, second = np.nonzero(group[:, None] < group)
        surface, beside = group[first], group[second] - group[first] == 1
        seen, total = self._seen[rocks[first], rocks[second]], _COST_OF_ORDER * (len(groups) - 2)
        for chances, weight in zip(self._chances[:, rocks[first], rocks[second]], self._weights, strict=True):
            rates = np.bincount(surface, seen * beside) / np.bincount(surface, chances * beside)
            usual, skipping = seen.sum() / chances.sum(), seen @ ~beside / max(chances @ ~beside, 1)
            leak = np.clip(skipping, *np.multiply(_LEAKS, usual))
            expected = chances * np.where(beside, rates[surface], leak)
            total += weight * (expected.sum() - seen @ np.log(np.maximum(expected, 1e-9)))
        return float(total)


def _placings(rule: Rule, rock: int) -> Iterator[Rule]:
    """Every tree that adds the rock to this one. The first cuts across all the others."""
    yield rock, rule
    if isinstance(rule, tuple):
        for at, child in enumerate(rule):
            yield from ((*rule[:at], grown, *rule[at + 1 :]) for grown in _placings(child, rock))
        yield from ((*rule[:at], rock, *rule[at:]) for at in range(len(rule) + 1))
