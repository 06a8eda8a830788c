"""`geowave view` and `geowave sections`."""

from pathlib import Path
from typing import Any

import geowave_plugin as gw

from ..core.errors import InputError, inform
from ..files.api.reading import read
from ..sections.options import SheetOptions
from .flags import in_flags
from .inputs import check_output


def view(file: Path, data: Path | None, shape: list[int] | None, output: Path | None = None, **options: Any) -> None:
    """Open a file in the viewer, or save pictures of it."""
    screenshot = options.pop("screenshot", None)
    check_output(output or screenshot, {"file": file, "data": data})
    try:
        shown = read(file, grid=True, shape=shape)
    except InputError as error:  # a table may be of samples
        try:
            shown = read(file)
        except InputError:
            raise error from None
        inform(f"{file.name} is shown as samples, as it is no block model. {error}")
    options["data"] = read(data) if data else None
    with in_flags(SheetOptions, **{name: name for name in ("shell", "bodies", "cutoffs", "scalars", "data_scalars")}):
        if output is None:
            gw.view(shown, screenshot=screenshot, off_screen=True if screenshot else None, **options)
        else:
            count = len(gw.plot_sections(shown, output, **options))
            numbered = ", numbered" if count > 1 and output.suffix == ".png" else ""
            print(f"Saved {count} section(s) as {output}{numbered}.")
