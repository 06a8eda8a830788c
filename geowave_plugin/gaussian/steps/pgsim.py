"""Simulation of rock types from drillholes alone (pgsim), from the user's datasets to the arrays of the result.

The method is a hierarchical truncated Gaussian (Madani and Emery, 2015). The rule is a tree whose leaves are the rock
types. Each node of the tree has a Gaussian field Y, a trend m and rising thresholds t, and sends a block at u to its
child k if

    t[k - 1] < m(u) + Y(u) <= t[k]

A hole is honoured in three steps:

1. Each block that a hole passes through takes its majority rock type, by length for intervals (`core.hard_data.place`).
2. That rock type confines m + Y to one interval at every node on its path through the tree. A Gibbs sampler draws
   values within those intervals, afresh for each realisation.
3. Each field is simulated in all blocks, conditional on the drawn values, and is cut at its thresholds. A drilled block
   always goes to the child that leads to its logged rock type.

This module checks the inputs and records what was fitted. The numerical work is in `gaussian.truncated`.
"""

import math
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core import memory, records
from ...core.content import Arrays
from ...core.errors import DataWarning, InputError, argument, inform, listing, warn
from ...core.geometry import Geometry, centres
from ...core.hard_data import Samples, place
from ...core.progress import Progress, parts
from ...core.threads import thread_count
from ...core.variable import Variable
from ...domains.steps.domain import Surface, surface_of
from ...domains.steps.surfaces import elevations
from ...drillholes.steps.holes import hole_numbers
from ...grids.arrays import read_records
from ...grids.cells import cell_shape, geometry_of
from ...grids.ensembles import trend_arrays
from ...grids.samples import read_samples
from ...grids.types import Grid, HardDataLike, MaskLike
from ...runs.options import RunOptions
from ...runs.steps.proportions import read_shares
from ...runs.steps.simulation import Job, Recipe
from ...runs.steps.soft_data import read_soft, require_room
from ..lattice import Lattice
from ..notation import describe
from ..truncated import simulator
from ..truncated.learning import Drilling, choose_rule, learn
from ..truncated.model import RockModel
from ..truncated.options import PgsimOptions
from ..truncated.proportions import StatedProportions
from ..truncated.rock_names import OWNER, field_name, given_rule, given_variograms, rock_types
from ..truncated.rule import Rule, nodes_of, renamed, rocks_in, spell
from ..truncated.trend import Trend

# The two byte counts feed the memory check alone. This one is an estimate of what a thread holds for each cell.
_WORKING_BYTES = 45
# The memory for one drilled block in each Gaussian field that it informs, as measured with 100,000 drilled blocks.
_BYTES_PER_DATUM = 8000
# A target proportion may be missed by this much without a warning. It is a judgement: proportions are usually given in
# hundredths.
_PROPORTION_TOLERANCE = 0.01
# With fewer holes than this, the summary warns that ranges across the holes are poorly known. It is a judgement.
_FEW_HOLES = 10
# A grid axis counts as vertical if its cosine with z exceeds this, that is, if it is within about 45 degrees of z.
_VERTICAL_COSINE = 0.7


def simulate(
    grid: Grid,
    data: HardDataLike | None,
    surface: Surface | None,
    mask: MaskLike | None,
    options: PgsimOptions,
    run: RunOptions,
    progress: Progress,
) -> Arrays:
    """Check the inputs, fit whatever part of the rock model was not given, and draw the realisations.

    The rock model is the rule, with the variogram, trend and thresholds of each of its Gaussian fields. The result
    holds the realisations, their record, and the model's local proportion of each rock type.
    """
    size = math.prod(cell_shape(grid))
    geometry = geometry_of(grid)
    lattice = Lattice.of(geometry)
    if lattice is None:
        raise InputError(
            "pgsim needs cells of one size and direction, since a variogram is in world units. "
            "Simulate on a gw.grid, and sample from it."
        )
    samples = None if data is None else read_samples(data, run.data_scalars, grid, None)
    categories = rock_types(None if samples is None else samples.variable, options)
    working_bytes = (_WORKING_BYTES + 4 * len(categories) / run.threads) * size
    default_name = None if samples else "rock"
    job = Job.check(grid, samples, mask, run, default_name, categories, working_bytes, OWNER)
    _warn_of_forgotten_mask(job)
    vertical = _vertical_axis(geometry)
    stated = _given_proportions(options, job, vertical)
    depths = _depths(geometry, vertical, job.target.active, surface)
    trend = Trend.candidates(geometry.shape, vertical, depths) if options.trend else Trend(geometry.shape, ())

    hard = job.target.hard
    holes = _hole_of_blocks(data, samples if options.hole_effect else None, job, geometry)
    drilling = Drilling.of(geometry, hard.cells, categories.indices(hard.values), holes)

    rule_progress, fit_progress, run_progress = parts(progress, [5, 20, 20 + run.n_realisations])
    rule = _rule(options, job, drilling, stated, rule_progress)
    n_field_data = sum(drilling.reach(node).size for node in nodes_of(rule))
    memory.require(
        job.bytes_held + _BYTES_PER_DATUM * n_field_data,
        f"The weights of {hard.cells.size:,} drilled blocks in {len(categories)} rock types",
        "Use larger blocks, or group the rocks with recode.",
    )
    variograms = given_variograms(options.variogram, rule, categories, drilling.rocks)
    fields = learn(drilling, rule, variograms, trend, stated, fit_progress)
    model = RockModel(categories, rule, fields, stated)
    resolved = _recorded_options(model, options, geometry, job, surface)
    if samples is not None and (options.rule is None or None in variograms):
        inform(_summary(resolved, hard.cells.size, np.unique(holes).size))

    def prepare(report: Progress) -> simulator.TruncatedGaussian:
        return simulator.prepare(model, geometry, lattice, job.target, thread_count(run.workers), report)

    inputs = {"soft data": stated.soft, "surface": None if surface is None else depths}
    content = job.run(Recipe("pgsim", resolved, inputs, prepare, 20), run_progress)
    _warn_of_missed_proportions(content.arrays[records.member_name(job.name, 0)], model, job)
    return _with_local_proportions(content, model, job)


def _warn_of_forgotten_mask(job: Job) -> None:
    """Warn if the run has no mask, and replaces an ensemble that had one."""
    earlier = read_records(job.grid).get(records.ENSEMBLE + job.name, {})
    if job.target.active is None and earlier.get("options", {}).get("mask"):
        warn(
            f"The grid's earlier {job.name!r} had a mask, and this run has none, so it fills every block. Pass "
            + argument("mask")
            + "."
        )


def _warn_of_missed_proportions(rocks: NDArray, model: RockModel, job: Job) -> None:
    """Warn if the realisation `rocks` misses a target proportion, which happens when the hard data rule it out."""
    shares = model.stated.shares
    if shares is None:
        return
    active = np.ones(rocks.size, bool) if job.target.active is None else job.target.active
    layer_sizes = np.bincount(model.stated.layers()[active], minlength=len(shares)) if model.stated.by_layer else None
    realised = np.array([np.mean(rocks[active] == code) for code in model.categories.codes])
    targets = np.average(shares, axis=0, weights=layer_sizes)
    gaps = realised - targets
    rock = np.abs(gaps).argmax()
    gap = gaps[rock]
    if abs(gap) > _PROPORTION_TOLERANCE + 1 / active.sum():
        label = model.categories.labels[rock]
        warn(
            f"The data do not allow the proportions: {label!r} has {targets[rock] + gap:.3f}, not {targets[rock]:.3f}."
        )


def _hole_of_blocks(
    data: HardDataLike | None, samples: Samples | None, job: Job, geometry: Geometry
) -> NDArray[np.int64]:
    """Return the number of the hole that has the greatest share of each drilled block.

    If `samples` is None, every drilled block counts as a separate hole.
    """
    if samples is None:
        return np.arange(job.target.hard.cells.size)
    holes = hole_numbers(data, samples, None, job.grid)
    logged = ~np.isnan(samples.variable.values)
    numbered = replace(samples, variable=Variable(None, holes.astype(np.float64)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)  # the same samples have been placed and reported
        placed = place(numbered.where(logged), geometry, job.target.active, True)
    return placed.values.astype(np.int64)


def _vertical_axis(geometry: Geometry) -> int | None:
    """Return the grid axis that is vertical and has more than one cell, or None if there is no such axis."""
    steps = geometry.at(np.eye(3)) - geometry.at(np.zeros((1, 3)))
    cosines = np.abs(steps[:, 2]) / np.linalg.norm(steps, axis=1)
    cosines[np.array(geometry.shape) == 1] = 0
    return int(cosines.argmax()) if cosines.max() > _VERTICAL_COSINE else None


def _depths(
    geometry: Geometry, vertical: int | None, active: NDArray | None, surface: Surface | None
) -> NDArray | None:
    """Return the depth of every cell, in whole cells and as an (x, y, z) array, for use in the trend.

    Depth is measured from `surface`, or else from the top of the active cells in each column. The result is None if
    there is no surface and that top is level, since depth then says no more than elevation does.
    """
    if vertical is None:
        if surface is not None:
            raise InputError("surface gives depths, and the grid has no vertical axis with more than one cell.")
        return None
    shape = geometry.shape
    layers = shape[vertical]
    step = geometry.at(np.eye(3)[[vertical]]) - geometry.at(np.zeros((1, 3)))
    rise = step[0, 2]  # from one layer to the next
    # `tops` is the place of each column's top along the vertical axis, counted in layers.
    if surface is not None:
        first_layer = np.arange(math.prod(shape)).reshape(shape, order="F").take([0], vertical)
        points = centres(geometry, first_layer.ravel())
        heights = elevations(surface_of(surface, "surface"), points) - points[:, 2]
        tops = (heights / rise).reshape(first_layer.shape)
    elif active is not None:
        box = active.reshape(shape, order="F")
        if rise > 0:
            tops = layers - 1 - np.flip(box, vertical).argmax(axis=vertical, keepdims=True)
        else:
            tops = box.argmax(axis=vertical, keepdims=True)
        if not np.ptp(tops[box.any(axis=vertical, keepdims=True)]):
            return None
    else:
        return None
    upward = np.sign(rise)
    top_levels = np.floor(tops * upward).astype(np.int32)
    cell_levels = (np.arange(layers) * upward).astype(np.int32)
    along_vertical = [-1 if axis == vertical else 1 for axis in range(3)]
    depths = top_levels - cell_levels.reshape(along_vertical)
    depths -= max(depths.min(), 0)
    return np.asfortranarray(np.clip(depths, 0, 2**15 - 1), np.int16)


def _given_proportions(options: PgsimOptions, job: Job, vertical: int | None) -> StatedProportions:
    """Read the target proportions and the soft data, and check that they do not contradict each other."""
    target = job.target
    categories = job.categories
    layer_axis = 2 if vertical is None else vertical
    assert categories is not None
    shares = soft = None
    if options.proportions is not None:
        shares = read_shares(options.proportions, job.grid, target, categories, target.shape[layer_axis], OWNER)
    if options.soft is not None:
        drilled_counts = np.bincount(categories.indices(target.hard.values), minlength=len(categories))
        global_shares = drilled_counts / max(drilled_counts.sum(), 1) if shares is None else shares.mean(axis=0)
        soft = read_soft(options.soft, job.grid, categories, global_shares, target, OWNER)
    if shares is not None and soft is not None:
        require_room(shares, soft, categories, target)
    return StatedProportions(target.shape, layer_axis, shares, soft)


def _rule(options: PgsimOptions, job: Job, drilling: Drilling, stated: StatedProportions, progress: Progress) -> Rule:
    """Return the rule that was given, or else choose one from the holes.

    The rule must have every rock type that a drilled block holds or that was given a positive proportion. One that was
    never drilled is split off at the root of a chosen rule.
    """
    categories = job.categories
    rocks = drilling.rocks
    assert categories is not None
    needed = np.bincount(rocks, minlength=len(categories)) > 0
    for shares in (stated.shares, stated.soft):
        if shares is not None:
            needed |= (shares > 0).any(axis=0)
    if not needed.all():
        absent = [label for label, used in zip(categories.labels, needed, strict=True) if not used]
        warn(
            f"No active block is mostly {listing(absent)}, so no realisation has any. "
            "If the logs have it, use smaller blocks or group it with another rock."
        )
    if options.rule is not None:
        return given_rule(options.rule, categories, needed)
    rule = choose_rule(drilling, job.target.shape, progress)
    for rock in np.setdiff1d(np.flatnonzero(needed), rocks_in(rule)).tolist():
        rule = (rock, rule)
    return rule


def _recorded_options(
    model: RockModel, options: PgsimOptions, geometry: Geometry, job: Job, surface: Surface | None
) -> dict[str, Any]:
    """Return the fitted model for the ensemble's record, in the forms that pgsim's options accept."""
    categories = model.categories
    stated = model.stated
    names = [field_name(node, categories) for node in nodes_of(model.rule)]
    fields = dict(zip(names, model.fields, strict=True))
    if stated.shares is None:
        expected = model.expected_proportions(geometry, job.target)
        drilled_counts = np.bincount(categories.indices(job.target.hard.values), minlength=len(categories))
        least = np.where(drilled_counts > 0, 1e-6, 0.0)  # a share of 0 for a drilled rock could not be passed back
        expected_shares = [expected.get(rock, 0) for rock in range(len(categories))]
        shares = np.maximum([expected_shares], least)
    else:
        shares = stated.shares
    curves = shares.T.round(6).tolist()
    proportions = curves if stated.by_layer else [curve[0] for curve in curves]
    rocks = [categories.names.get(code, code) for code in categories.codes]
    return {
        "rule": renamed(model.rule, rocks.__getitem__, list),
        "variogram": {name: describe(field.variogram) for name, field in fields.items()},
        "proportions": dict(zip(categories.labels, proportions, strict=True)),
        "proportions_held": stated.shares is not None,
        "soft": options.soft if isinstance(options.soft, str) else options.soft is not None,
        "trend": options.trend,
        "trend_terms": {name: field.data.trend.names for name, field in fields.items()},
        "hole_effect": options.hole_effect,
        "hole_effects": {name: field.hole_effect for name, field in fields.items()},
        "surface": surface is not None,
    }


def _summary(resolved: dict[str, Any], count: int, holes: int) -> str:
    """Describe the model that was fitted to `count` drilled blocks in `holes` holes."""
    if not resolved["variogram"]:
        return f"The {count:,} drilled blocks are all {resolved['rule']!r}, so every block is."
    lines = [f"Learned from {count:,} drilled blocks: the rule {spell(resolved['rule'])}."]
    depth = "depth below " + ("the surface" if resolved["surface"] else "the top of the mask")
    for name, model in resolved["variogram"].items():
        terms = ", ".join(resolved["trend_terms"][name]).replace("depth", depth) or "none"
        share = resolved["hole_effects"][name]
        effect = f" Hole effect: {share:.0%}." if share else ""
        lines.append(f"  {name}: {model}. Trend: {terms}.{effect}")
    if holes < _FEW_HOLES:
        lines.append(f"With {holes} hole(s), the ranges and directions across them are little more than guesses.")
    return "\n".join(lines)


def _with_local_proportions(content: Arrays, model: RockModel, job: Job) -> Arrays:
    """Add the model's local proportions as arrays `<name>_proportion_<code>`, which a later run can take as `soft`."""
    local = model.local_proportions()
    active = job.target.active
    stem = f"{job.name}_proportion_"
    arrays = {}
    for rock, code in enumerate(model.categories.codes):
        values = local.get(rock, np.zeros(math.prod(job.target.shape), np.float32))
        if active is not None:
            values[~active] = np.nan
        arrays[f"{stem}{code}"] = values
    legends = {records.LEGEND + name: records.make_record(None) for name in arrays}
    return replace(
        content,
        arrays={**content.arrays, **arrays},
        records={**content.records, **legends},
        replaces=[*content.replaces, *trend_arrays(job.grid, job.name)],
    )
