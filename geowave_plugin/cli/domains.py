"""`geowave recode`, `grid-around`, `domain` and `flag`: the steps before a simulation."""

from pathlib import Path
from typing import Any

import numpy as np
import pyvista as pv

from ..api.datasets import with_arrays
from ..core.errors import InputError, by
from ..domains import api as domains
from ..domains.options import AroundOptions, DomainOptions, FlagOptions
from ..domains.steps.blocks import by_name, domain_array
from ..drillholes.api import recode
from ..drillholes.options import RecodeOptions
from ..files.api.files import require_savable, write
from ..grids.api import category_names
from ..grids.cells import cell_shape
from ..tables.options import WriteOptions
from .flags import in_flags
from .inputs import Arguments, check_output, given, load, load_grid, load_surface


def run(step: str, output: Path, **arguments: Any) -> None:
    """Take one step, and save what it gives."""
    check_output(output, arguments)
    steps = {"recode": _recode, "grid-around": _grid_around, "domain": _domain, "flag": _flag}
    dataset, summary = steps[step](arguments, output)
    write(output, dataset, **given(arguments, WriteOptions))
    print(f"Saved {output}: {summary}.")


def _recode(arguments: Arguments, _: Path) -> tuple[pv.DataSet, str]:
    if "groups" not in arguments:
        raise InputError("Give --groups, such as 'Cover: soil, gravel | Ore: *breccia*'.")
    data = load(arguments["file"], arguments)
    with in_flags(RecodeOptions):
        recoded = recode(data, **given(arguments, RecodeOptions))
    return recoded, _counts(recoded)


def _grid_around(arguments: Arguments, _: Path) -> tuple[pv.DataSet, str]:
    if "spacing" not in arguments:
        raise InputError("Give the size of a block with --spacing.")
    grid = domains.grid_around(load(arguments["file"], arguments), **given(arguments, AroundOptions))
    return grid, f"{by(cell_shape(grid))} blocks from {' '.join(f'{along:.10g}' for along in grid.origin)}"


def _domain(arguments: Arguments, output: Path) -> tuple[pv.DataSet, str]:
    grid = load_grid(arguments)
    require_savable(output, grid)
    limits = {side: load_surface(arguments[side], arguments) for side in ("below", "above")}
    near = None if arguments["near"] is None else load(arguments["near"], arguments)
    with in_flags(DomainOptions, below="below", above="above", inside="inside", near="near"):
        active = domains.domain(
            grid, inside=arguments["inside"], near=near, **limits, **given(arguments, DomainOptions)
        )
    summary = f"its array domain is 1 in {np.count_nonzero(active):,} of {active.size:,} blocks"
    return with_arrays(grid, domain_array(active)), summary


def _flag(arguments: Arguments, output: Path) -> tuple[pv.DataSet, str]:
    grid = load_grid(arguments)
    require_savable(output, grid)
    files = arguments["solids"]
    rocks = arguments["rocks"]
    solids: Any = files[0] if len(files) == 1 else files
    if rocks is not None:
        if len(rocks) != len(files):
            raise InputError(f"--rocks has {len(rocks)} name(s) for {len(files)} file(s).")
        solids = by_name(rocks, files)
    with in_flags(FlagOptions):
        flagged = domains.flag(grid, solids, **given(arguments, FlagOptions))
    return flagged, _counts(flagged)


def _counts(dataset: pv.DataSet) -> str:
    """How many cells or samples each rock type of the active array has."""
    codes = np.asarray(dataset.active_scalars)
    names = category_names(dataset, dataset.active_scalars_name) or {code: code for code in np.unique(codes)}
    return ", ".join(f"{np.count_nonzero(codes == code):,} {name}" for code, name in names.items())
