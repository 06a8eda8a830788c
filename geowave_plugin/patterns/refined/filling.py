"""Simulating one nested grid. Threads share out the work, and never change the result."""

import itertools
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import axis_steps
from ...core.progress import Progress, parts
from ...core.random import shuffled, stream
from ..canvas import PASTED, SIMULATED, Canvas
from .mending import mend
from .nesting import Level, Supply
from .path import Path, plan_path
from .search import Search
from .steering import Steering
from .sweep import sweep

_CELLS_BETWEEN_REPORTS = 2**18  # of templates
_WORTH_SHARING = 1200  # cells of templates for each thread in a batch
_RUNS = 6  # for each thread in a batch
_SWEPT_TWICE = 4  # the stride from which a second sweep costs little, and firms up the large shapes
_TRIES_A_TILE, _MOST_TRIES = 0.15, 2  # of mending: the first on the finest grid, rising with the stride squared
_SLAB = 2**15  # nodes that are mended as one, at least


class Team(NamedTuple):
    """The threads of one realisation."""

    size: int
    map: Callable[..., Iterable[Any]]


def fill(level: Level, canvas: Canvas, key: int, team: Team, progress: Progress) -> None:
    """Zone after zone, each going on from its neighbours. Then the flaws are mended."""
    template, stride = level.template, max(level.template.stride)
    steps = axis_steps(level.frame.padded) * (np.array(template.size) > 1)
    order = shuffled(stream(key, "zones"), np.arange(len(level.supplies))).tolist()
    rounds = 1 + (stride >= _SWEPT_TWICE)
    *sweeping, mending = parts(progress, [*[1 / len(order)] * len(order) * rounds, 0.2])
    tallies: dict[int, Steering] = {}
    for (again, zone), report in zip(itertools.product(range(rounds), order), sweeping, strict=True):
        supply = level.supplies[zone]
        if zone == order[0]:
            if again:
                canvas.state[canvas.state == SIMULATED] = PASTED
            free, tallies = level.frame.inner(canvas.state) <= PASTED, {}
            zones = level.frame.inner(supply.guide.zones) if len(order) > 1 else None
            sizes = (
                [int(np.count_nonzero(free))]
                if zones is None
                else np.bincount(zones[free], minlength=len(order)).tolist()
            )
        pooled = sum(size for size, each in zip(sizes, level.supplies, strict=True) if each.origin == supply.origin)
        tallies[zone] = Steering.start(supply.index, supply.aims, pooled, steps, team.size)
        own = stream(key, again, zone)
        path = plan_path(level.frame, template, free if zones is None else free & (zones == zone), own)
        _sweep(level, supply, _carrying(level, tallies, zone), canvas, path, own, team, report)
    for zone, report in zip(order, parts(mending, [1] * len(order)), strict=True):
        if len(level.supplies[zone].windows.costs):
            steering = _carrying(level, tallies, zone)
            _mend(level, level.supplies[zone], steering, canvas, stream(key, "mend", zone), team, report)


def _carrying(level: Level, tallies: dict[int, Steering], zone: int) -> Steering:
    """A narrow zone that had to meet the aims alone would break its shapes. So those of one image share them."""
    others = (
        each
        for other, each in tallies.items()
        if other != zone and level.supplies[other].origin == level.supplies[zone].origin
    )
    return tallies[zone]._replace(carried=sum(map(Steering.excess, others), tallies[zone].carried))


def compile_kernels(level: Level) -> None:
    """On the calling thread, where Ctrl-C can interrupt the compiler."""
    supply, nowhere = level.supplies[0], np.empty(0, np.int64)
    canvas = Canvas(np.empty(0, np.uint8), np.empty(0, np.uint8), np.empty(0, np.int32))
    search = _search(level, supply, Steering.start(supply.index, supply.aims, 1, np.zeros(3, np.int64)))
    sweep(search, canvas, Path(nowhere, nowhere), True, 0)
    if supply.index.categorical:
        mend(search, supply.windows, canvas, 0, 0, 0, nowhere, canvas.value, 0)


def _search(level: Level, supply: Supply, steering: Steering) -> Search:
    return Search.room(supply.index, level.stencil, supply.guide, steering)


def _sweep(
    level: Level, supply: Supply, steering: Steering, canvas: Canvas, path: Path, key: int, team: Team, report: Progress
) -> None:
    sites, bounds = path
    shared = team.size > 1 and sites.size * level.template.n_cells >= _WORTH_SHARING * team.size * bounds.size
    searches = [_search(level, supply, steering.lane(thread)) for thread in range(team.size if shared else 1)]
    step = 1 if shared else max(_CELLS_BETWEEN_REPORTS * bounds.size // (level.template.n_cells * sites.size + 1), 1)

    def take(search: Search, runs: Iterable[Path]) -> None:
        for run in runs:
            sweep(search, canvas, run, False, key)

    for first in range(0, bounds.size - 1, step):
        report(bounds[first] / sites.size)
        if not shared:
            sweep(searches[0], canvas, Path(sites, bounds[first : first + step + 1]), True, key)
            continue
        sweep(searches[0], canvas, Path(sites, bounds[[first, first]]), True, key)
        # Threads take ever shorter runs as they come free, so that they end together.
        left = (bounds[first + 1] - bounds[first]) * (1 - 0.6 / team.size) ** np.arange(_RUNS * team.size)
        cuts = np.append(
            bounds[first + 1] - left[: max(np.count_nonzero(left > 6), team.size)].astype(np.int64), bounds[first + 1]
        )
        runs = iter([Path(sites, cuts[run : run + 2]) for run in range(cuts.size - 1)])
        others = team.map(take, searches[1:], itertools.repeat(runs))
        take(searches[0], runs)  # on this thread, which is awake
        list(others)


def _mend(
    level: Level, supply: Supply, steering: Steering, canvas: Canvas, key: int, team: Team, report: Progress
) -> None:
    """In slabs: first every other one, and then the rest. The margin is as far as two patches reach each other."""
    margin = int(axis_steps(level.frame.padded) @ level.frame.margin)
    size, end = max(margin, _SLAB), canvas.state.size - margin
    starts = range(margin, end, size)
    rate = min(_TRIES_A_TILE * max(level.template.stride) ** 2, _MOST_TRIES) / level.template.n_patch

    def work(first: int) -> None:
        last = min(first + size, end)
        room = np.zeros(last - first, np.int64), np.zeros(level.template.n_patch, np.uint8)
        search = _search(level, supply, steering.branch())
        mend(
            search,
            supply.windows,
            canvas,
            first,
            last,
            int(rate * _count_own(supply, canvas, first, last)) + 1,
            *room,
            key,
        )

    for parity, half in enumerate(parts(report, [1, 1])):
        for done, _ in enumerate(team.map(work, starts[parity::2]), 1):
            half(done / len(starts[parity::2]))


def _count_own(supply: Supply, canvas: Canvas, first: int, last: int) -> int:
    own: NDArray = canvas.state[first:last] == SIMULATED
    zones = supply.guide.zones
    return int(np.count_nonzero(own & (zones[first:last] == supply.guide.zone) if zones.size else own))
