"""The Gaussian simulators' speed on one core, beside geone's if it is installed, and how dwsim scales.

Preparation is included, and compiling is not. The data are synthetic.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import importlib.util
import resource
import time

import numpy as np

import geowave_plugin as gw

PLAN = gw.Variogram(gw.Spherical(1, (120, 40, 40), 30))
BLOCK = gw.Variogram(gw.Exponential(0.9, (60, 30, 10), 60), nugget=0.1)
COUNT = 20


def seconds(function, *arguments, repeats=1, **options):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function(*arguments, **options)
        times.append(time.perf_counter() - start)
    return min(times)


def case(shape, model, n_data):
    grid = gw.grid(shape)
    cells = np.random.default_rng(0).choice(grid.n_cells, n_data, replace=False)
    x, y, z = np.add(np.unravel_index(cells, shape, order="F"), 0.5)
    data = {"x": x, "y": y, "z": z, "v": gw.dwsim(grid, model, seed=0)["value_0000"][cells]}
    return {"grid": grid, "variogram": model, "data": data, "seed": 1, "workers": 1}


def geone(shape, model, data):
    from geone import covModel, grf

    (structure,), axes = model.structures, "xyz"[: 2 + (shape[2] > 1)]
    parts = [(type(structure).__name__.lower(), {"w": structure.sill, "r": list(structure.ranges[: len(axes)])})]
    parts += [("nugget", {"w": model.nugget})] * bool(model.nugget)
    theirs = getattr(covModel, f"CovModel{len(axes)}D")(elem=parts, alpha=structure.angles[0] - 90)
    points = np.column_stack([data[axis] for axis in axes])
    getattr(grf, f"grf{len(axes)}D")(
        theirs, shape[: len(axes)], x=points, v=data["v"], nreal=COUNT, mean=0.0, verbose=0
    )


if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
METHODS = [gw.dwsim, gw.pwsim, gw.fftsim, gw.tbsim, gw.sgsim]
for method in METHODS:
    method(**case((40, 40, 1), PLAN, 20))

for shape, model, n_data in (((512, 512, 1), PLAN, 500), ((100, 100, 50), BLOCK, 1000)):
    print(f"{shape} with {n_data} data, seconds a realisation:")
    run = case(shape, model, n_data)
    each = {}
    for method in METHODS:
        count = 2 if method is gw.sgsim else COUNT
        each[method.__name__] = seconds(method, **run, normal_score=False, n_realisations=count) / count
    if importlib.util.find_spec("geone"):
        each["geone"] = seconds(geone, shape, model, run["data"]) / COUNT
    for name, taken in each.items():
        print(f"  {name:7} {taken:.4f}, {taken / each['dwsim']:.1f} times dwsim's")
    normals = seconds(np.random.default_rng(0).standard_normal, run["grid"].n_cells, repeats=30)
    for scores in (False, True):
        few, many = (seconds(gw.dwsim, **run, normal_score=scores, n_realisations=n, repeats=3) for n in (1, 101))
        print(f"  one more, normal_score={scores}: {(many - few) / 100 / normals:.1f} times numpy's normal numbers")

taken = []
for shape, n_data in (((200, 100, 50), 10_000), ((400, 250, 100), 100_000)):
    run = case(shape, BLOCK, n_data)
    taken.append(seconds(gw.dwsim, **run) / run["grid"].n_cells)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(f"{shape} with {n_data} data: {taken[-1] * run['grid'].n_cells:.1f} s, peak so far {peak:.1f} GB")
print(f"Time per cell, the larger over the smaller: {taken[1] / taken[0]:.2f}")
