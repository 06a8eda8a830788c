"""Swaths: the mean grade of a result against that of the holes, slice by slice."""

from typing import Any

import numpy as np

from ...core.errors import InputError, argument
from ...core.hard_data import place
from ...core.progress import Progress
from ...grids.cells import geometry_of
from ...grids.samples import read_samples
from ...reports.report import Report
from ..options import ReblockOptions, SwathOptions
from ..swaths import swath_section
from .ensembles import read_grades
from .masses import masses_of


def swath(result: Any, data: Any, options: SwathOptions, progress: Progress) -> Report:
    """Compare the model with the holes in slices, along the requested axis or every axis with more than one block."""
    ensemble = read_grades(result, options.name, "swath")
    geometry = geometry_of(result)
    if data is None:
        raise InputError("swath compares the model with the holes. Give them as " + argument("data") + ".")
    samples = read_samples(data, options.data_scalars, result, ensemble.source_array("data_scalars"))
    hard = place(samples.coded_as(None, "the model"), geometry, ~np.isnan(ensemble.values(0)), False)
    axes = ["xyz".index(options.axis)] if options.axis else [axis for axis in range(3) if ensemble.shape[axis] > 1]
    volumes = masses_of(result, ensemble, ReblockOptions()).volumes
    section = swath_section(ensemble, geometry, volumes, hard, axes or [0], options.width, progress)
    return Report("The model against the holes", [section])
