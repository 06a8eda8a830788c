"""The conventions for grids, results, categories, masks, reproducibility and errors."""

import json
import pickle
import random
import signal
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
import pyvista as pv
from hypothesis import given, settings, strategies as st
from support import LONG, image_of, points_of, smooth, zones

import geowave_plugin as gw

GRID = gw.grid((24, 18))


def test_a_result_is_a_shallow_copy_and_inputs_are_unchanged(channels, variant):
    grid = image_of(np.ones((24, 18)), "depth")
    holes = points_of([(1, 1, 0)], [1], "facies")
    before = [each.copy() for each in (grid, channels, holes)]
    state = pickle.dumps((random.getstate(), np.random.get_state()))  # noqa: NPY002
    result = grid.geowave.wavesim(channels, data=holes, n_realisations=2, variant=variant, classes=9)
    assert result.cell_data.keys() == ["depth", "facies_0000", "facies_0001"]
    assert result.active_scalars_name == "facies_0000"
    assert np.shares_memory(result["depth"], grid["depth"])
    assert [grid, channels, holes] == before
    assert grid.active_scalars_name == "depth"
    assert state == pickle.dumps((random.getstate(), np.random.get_state()))  # noqa: NPY002


def test_a_new_ensemble_replaces_its_namesake_alone(library):
    first = gw.wavesim(gw.wavesim(GRID, library, name="other"), library, n_realisations=3, seed=1)
    first.cell_data["facies_2019"] = np.zeros(first.n_cells)
    kept = gw.realisations(first, "facies")
    second = gw.wavesim(first, library, seed=2)
    assert sorted(second.cell_data.keys()) == ["facies_0000", "facies_2019", "other_0000"]
    assert gw.record(second, "other")["n_realisations"] == gw.record(second)["n_realisations"] == 1
    np.testing.assert_array_equal(gw.realisations(first, "facies"), kept)
    assert gw.record(first, "facies")["seed"] == 1


def test_the_name_comes_from_the_image_then_the_data():
    array = zones((30, 30), [0, 1])
    assert gw.wavesim(GRID, array).cell_data.keys() == ["value_0000"]
    assert gw.wavesim(GRID, array, data=points_of([(1, 1, 0)], [1], "log")).cell_data.keys() == ["log_0000"]


def test_a_saved_result_explains_and_repeats_itself(channels, variant, tmp_path):
    named = gw.name_categories(channels, {0: "Schiefer", 1: "Grès <b>"})
    gw.write(tmp_path / "a.vti", gw.wavesim(GRID, named, variant=variant, classes=9, n_realisations=2))
    result = pv.read(tmp_path / "a.vti")
    record = json.loads(result.field_data["geowave:facies"][0])
    assert (record["format"], record["version"], record["method"]) == (1, gw.__version__, "wavesim")
    assert record["categories"] == [{"code": 0, "name": "Schiefer"}, {"code": 1, "name": "Grès <b>"}]
    options = {key: value for key, value in record["options"].items() if key not in ("mask", "dtype")}
    assert [key for key, value in options.items() if value is None] == ["data_scalars"]
    again = gw.wavesim(GRID, named, seed=record["seed"], n_realisations=2, **options)
    np.testing.assert_array_equal(gw.realisations(again), gw.realisations(result))


@pytest.mark.parametrize(("codes", "dtype"), [((0, 2, 8), "uint8"), ((-3, 0, 10, 250), "int16"), ((-3, 4), "int8")])
def test_codes_are_the_users(codes, dtype, variant):
    ensemble = gw.realisations(gw.wavesim(GRID, zones((40, 40), codes, 2) * 1.0, variant=variant, seed=1))
    assert (ensemble.dtype, tuple(np.unique(ensemble))) == (dtype, codes)


def test_rock_names_serve_as_categories():
    holes = {"x": [0.5, 9.5], "y": [0.5, 0.5], "rock": [" SHALE", "sand"]}
    result = gw.wavesim(GRID, image_of(zones((30, 30), ["shale", "sand"])), data=holes)
    assert [gw.category_names(result)[result["rock_0000"][cell]] for cell in (0, 9)] == ["shale", "sand"]


@pytest.mark.parametrize("dtype", ["float32", np.float64])
def test_values_are_exact_at_data_in_the_results_precision(dtype, variant):
    holes = points_of([(0.5, 0.5, 0), (5.5, 0.5, 0)], [0.1, 77.7])
    values = gw.wavesim(GRID, image_of(smooth((30, 30))), data=holes, dtype=dtype, variant=variant)["rock_0000"]
    assert values.dtype == dtype
    assert values[[0, 5]].tolist() == np.array([0.1, 77.7], dtype).tolist()


@pytest.mark.parametrize("categorical", [True, False])
def test_an_l_shaped_mask_is_filled_and_nothing_else(categorical, variant):
    mask = np.ones((24, 18), bool)
    mask[10:, 6:] = False
    image = zones((40, 40), [0, 1]) if categorical else smooth((40, 40))
    result = gw.wavesim(GRID, image, mask=mask, variant=variant, seed=1)
    values = gw.realisations(result)[0, ..., 0]
    np.testing.assert_array_equal(values == gw.record(result)["nodata"] if categorical else np.isnan(values), ~mask)
    by_name = gw.wavesim(image_of(mask, "pit"), image, mask="pit", variant=variant, seed=1)
    np.testing.assert_array_equal(gw.realisations(by_name), gw.realisations(result))
    assert np.isin(gw.wavesim(GRID, result, template=3)["value_0000_0000"], values[mask]).all()


@pytest.mark.parametrize("holes", [1, 150])
def test_missing_cells_of_the_image_are_skipped(holes, variant):
    image = smooth((50, 50)) + 10
    image.ravel()[np.random.default_rng(0).choice(2500, holes)] = np.nan
    assert np.isin(gw.realisations(gw.wavesim(GRID, image, variant=variant, dtype="float64", seed=1)), image).all()


def test_a_seed_decides_each_realisation_alone(channels, variant):
    library = gw.learn_patterns(channels, variant=variant, classes=20)
    one, two, fewer, next_seed = (
        gw.realisations(gw.wavesim(gw.grid((50, 40)), library, n_realisations=n, seed=seed, workers=workers))
        for n, seed, workers in ((4, 1, 1), (4, 1, 2), (2, 1, 3), (4, 2, 1))
    )
    np.testing.assert_array_equal(one, two)
    np.testing.assert_array_equal(one[:2], fewer)
    assert len({each.tobytes() for each in (*one, *next_seed)}) == 8


@pytest.mark.parametrize("shape", [(24, 1, 18), (1, 24, 18)])
def test_a_2d_grid_may_lie_in_any_plane(shape, channels, library):
    flat = gw.wavesim(GRID, library, seed=1)["facies_0000"]
    np.testing.assert_array_equal(gw.wavesim(gw.grid(shape), library, seed=1)["facies_0000"], flat)
    upright = channels["facies"].reshape([{24: 120, 18: 100, 1: 1}[size] for size in shape], order="F")
    found = gw.realisations(gw.wavesim(GRID, upright, n_realisations=30, seed=1))
    assert found.mean() == pytest.approx(upright.mean(), abs=0.1)


def test_an_image_may_be_point_data_or_an_array(channels):
    as_points = pv.ImageData(dimensions=(120, 100, 1))
    as_points.point_data["v"] = channels["facies"]
    forms = (channels, as_points, channels["facies"].reshape(120, 100, order="F"))
    assert len({gw.realisations(gw.wavesim(GRID, form, seed=1)).tobytes() for form in forms}) == 1


@pytest.mark.filterwarnings("ignore:.* of its patterns")
@settings(max_examples=60)
@given(
    st.tuples(*[st.integers(1, 14)] * 3),
    st.tuples(*[st.integers(2, 16)] * 3),
    st.integers(0, 999),
    st.booleans(),
    st.booleans(),
)
def test_any_shapes_keep_the_data_and_the_mask(shape, image_shape, seed, published, categorical):
    rng = np.random.default_rng(seed)
    image = rng.integers(0, 3, image_shape) + (0 if categorical else 0.5)
    mask = rng.random(shape) < 0.8
    known = rng.random(shape) < rng.random()
    mask[0, 0, 0] = known[0, 0, 0] = True
    data = np.where(mask & known, rng.choice(image.ravel(), shape), np.nan)
    variant = "published" if published else "refined"
    (values,) = gw.realisations(
        gw.wavesim(gw.grid(shape), image, data=data, mask=mask, variant=variant, classes=8, seed=seed)
    )
    np.testing.assert_array_equal(values[mask & known], data[mask & known])
    np.testing.assert_array_equal((values >= image.min()) & (values <= image.max()), mask)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"grid": gw.grid((9, 9, 9))}, "more dimensions than the training image"),
        ({"grid": pv.Sphere()}, "PolyData, whose cells have no i, j, k"),
        ({"grid": (9, 9)}, "must be a PyVista or VTK dataset"),
        ({"grid": gw.grid((10**6, 10**6))}, r"about [\d,.]+ GB of memory"),
        ({"training": "image.gslib"}, "gw.read"),
        ({"training": GRID}, "has no arrays"),
        ({"training": np.full((9, 9), np.nan)}, "every cell is missing"),
        ({"training": np.where(np.indices((30, 30)).sum(axis=0) % 2, np.nan, 1)}, "covers a missing cell"),
        ({"mask": np.ones((18, 24), bool)}, r"has shape \(18, 24\)"),
        ({"mask": np.zeros(432, bool)}, "no cell active"),
        ({"mask": np.full(432, 0.5)}, "holds 0.5"),
        ({"training": smooth((20, 20)) * 1e300}, "float32 cannot hold"),
        ({"mask": "pit"}, "no cell array 'pit'"),
        ({"n_realisations": 0}, "n_realisations must be"),
        ({"seed": -1}, "seed must be"),
        ({"workers": "all"}, "workers must be"),
        ({"dtype": int}, "dtype must be"),
        ({"name": ""}, "name must be"),
        ({"weights": {"soft": 1}}, "weights must be"),
        ({"weights": {"hard": 0}}, "weights must be"),
        ({"data": points_of([(1, 1, 0)], [7])}, r"hold 7, which the training image lacks: it has '0 \(shale\)'"),
        ({"data": points_of([(1, 1, 0)], ["coal"])}, "hold 'coal'"),
        ({"data": points_of([(1, 1, 0)], [np.nan])}, "no values"),
        ({"data": "holes.csv"}, "gw.read"),
        ({"data": {"x": [1], "y": [1], "a": [1], "b": [1]}}, "Choose one with data_scalars"),
        ({"data": {"a": [1]}}, "no coordinates"),
        ({"data": [1, 2]}, "data is a list"),
        ({"data_scalars": "rock"}, "without data"),
    ],
)
def test_bad_input_is_refused_before_learning(channels, arguments, message, monkeypatch):
    monkeypatch.setattr("geowave_plugin.patterns.learning.classify", None)
    with pytest.raises(gw.InputError, match=message):
        gw.wavesim(**{"grid": GRID, "training": channels, **arguments})


def test_ten_times_the_samples_barely_move_the_memory(library):
    peaks = []
    for count in (1, 900, 9000):  # the first run loads the kernels
        holes = points_of([(cell % 100 * 4, cell // 100 * 4, 0) for cell in range(count)], np.arange(count) % 3 // 2)
        tracemalloc.start()
        gw.wavesim(gw.grid((400, 400)), library, data=holes)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


def test_the_progress_bar_is_shown_when_asked(library, capsys):
    gw.wavesim(GRID, library)
    assert capsys.readouterr().err == ""
    gw.wavesim(GRID, library, progress_bar=True)
    assert "wavesim: 100%" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
@LONG
def test_ctrl_c_stops_a_long_run(variant):
    code = f"""
import signal, geowave_plugin as gw
signal.signal(signal.SIGINT, signal.default_int_handler)
library = gw.learn_patterns(gw.datasets.channels((60, 60)), variant={variant!r})
gw.wavesim(gw.grid((1000, 1000)), library, n_realisations=1000, progress_bar=True)
"""
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE, text=True) as run:
        try:
            next(line for line in run.stderr if "<" in line and "<?" not in line)  # the bar has moved
            run.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in run.communicate(timeout=60)[1]
        finally:
            run.kill()
