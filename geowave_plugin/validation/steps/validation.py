"""Validating a result against its hard data, a training image, a variogram and withheld data."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...core.geometry import Shape
from ...core.hard_data import HardData, Samples, place
from ...core.realisations import Ensemble
from ...core.variable import Variable
from ...drillholes.steps.holes import holes_of_cells
from ...gaussian.anamorphosis import table_in
from ...gaussian.notation import as_variogram, is_notation
from ...grids.cells import geometry_of
from ...grids.ensembles import read_ensemble
from ...grids.samples import read_samples
from ...patterns.library import PatternLibrary
from ...patterns.rotation import align
from ...patterns.steps.training import read_training
from ...reports.report import Report
from ...resources.cell_summaries import require_values_for_cutoffs
from ...resources.options import CutoffOptions
from ..indicator_kriging import indicator_kriging
from ..options import ValidateOptions
from ..references import ValidationInputs
from ..report import build_report
from ..spatial_statistics import Box


def validate(
    result: Any, training: Any, data: Any, truth: Any, options: ValidateOptions, variogram: Any = None
) -> Report:
    """Measure an ensemble against all the references that are given."""
    chosen = CutoffOptions(name=options.name, cutoffs=options.cutoffs)
    return build_report(gather_evidence(result, chosen, training, variogram, data, options.data_scalars, truth))


def gather_evidence(
    result: Any, options: CutoffOptions, training: Any, variogram: Any, data: Any, data_scalars: str | None, truth: Any
) -> ValidationInputs:
    """Check the inputs of a validation, and express them in the ensemble's cells and rock codes."""
    ensemble = read_ensemble(result, options.name)
    geometry = geometry_of(result)
    require_values_for_cutoffs(ensemble, options.cutoffs)
    recorded = (ensemble.record or {}).get("options", {})
    if variogram is None and result.IsA("vtkImageData") and not ensemble.categories:
        is_factor = ensemble.name in (ensemble.record or {}).get("together", [])[1:]
        variogram = None if is_factor else recorded.get("variogram")
    variogram = as_variogram(variogram) if is_notation(variogram) else variogram
    table = None if variogram is None else table_in(recorded)
    if variogram is not None and (ensemble.categories or not result.IsA("vtkImageData") or not _is_model(variogram)):
        raise InputError(
            "variogram must give gamma for lags of shape (n, 3), and is for values on a grid of equal cells."
        )
    like = ensemble.source_array("data_scalars")
    samples = [
        None if given is None else read_samples(given, name, result, like)
        for given, name in ((data, data_scalars), (truth, None))
    ]
    image = None if training is None else _read_image(training, ensemble)
    categories = ensemble.categories
    if categories:  # a rock type that no realisation has is a finding, not bad input
        for variable in [sample_set.variable for sample_set in samples if sample_set] + ([image[0]] if image else []):
            categories = categories.including(variable)
        ensemble = replace(ensemble, wider=categories)
    active = ~np.isnan(ensemble.values(0))

    def placed(given: Samples | None, mask: Any) -> HardData | None:
        if given is None:
            return None
        hard = place(given.coded_as(categories, "the ensemble"), geometry, mask, categories is not None)
        return HardData(hard.cells[active[hard.cells]], hard.values[active[hard.cells]])

    hard, withheld = placed(samples[0], active), placed(samples[1], None)  # a truth may well reach past the mask
    if withheld is not None and not withheld.cells.size:
        raise InputError("The truth has no value in any active cell of the result.")
    box = _as_box(*image, ensemble) if image else None
    evidence = ValidationInputs(
        ensemble, geometry, box, variogram, hard, withheld, options.cutoffs, table.transform if table else None
    )
    if withheld is None or samples[1] is None:
        return evidence
    krige = (
        partial(indicator_kriging, geometry, hard, categorical=bool(categories)) if hard and hard.cells.size else None
    )
    return replace(evidence, holes=holes_of_cells(truth, samples[1], result, withheld.cells), krige=krige)


def _is_model(variogram: Any) -> bool:
    return callable(variogram) and np.shape(variogram(np.ones((2, 3)))) == (2,)


def _read_image(training: Any, ensemble: Ensemble) -> tuple[Variable, Shape]:
    if not isinstance(training, PatternLibrary):
        return read_training(training, None, ensemble.source_array("scalars"))
    image = training.plan.image
    return Variable(image.name, image.as_given(), image.categories.names if image.categories else {}), image.shape


def _as_box(variable: Variable, shape: Shape, ensemble: Ensemble) -> Box:
    """Return the training image as an (x, y, z) array, in the ensemble's rock codes and in the same plane."""
    if ensemble.categories:
        variable = ensemble.categories.adopt(variable, "the ensemble", "The training image holds")
    elif variable.from_text:
        raise InputError("The training image holds text, and the ensemble holds values.")
    turned = align(ensemble.shape, shape) != ensemble.shape
    return variable.values.reshape(align(shape, ensemble.shape) if turned else shape, order="F")
