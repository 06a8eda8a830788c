"""The steps of the wavelet methods, against PyWavelets and the thesis's equations."""

import numpy as np
import pytest
import pywt
from hypothesis import given, strategies as st
from support import flat, points_of, sampled

import geowave_plugin as gw
from geowave_plugin.core.hard_data import HardData
from geowave_plugin.gaussian.lattice import Lattice
from geowave_plugin.gaussian.problem import Problem
from geowave_plugin.gaussian.wavelet import published, windows
from geowave_plugin.gaussian.wavelet.filter_bank import FilterBank, filter_covariances
from geowave_plugin.grids.cells import geometry_of

WAVELETS = st.sampled_from(["haar", "db2"])
MODEL = gw.Variogram(gw.Exponential(0.85, (18, 6), 90), nugget=0.15)


def problem_of(shape):
    geometry = geometry_of(gw.grid(shape))
    return Problem(MODEL, geometry, Lattice.of(geometry), None, HardData.none(), 1)


@given(st.tuples(*[st.integers(1, 9)] * 3), st.integers(0, 2), WAVELETS)
def test_the_inverse_transform_undoes_that_of_pywavelets(shape, axis, wavelet):
    values = np.random.default_rng(0).normal(size=shape)
    rebuilt = np.empty(np.prod(shape), np.float32)
    bands = [(band / 2**0.5).astype(np.float32).ravel(order="F") for band in pywt.dwt(values, wavelet, "zero", axis)]
    FilterBank.named(wavelet).rebuild(*bands, shape, axis, rebuilt)
    assert rebuilt == pytest.approx(values.ravel(order="F"), abs=1e-5)


@given(WAVELETS, st.integers(-3, 3))
def test_covariances_of_coefficients_are_the_double_sums(wavelet, lag):
    bank = FilterBank.named(wavelet)
    table = np.exp(-np.abs(np.arange(-12, 13)) / 3).reshape(1, -1, 1)
    sums = sum(
        h * g * table[0, 12 + 2 * lag + j - i, 0] for i, h in enumerate(bank.low) for j, g in enumerate(bank.high)
    )
    assert filter_covariances(table, 1, bank.low, bank.high, 3)[0, 3 + lag, 0] == pytest.approx(sums)


def test_the_estimation_stage_takes_weighted_means_of_what_is_known():
    known = np.full((8, 4, 1), np.nan)
    known[0, 0] = 1
    known[1, 1] = 4
    known[7, 3] = 5
    haar, db2 = (published._estimate(known, (0, 1), FilterBank.named(name))[..., 0] for name in ("haar", "db2"))
    assert np.nan_to_num(haar) == pytest.approx(np.array([[2.5, 0], [0, 0], [0, 0], [0, 5]]))
    assert db2[0, 0] == pytest.approx((0.2333 * 1 + 0.6998 * 4) / (0.2333 + 0.6998), abs=1e-3)  # the thesis's table 4
    assert db2[2:] == pytest.approx(5)  # also where the weight is too small to divide by
    assert np.isnan(db2[1]).all()


def test_hsim_gives_a_lone_datum_neighbours_that_differ_by_the_variogram():
    weights = windows.prepare_hsim(problem_of((4, 4))).rules.weights[0b0001, 0]
    assert weights[:, 0] == pytest.approx(1)
    assert (weights[1:, 4:] ** 2).sum(axis=1) / 2 == pytest.approx(MODEL([(1, 0, 0), (0, 1, 0), (1, 1, 0)]))


def test_every_rule_of_hsim_keeps_the_known_cells():
    rules = windows.prepare_hsim(problem_of((4, 4))).rules
    for cells in range(1, 15):
        known = [cell for cell in range(4) if cells >> cell & 1]
        assert np.allclose(rules.weights[cells][:, known], np.eye(4, 7)[known])


def test_hsim_inflates_the_variance():
    grid = gw.grid((40, 40))
    assert flat(gw.hsim(grid, MODEL, data=sampled(MODEL, grid, 40)[1], normal_score=False, seed=1)).var() > 2


def test_db2sim_scatters_about_the_kriged_map_and_scores_widen_it():
    grid = gw.grid((40, 40))
    data = sampled(MODEL, grid, 40)[1]
    kriged = gw.krige(grid, MODEL, data=data)["v_estimate"]
    means = [
        flat(gw.db2sim(grid, MODEL, data=data, normal_score=False, guide=guide, n_realisations=60, seed=1)).mean(0)
        for guide in ("estimates", "scores")
    ]
    assert min(np.corrcoef(kriged, mean)[0, 1] for mean in means) > 0.85
    assert means[1].std() > 1.2 * means[0].std()


@pytest.mark.parametrize("method", [gw.hsim, gw.db2sim])
def test_a_section_of_any_orientation_gives_the_same_numbers(method):
    at = np.array([(2.5, 3.5), (11.5, 6.5), (7.5, 0.5)])
    values = [0.3, -1.0, 1.2]
    results = [
        flat(
            method(
                gw.grid(np.insert([14, 9], axis, 1)),
                "1 spherical(6)",
                data=points_of(np.insert(at, axis, 0.5, 1), values),
                normal_score=False,
                seed=1,
            )
        )
        for axis in range(3)
    ]
    assert np.allclose(results[0], results[1:], atol=1e-5)
