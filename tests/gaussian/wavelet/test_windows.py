import numpy as np
import pytest
from support import flat, points_of, sampled

import geowave_plugin as gw
from geowave_plugin.core.hard_data import HardData
from geowave_plugin.gaussian.lattice import Lattice
from geowave_plugin.gaussian.problem import Problem
from geowave_plugin.gaussian.wavelet import windows
from geowave_plugin.grids.cells import geometry_of

MODEL = gw.Variogram(gw.Exponential(0.85, (18, 6), 90), nugget=0.15)


def problem_of(shape):
    geometry = geometry_of(gw.grid(shape))
    return Problem(MODEL, geometry, Lattice.of(geometry), None, HardData.none(), 1)


def test_hsim_gives_a_lone_datum_neighbours_that_differ_by_the_variogram():
    weights = windows.prepare_hsim(problem_of((4, 4))).rules.weights[0b0001, 0]
    assert weights[:, 0] == pytest.approx(1)
    gammas = (weights[1:, 4:] ** 2).sum(axis=1) / 2
    assert gammas == pytest.approx(MODEL([(1, 0, 0), (0, 1, 0), (1, 1, 0)]))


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
    results = []
    for axis in range(3):
        grid = gw.grid(np.insert([14, 9], axis, 1))
        data = points_of(np.insert(at, axis, 0.5, 1), values)
        results.append(flat(method(grid, "1 spherical(6)", data=data, normal_score=False, seed=1)))
    assert np.allclose(results[0], results[1:], atol=1e-5)
