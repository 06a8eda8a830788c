import numpy as np
import pytest
from support import LONG, ensemble_of, flat, points_of, zones

import geowave_plugin as gw

SHAPE = (90, 80)
HISTOGRAMS = {1: np.linspace(0, 1, 50), 4: np.linspace(10, 20, 50)}


@pytest.fixture(scope="module")
def rocks():
    return ensemble_of([zones(SHAPE, [1, 4], 6, seed) for seed in range(8)])


def test_each_rock_has_its_own_variogram_and_histogram_in_its_own_realisation(rocks):
    result = gw.grades_by_rock(
        rocks, "1: 1 spherical(3) | 4: 1 spherical(20)", histograms=HISTOGRAMS, name="cu", seed=1
    )
    grades = gw.realisations(result, "cu")
    rich = gw.realisations(result, "rock") == 4
    assert np.array_equal(grades > 5, rich)
    assert [grades[~rich].mean(), grades[rich].mean()] == pytest.approx([0.5, 15], rel=0.04)
    steps = np.diff(grades, axis=1)

    def relative_gamma(in_rock):
        both_in_rock = in_rock[:, 1:] & in_rock[:, :-1]
        return steps[both_in_rock].var() / 2 / grades[in_rock].var()

    assert [relative_gamma(~rich), relative_gamma(rich)] == pytest.approx([0.5, 0.08], rel=0.2)


def test_realisations_depend_on_the_seed_and_their_number_alone(rocks):
    many, few = (
        gw.realisations(gw.grades_by_rock(rocks, "1 spherical(9)", histograms=HISTOGRAMS, seed=3, **options), "value")
        for options in ({"workers": 2}, {"n_realisations": 2, "workers": 1})
    )
    assert np.array_equal(many[:2], few)


@LONG
def test_copper_in_the_analogue_beats_one_field_for_all_rocks(deposit):
    case = gw.datasets.olympic_dam_analogue(copper=True)
    result = gw.grades_by_rock(deposit, data=case.holes, seed=1)
    alone = gw.dwsim(case.grid, "auto", data=case.holes, data_scalars="cu", n_realisations=8, seed=1)
    assert gw.validate(result, data=case.holes).numbers["hard_data_honoured"] == 1
    rocks = gw.realisations(deposit)
    truth = case.truth
    for code in range(4):
        simulated_median = np.median(gw.realisations(result, "cu")[rocks == code])
        assert simulated_median == pytest.approx(np.median(truth["cu"][truth["lithology"] == code]), rel=0.2)
    assert (
        np.quantile(gw.realisations(result, "cu")[rocks == 0], 0.99)
        < 0.2
        < np.quantile(gw.realisations(alone)[rocks == 0], 0.9)
    )
    assert gw.record(result, "cu")["options"]["by_rock"]["granite"]["normal_score"]


def test_a_constant_rock_keeps_its_data_and_inactive_cells_stay_blank(channels):
    mask = np.arange(600) % 30 > 2
    data = points_of([(5.5, 5.5, 0.5)], [0], "facies")
    rocks = gw.wavesim(gw.grid((30, 20)), channels, data=data, mask=mask, n_realisations=2, seed=1)
    data["cu"] = [0.25]
    result = gw.grades_by_rock(rocks, data=data, histograms={"shale": 0, 1: 2}, mask=np.arange(600) < 570)
    expected = np.where(mask & (np.arange(600) < 570), 2.0 * flat(rocks), np.nan)
    expected[:, 155] = 0.25
    assert np.array_equal(flat(result), expected, equal_nan=True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "rock type 1: It has no data"),
        ({"histograms": {2: 0}}, "histograms names '2', which the ensemble lacks"),
        ({"histograms": HISTOGRAMS}, "rock type 1: variogram='auto' fits"),
        ({"histograms": HISTOGRAMS, "variogram": {1: "1 spherical(3)"}}, "rock type 4: variogram has no entry"),
        ({"histograms": {1: []}}, "histograms must be"),
        ({"n_realisations": 9}, "has 8"),
        ({"name": "rock"}, "would replace the rock types"),
        ({"data": points_of([(1, 1, 0)], [1])}, "holds the rock types"),
    ],
)
def test_refusals(rocks, options, words):
    with pytest.raises(gw.InputError, match=words):
        gw.grades_by_rock(rocks, **options)
