"""`geowave dwsim`, and the other commands that fill a grid."""

from pathlib import Path
from typing import Any

import geowave_plugin as gw

from ..core.errors import InputError
from ..files.api.files import require_savable
from ..tables.options import WriteOptions
from .arguments import groups_of
from .flags import in_flags
from .inputs import check_output, given, load, load_data, load_grid, load_mask, load_surface, load_training


def run(method: str, output: Path | None, progress_bar: bool | None, **arguments: Any) -> None:
    """The output is checked before anything is simulated."""
    if (output is None and "store" not in arguments) or (output and output.suffix.lower() == ".zarr"):
        raise InputError("Name the result with -o FILE, or a Zarr folder with --store.")
    check_output(output, arguments)
    grid = load(arguments["file"], arguments, True) if "file" in arguments else load_grid(arguments)
    if output is not None:
        require_savable(output, grid)
    options = given(arguments, *groups_of(method))
    model = options.pop("variogram", "auto")
    if "training" in arguments:
        images = [load_training(each, arguments) for each in [arguments["training"], *arguments.get("zone_images", ())]]
        model = images if len(images) > 1 else images[0]
    files = arguments.get("alternatives")
    if files:
        options["alternatives"] = {str(file): load_training(file, arguments) for file in files}
    if arguments.get("surface") is not None:
        options["surface"] = load_surface(arguments["surface"], arguments)
    data = load_data(arguments)
    mask = load_mask(grid, arguments)
    with in_flags(*groups_of(method), mask="mask", surface="surface"):
        result = getattr(gw, method)(grid, model, data=data, mask=mask, progress_bar=progress_bar, **options)
    if output is not None:
        gw.write(output, result, **given(arguments, WriteOptions))
    record = None if method == "krige" else gw.record(result)
    made = f": {record['n_realisations']} realisation(s) with the seed {record['seed']}" if record else ""
    print(f"Saved {output or arguments['store']}{made}.")
