"""`geowave demo`: the synthetic Olympic Dam analogue, from drillholes to sections."""

from pathlib import Path

import numpy as np

from .. import datasets
from ..api.progress_bar import COMPILING
from ..core.jit import when_compiling
from ..files.api.writing import write
from ..grids.api import category_names, realisations
from ..patterns.api import wavesim
from ..reports.tables import ReportTable
from ..runs.options import RunOptions


def demo(output: Path, n_realisations: int, seed: int, no_window: bool) -> None:
    """Simulate, print the proportions, save the model and a picture, and open a window if one can be."""
    RunOptions(n_realisations=n_realisations, seed=seed)
    output.mkdir(parents=True, exist_ok=True)
    print("Simulating a synthetic analogue of Olympic Dam.", flush=True)
    with when_compiling(lambda: print(COMPILING, flush=True)):
        grid, training, holes, _ = datasets.olympic_dam_analogue()
        result = wavesim(grid, training, data=holes, n_realisations=n_realisations, seed=seed, progress_bar=False)

    sources = (holes["lithology"], training["lithology"], realisations(result))
    rows = []
    for code, name in category_names(result).items():
        shares = [f"{np.mean(source == code):.1%}" for source in sources]
        rows.append([name, *shares])
    print(f"\n{ReportTable(['rock type', 'holes', 'image', 'realisations'], rows)}\n", flush=True)

    # The viewer takes half a second to load, for which the proportions need not wait.
    from ..viewer.api import view
    from ..viewer.display import Display, find_display
    from ..viewer.fallback_picture import save_fallback_picture

    model = output / "model.vti"
    drilling = output / "holes.vtp"
    picture = output / "sections.png"
    write(model, result)
    write(drilling, holes)
    display = find_display()
    if display == Display.NOTHING:
        save_fallback_picture(result, picture)
    else:
        view(result, data=holes, screenshot=picture, off_screen=True)
    print(f"Saved {model}, {drilling} and {picture}.", flush=True)
    if display < Display.WINDOWS:
        print("There is no display, so no window was opened.")
    elif not no_window:
        view(result, data=holes)
