"""The benchmarks' scores, on cases whose answers are known."""

import calibration
import gaussian
import holes
import numpy as np
import patterns
import pytest
import rocks
import scores
import tonnages
from cases import Case, samples, vertical_holes
from support import LONG, exact_law, zones

import geowave_plugin as gw

IMAGE = zones((60, 50, 1), [0, 1, 2])


@pytest.mark.parametrize("count", [3, 12, 50])
def test_a_sound_ensemble_covers_four_fifths_at_any_size(count):
    truth, *members = np.random.default_rng(0).normal(size=(count + 1, 20_000))
    members = np.array(members)
    assert scores.coverage(members, truth).mean() == pytest.approx(0.8, abs=0.01)
    assert scores.spread_over_error(members, truth) == pytest.approx(1, abs=0.02)


def test_nine_realisations_cover_just_what_lies_between_the_least_and_the_greatest():
    members = np.arange(9)[:, None]
    assert scores.coverage(members, np.array([-1, 0, 0.5, 7.5, 9])) == pytest.approx([0, 0.5, 1, 1, 0])


@pytest.mark.parametrize("count", [2, 20])
def test_the_crps_of_a_standard_normal_does_not_depend_on_the_size(count):
    truth, *members = np.random.default_rng(0).normal(size=(count + 1, 50_000))
    assert scores.prediction_error(np.array(members), truth, False) == pytest.approx(np.pi**-0.5, abs=0.01)
    assert scores.histogram_error(truth, False) == pytest.approx(np.pi**-0.5, abs=0.01)


def test_guessed_rock_types_have_the_error_of_the_histogram():
    truth, *members = np.random.default_rng(0).choice(3, (5, 50_000), p=[0.5, 0.3, 0.2])
    assert scores.prediction_error(np.array(members), truth, True) == pytest.approx(0.31, abs=0.005)
    assert scores.histogram_error(truth, True) == pytest.approx(0.31, abs=0.005)


def test_an_image_has_no_error_against_itself_and_speckle_raises_every_error():
    speckled = np.where(np.random.default_rng(0).random(IMAGE.shape) < 0.2, 2 - IMAGE, IMAGE)
    assert patterns.errors_of(Case(IMAGE), IMAGE[None]) == dict.fromkeys(patterns.FLOORS, 0)
    for name, error in patterns.errors_of(Case(IMAGE), speckled[None]).items():
        assert error > 2 * patterns.FLOORS[name]


def test_a_copy_is_found_wherever_it_lies():
    member = IMAGE[:41, 5:45].copy()
    member[0, 0] = (member[0, 0] + 1) % 3  # spoils one of its two windows
    assert scores.copied_share(IMAGE, member[None]) == 0.5


def test_the_sizes_of_a_box():
    volume = np.zeros((1, 48, 48, 8), bool)
    volume[0, 3:8, 10:30, 2:5] = True
    assert patterns.body_sizes(volume).tolist() == [20, 100, 20, 3]


def test_indicator_kriging_honours_its_data_and_beats_the_histogram():
    training, truth = np.split(zones((120, 40, 1), [0, 1], width=(5, 2, 0)), [90])
    case = Case(training, truth=truth, drilled=vertical_holes(truth.shape, 80))
    tables = [calibration.covariance_table(training == code, truth.shape) for code in (0, 1)]
    misses = calibration.indicator_kriging(case, tables)[1] - truth
    assert np.abs(misses[case.drilled]).max() < 0.05
    assert np.mean(misses**2) < 0.5 * truth.var()


@LONG
def test_the_exact_law_scores_as_noise_and_a_wrong_one_does_not():
    field = gaussian.Field((12, 12, 1), gw.Variogram(gw.Exponential(0.9, 6), nugget=0.1), 10, 4000)
    mean, covariance = exact_law(field.model, field.law.cells, field.law.data["value"], list(np.ndindex(field.shape)))
    ensemble = np.random.default_rng(0).multivariate_normal(mean, covariance, 4000).reshape(-1, *field.shape)
    mean = mean.reshape(field.shape)
    assert max(gaussian.errors_of_cells(field, ensemble)) < 0.02
    assert gaussian.error_of_increments(field, ensemble) < 0.03
    too_wide = mean + np.sqrt(1.5) * (ensemble - mean)
    assert gaussian.errors_of_cells(field, too_wide)[1] == pytest.approx(0.5, abs=0.03)
    assert gaussian.error_of_increments(field, too_wide) == pytest.approx(0.5, abs=0.05)
    assert gaussian.errors_of_cells(field, ensemble + 0.2)[0] > 0.2


def test_the_pole_is_the_third_axis_of_a_variogram():
    angles = rocks.angles_of_largest_structure("0.1 nugget + 0.2 gaussian(5) + 0.7 gaussian(9, 8, 2; 240, -40, 25)")
    assert angles == [240, -40, 25]
    assert gw.Variogram(gw.Spherical(1, (90, 80, 2), angles))(rocks.pole(*angles)) == pytest.approx(0.6875)


def test_infill_surrounds_the_best_holes():
    grades = np.zeros((12, 12, 2))
    grades[3, 9] = 1
    data = samples(grades, tonnages.holes_that_follow_the_ore(grades, 6))
    infill = {(x + 0.5, y + 0.5) for x in (1, 3, 5) for y in (7, 9, 11)}
    assert set(zip(data["x"], data["y"], strict=True)) == infill | {(3.5, 3.5), (9.5, 3.5), (9.5, 9.5)}


def test_a_block_takes_the_mean_grade_by_length():
    collars = {"hole": ["A", "B", "C"], "x": [5, 15, 5], "y": [5, 5, 15], "z": [20, 20, 20]}
    assays = {"hole": list("AABC"), "from": [0, 2, 0, 0], "to": [2, 20, 10, 10], "cu": [6.0, 1.0, 3.0, 4.0]}
    deposit = holes.in_blocks(gw.read_drillholes(collars, assays), "cu", (2, 2, 2), 10, (0, 0, 0))
    assert deposit.blocks.tolist() == [0, 4, 5, 6]
    assert deposit.values == pytest.approx([1, 2, 3, 4])
    assert deposit.holes.tolist() == [0, 0, 1, 2]


@pytest.mark.parametrize("scheme", holes.SCHEMES)
def test_a_hole_is_never_predicted_from_itself(scheme):
    blocks = np.arange(8 * 8 * 3)
    deposit = holes.Deposit((8, 8, 3), 1, None, blocks, blocks % 64, blocks % 64, categorical=True)
    folds = holes.SCHEMES[scheme](deposit)
    assert np.bincount(folds).tolist() == [48] * 4
    assert np.all(holes.left_out(deposit, folds, holes.nearest_data, 5) != deposit.values)
