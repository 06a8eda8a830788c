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


def print_row(label, result, training, **known):
    numbers = gw.validate(result, training=training, **known).numbers
    cells = []
    for name in ("mae", "pattern_divergence", "connectivity_error", "score_ratio"):
        score = numbers.get(name, np.nan)
        cells.append("" if np.isnan(score) else f"{score:.3f}")
    print(f"| {label} |", " | ".join(cells), "|", flush=True)


print("| run | variogram MAE | pattern divergence | connectivity error | forecast ratio |")
print("| --- | --- | --- | --- | --- |")

# Channels, without data.
channels = gw.datasets.channels()
paper = {"template": 9, "patch": 5, "classes": 100, **DRAWS}
published = {"variant": "published", "scale": 2, **paper}
print_row("channels: filtersim", gw.filtersim(grid, channels, **paper), channels)
print_row("channels: published", gw.wavesim(grid, channels, **published), channels)
print_row("channels: published, details=40", gw.wavesim(grid, channels, details=40, **published), channels)
print_row("channels: refined", gw.wavesim(grid, channels, **DRAWS), channels)

# Porosity, conditioned to wells, with one setting changed at a time.
paper = {"template": 15, "patch": 9, "classes": 200, "data": wells, **DRAWS}
published = {"variant": "published", "scale": 2, **paper}
print_row("porosity: filtersim", gw.filtersim(grid, image, **paper), image, data=wells, truth=truth)
print_row("porosity: published", gw.wavesim(grid, image, **published), image, data=wells, truth=truth)
for name, value in [("classes", 50), ("classes", 300), ("wavelet", "db3"), ("wavelet", "db5"), ("details", 40)]:
    changed = published | {name: value}
    result = gw.wavesim(grid, image, **changed)
    print_row(f"porosity: published, {name}={value}", result, image, data=wells, truth=truth)
result = gw.wavesim(grid, np.rot90(image), **published)
print_row("porosity: published, image turned a quarter", result, image, data=wells, truth=truth)
print_row("porosity: refined", gw.wavesim(grid, image, data=wells, **DRAWS), image, data=wells, truth=truth)
