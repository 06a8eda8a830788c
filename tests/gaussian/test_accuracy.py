"""Ensembles against the exact conditional law."""

import numpy as np
import pytest
import pyvista as pv
from support import LONG, exact_law, flat, sampled

import geowave_plugin as gw
from geowave_plugin.gaussian.wavelet import cascade, levels

INF = np.inf
CASES = {
    "plan": (gw.grid((45, 37)), gw.Variogram(gw.Exponential(0.85, (24, 10), 30), nugget=0.15), 50),
    "zonal": (gw.grid((40, 40)), gw.Variogram(gw.Spherical(0.6, 9), gw.Spherical(0.4, (INF, 9), 305)), 50),
    "turned block": (
        gw.grid((17, 14, 9), spacing=(10, 10, 2), origin=(680_000, 6_630_000, 0), azimuth=40),
        gw.Variogram(gw.Spherical(3.5, (120, 60, 12), (70, -5, 10)), nugget=0.5),
        60,
    ),
    "section": (gw.grid((1, 50, 30), spacing=(1, 4, 1)), gw.Variogram(gw.Spherical(1, (80, 80, 8), (0, 5))), 40),
    "line": (gw.grid((1, 1, 1500)), gw.Variogram(gw.Exponential(1, 80)), 20),
    "smooth": (gw.grid((80, 70)), gw.Variogram(gw.Gaussian(1, (20, 12), 60)), 25),
}


def errors(method, grid, model, count, n=600, **options):
    """Of the mean in standard deviations and net of sampling noise, of the variance, and the worst of increments."""
    _, data = sampled(model, grid, max(count, 1))
    given = {"data": data, "normal_score": False} if count else {}
    stack = flat(method(grid, model, n_realisations=n, seed=1, **given, **options)).astype(float)
    shape = np.maximum(np.array(grid.dimensions) - 1, 1)
    centres = grid.cell_centers().points
    random = np.random.default_rng(2)
    points, values = (data.points, data["v"]) if count else (np.empty((0, 3)), np.empty(0))
    worst = 0
    for axis in np.flatnonzero(shape > 1):
        for lag in (1, 4):
            step = lag * np.eye(3, dtype=int)[axis]
            at = random.integers(0, shape - step, (300, 3))
            cells = np.ravel_multi_index(np.concatenate([at, at + step]).T, shape, order="F")
            mean, covariance = exact_law(model, points, values, centres[cells])
            left = stack[:, cells] - mean
            variance = covariance.diagonal()
            exact = variance[:300] + variance[300:] - 2 * covariance.diagonal(300)
            worst = max(worst, abs(np.mean((left[:, :300] - left[:, 300:]) ** 2) / exact.mean() - 1))
    free = variance > 1e-4
    standard = left[:, free] / np.sqrt(variance[free])
    squared_bias = np.mean(standard.mean(0) ** 2) - 1 / n
    variance_error = abs(standard.var(0).mean() - 1)
    return max(squared_bias, 0) ** 0.5, variance_error, worst


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("wavelet", ["haar", "db2"])
@pytest.mark.parametrize("method", [gw.dwsim, gw.pwsim])
@LONG
def test_the_refined_methods_follow_the_conditional_law(method, wavelet, case):
    assert max(errors(method, *CASES[case], wavelet=wavelet)) < 0.06


@pytest.mark.parametrize("case", ["plan", "zonal", "turned block", "section"])
@pytest.mark.parametrize("method", [gw.lusim, gw.fftsim, gw.tbsim])
@LONG
def test_the_classical_methods_follow_the_conditional_law(method, case):
    assert max(errors(method, *CASES[case])) < 0.05


@pytest.mark.parametrize("method", [gw.fftsim, gw.tbsim])
def test_smooth_fields_without_data(method):
    assert max(errors(method, *CASES["smooth"][:2], 0, n=300)) < 0.05


@pytest.mark.parametrize("case", ["plan", "turned block"])
def test_sgsim_comes_near_the_conditional_law(case):
    mean, variance, increments = errors(gw.sgsim, *CASES[case], n=150)
    assert mean < 0.15
    assert max(variance, increments) < 0.08


def test_a_moving_neighbourhood_conditions_nearly_as_well():
    assert max(errors(gw.pwsim, *CASES["plan"], neighbours=20)) < 0.06


@pytest.mark.parametrize("scale", [0, 1, 4])
def test_any_starting_scale_gives_the_law(scale):
    assert max(errors(gw.pwsim, *CASES["plan"], scale=scale)) < 0.06


def test_cells_of_unequal_size():
    grid = pv.RectilinearGrid(np.cumsum(np.linspace(0.5, 2, 21)), np.arange(21.0) ** 1.2, [0.0, 1.0])
    for method in (gw.lusim, gw.tbsim):
        assert max(errors(method, grid, *CASES["plan"][1:])) < 0.05


@pytest.mark.parametrize("count", [0, 150])
def test_a_top_that_is_drawn_block_by_block(count):
    grid = gw.grid((260, 200))
    model = gw.Variogram(gw.Spherical(0.9, (6, 4), 20), nugget=0.1)
    assert max(errors(gw.dwsim, grid, model, count, n=150)) < 0.06


@pytest.mark.parametrize("reach", [12, 300])
def test_data_too_many_for_the_top_are_averaged_in_bins(reach, monkeypatch):
    monkeypatch.setattr(cascade.prepare, "__defaults__", (levels.ConditioningEffort(most_top_data=300),))
    mean, *others = errors(gw.dwsim, gw.grid((64, 64)), gw.Variogram(gw.Exponential(0.9, reach), nugget=0.1), 500, 300)
    assert mean < 0.15
    assert max(others) < 0.06


@pytest.mark.parametrize("wavelet", ["haar", "db2"])
@pytest.mark.parametrize("case", ["plan", "turned block"])
def test_published_pwsim_has_the_right_mean_and_variance(wavelet, case):
    mean, variance, increments = errors(gw.pwsim, *CASES[case], n=300, variant="published", wavelet=wavelet)
    assert max(mean, variance) < 0.15
    assert increments < 0.45


def test_published_dwsim_is_biased():
    mean, variance, increments = errors(gw.dwsim, *CASES["plan"], n=300, variant="published")
    assert 0.3 < mean < 0.9
    assert 0.15 < increments < 0.7
    assert variance < 0.2
