"""Validating a result against its hard data, a training image, a variogram and withheld data."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeAlias, TypeGuard

import numpy as np
from numpy.typing import NDArray

from ...core.errors import InputError
from ...core.geometry import Shape
from ...core.hard_data import HardData, Samples, place
from ...core.realisations import Ensemble
from ...core.variable import Variable
from ...drillholes.steps.holes import holes_of_cells
from ...gaussian.anamorphosis import table_in
from ...gaussian.notation import as_variogram, is_notation
from ...gaussian.options import VariogramLike
from ...grids.cells import geometry_of
from ...grids.ensembles import read_ensemble
from ...grids.samples import read_samples
from ...grids.types import Grid, HardDataLike, TrainingLike
from ...patterns.library import PatternLibrary
from ...patterns.rotation import align
from ...patterns.steps.training import read_training
from ...reports.report import Report
from ...resources.cell_summaries import require_values_for_cutoffs
from ..indicator_kriging import indicator_kriging
from ..options import ValidateOptions
from ..references import ValidationInputs
from ..report import build_report
from ..spatial_statistics import Box

Gamma: TypeAlias = Callable[[NDArray], NDArray]
"""A variogram as a function of lags of shape (n, 3)."""


class _Image(NamedTuple):
    """A training image, as it was read."""

    variable: Variable
    shape: Shape


def validate(
    result: Grid,
    training: TrainingLike | PatternLibrary | None,
    data: HardDataLike | None,
    truth: HardDataLike | None,
    options: ValidateOptions,
    variogram: VariogramLike | Gamma | None = None,
) -> Report:
    """Express the references that are given in the ensemble's cells and rock codes, and measure it against them."""
    ensemble = read_ensemble(result, options.name)
    geometry = geometry_of(result)
    require_values_for_cutoffs(ensemble, options.cutoffs)
    run_options = (ensemble.record or {}).get("options", {})
    if variogram is None and result.IsA("vtkImageData"):
        variogram = _simulated_variogram(ensemble)
    gamma = None
    normal_scores = None
    if variogram is not None:
        gamma = _checked_variogram(variogram, result, ensemble)
        normal_scores = table_in(run_options)

    like = ensemble.source_array("data_scalars")
    data_samples = None if data is None else read_samples(data, options.data_scalars, result, like)
    true_samples = None if truth is None else read_samples(truth, None, result, like)
    image = None if training is None else _read_image(training, ensemble)
    categories = ensemble.categories
    if categories:  # a rock type that no realisation has is a finding, not bad input
        for reference in (data_samples, true_samples, image):
            if reference is not None:
                categories = categories.including(reference.variable)
        ensemble = replace(ensemble, wider=categories)
    active = ~np.isnan(ensemble.values(0))

    def in_active_cells(samples: Samples, mask: NDArray[np.bool_] | None) -> HardData:
        placed = place(samples.coded_as(categories, "the ensemble"), geometry, mask, categories is not None)
        kept = active[placed.cells]
        return HardData(placed.cells[kept], placed.values[kept])

    hard = None if data_samples is None else in_active_cells(data_samples, active)
    # A truth may well reach past the mask, so it is placed without one, and gives no warning of that.
    withheld = None if true_samples is None else in_active_cells(true_samples, None)
    if withheld is not None and not withheld.cells.size:
        raise InputError("The truth has no value in any active cell of the result.")
    inputs = ValidationInputs(
        ensemble,
        geometry,
        image=None if image is None else _as_box(image, ensemble),
        variogram=gamma,
        data=hard,
        truth=withheld,
        cutoffs=options.cutoffs,
        to_scores=normal_scores.transform if normal_scores else None,
    )
    if withheld is not None and true_samples is not None:
        inputs = replace(inputs, holes=holes_of_cells(truth, true_samples, result, withheld.cells))
        if hard is not None and hard.cells.size:
            krige = partial(indicator_kriging, geometry, hard, categorical=bool(categories))
            inputs = replace(inputs, krige=krige)
    return build_report(inputs)


def _simulated_variogram(ensemble: Ensemble) -> str | None:
    """Return the variogram in the record of an ensemble of values.

    Of several grades that were simulated together, only the first was simulated itself. The others came from factors.
    """
    record = ensemble.record or {}
    is_factor = ensemble.name in record.get("together", [])[1:]
    if ensemble.categories or is_factor:
        return None
    return record.get("options", {}).get("variogram")


def _checked_variogram(variogram: VariogramLike | Gamma, result: Grid, ensemble: Ensemble) -> Gamma:
    """Return a variogram as a function, after checking that the result can be compared with one."""
    gamma = as_variogram(variogram) if is_notation(variogram) else variogram
    if ensemble.categories or not result.IsA("vtkImageData") or not _gives_gamma(gamma):
        raise InputError(
            "variogram must give gamma for lags of shape (n, 3), and is for values on a grid of equal cells."
        )
    return gamma


def _gives_gamma(variogram: object) -> TypeGuard[Gamma]:
    return callable(variogram) and np.shape(variogram(np.ones((2, 3)))) == (2,)


def _read_image(training: TrainingLike | PatternLibrary, ensemble: Ensemble) -> _Image:
    if not isinstance(training, PatternLibrary):
        return _Image(*read_training(training, None, ensemble.source_array("scalars")))
    image = training.plan.image
    names = image.categories.names if image.categories else {}
    return _Image(Variable(image.name, image.as_given(), names), image.shape)


def _as_box(image: _Image, ensemble: Ensemble) -> Box:
    """Return the training image as an (x, y, z) array, in the ensemble's rock codes and in the same plane."""
    variable, shape = image
    if ensemble.categories:
        variable = ensemble.categories.adopt(variable, "the ensemble", "The training image holds")
    elif variable.from_text:
        raise InputError("The training image holds text, and the ensemble holds values.")
    in_another_plane = align(ensemble.shape, shape) != ensemble.shape
    if in_another_plane:
        shape = align(shape, ensemble.shape)
    return variable.values.reshape(shape, order="F")
