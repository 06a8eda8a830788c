"""How wavesim scales with threads and cells, its memory, and its first start. The data are synthetic.

Each time is the best of three, taken in turns.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy import ndimage

import geowave_plugin as gw


def timed(function, *arguments, **options):
    start = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - start


with tempfile.TemporaryDirectory() as folder:
    demo = [Path(sys.executable).with_name("geowave"), "demo", "--n-realisations", "1", "--no-window"]
    for label in ("with nothing compiled", "later"):
        start, env = time.perf_counter(), {**os.environ, "NUMBA_CACHE_DIR": folder}
        with subprocess.Popen(demo, cwd=folder, env=env, stdout=subprocess.PIPE, text=True) as run:
            lines = (line for line in run.stdout if "realisations" in line)
            print(next(lines) and f"The demo's first realisation, {label}: {time.perf_counter() - start:.1f} s")
            run.communicate()

field = ndimage.gaussian_filter(np.random.default_rng(0).standard_normal((250, 200, 100), np.float32), (6, 4, 2))
image = np.digitize(field, np.quantile(field, [0.35, 0.6, 0.8, 0.93])).astype(np.uint8)
gw.wavesim(gw.grid((9, 9, 9)), image[::4, ::4, ::4])
library, seconds = timed(gw.learn_patterns, image)
print(f"Learning 5 million cells of five rock types: {seconds:.1f} s")

per_cell = []
for shape, count in (((100, 100, 50), 4), ((125, 100, 80), 1), ((400, 250, 100), 1)):
    grid, options = gw.grid(shape), {"n_realisations": count, "seed": 1}
    runs = [timed(gw.wavesim, grid, library, workers=n, **options) for n in (1, 2) * 3]
    alone, together = (min(seconds for _, seconds in runs[first::2]) for first in (0, 1))
    same = all(np.array_equal(gw.realisations(runs[0][0]), gw.realisations(each)) for each, _ in runs)
    print(f"{count} of {shape}: {alone:.1f} s; two workers are {alone / together:.2f} times as fast; same: {same}")
    per_cell.append(alone / grid.n_cells)
print(f"Time per cell, 10 million over 1 million: {per_cell[2] / per_cell[1]:.2f}")
print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.1f} GB")
