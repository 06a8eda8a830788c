"""A result and what it is judged against, from datasets to arrays."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..assess.evidence import Evidence
from ..assess.options import TonnageOptions
from ..assess.spatial import Box
from ..assess.summary import require_values_for_cutoffs
from ..core.errors import InputError
from ..core.hard_data import HardData, place
from ..core.realisations import Ensemble
from ..core.variable import Variable
from ..patterns.library import PatternLibrary
from ..patterns.simulators import align
from .ensembles import read_ensemble
from .grids import geometry_of, read_training
from .samples import read_samples


def gather_evidence(
    result: Any,
    options: TonnageOptions,
    training: Any,
    variogram: Callable[[Any], Any] | None,
    data: Any,
    data_scalars: str | None,
    truth: Any,
) -> Evidence:
    """Check the inputs of a validation, and bring them to the ensemble's cells and codes."""
    ensemble, geometry = read_ensemble(result, options.name), geometry_of(result)
    require_values_for_cutoffs(ensemble, options.cutoffs)
    if variogram is not None and (ensemble.categories or not callable(variogram) or not result.IsA("vtkImageData")):
        raise InputError("variogram must be a model that can be called on lags, for values on a grid of equal cells.")
    active, categories = ~np.isnan(ensemble.values(0)), ensemble.categories

    def placed(given: Any, scalars: str | None, like: str, quietly: bool) -> HardData | None:
        if given is None:
            return None
        samples = read_samples(given, scalars, result, like).coded_as(categories, "the ensemble")
        hard = place(samples, geometry, None if quietly or active.all() else active, categories is not None)
        return HardData(hard.cells[active[hard.cells]], hard.values[active[hard.cells]])

    like = ensemble.source_array("data_scalars")
    hard, withheld = placed(data, data_scalars, like, False), placed(truth, None, like, True)
    if withheld is not None and not withheld.cells.size:
        raise InputError("The truth has no value in any active cell of the result.")
    image = None if training is None else _image(training, ensemble)
    return Evidence(ensemble, geometry, image, variogram, hard, withheld, options.cutoffs)


def _image(training: Any, ensemble: Ensemble) -> Box:
    if isinstance(training, PatternLibrary):
        image = training.plan.image
        values = np.where(image.known, image.at(np.arange(image.known.size), np.dtype(float)), np.nan)
        variable, shape = Variable(image.name, values, image.categories.names if image.categories else {}), image.shape
    else:
        variable, shape = read_training(training, None, ensemble.source_array("scalars"))
    if ensemble.categories:
        variable = ensemble.categories.adopt(variable, "the ensemble", "The training image holds")
    elif variable.from_text:
        raise InputError("The training image holds text, and the ensemble holds values.")
    turned = align(ensemble.shape, shape) != ensemble.shape
    return variable.values.reshape(align(shape, ensemble.shape) if turned else shape, order="F")
