"""Classifying the blocks of a result as measured, indicated or inferred."""

from typing import Any

import numpy as np

from ...core import records
from ...core.content import Arrays
from ...core.errors import InputError, argument, inform, warn
from ...core.progress import Progress
from ...grids.cells import geometry_of
from ..classification import CLASSES, JUDGEMENT, classify_blocks, panel_of, part_of
from ..options import ClassifyOptions
from .data_range import beyond_reach
from .ensembles import read_grades
from .masses import masses_of
from .reblocking import block_size, spell_size

# A panel of fewer simulated blocks than this, which is two along each axis, draws a warning. It is a judgement.
_FEWEST_BLOCKS = 8


def classes_of(result: Any, options: ClassifyOptions, progress: Progress) -> Arrays:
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
        panel = panel_of(options.production / density, spacing * ensemble.shape)
    elif options.panel is None:
        raise InputError(
            "classify needs a year's production, or the size of a year's panel, as in "
            + argument("panel")
            + "(200, 200, 50)."
        )
    else:
        panel = np.array(options.panel)
    panels = [part_of(panel, options.periods, spacing, ensemble.shape), panel]
    simulated = spacing / (ensemble.record or {}).get("reblocked", {}).get("factors", 1)
    count = np.prod(np.maximum(panels[0] / simulated, 1))
    if count < _FEWEST_BLOCKS:
        warn(
            f"The panel for measured blocks is only {count:.2g} simulated blocks. A drilled block is the same in every "
            "realisation, so it passes whatever its true grade. Simulate on smaller blocks, and reblock them."
        )
    classes = classify_blocks(ensemble, masses, [sides / spacing for sides in panels], options, progress)
    cells = np.flatnonzero(active)
    beyond = beyond_reach(ensemble, geometry_of(result), cells)
    if beyond is not None:
        classes[cells[beyond]] = CLASSES.codes[-1]
    small, large = (spell_size(sides, 3) for sides in panels)
    metal = "the metal" if options.cutoff is None else f"the metal above {options.cutoff:g}"
    rule = (
        f"A block is indicated if {metal} in a panel of {large} around it is within {options.precision:.0%} of its "
        f"mean in {options.confidence:.0%} of the {len(ensemble)} realisations, and measured if that also holds in a "
        f"panel of {small}. Other blocks are inferred"
        + ", or unclassified beyond the variogram's reach from any hole" * (beyond is not None)
        + f". {JUDGEMENT}"
    )
    (dtype, nodata) = CLASSES.storage(not active.all())
    name = f"{ensemble.name}_class"
    stored = np.nan_to_num(classes, nan=nodata or 0).astype(dtype)
    return Arrays({name: stored}, {records.LEGEND + name: records.make_record(CLASSES, nodata, rule=rule)}, True, name)


def classify(result: Any, options: ClassifyOptions, progress: Progress) -> Arrays:
    """Classify the blocks, and tell the user the rule. A statement has the rule in its report instead."""
    classes = classes_of(result, options, progress)
    inform(_rule_in(classes))
    return classes


def _rule_in(classes: Arrays) -> str:
    """Return the rule in words, from the arrays that `classify` returned."""
    return next(iter(classes.records.values()))["rule"]
