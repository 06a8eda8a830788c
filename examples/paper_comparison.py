"""The wavesim paper's comparison with filtersim (section 3) and its sensitivity study (section 4).

The data are synthetic. Each row is 10 realisations; lower is better in every column.
"""

import numpy as np

import geowave_plugin as gw

SHAPE = (128, 100)
DRAWS = {"n_realisations": 10, "seed": 1}
grid = gw.grid(SHAPE)
truth = gw.datasets.reservoir(SHAPE, seed=1)
image = gw.datasets.reservoir(SHAPE)["porosity"].reshape(SHAPE, order="F")
wells = np.full(SHAPE, np.nan)
wells[4::8, 2::8] = truth["porosity"].reshape(SHAPE, order="F")[4::8, 2::8]


def row(label, result, training, **withheld):
    numbers = gw.validate(result, training=training, **withheld).numbers
    scores = (numbers.get(name, np.nan) for name in ("mae", "pattern_divergence", "connectivity_error", "score_ratio"))
    print(f"| {label} |", " | ".join(f"{score:.3f}".replace("nan", "") for score in scores), "|", flush=True)


print("| run | variogram MAE | pattern divergence | connectivity error | forecast ratio |\n" + "| --- " * 5 + "|")
channels = gw.datasets.channels()
paper = {"template": 9, "patch": 5, "classes": 100, **DRAWS}
row("channels: filtersim", gw.filtersim(grid, channels, **paper), channels)
row("channels: published", gw.wavesim(grid, channels, variant="published", scale=2, **paper), channels)
row(
    "channels: published, details=40",
    gw.wavesim(grid, channels, variant="published", scale=2, details=40, **paper),
    channels,
)
row("channels: refined", gw.wavesim(grid, channels, **DRAWS), channels)

paper = {"template": 15, "patch": 9, "classes": 200, "data": wells, **DRAWS}
row("porosity: filtersim", gw.filtersim(grid, image, **paper), image, data=wells, truth=truth)
changes = [{}, {"classes": 50}, {"classes": 300}, {"wavelet": "db3"}, {"wavelet": "db5"}, {"details": 40}]
for change in changes:
    result = gw.wavesim(grid, image, **{**paper, "variant": "published", "scale": 2, **change})
    label = "".join(f", {name}={value}" for name, value in change.items())
    row(f"porosity: published{label}", result, image, data=wells, truth=truth)
result = gw.wavesim(grid, np.rot90(image), variant="published", scale=2, **paper)
row("porosity: published, image turned a quarter", result, image, data=wells, truth=truth)
row("porosity: refined", gw.wavesim(grid, image, data=wells, **DRAWS), image, data=wells, truth=truth)
