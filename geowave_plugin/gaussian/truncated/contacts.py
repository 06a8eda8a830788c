"""Finding plausible rules from the contacts between rock types down the holes.

Each threshold of a rule is a surface between two groups of rocks. The fields below it are independent of it, so its
contacts fall on the pairs of rocks in proportion to their shares of the two groups. Groups that are not next to each
other in a node hardly touch. Rules are ranked by the likelihood of the counted contacts, as Poisson counts.
"""

import functools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from ...core.progress import Progress
from ..variogram import Values
from .rule import Rule, pruned, rocks_in

_LEAK = 0.1  # of the contacts that chance would give, which may skip a group: a unit can be thinner than a block
_COST_OF_ORDER = 2.0  # in log-likelihood: the evidence needed for each further threshold on one field
_MOST_RULES, _PLAUSIBLE = 3, 15.0  # that are kept, and how far behind the best they may be in log-likelihood
_PASSES = 2  # in which each rock is taken out of the tree and put back in its best place


def count_contacts(places: NDArray[np.int64], rocks: NDArray[np.intp], n_rocks: int) -> Values:
    """A symmetric matrix, from drilled cells that share a face. A cell with no such neighbour takes its nearest."""
    tree = cKDTree(places)
    pairs = tree.query_pairs(1.01, output_type="ndarray")
    if (alone := np.setdiff1d(np.arange(len(places)), pairs)).size and len(places) > 1:
        nearest = np.column_stack([alone, tree.query(places[alone], 2)[1][:, 1]])
        pairs = np.concatenate([pairs, np.unique(np.sort(nearest, axis=1), axis=0)])
    counts = np.bincount(rocks[pairs] @ [n_rocks, 1], minlength=n_rocks**2).reshape(n_rocks, n_rocks)
    return (counts + counts.T) * (1.0 - np.eye(n_rocks))


def plausible_rules(
    places: NDArray[np.int64], rocks: NDArray[np.intp], n_rocks: int, progress: Progress
) -> dict[Rule, float]:
    """The few best trees of the rocks that the data hold, with their negative log-likelihoods.

    Rocks are added one by one from the commonest, each where it fits best.
    """
    contacts = count_contacts(places, rocks, n_rocks)
    present, firsts, counts = np.unique(rocks, return_index=True, return_counts=True)
    amounts = np.bincount(rocks, minlength=n_rocks)
    order = present[np.lexsort((firsts, -counts))].tolist()  # equal counts go by place, and not by code

    @functools.cache
    def cost(rule: Rule) -> float:
        if not isinstance(rule, tuple):
            return 0.0
        return _misfit([rocks_in(child) for child in rule], contacts, amounts) + sum(map(cost, rule))

    rule = order[0]
    turns = order[1:] + order * _PASSES * (len(order) > 3)
    for done, rock in enumerate(turns):
        progress(done / len(turns))
        rule = min(_placings(pruned(rule, rock.__ne__), rock), key=lambda tree: round(cost(tree), 6))
    if len(order) < 3:
        return {rule: 0.0}
    near = [_tidied(tree, order) for rock in order for tree in _placings(pruned(rule, rock.__ne__), rock)]
    ranked = sorted(dict.fromkeys(near), key=lambda tree: round(cost(tree), 6))[:_MOST_RULES]
    return {tree: cost(tree) for tree in ranked if cost(tree) <= cost(ranked[0]) + _PLAUSIBLE}


def _tidied(rule: Rule, order: list[int]) -> Rule:
    """One spelling of a tree and its mirror images, in which each node starts at its end with the rarer rocks."""
    if not isinstance(rule, tuple):
        return rule
    children = tuple(_tidied(child, order) for child in rule)
    first, last = ((-len(rocks), min(map(order.index, rocks))) for rocks in map(rocks_in, (children[0], children[-1])))
    return children if first > last else children[::-1]


def _placings(rule: Rule, rock: int) -> Iterator[Rule]:
    """Every tree that adds the rock to this one. The first cuts across all the others."""
    yield rock, rule
    if isinstance(rule, tuple):
        for at, child in enumerate(rule):
            yield from ((*rule[:at], grown, *rule[at + 1 :]) for grown in _placings(child, rock))
        yield from ((*rule[:at], rock, *rule[at:]) for at in range(len(rule) + 1))


def _misfit(groups: list[list[int]], contacts: Values, amounts: NDArray) -> float:
    """The negative log-likelihood of the contacts between a node's groups."""
    rocks, group = np.concatenate(groups), np.repeat(np.arange(len(groups)), [len(rocks) for rocks in groups])
    first, second = np.nonzero(group[:, None] < group)
    seen, amounts = contacts[rocks[first], rocks[second]], amounts[rocks]
    shares, beside = amounts / np.bincount(group, amounts)[group], group[second] - group[first] == 1
    on_surface = np.bincount(group[first], seen * beside, len(groups))[group[first]]
    touches = np.bincount(first, seen, rocks.size) + np.bincount(second, seen, rocks.size) + 1
    expected = beside * on_surface * shares[first] * shares[second]
    expected += _LEAK * ~beside * touches[first] * touches[second] / touches.sum()
    return float(expected.sum() - seen @ np.log(np.maximum(expected, 1e-9))) + _COST_OF_ORDER * (len(groups) - 2)
