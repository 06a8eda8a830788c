"""pgsim on synthetic truths: whether it finds their dip and rule, whether its bands hold them, and how it scales.

Each size of the last part runs in a process of its own, so that its peak memory is its own.
"""

import logging
import resource
import subprocess
import sys
import time

import numpy as np

import geowave_plugin as gw
from geowave_plugin.gaussian.notation import as_variogram
from geowave_plugin.gaussian.variogram import principal_axes

ANGLES, TRUTHS = (240, -40, 0), 24
logging.disable(logging.WARNING)


def drilled(shape, holes, seed):
    """A grid, a truth in which the dipping rock 0 cuts across rocks 1 and 2, and upright holes through it."""
    grid, models = (
        gw.grid(shape, spacing=10),
        (f"1 gaussian(160, 120, 45; {ANGLES[0]}, {ANGLES[1]})", "1 gaussian(200)"),
    )
    first, second = (
        gw.dwsim(grid, f"0.003 nugget + {model}", seed=2 * seed + n)["value_0000"] for n, model in enumerate(models)
    )
    truth = np.where(first > 0.6, 0, 1 + (second > 0)).astype(np.uint8)
    columns = np.random.default_rng(seed).choice(shape[0] * shape[1], holes, replace=False)
    cells = (columns[:, None] + shape[0] * shape[1] * np.arange(shape[2])).ravel()
    x, y, z = 10 * np.array(np.unravel_index(cells, shape, order="F")) + 5
    return grid, truth, {"x": x, "y": y, "z": z, "rock": truth[cells]}


def calibration(holes):
    held, errors, rules = [], [], 0
    for seed in range(TRUTHS):
        grid, truth, data = drilled((40, 40, 25), holes, seed)
        result = gw.pgsim(grid, data=data, n_realisations=39, seed=seed)
        volumes = np.sort([np.bincount(rocks.ravel(), minlength=3) for rocks in gw.realisations(result)], axis=0)
        held.append((volumes[3] <= np.bincount(truth)) & (np.bincount(truth) <= volumes[-4]))
        options = gw.record(result)["options"]
        if options["rule"][0] == 0 and len(options["rule"]) == 2:
            rules += 1
            largest = max(as_variogram(options["variogram"]["0"]).structures, key=lambda structure: structure.sill)
            errors.append(np.degrees(np.arccos(abs(principal_axes(largest.angles)[2] @ principal_axes(ANGLES)[2]))))
    print(
        f"{holes} holes, {TRUTHS} truths: the rule is right in {rules}, and of those the plane is within 10 degrees in "
        f"{np.sum(np.less(errors, 10))} (median {np.median(errors):.1f}). P10 to P90 holds the volumes "
        f"{np.mean(held, axis=0).round(2)} of the time."
    )


def scaling(shape, holes):
    grid, _, data = drilled((20, 20, 10), 20, 0)
    gw.pgsim(grid, data=data)  # loads the kernels
    grid, _, data = drilled(shape, holes, 0)
    start = time.perf_counter()
    gw.pgsim(grid, data=data, n_realisations=2, seed=1)
    seconds, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(f"{grid.n_cells:,} blocks, {data['x'].size:,} drilled: {seconds:.0f} s, {peak:.1f} GB", file=sys.stderr)
    print(seconds / grid.n_cells)


if sys.argv[1:2] == ["size"]:
    scaling(tuple(map(int, sys.argv[2:5])), int(sys.argv[5]))
else:
    sizes = ("100 100 100 100", "400 250 100 1000")
    small, large = (float(subprocess.check_output([sys.executable, __file__, "size", *size.split()])) for size in sizes)
    print(f"Time per block, the larger over the smaller: {large / small:.2f}")
    for count in (15, 60):
        calibration(count)
