"""`geowave dwsim`, and the other commands that fill a grid."""

from pathlib import Path
from typing import Any

import geowave_plugin as gw

from ..core.records import Record
from ..formats.options import WriteOptions
from ..pyvista.files import require_savable
from .arguments import groups_of
from .flags import in_flags
from .inputs import Arguments, check_output, given, load, load_data, load_grid


def run(method: str, output: Path, progress_bar: bool | None, mask: str | None, **arguments: Any) -> None:
    """The output is checked before anything is simulated."""
    check_output(output, arguments)
    grid, groups = load_grid(arguments), groups_of(method)
    require_savable(output, grid)
    options = given(arguments, *groups)
    model = (
        load(arguments["training"], arguments, True, shape="training_shape")
        if "training" in arguments
        else options.pop("variogram", "auto")
    )
    if others := arguments.get("zone_images"):
        model = [model, *(load(each, arguments, True, shape="training_shape") for each in others)]
    data = load_data(arguments)
    with in_flags(*groups, mask="mask"):
        result = getattr(gw, method)(grid, model, data=data, mask=mask, progress_bar=progress_bar, **options)
    finish(result, None if method == "krige" else gw.record(result), output, arguments)


def finish(result: Any, record: Record | None, output: Path, arguments: Arguments) -> None:
    """Save the result, and say how it can be made again."""
    gw.write(output, result, **given(arguments, WriteOptions))
    made = f": {record['n_realisations']} realisation(s) with the seed {record['seed']}" if record else ""
    print(f"Saved {output}{made}.")
