"""The commands of the transforms and of variography give what their functions give."""

import shlex

import numpy as np
import pandas as pd
import pytest
import pyvista as pv
from support import ensemble_of, run_python

import geowave_plugin as gw
from geowave_plugin.cli.main import main


@pytest.fixture
def samples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    random = np.random.default_rng(3)
    points = pv.PolyData(random.random((80, 3)) ** 2 * [100, 100, 0])
    points["cu"] = random.lognormal(size=80)
    points["rock"] = random.integers(1, 4, 80)
    gw.write("samples.vtp", points)
    return points


def shell(line):
    assert main(shlex.split(line)) == 0


def test_weights_and_scores_are_added_to_the_samples(samples):
    shell("decluster samples.vtp --scalars cu --cell-size 20 -o weights.vtp")
    shell("normal-scores weights.vtp --scalars cu --decluster -o scores.vtp")
    saved = gw.read("scores.vtp")
    assert np.array_equal(saved["cu_weight"], gw.decluster(samples, "cu", cell_size=20))
    assert np.array_equal(saved["cu_score"], gw.normal_scores(samples, "cu", decluster=True)["cu_score"])


def test_the_step_after_declustering_takes_the_grade_and_not_its_weights(samples, capsys, caplog):
    shell("decluster samples.vtp --scalars cu --cell-size 20 -o weights.vtp")
    declustered_mean = np.average(samples["cu"], weights=gw.decluster(samples, "cu", cell_size=20))
    assert f"from {samples['cu'].mean():.4g} to {declustered_mean:.4g}" in caplog.text
    shell("normal-scores weights.vtp -o scores.vtp")
    assert "its new array is cu_score" in capsys.readouterr().out


def test_advice_names_a_flag_that_the_command_has(samples, capsys):
    table = pd.DataFrame({"a": [0, 5, 9], "b": [1, 7, 2], "cu": [1.5, 2, 3], "mo": [0.1, 0.2, 0.4]})
    table.to_csv("t.csv", index=False)
    line = "normal-scores t.csv --coordinates a,b -o scores.vtp"
    assert main(shlex.split(line)) == 2
    assert "Choose one with --scalars." in capsys.readouterr().err
    shell(f"{line} --scalars mo")
    assert gw.read("scores.vtp").points[:, 0].tolist() == [0, 5, 9]


@pytest.mark.filterwarnings("always::geowave_plugin.DataWarning")
def test_a_variogram_without_pairs_says_why_it_is_empty(samples, capsys):
    shell("experimental-variogram samples.vtp --scalars cu --directions 0,90")
    assert "No pair of samples" in capsys.readouterr().err


def test_indicators_turn_back_into_the_rock_types(samples):
    shell("indicators samples.vtp --scalars rock -o coded.vtp")
    coded = gw.read("coded.vtp")
    assert np.array_equal(coded["rock_is_2"], samples["rock"] == 2)
    shell("from-indicators coded.vtp -o rocks.vtp")
    assert np.array_equal(gw.read("rocks.vtp").active_scalars, samples["rock"])


def test_a_variogram_is_saved_as_a_table_beside_its_model(samples):
    shell("experimental-variogram samples.vtp --scalars cu --lag 10 --n-lags 4 --variogram '2 nugget' -o gamma.csv")
    table = pd.read_csv("gamma.csv", comment="#").dropna(subset="pairs")
    measured = gw.experimental_variogram(samples, "cu", lag=10, n_lags=4)
    assert np.allclose(table["gamma"], measured.gamma[measured.pairs > 0])
    assert np.allclose(table["model"], 2)


def test_a_variogram_surface_is_saved_as_a_grid(samples):
    shell("variogram-surface samples.vtp --scalars cu --lag 10 --n-lags 3 -o map.vti")
    expected = gw.variogram_surface(samples, "cu", lag=10, n_lags=3)
    assert gw.read("map.vti").bounds == expected.bounds
    assert np.array_equal(gw.read("map.vti")["gamma"], expected["gamma"], equal_nan=True)


def test_tonnages_are_printed_and_saved(tmp_path, capsys):
    grades = np.array([0.2, 0.7, 1.5, 2.5]).reshape(1, 2, 2)
    gw.write(tmp_path / "cu.vti", ensemble_of(grades, "cu", spacing=(10, 10, 5)))
    shell(f"tonnage '{tmp_path / 'cu.vti'}' --cutoffs 1 --density 2 -o '{tmp_path / 'tonnes.csv'}'")
    assert "4,000" in capsys.readouterr().out
    tonnes = pd.read_csv(tmp_path / "tonnes.csv")["tonnage P50"].dropna()
    assert tonnes.tolist() == [4000, 2000]  # four blocks of 500 cubic metres, of which two are above the cutoff


def test_a_step_that_simulates_nothing_does_not_wait_for_numba():
    assert run_python("import sys, geowave_plugin.cli.capability; print('numba' in sys.modules)") == "False"
