"""Stores: resuming and extending a run, and what a crash leaves."""

import errno
import json
import os
import shutil
import subprocess
import sys
import time
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr
from support import LONG, flat, points_of

import geowave_plugin as gw
from geowave_plugin.formats.store import writing, zarr
from geowave_plugin.gaussian.anamorphosis import InUnits

GRID = gw.grid((12, 9, 4), spacing=(2, 3, 4), origin=(680_000.5, 6_630_000, -10))
MODEL = "1 spherical(9)"
DATUM = points_of([(680_003, 6_630_003, -5)], [0.5], "value")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "my run.zarr"


@pytest.fixture
def draws(monkeypatch):
    made = []
    draw = InUnits.draw
    monkeypatch.setattr(InUnits, "draw", lambda self, index, *rest: made.append(index) or draw(self, index, *rest))
    return made


def run(count=3, grid=GRID, model=MODEL, **options):
    return gw.dwsim(grid, model, **{"n_realisations": count, "seed": 1} | options)


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def test_the_same_call_resumes_and_extends_with_the_stores_seed(path, draws):
    seed = gw.record(run(4, seed=None, store=path))["seed"]
    shutil.rmtree(path / "value" / "1")
    assert gw.record(gw.read(path))["n_realisations"] == 1
    draws.clear()
    lazy = run(6, model=gw.Variogram(gw.Spherical(1, 9)), seed=None, store=path, workers=1)
    assert (len(flat(run(2, seed=seed, store=path))), draws) == (2, [1, 4, 5])
    assert np.array_equal(flat(lazy), flat(run(6, seed=seed)))
    assert len(flat(gw.read(path))) == xr.open_zarr(path).sizes["realisation"] == 6


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"seed": 2}, "seed=1, not 2"),
        ({"model": "1 exponential(9)"}, "variogram"),
        ({"grid": gw.grid((12, 9, 4), spacing=(2, 3, 4))}, "the grid"),
        ({"mask": np.arange(432) > 0}, "the mask"),
        ({"data": DATUM, "normal_score": False}, "the hard data"),
        ({"wavelet": "db2"}, "wavelet='haar', not 'db2'"),
        ({"dtype": "float64"}, "dtype"),
        ({"name": "cu"}, "the name 'value', not 'cu'"),
    ],
)
def test_other_inputs_or_options_are_refused_and_change_nothing(path, options, words):
    run(store=path)
    before = contents(path)
    with pytest.raises(gw.InputError, match=words):
        run(5, store=path, **options)
    assert contents(path) == before


def test_another_image_control_or_method_is_refused_before_learning(path, channels, monkeypatch):
    grid = gw.grid((30, 20))
    other = channels.copy()
    chance = np.full(600, 0.3)
    other["facies"][0] ^= 1
    gw.wavesim(grid, channels, soft={1: chance}, store=path)
    monkeypatch.setattr("geowave_plugin.patterns.learning.classify", None)
    for image, soft, words in [(other, chance, "training image"), (channels, chance + 0.01, "controls")]:
        with pytest.raises(gw.InputError, match=words):
            gw.wavesim(grid, image, soft={1: soft}, n_realisations=2, store=path)
    with pytest.raises(gw.InputError, match="method='wavesim'"):
        gw.filtersim(grid, channels, store=path)


def test_a_place_that_is_taken_is_left_alone(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    for place, words in [(".", "other files"), ("notes.txt", "it is a file"), ("a/b", "does not exist")]:
        with pytest.raises(gw.InputError, match=words):
            run(store=tmp_path / place)
    with pytest.raises(gw.InputError, match="no run of GeoWave"):
        gw.read(tmp_path)
    assert [file.name for file in tmp_path.iterdir()] == ["notes.txt"]


def assert_sound(path, expected, at_least):
    """All that looks finished is right, here and in xarray."""
    shown = xr.open_zarr(path)["value"].values if (path / ".zmetadata").exists() else expected[:0]
    ours = flat(gw.read(path)) if (path / "value" / "0").exists() else expected[:0]
    assert max(at_least, len(shown)) <= len(ours)
    assert np.array_equal(ours, expected[: len(ours)])
    assert np.array_equal(shown.ravel(), expected[: len(shown)].ravel())


@LONG
def test_a_crash_or_a_full_disk_at_any_write_loses_nothing(tmp_path, draws, monkeypatch):
    """A copy of the store at the moment of each write is what a kill would leave."""
    monkeypatch.setattr(zarr, "_CELLS", 250)
    expected = flat(run(2))
    fsync = os.fsync
    for fatal in range(100):
        path = tmp_path / f"full{fatal}"
        killed = tmp_path / f"killed{fatal}"
        count = iter(range(1000))

        def filling(file, fatal=fatal, count=count, path=path, killed=killed):
            if next(count) >= fatal:
                os.ftruncate(file, 3)
                if not killed.exists():
                    shutil.copytree(path, killed)
                raise OSError(errno.ENOSPC, "No space left on device")

        draws.clear()
        monkeypatch.setattr(os, "fsync", filling)
        try:
            run(2, store=path, workers=1)
            break
        except OSError as error:
            message = str(error)
            finished = len(draws) - 1
        monkeypatch.setattr(os, "fsync", lambda file: None)
        assert "No space left on device. Its finished realisations are safe" in message
        for source in (path, killed):
            assert_sound(source, expected, finished)
            run(2, store=source)
            assert_sound(source, expected, 2)
            assert (xr.open_zarr(source).sizes["realisation"], list(source.rglob(".draft*"))) == (2, [])
    monkeypatch.setattr(os, "fsync", fsync)
    assert 20 < fatal < 99


@LONG
@pytest.mark.skipif(sys.platform == "win32", reason="there are no locks")
def test_a_second_writer_is_refused_and_a_killed_one_is_resumed(path):
    call = f"gw.dwsim(gw.grid((400, 400)), {MODEL!r}, seed=1, store={str(path)!r}, n_realisations=5000, workers=2)"
    with subprocess.Popen([sys.executable, "-c", f"import geowave_plugin as gw; {call}"]) as writer:
        try:
            while not (path / "value" / "9").exists():
                assert writer.poll() is None
                time.sleep(0.005)
            with pytest.raises(gw.InputError, match="Another run"):
                run(grid=gw.grid((400, 400)), store=path)
        finally:
            writer.kill()
    count = max(int(folder.name) for folder in path.glob("value/[0-9]*")) + 3
    expected = flat(run(count, gw.grid((400, 400))))
    assert_sound(path, expected, 0)
    assert np.array_equal(flat(run(count, gw.grid((400, 400)), store=path)), expected)


def test_a_store_lifts_the_limit_of_memory(path, monkeypatch):
    monkeypatch.setattr("geowave_plugin.core.memory.available", lambda: 60_000)
    with pytest.raises(gw.InputError, match="store="):
        run(50, workers=1)
    assert gw.summarise(run(50, workers=1, store=path))["value_variance"].mean() == pytest.approx(1, abs=0.15)


def test_a_store_with_a_fixed_histogram_says_how_to_go_on(path):
    """Its record is made to look like one of version 0.2.0, which had no parameter_uncertainty."""
    run = {"data": {"x": [1.5, 5.5, 8.5], "y": [1.5, 6.5, 2.5], "cu": [0.5, 1.5, 4.5]}, "seed": 1, "store": path}
    grid = gw.grid((9, 9))
    fixed = {"decluster": False, "parameter_uncertainty": False}
    gw.dwsim(grid, "1 spherical(5)", **run, **fixed)
    old = (path / ".zattrs").read_text().replace(r"\"parameter_uncertainty\": false, ", "")
    (path / ".zattrs").write_text(old)
    with pytest.raises(gw.InputError, match=r"parameter_uncertainty=False.*0\.2\.0"):
        gw.dwsim(grid, "1 spherical(5)", n_realisations=2, **run)
    assert len(flat(gw.dwsim(grid, "1 spherical(5)", n_realisations=2, **run, **fixed))) == 2
    assert "parameter_uncertainty" not in old


def small_run(path, count=3, seed=1):
    return gw.fftsim(gw.grid((9, 8)), "1 spherical(5)", n_realisations=count, seed=seed, store=path)


def test_what_xarray_adds_to_a_store_and_the_store_survive_each_other(path):
    before = flat(small_run(path))
    xr.open_zarr(path)["value"].mean("realisation").to_dataset(name="etype").to_zarr(path, mode="a")
    assert np.array_equal(flat(gw.read(path)), before)
    small_run(path, 4)
    opened = xr.open_zarr(path)
    assert opened["etype"].mean() == pytest.approx(before.mean(), abs=1e-6)
    assert opened["value"].shape[0] == 4


def test_realisations_that_lost_their_manifest_never_pass_as_new(path):
    small_run(path)
    for hidden in path.glob(".z*"):
        hidden.unlink()
    with pytest.raises(gw.InputError, match="seed=1, not 2"):
        small_run(path, seed=2)
    (path / "realisation" / ".geowave").unlink()
    with pytest.raises(gw.InputError, match="holds other files"):
        small_run(path, seed=2)


def test_a_damaged_chunk_is_drawn_again(path):
    before = flat(small_run(path))
    (path / "value/1/0/0/0").write_bytes(b"cut")
    with pytest.warns(gw.DataWarning, match=r"realisation\(s\) 1 .* damaged"):
        assert np.array_equal(flat(small_run(path)), before)


def test_on_windows_a_second_run_is_refused_too(path, monkeypatch):
    def locking(*_):
        raise PermissionError(errno.EACCES, "locked")

    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(locking=locking, LK_NBLCK=2))
    monkeypatch.setattr(writing, "sys", SimpleNamespace(platform="win32"))
    with pytest.raises(gw.InputError, match="Another run"):
        small_run(path)


def test_inputs_have_the_digests_that_version_0_2_0_gave_them(tmp_path):
    """If one changes, stores that users hold can no longer be extended."""
    grid = gw.grid((20, 20))
    image = gw.grid((40, 40))
    cells = np.arange(1600)
    image["c"] = cells // 3 % 2
    image["a"] = cells / 1600
    image["v"] = cells % 7 * 0.5
    grid["a"] = np.arange(400) / 400
    data = {"x": [3.5, 9.5], "y": [4.5, 12.5], "c": [0, 1]}
    gw.wavesim(grid, image, scalars="c", data=data, store=tmp_path / "0")
    controls = {"auxiliary": "a", "joint": "v", "stretch": 1.5, "soft": {1: grid["a"]}}
    gw.wavesim(grid, image, scalars="c", store=tmp_path / "1", **controls)
    gw.sgsim(grid, gw.Variogram(gw.Spherical(1, 8), gw.Gaussian(0.5, 4), nugget=0.1), store=tmp_path / "2")
    manifests = (json.loads(json.loads((tmp_path / name / ".zattrs").read_text())["geowave"]) for name in "012")
    assert [" ".join(digest[:8] for digest in manifest["inputs"].values()) for manifest in manifests] == [
        "4277e9ef 4d9a50bd aa33b3ea 4f76fe4a bf0e456d",
        "4277e9ef 4d9a50bd 65ece925 4f76fe4a ed3b232d",
        "4277e9ef 4d9a50bd 9b956d9e a981c381 4d9a50bd",
    ]
