"""What soft data add to the time of ten realisations, on one core, from patterns that are learned already."""

import time

import numpy as np

import geowave_plugin as gw


def seconds(grid, library, **options):
    times = []
    for _ in range(3):
        start = time.perf_counter()
        gw.wavesim(grid, library, n_realisations=10, seed=1, workers=1, **options)
        times.append(time.perf_counter() - start)
    return min(times)


for shape, image in (
    ((250, 250, 1), gw.datasets.channels()),
    ((40, 40, 40), gw.datasets.olympic_dam_analogue().training),
):
    grid, library, (x, y, _) = gw.grid(shape), gw.learn_patterns(image), np.indices(shape)
    chance = 0.3 + 0.25 * np.sin(10 * x / shape[0]) * np.cos(11 * y / shape[1])
    print(
        f"{shape}: {seconds(grid, library, soft={1: chance}) / seconds(grid, library):.2f} times as long with soft data"
    )
