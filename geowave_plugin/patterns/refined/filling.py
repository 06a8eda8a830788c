"""Simulating one nested grid. Threads share out the work, and never change the result."""

import itertools
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import axis_steps
from ...core.progress import Progress, parts
from ...core.random import shuffled, stream
from ..canvas import PASTED, SIMULATED, Canvas
from . import tuning
from .cost import Zone
from .level import Level
from .path import Path, plan_path
from .repair import repair
from .search import Search
from .servosystem import Servosystem
from .sweep import sweep

_CELLS_BETWEEN_REPORTS = 2**18  # Template cells that are compared between progress reports.
_WORTH_SHARING = 1200  # The next two affect speed only. A batch is shared if each thread gets this many template cells,
_RUNS = 6  # and is then cut into at most this many runs for each thread.
# The least nodes in a slab that one thread repairs. A judgement: smaller slabs share better among threads, but a flaw
# cannot be followed out of its slab.
_SLAB = 2**15


class RealisationThreads(NamedTuple):
    """The threads of one realisation."""

    size: int
    map: Callable[..., Iterable[None]]


def fill(level: Level, canvas: Canvas, key: int, pool: RealisationThreads, progress: Progress) -> None:
    """Simulate zone after zone, each conditioned on those before it, and then repair the flaws."""
    template = level.template
    steps = axis_steps(level.frame.padded) * (np.array(template.size) > 1)
    order = shuffled(stream(key, "zones"), np.arange(len(level.zones)))
    zones = [level.zones[number] for number in order]
    zone_of_node = level.frame.inner(zones[0].by_node) if len(zones) > 1 else None
    sweep_times = [1.0] * level.n_sweeps
    *sweeping, repairing = parts(progress, [*sweep_times, 0.2])
    for sweep_number, report in enumerate(sweeping):
        if sweep_number > 0:
            canvas.state[canvas.state == SIMULATED] = PASTED
        free = level.frame.inner(canvas.state) <= PASTED
        if zone_of_node is None:
            sizes = np.array([np.count_nonzero(free)])
        else:
            sizes = np.bincount(zone_of_node[free], minlength=len(zones))
        servosystems: dict[int, Servosystem] = {}
        for zone, part in zip(zones, parts(report, [1] * len(zones)), strict=True):
            same_image = np.equal(level.origins, level.origins[zone.number])
            n_cells = int(sizes[same_image].sum())
            targets = level.targets[zone.number]
            servosystems[zone.number] = Servosystem.start(zone.index, targets, n_cells, steps, pool.size)
            servosystem = _pooled(level, servosystems, zone.number)
            to_fill = free if zone_of_node is None else free & (zone_of_node == zone.number)
            zone_key = stream(key, sweep_number, zone.number)
            path = plan_path(level.frame, template, to_fill, zone_key)
            _sweep(level, zone, servosystem, canvas, path, zone_key, pool, part)
    for zone, part in zip(zones, parts(repairing, [1] * len(zones)), strict=True):
        if len(zone.windows.costs):
            servosystem = _pooled(level, servosystems, zone.number)
            _repair(level, zone, servosystem, canvas, stream(key, "mend", zone.number), pool, part)


def _pooled(level: Level, servosystems: dict[int, Servosystem], number: int) -> Servosystem:
    """A zone's servosystem, with the excess of the other zones of the same image.

    A narrow zone that had to meet its targets alone would break its shapes.
    """
    own = servosystems[number]
    carried = own.carried
    for other, servosystem in servosystems.items():
        if other != number and level.origins[other] == level.origins[number]:
            carried = carried + servosystem.excess()
    return own._replace(carried=carried)


def compile_kernels(level: Level) -> None:
    """Compile the kernels on the calling thread, where Ctrl-C can interrupt the compiler."""
    zone = level.zones[0]
    nowhere = np.empty(0, np.int64)
    canvas = Canvas(np.empty(0, np.uint8), np.empty(0, np.uint8), np.empty(0, np.int32))
    servosystem = Servosystem.start(zone.index, level.targets[0], 1, np.zeros(3, np.int64))
    search = Search.allocate(zone, level.stencil, servosystem)
    sweep(search, canvas, Path(nowhere, nowhere), True, 0)
    if zone.index.categorical:
        repair(search, canvas, 0, 0, 0, nowhere, canvas.value, 0)


def _sweep(
    level: Level,
    zone: Zone,
    servosystem: Servosystem,
    canvas: Canvas,
    path: Path,
    key: int,
    pool: RealisationThreads,
    report: Progress,
) -> None:
    """Simulate the path's batches in turn. Each batch is shared among the threads, if the batches are large enough."""
    sites, bounds = path
    work = sites.size * level.template.n_cells
    shared = pool.size > 1 and work >= _WORTH_SHARING * pool.size * bounds.size
    threads = range(pool.size if shared else 1)
    searches = [Search.allocate(zone, level.stencil, servosystem.for_thread(thread)) for thread in threads]
    batches_between_reports = max(_CELLS_BETWEEN_REPORTS * bounds.size // (work + 1), 1)
    step = 1 if shared else batches_between_reports

    def take(search: Search, runs: Iterable[Path]) -> None:
        for run in runs:
            sweep(search, canvas, run, False, key)

    for first in range(0, bounds.size - 1, step):
        report(bounds[first] / sites.size)
        if not shared:
            batches = Path(sites, bounds[first : first + step + 1])
            sweep(searches[0], canvas, batches, True, key)
            continue
        empty_batch = Path(sites, bounds[[first, first]])
        sweep(searches[0], canvas, empty_batch, True, key)  # only updates the penalties
        cuts = _shortening_runs(bounds[first], bounds[first + 1], pool.size)
        runs = iter([Path(sites, cuts[run : run + 2]) for run in range(cuts.size - 1)])
        others = pool.map(take, searches[1:], itertools.repeat(runs))
        take(searches[0], runs)  # on this thread, which is awake
        list(others)


def _shortening_runs(first: int, last: int, threads: int) -> NDArray[np.int64]:
    """Where to cut a batch. Threads take ever shorter runs as they come free, so that they end together."""
    left = (last - first) * (1 - 0.6 / threads) ** np.arange(_RUNS * threads)
    n_runs = max(np.count_nonzero(left > 6), threads)
    starts = last - left[:n_runs].astype(np.int64)
    return np.append(starts, last)


def _repair(
    level: Level,
    zone: Zone,
    servosystem: Servosystem,
    canvas: Canvas,
    key: int,
    pool: RealisationThreads,
    report: Progress,
) -> None:
    """Repair the canvas in slabs, the even ones first and then the odd ones, so that threads never touch.

    A slab is at least as thick as the distance over which two patches affect each other.
    """
    margin = int(axis_steps(level.frame.padded) @ level.frame.margin)
    n_patch = level.template.n_patch
    size = max(margin, _SLAB)
    end = canvas.state.size - margin
    starts = range(margin, end, size)
    stride = max(level.template.stride)
    tries_a_tile = min(tuning.REPAIRS_A_TILE * stride**2, tuning.MOST_REPAIRS_A_TILE)
    tries_a_node = tries_a_tile / n_patch

    def work(first: int) -> None:
        last = min(first + size, end)
        simulated = canvas.state[first:last] == SIMULATED
        if zone.by_node.size:
            simulated &= zone.by_node[first:last] == zone.number
        search = Search.allocate(zone, level.stencil, servosystem.copy())
        queue = np.zeros(last - first, np.int64)
        kept = np.zeros(n_patch, np.uint8)
        tries = int(tries_a_node * np.count_nonzero(simulated)) + 1
        repair(search, canvas, first, last, tries, queue, kept, key)

    for parity, half in enumerate(parts(report, [1, 1])):
        slabs = starts[parity::2]
        for done, _ in enumerate(pool.map(work, slabs), 1):
            half(done / len(slabs))
