"""Swaths: the mean grade of a result against that of the holes, slice by slice."""

import numpy as np

from ...core.errors import InputError, argument
from ...core.hard_data import place
from ...core.progress import Progress
from ...grids.cells import geometry_of
from ...grids.samples import read_samples
from ...grids.types import Grid, HardDataLike
from ...reports.report import Report
from ..options import MassOptions, SwathOptions
from ..swaths import swath_section
from .ensembles import read_grades
from .masses import masses_of


def swath(result: Grid, data: HardDataLike | None, options: SwathOptions, progress: Progress) -> Report:
    """Compare the model with the holes in slices, along the requested axis or every axis with more than one block."""
    ensemble = read_grades(result, options.name, "swath")
    geometry = geometry_of(result)
    if data is None:
        raise InputError("swath compares the model with the holes. Give them as " + argument("data") + ".")
    samples = read_samples(data, options.data_scalars, result, ensemble.source_array("data_scalars"))
    active = ~np.isnan(ensemble.values(0))
    hard = place(samples.coded_as(None, "the model"), geometry, active, False)
    if options.axis:
        axes = ["xyz".index(options.axis)]
    else:
        axes = [axis for axis in range(3) if ensemble.shape[axis] > 1] or [0]
    volumes = masses_of(result, ensemble, MassOptions()).volumes
    section = swath_section(ensemble, geometry, volumes, hard, axes, options.width, progress)
    return Report("The model against the holes", [section])
