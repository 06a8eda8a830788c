"""Small inputs that many tests build."""

import functools
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest
import pyvista as pv
from scipy import ndimage

import geowave_plugin as gw

ROOT = Path(__file__).parent.parent
GEOWAVE = [sys.executable, "-c", "from geowave_plugin.cli.main import main; raise SystemExit(main())"]


LONG = pytest.mark.long
DENSITY = {"=waste": 2.0, "<b>ore": 4.0}  # by rock, with names that a spreadsheet or a page could misread


def require(*programs):
    """Skip where a program is missing, except in CI, which has to install it."""
    for program in programs:
        if not shutil.which(program):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")


def smooth(shape, width=3, seed=0):
    field = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), width, mode="wrap")
    return field / field.std()


def zones(shape, codes, width=3, seed=0):
    """Nested zones of equal share."""
    field = smooth(shape, width, seed)
    return np.array(codes)[np.digitize(field, np.quantile(field, np.linspace(0, 1, len(codes) + 1)[1:-1]))]


def cell_lists(result):
    """The cell arrays as lists, which is how they come back from a script in ParaView."""
    return {name: values.tolist() for name, values in result.cell_data.items()}


def image_of(array, name="rock", **geometry):
    image = gw.grid(array.shape, **geometry)
    image.cell_data[name] = array.ravel(order="F")
    return image


def ensemble_of(arrays, name="rock", **geometry):
    """A result made by hand, from an array of shape (n, x, y[, z])."""
    result = gw.grid(np.shape(arrays)[1:], **geometry)
    for index, array in enumerate(arrays):
        result.cell_data[f"{name}_{index:04d}"] = np.ravel(array, order="F")
    return result


def grades_and_rocks(shape=(8, 6, 4), count=10):
    """A block model with an ensemble of grades, cu_pct, and one of the rock types in DENSITY."""
    random = np.random.default_rng(0)
    result = ensemble_of(random.lognormal(size=(count, *shape)), "cu_pct", spacing=10, origin=(100, 200, 300))
    result.cell_data.update(ensemble_of(np.arange(count * np.prod(shape)).reshape(count, *shape) % 3 // 2).cell_data)
    for index in range(count):
        result = gw.name_categories(result, dict(enumerate(DENSITY)), f"rock_{index:04d}")
    return result


def points_of(points, values, name="rock"):
    samples = pv.PolyData(np.array(points, float))
    samples.point_data[name] = values
    return samples


def unlike(array, axis):
    return np.mean(np.diff(array, axis=axis) != 0)


@functools.cache
def callable_from_python(helper):
    return numba.njit(helper.py_func)


def run_python(code, **options):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, encoding="utf-8", timeout=280, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def lags_between(tails, heads):
    return np.asarray(heads, float)[None] - np.asarray(tails, float)[:, None]


def exact_law(model, points, values, targets):
    """The mean and covariance at the targets given the data, by simple kriging about 0."""
    across = model.sill - model(lags_between(points, targets))
    weights = np.linalg.solve(model.sill - model(lags_between(points, points)), across)
    return values @ weights, model.sill - model(lags_between(targets, targets)) - across.T @ weights


def sampled(model, grid, count, seed=0):
    """Some cells, and data at their centres that are drawn from the model."""
    random = np.random.default_rng(seed)
    cells = random.choice(grid.n_cells, count, replace=False)
    points = np.asarray(grid.cell_centers().points, float)[cells]
    factor = np.linalg.cholesky(model.sill - model(lags_between(points, points)) + 1e-9 * np.eye(count))
    return cells, points_of(points, factor @ random.standard_normal(count), "v")


def flat(result):
    """The realisations as (n, cells)."""
    stack = gw.realisations(result)
    return stack.transpose(0, 3, 2, 1).reshape(len(stack), -1)
