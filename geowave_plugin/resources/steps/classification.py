"""Classifying the blocks of a result as measured, indicated or inferred."""

import numpy as np
from numpy.typing import NDArray

from ...core import records
from ...core.content import Arrays
from ...core.errors import InputError, argument, inform, warn
from ...core.progress import Progress
from ...core.realisations import Ensemble
from ...grids.cells import geometry_of
from ...grids.types import Grid
from ..classification import CLASSES, JUDGEMENT, classify_blocks, panel_of, part_of
from ..options import ClassifyOptions
from .data_range import beyond_reach
from .ensembles import read_grades
from .masses import masses_of
from .reblocking import block_size, spell_size

# A panel of fewer simulated blocks than this, which is two along each axis, draws a warning. It is a judgement.
_FEWEST_BLOCKS = 8


def classify(result: Grid, options: ClassifyOptions, progress: Progress) -> Arrays:
    """Classify the blocks, and tell the user the rule."""
    classes = class_array(result, options, progress)
    (legend,) = classes.records.values()
    inform(legend["rule"])
    return classes


def class_array(result: Grid, options: ClassifyOptions, progress: Progress) -> Arrays:
    """Classify the blocks by the uncertainty of the metal in a production panel (Parker and Dohm, 2014).

    A block is indicated if the metal in a year's panel around it is within `precision` of its mean in a fraction
    `confidence` of the realisations. It is measured if that also holds in the panel of a shorter period. The result is
    the array `<name>_class`, whose legend states the rule in words.
    """
    spacing = block_size(result, "classify")
    ensemble = read_grades(result, options.name, "classify")
    masses = masses_of(result, ensemble, options)
    active = ~np.isnan(ensemble.values(0))
    if options.production is not None:
        density = masses.of(0, active).sum() / masses.volumes[active].sum()
        year_panel = panel_of(options.production / density, spacing * ensemble.shape)
    elif options.panel is not None:
        year_panel = np.array(options.panel)
    else:
        example = argument("panel") + "(200, 200, 50)."
        raise InputError("classify needs a year's production, or the size of a year's panel, as in " + example)
    period_panel = part_of(year_panel, options.periods, spacing, ensemble.shape)
    _warn_of_few_blocks(period_panel, spacing, ensemble)

    panels_in_blocks = [period_panel / spacing, year_panel / spacing]
    classes = classify_blocks(ensemble, masses, panels_in_blocks, options, progress)
    cells = np.flatnonzero(active)
    beyond = beyond_reach(ensemble, geometry_of(result), cells)
    others = "inferred"
    if beyond is not None:
        classes[cells[beyond]] = CLASSES.codes[-1]
        others += ", or unclassified beyond the variogram's reach from any hole"

    metal = "the metal" if options.cutoff is None else f"the metal above {options.cutoff:g}"
    large = spell_size(year_panel, 3)
    small = spell_size(period_panel, 3)
    rule = (
        f"A block is indicated if {metal} in a panel of {large} around it is within {options.precision:.0%} of its "
        f"mean in {options.confidence:.0%} of the {len(ensemble)} realisations, and measured if that also holds in a "
        f"panel of {small}. Other blocks are {others}. {JUDGEMENT}"
    )
    dtype, nodata = CLASSES.storage(not active.all())
    name = f"{ensemble.name}_class"
    stored = np.nan_to_num(classes, nan=nodata or 0).astype(dtype)
    legend = records.make_record(CLASSES, nodata, rule=rule)
    return Arrays({name: stored}, {records.LEGEND + name: legend}, active=name)


def _warn_of_few_blocks(panel: NDArray[np.float64], spacing: NDArray[np.float64], ensemble: Ensemble) -> None:
    """Warn if a panel holds few of the blocks that were simulated, before any reblocking."""
    reblocked = (ensemble.record or {}).get("reblocked", {})
    simulated_size = spacing / reblocked.get("factors", 1)
    count = np.prod(np.maximum(panel / simulated_size, 1))
    if count < _FEWEST_BLOCKS:
        warn(
            f"The panel for measured blocks is only {count:.2g} simulated blocks. A drilled block is the same in every "
            "realisation, so it passes whatever its true grade. Simulate on smaller blocks, and reblock them."
        )
