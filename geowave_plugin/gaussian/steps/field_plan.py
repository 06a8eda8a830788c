"""Planning one Gaussian field: its normal scores, its variogram, its parameter uncertainty and its simulator."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.errors import InputError, argument, inform, warn
from ...core.geometry import Geometry, Points, centres
from ...core.hard_data import HardData, Target
from ...core.options import Options
from ...core.progress import Progress, parts
from ...core.variable import Values
from ...runs.steps.simulation import require_storable
from .. import anamorphosis, methods
from ..histogram_uncertainty import HistogramUncertainty
from ..lattice import Lattice
from ..normal_score import NormalScore
from ..notation import describe, with_unit_sill
from ..options import TransformOptions
from ..problem import Problem
from ..registry import SIMULATORS
from ..variogram import Variogram
from ..variography.experimental import Measured
from ..variography.goodness_of_fit import along_model_axes, warn_of_misses
from ..variography.maximum_likelihood import Fitted, fit_values

# Preparing a field is taken to last as long as this many realisations. It is a rough figure for the progress bar.
PREPARING = 4
# Normal scores have a variance of 1, so a sill outside this range draws a warning. The range is a judgement, meant to
# pass a fitted model of scores and to catch one in the units of the grade.
_SILLS_OF_SCORES = 0.6, 1.6
# A fitted model is compared with the experimental variogram of at most this many data, a judgement that limits the
# time.
_CHECKED_DATA = 4000


@dataclass(frozen=True)
class Setting:
    """The method, options and geometry that all the fields of a run, or of one rock type in it, share."""

    method: str
    method_options: Options
    variogram: Variogram | str
    transform: TransformOptions
    geometry: Geometry
    threads: int
    where: str = ""  # for messages, as in " in 'ore'"

    @property
    def as_published(self) -> bool:
        """Whether the run follows the thesis step for step."""
        return methods.as_published(self.method, self.method_options)

    @property
    def decluster(self) -> bool | None:
        """Whether to decluster. The published methods do so only if they are asked to."""
        return bool(self.transform.decluster) if self.as_published else self.transform.decluster


@dataclass(frozen=True)
class FieldPlan:
    """A Gaussian field whose inputs have been checked, and which is ready to be prepared."""

    setting: Setting
    method_options: Options  # with the defaults filled in
    target: Target  # its hard data are values of the zero-mean field
    model: Variogram
    plausible: list[Variogram]  # the variograms that realisations use in place of `model`, if that is uncertain
    weights: Values | None  # the declustering weights of the data, or None if the histogram is fixed

    @classmethod
    def of(
        cls,
        setting: Setting,
        target: Target,
        are_scores: bool,
        weights: Values | None,
        progress: Progress,
        measured: NDArray[np.bool_] | slice = slice(None),
    ) -> "FieldPlan":
        """Fill in the method's defaults, fit a variogram if none was given, and decide which parameters are uncertain.

        `weights` are the declustering weights, if the normal-score table was built from these data. `measured` selects
        the data to which a variogram is fitted, so that values that will be imputed are left out.
        """
        method = setting.method
        hard = target.hard
        lattice = Lattice.of(setting.geometry)
        resolved = methods.resolve(method, setting.method_options, target.shape, lattice, hard.cells.size)
        uncertain = setting.transform.parameter_uncertainty and are_scores and not setting.as_published
        model = setting.variogram
        plausible = []
        if not isinstance(model, Variogram):
            points = centres(setting.geometry, hard.cells[measured])
            fit = fit_and_report(points, hard.values[measured], are_scores, progress, setting.where)
            model = fit.model
            if uncertain and SIMULATORS[method].several_models:
                plausible = fit.plausible()
        if are_scores and not _SILLS_OF_SCORES[0] <= model.sill <= _SILLS_OF_SCORES[1]:
            warn(
                f"The variogram's sill{setting.where} is {model.sill:g}, and normal scores have a variance of 1. "
                "If it describes the values themselves, pass " + argument("normal_score", False) + " and their mean."
            )
        fixed_histogram = not uncertain or setting.decluster is False
        return cls(setting, resolved, target, model, plausible, None if fixed_histogram else weights)

    @property
    def uncertain(self) -> list[str]:
        """The names of the parameters that are drawn afresh for every realisation."""
        names = []
        if self.weights is not None:
            names += ["mean", "histogram"]
        if self.plausible:
            names.append("variogram")
        return names

    def recorded(self, table: NormalScore | None) -> dict[str, Any]:
        """Return the options for the ensemble's record, with their defaults filled in."""
        transform = dataclasses.replace(
            self.setting.transform, decluster=self.setting.decluster, parameter_uncertainty=bool(self.uncertain)
        )
        method = dataclasses.asdict(self.method_options)
        return {"variogram": describe(self.model), **method, **anamorphosis.recorded(transform, table)}

    def prepare(self, progress: Progress, reusable: bool = False) -> anamorphosis.Scores:
        """Prepare the field's simulator, once for each plausible variogram.

        With `reusable`, every realisation may condition on different values at the same data locations.
        """
        setting = self.setting
        hard = self.target.hard
        deviation = math.sqrt(self.model.sill)
        method = SIMULATORS[setting.method]
        standard = HardData(hard.cells, hard.values / deviation)
        variograms = self.plausible or [self.model]
        problem = Problem(
            self.model,
            setting.geometry,
            Lattice.of(setting.geometry),
            self.target.active,
            standard,
            setting.threads,
            reusable=reusable or self.weights is not None,
            n_models=len(variograms),
        )
        models = []
        for variogram, report in zip(variograms, parts(progress, [1] * len(variograms)), strict=True):
            model = with_unit_sill(variogram)
            histogram = None
            preparing, weighing = parts(report, [9, 1])
            field = method.prepare(dataclasses.replace(problem, model=model), self.method_options, preparing)
            if self.weights is not None:
                points = problem.centres(hard.cells)
                kriged = setting.decluster is None
                histogram = HistogramUncertainty.of(model, points, self.weights, kriged, setting.threads, weighing)
            models.append(anamorphosis.PreparedModel(field, histogram))
        mean = setting.transform.mean
        return anamorphosis.Scores(models, self.target.active, standard.values, mean, deviation, method.single_level)


def fit_and_report(points: Points, values: Values, are_scores: bool, progress: Progress, where: str = "") -> Fitted:
    """Fit the model for variogram="auto", report it, and warn if it departs from the experimental variogram."""
    if not values.size:
        raise InputError(
            argument("variogram", "auto") + " fits a model to the data, and there are none. Give data or a model."
        )
    fit = fit_values(points, values, progress, sill=1.0 if are_scores else None)
    kind = "normal scores" if are_scores else "values"
    inform(f"Fitted to the {kind} of {values.size:,} data{where}: {describe(fit.model)}")
    curves = along_model_axes(Measured(kind, values, points), fit.model, _CHECKED_DATA)
    warn_of_misses(curves, fit.model, where)
    return fit


def to_gaussian(setting: Setting, target: Target) -> tuple[NormalScore | None, Values | None, Values]:
    """Return the normal-score table, the declustering weights, and the hard data as values of a zero-mean field.

    Without a normal-score transform the table is None and the mean is subtracted. The weights are None unless the table
    was built from these data.
    """
    transform = setting.transform
    values = target.hard.values
    points = centres(setting.geometry, target.hard.cells)
    table = transform.normal_score if isinstance(transform.normal_score, NormalScore) else None
    weights = None
    if anamorphosis.makes_table(transform, values.size):
        weights = anamorphosis.weights_for(setting.decluster, points, values)
        table = NormalScore(values, weights, lower_tail=transform.lower_tail, upper_tail=transform.upper_tail)
    if table is None:
        return None, None, values - transform.mean
    require_storable(table.back_transform([-10, 10]), target.dtype)
    return table, weights, anamorphosis.scores_of(table, points, values)
