"""The files that earlier releases saved still open, and give the same values. See `freeze.py` for the calls."""

import gzip
import json
import os
import pickle
import shutil
import tarfile
from pathlib import Path

import numpy as np
import pytest
from released.freeze import RUNS, STORED, WHOLE, ensemble_of, grid, readings_of, run_state, simulate
from support import LONG, flat, require

import geowave_plugin as gw

HERE = Path(__file__).parent
FIRST = HERE / "0.1.0"
FROZEN = sorted(path.parent for path in HERE.glob("*/expected.npz"))
PICKLES = sorted(HERE.glob("*/pickles/*.pickle.gz"))
NEEDS_NUMPY_2 = pytest.mark.skipif(np.lib.NumpyVersion(np.__version__) < "2.0.0", reason="the pickle is of numpy 2")
LATER_VERSION = pytest.mark.filterwarnings("ignore:The store .* was begun by GeoWave")


@pytest.fixture(scope="module", params=FROZEN, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def stores(release, tmp_path):
    with tarfile.open(release / "stores.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path


def expected_of(release, name):
    with np.load(release / "expected.npz") as arrays:
        return arrays[name]


def expected_within(release, prefix):
    with np.load(release / "expected.npz") as arrays:
        return {name.removeprefix(f"{prefix}/"): arrays[name] for name in arrays if name.startswith(f"{prefix}/")}


def unpickled(path):
    return pickle.loads(gzip.decompress(path.read_bytes()))


def assert_same(found, expected, name=""):
    """Codes and text must be equal. Computed values may differ by the rounding of another build of numpy."""
    found = np.asarray(found)
    assert found.shape == expected.shape, name
    if expected.dtype.kind == "f":
        np.testing.assert_allclose(found, expected, rtol=1e-4, atol=1e-5, err_msg=name)
    else:
        np.testing.assert_array_equal(found, expected, err_msg=name)


def assert_all_same(found, expected):
    assert expected
    for name, values in expected.items():
        assert_same(found[name], values, name)


@LATER_VERSION
@pytest.mark.parametrize("run", RUNS)
def test_a_store_opens_and_can_be_extended(release, stores, run):
    store = stores / f"{run}.zarr"
    expected = expected_of(release, run)
    np.testing.assert_array_equal(ensemble_of(run, gw.read(store)), expected[:STORED])
    longer = simulate(run, release, n_realisations=WHOLE, store=store)
    assert_same(ensemble_of(run, longer), expected)


@LATER_VERSION
def test_an_interrupted_run_resumes_to_the_arrays_of_a_whole_one(release, stores):
    store = stores / "unfinished.zarr"
    assert len(gw.realisations(gw.read(store))) == STORED
    resumed = gw.realisations(simulate("wavesim", release, n_realisations=WHOLE, store=store))
    whole = gw.realisations(simulate("wavesim", release, n_realisations=WHOLE))
    np.testing.assert_array_equal(resumed, whole)
    np.testing.assert_array_equal(resumed, expected_of(release, "wavesim"))


def test_a_saved_result_keeps_its_arrays_and_its_record(release):
    result = gw.read(release / "result.vti")
    np.testing.assert_array_equal(gw.realisations(result), expected_of(release, "wavesim"))
    assert result.bounds == grid().bounds
    assert gw.category_names(result) == {0: "shale", 1: "channel sand"}
    assert json.loads(json.dumps(gw.record(result))) == json.loads((release / "record.json").read_text())


def test_a_library_file_gives_the_realisations_of_its_image(release):
    library = gw.read_patterns(release / "patterns.npz")
    seed = gw.record(gw.read(release / "result.vti"))["seed"]
    result = gw.wavesim(grid(), library, data=gw.read(release / "samples.csv"), n_realisations=WHOLE, seed=seed)
    np.testing.assert_array_equal(gw.realisations(result), expected_of(release, "wavesim"))


@NEEDS_NUMPY_2
@pytest.mark.parametrize("path", PICKLES, ids=lambda path: f"{path.parents[1].name}-{path.name.partition('.')[0]}")
def test_a_pickled_object_gives_the_same_values(path):
    expected = expected_within(path.parents[1], path.name.partition(".")[0])
    assert_all_same(readings_of(unpickled(path)), expected)


@LONG
@pytest.mark.usefixtures("screen")
def test_a_paraview_state_gives_the_same_arrays(release, tmp_path, monkeypatch):
    require("pvpython")
    monkeypatch.setenv("GEOWAVE_HOME", os.environ.get("GEOWAVE_HOME") or str(tmp_path / "cache"))
    outputs, messages = run_state("load", release, tmp_path)
    from_paraview = [line for line in messages.splitlines() if line.strip() and not line.startswith("GeoWave: ")]
    assert from_paraview == []
    assert_all_same(outputs, expected_within(release, "study"))


def test_a_store_of_the_first_release_opens_and_can_be_extended(tmp_path):
    path = tmp_path / "my run.zarr"
    shutil.copytree(FIRST / "store-1.zarr", path)
    expected = json.loads((FIRST / "store-1.json").read_text())
    lazy = gw.read(path)
    assert lazy.bounds == (10, 16, 0, 4, 0, 1)
    assert gw.category_names(lazy) == {3: "ore", 7: "waste"}
    assert flat(lazy).tolist() == expected

    library = gw.read_patterns(FIRST / "patterns-1.npz")
    assert library.options["template"] == (5, 5, 1)
    assert library.options["classes"] == 4
    assert library.options["scalars"] == "rock"

    blocks = gw.grid((6, 4), origin=(10, 0))
    with pytest.raises(gw.InputError, match="proportions='image', not 'drawn'"):
        gw.wavesim(blocks, library, n_realisations=3, store=path)
    with pytest.warns(gw.DataWarning, match=r"begun by GeoWave 0\.1\.0"):
        longer = gw.wavesim(blocks, library, n_realisations=3, store=path, proportions="image")
    assert flat(longer)[:2].tolist() == expected


@NEEDS_NUMPY_2
def test_a_library_that_the_first_release_pickled_still_serves():
    library = unpickled(FIRST / "patterns-1.pickle.gz")
    first = gw.wavesim(gw.grid((20, 20)), library, seed=1)
    second = gw.wavesim(gw.grid((20, 20)), pickle.loads(pickle.dumps(library)), seed=1)
    assert gw.category_names(first) == {3: "ore", 7: "waste"}
    assert set(first["rock_0000"]) == {3, 7}
    assert np.array_equal(flat(first), flat(second))
