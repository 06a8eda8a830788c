"""Planning the joint Gaussian simulation of several variables.

Each variable is transformed to normal scores y. The stepwise conditional transform (Leuangthong and Deutsch, 2003)
then turns these into independent standard normal factors:

    f[k] = G^-1(F(y[k] | y[1], ..., y[k - 1]))

G is the standard normal distribution function, and the conditional distribution F comes from a Gaussian mixture
(`multivariate.mixture`). Each factor is then simulated as a separate field.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.errors import InputError, listing, message_of, named, warn
from ...core.geometry import centres
from ...core.hard_data import HardData, Target
from ...core.progress import Progress, parts
from ...core.variable import Values
from ...runs.steps.simulation import Recipe
from ..multivariate.imputation import Imputer
from ..multivariate.joint import JointSimulator, Step
from ..multivariate.mixture import Mixture
from ..notation import with_unit_sill
from .field_plan import PREPARING, FieldPlan, Setting, to_gaussian

# A mixture is fitted only if this many cells have all of its variables; otherwise they are taken as independent. It is
# a judgement: fewer points say little about the shape of a scatter plot.
_MIN_COLLOCATED = 10


class _Factor(NamedTuple):
    """One variable's factor, and the plan of the Gaussian field that simulates it."""

    mixture: Mixture | None  # None for the first variable, whose factor is its normal score
    rows: NDArray[np.intp]  # the data at which this variable or a later one was assayed
    plan: FieldPlan


def joint_recipe(setting: Setting, targets: Mapping[str, Target], progress: Progress) -> Recipe:
    """Return the recipe for several variables, with one Gaussian field for each factor.

    The variables are ordered from the most sampled to the least. A factor depends on all earlier variables, so this
    order leaves the fewest missing assays to impute.
    """
    _require_joint(setting)
    names = sorted(targets, key=lambda name: -targets[name].hard.cells.size)
    cells = np.unique(np.concatenate([target.hard.cells for target in targets.values()]))
    scores = np.full((cells.size, len(names)), np.nan)
    weights = np.full_like(scores, np.nan)
    tables: list[Any] = []
    for number, name in enumerate(names):
        try:
            table, own_weights, own_scores = to_gaussian(setting, targets[name])
        except InputError as error:
            raise InputError(f"For {name!r}: " + message_of(error)) from None
        rows = np.searchsorted(cells, targets[name].hard.cells)
        scores[rows, number] = own_scores
        weights[rows, number] = own_weights
        tables.append(table)

    factors = [
        _plan_factor(setting, targets[names[number]], names, number, cells, scores, weights, report)
        for number, report in enumerate(parts(progress, [1] * len(names)))
    ]

    def prepare(report: Progress) -> JointSimulator:
        steps = []
        for number, step_progress in enumerate(parts(report, [1] * len(names))):
            name = names[number]
            mixture, rows, plan = factors[number]
            preparing, imputing = parts(step_progress, [9, 1])
            field = plan.prepare(preparing, reusable=True)
            assayed = ~np.isnan(scores[rows, number])
            imputer = None
            if not assayed.all():
                points = centres(setting.geometry, cells[rows])
                imputer = Imputer.of(with_unit_sill(plan.model), points, assayed, imputing)
            position = list(targets).index(name)
            steps.append(Step(position, targets[name], tables[number], mixture, rows, field, imputer))
        return JointSimulator(steps, scores)

    plans = [factor.plan for factor in factors]
    inputs = {
        "variogram": [plan.model for plan in plans],
        "normal scores": [(table.values, table.scores) for table in tables],
    }
    facts = {"uncertain": plans[-1].uncertain, "together": names}
    by_name = {name: plan.recorded(table) for name, plan, table in zip(names, plans, tables, strict=True)}
    return Recipe(setting.method, {}, inputs, prepare, PREPARING, facts, by_name)


def _plan_factor(
    setting: Setting,
    target: Target,
    names: list[str],
    number: int,
    cells: NDArray[np.int64],
    scores: Values,
    weights: Values,
    progress: Progress,
) -> _Factor:
    """Fit the distribution of variable `number` given the earlier ones, and plan the field of its factor.

    `scores` and `weights` have a row for each of `cells` and a column for each of `names`, with NaN for no assay.
    """
    name = names[number]
    mixing, fitting = parts(progress, [1, 3])
    assayed = ~np.isnan(scores)
    rows = np.flatnonzero(assayed[:, number:].any(axis=1))
    so_far = np.nan_to_num(scores[rows, : number + 1])
    measured = np.all(assayed[rows, : number + 1], axis=1)
    if number == 0:
        mixture = None
    elif measured.sum() >= _MIN_COLLOCATED:
        mixture = Mixture.fitted(so_far[measured], weights[rows[measured], number], mixing)
    else:
        warn(
            f"Only {measured.sum()} cell(s){setting.where} have all of {listing(names[: number + 1])}, which is "
            f"too few to learn their relation from. {name!r} is simulated as if it were independent."
        )
        mixture = Mixture.independent(number + 1)
        measured = assayed[rows, number]
    factor_data = so_far[:, 0] if mixture is None else mixture.factor(so_far[:, :-1], so_far[:, -1])
    factor_target = replace(target, hard=HardData(cells[rows], factor_data))
    other_weights = np.nanmax(weights[rows], axis=1)
    row_weights = np.where(assayed[rows, number], weights[rows, number], other_weights)
    given = f" given {listing(names[:number])}" if number else ""
    labelled = replace(setting, where=f" of {name!r}{given}{setting.where}")
    plan = FieldPlan.of(labelled, factor_target, True, row_weights, fitting, measured)
    return _Factor(mixture, rows, plan)


def _require_joint(setting: Setting) -> None:
    """Raise an InputError if an option applies only to the simulation of a single variable."""
    transform = setting.transform
    if setting.as_published:
        raise InputError(f"{setting.method} as published simulates one variable. For several, use dwsim as it is.")
    if transform.normal_score not in (None, True):
        raise InputError(
            "Several variables each take a table from their own data. Leave out " + named("normal_score") + "."
        )
    if transform.lower_tail or transform.upper_tail:
        raise InputError("A tail's limit is in the units of one variable. With several, leave out the tails.")
