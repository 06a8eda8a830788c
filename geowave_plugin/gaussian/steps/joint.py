"""The recipe of a Gaussian simulation, of one variable or of several jointly.

One variable is transformed to normal scores, simulated as a Gaussian field, and transformed back. Several variables
also go through the stepwise conditional transform (Leuangthong and Deutsch, 2003), which turns their normal scores y
into independent standard normal factors:

    f[k] = G^-1(F(y[k] | y[1], ..., y[k - 1]))

G is the standard normal distribution function, and the conditional distribution F comes from a Gaussian mixture
(`gaussian.mixture`). Each factor is then simulated as a separate field.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.errors import InputError, listing, message_of, named, warn
from ...core.geometry import centres
from ...core.hard_data import HardData, Target
from ...core.progress import Progress, parts
from ...runs.steps.simulation import Recipe
from ..multivariate.imputation import Imputer
from ..multivariate.joint import JointSimulator, Step
from ..multivariate.mixture import Mixture
from ..notation import with_unit_sill
from .field_plan import PREPARING, FieldPlan, Setting, to_gaussian

# A mixture is fitted only if this many cells have all of its variables; otherwise they are taken as independent. It is
# a judgement: fewer points say little about the shape of a scatter plot.
_MIN_COLLOCATED = 10


def joint_recipe(setting: Setting, targets: Mapping[str, Target], progress: Progress) -> Recipe:
    """Return the recipe for several variables, with one Gaussian field for each factor.

    The variables are ordered from the most sampled to the least. A factor depends on all earlier variables, so this
    order leaves the fewest missing assays to impute.
    """
    _require_joint(setting)
    names = sorted(targets, key=lambda name: -targets[name].hard.cells.size)
    cells = np.unique(np.concatenate([target.hard.cells for target in targets.values()]))
    scores, weights = np.full((2, cells.size, len(names)), np.nan)
    tables: list[Any] = []
    for number, name in enumerate(names):
        data_rows = np.searchsorted(cells, targets[name].hard.cells)
        try:
            table, weights[data_rows, number], scores[data_rows, number] = to_gaussian(setting, targets[name])
        except InputError as error:
            raise InputError(f"For {name!r}: " + message_of(error)) from None
        tables.append(table)

    assayed = ~np.isnan(scores)
    planned = []
    options_by_name = {}
    for number, (name, report) in enumerate(zip(names, parts(progress, [1] * len(names)), strict=True)):
        rows = np.flatnonzero(assayed[:, number:].any(axis=1))
        (mixing, fitting) = parts(report, [1, 3])
        mixture = None
        factors = np.nan_to_num(scores[rows, : number + 1])
        measured = assayed[rows, : number + 1].all(axis=1)
        given = f" given {listing(names[:number])}" * bool(number)
        if number and measured.sum() >= _MIN_COLLOCATED:
            mixture = Mixture.fitted(factors[measured], weights[rows[measured], number], mixing)
        elif number:
            warn(
                f"Only {measured.sum()} cell(s){setting.where} have all of {listing(names[: number + 1])}, which is "
                f"too few to learn their relation from. {name!r} is simulated as if it were independent."
            )
            mixture = Mixture.independent(number + 1)
            measured = assayed[rows, number]
        factor_data = factors[:, 0] if mixture is None else mixture.factor(factors[:, :-1], factors[:, -1])
        row_weights = np.where(assayed[rows, number], weights[rows, number], np.nanmax(weights[rows], axis=1))
        labelled = replace(setting, where=f" of {name!r}{given}{setting.where}")
        plan = FieldPlan.of(
            labelled,
            replace(targets[name], hard=HardData(cells[rows], factor_data)),
            True,
            row_weights,
            fitting,
            measured,
        )
        planned.append((mixture, rows, plan))
        options_by_name[name] = plan.recorded(tables[number])

    def prepared(report: Progress) -> JointSimulator:
        steps = []
        for number, step_progress in enumerate(parts(report, [1] * len(names))):
            (mixture, rows, plan) = planned[number]
            name = names[number]
            (preparing, imputing) = parts(step_progress, [9, 1])
            is_assayed = assayed[rows, number]
            points = centres(setting.geometry, cells[rows])
            field = plan.prepare(preparing, reusable=True)
            imputer = None if is_assayed.all() else Imputer.of(with_unit_sill(plan.model), points, is_assayed, imputing)
            steps.append(Step(list(targets).index(name), targets[name], tables[number], mixture, rows, field, imputer))
        return JointSimulator(steps, scores)

    inputs = {
        "variogram": [plan.model for *_, plan in planned],
        "normal scores": [(table.values, table.scores) for table in tables],
    }
    facts = {"uncertain": plan.uncertain, "together": names}
    return Recipe(setting.method, {}, inputs, prepared, PREPARING, facts, options_by_name)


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
