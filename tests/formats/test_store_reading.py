"""Stores: what they hold, and who can read them."""

import json
import os
import shutil

import numpy as np
import pytest
import pyvista as pv
import xarray as xr
from hypothesis import given, strategies as st
from support import LONG, flat, run_python

import geowave_plugin as gw
from geowave_plugin.formats.store import zarr

GRID = gw.grid((12, 9, 4), spacing=(2, 3, 4), origin=(680_000.5, 6_630_000, -10))
MODEL = "1 spherical(9)"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "my run.zarr"


def run(count=3, grid=GRID, model=MODEL, **options):
    return gw.dwsim(grid, model, **{"n_realisations": count, "seed": 1} | options)


@given(
    st.tuples(*[st.integers(1, 9)] * 3), st.integers(1, 200), st.sampled_from(["u1", "<i2", "<f4", "<f8"]), st.data()
)
def test_any_part_of_any_chunking_reads_back(tmp_path_factory, shape, cells, dtype, data):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(zarr, "_CELLS", cells)
        chunking = zarr.Chunking.of(shape)
        folder = tmp_path_factory.mktemp("chunks")
    values = (np.arange(np.prod(shape)) * 37).astype(dtype)
    for key, chunk in zip(chunking.keys, chunking.pack(values), strict=True):
        (folder / key).parent.mkdir(parents=True)
        (folder / key).write_bytes(chunk)
    stored = zarr.StoredArray(folder, chunking, values.dtype)
    picked = np.array(data.draw(st.lists(st.integers(0, values.size - 1))), np.int64)
    for part in (slice(None), data.draw(st.slices(values.size)), picked):
        assert np.array_equal(stored[part], values[part])


@LONG
def test_everything_that_takes_a_result_takes_a_store(path, analogue, deposit, screen, tmp_path):
    made = gw.wavesim(analogue.grid, analogue.training, data=analogue.holes, n_realisations=8, seed=1, store=path)
    lazy = gw.read(path)
    assert (list(lazy.cell_data), gw.record(made)) == (["lithology_0000"], gw.record(lazy))
    assert gw.record(deposit).items() <= gw.record(lazy).items()
    assert np.array_equal(gw.realisations(lazy), gw.realisations(deposit))
    assert np.array_equal(gw.realisation(lazy, -1), gw.realisations(deposit)[7])
    assert np.array_equal(gw.summarise(lazy)["lithology_entropy"], gw.summarise(deposit)["lithology_entropy"])
    assert str(gw.tonnage(lazy)) == str(gw.tonnage(deposit))
    assert len({str(gw.validate(result, data=analogue.holes, truth=analogue.truth)) for result in (lazy, deposit)}) == 1
    for name, source in {"a": lazy, "b": deposit}.items():
        gw.view(source, scalars="lithology_0005", screenshot=tmp_path / f"{name}.png", off_screen=True)
    assert (tmp_path / "a.png").read_bytes() == (tmp_path / "b.png").read_bytes()
    gw.write(tmp_path / "all.vti", lazy)
    shutil.rmtree(path)
    whole = gw.read(tmp_path / "all.vti")
    assert gw.record(whole) == gw.record(deposit)
    assert np.array_equal(flat(whole), flat(deposit))


def test_only_what_is_needed_is_loaded(path, screen, tmp_path, monkeypatch):
    run(30, store=path)
    read = set()
    decode = zarr.decode
    monkeypatch.setattr(zarr, "decode", lambda file, *rest: read.add(int(file.parts[-4])) or decode(file, *rest))
    lazy = gw.read(path)
    gw.realisation(lazy, 17)
    assert read == {0, 17}
    gw.view(lazy, screenshot=tmp_path / "view.png", off_screen=True)
    assert len(read) == 11


def grids():
    shifted = GRID.copy()
    shifted.offset = (3, -2, 5)
    uneven = pv.RectilinearGrid(np.arange(7.0) ** 2, np.arange(5.0), [0, 1, 3])
    turned = gw.grid((12, 9, 4), azimuth=30)
    sheet = pv.ImageData(dimensions=(9, 1, 7))
    return [GRID, shifted, turned, sheet, uneven, uneven.cast_to_structured_grid().rotate_x(20), gw.grid((301, 299))]


@pytest.mark.parametrize("grid", grids())
def test_any_grid_comes_back_and_xarray_has_its_coordinates(path, grid):
    mask = np.arange(grid.n_cells) % 5 > 0
    expected, _ = (gw.tbsim(grid, MODEL, n_realisations=2, seed=1, mask=mask, store=folder) for folder in (None, path))
    lazy = gw.read(path)
    assert (type(lazy), lazy.GetExtent()) == (type(grid), grid.GetExtent())
    assert np.array_equal(lazy.points, grid.points)
    assert np.array_equal(flat(lazy), flat(expected), equal_nan=True)
    for consolidated in (True, False):
        values = xr.open_zarr(path, consolidated=consolidated)["value"]
        assert np.array_equal(values.values.reshape(2, -1), flat(expected), equal_nan=True)
    assert values["realisation"].values.tolist() == [0, 1]
    centres = np.column_stack([values[axis].broadcast_like(values[0]).values.ravel() for axis in "xyz"])
    assert np.abs(centres - grid.cell_centers().points).max() < 1e-5


def test_joint_variables_with_awkward_names_and_a_mask(path, channels):
    image = channels.copy()
    mask = np.arange(600) > 9
    image["../Cu %"] = 0.5 * image["facies"]
    image["X"] = 3 - 10 * image["facies"].astype(int)
    options = {"joint": ["../Cu %", "X"], "mask": mask, "seed": 1, "n_realisations": 2}
    expected, lazy = (gw.wavesim(gw.grid((30, 20)), image, store=folder, **options) for folder in (None, path))
    for name in ("facies", "../Cu %", "X"):
        assert np.array_equal(gw.realisations(lazy, name), gw.realisations(expected, name), equal_nan=True)
    opened = xr.open_zarr(path)
    assert (set(opened), list(path.parent.iterdir())) == ({"facies", "___Cu__", "X_"}, [path])
    assert (opened["facies"].flag_meanings, int(opened["X_"].isnull().sum())) == ("shale channel_sand", 20)


def test_a_stale_or_changed_lazy_ensemble_is_refused(path):
    lazy = run(store=path)
    with pytest.raises(gw.InputError, match="no longer as it is"):
        gw.summarise(lazy.extract_subset((0, 4, 0, 4, 0, 2)))
    shutil.rmtree(path)
    with pytest.raises(gw.InputError, match="no such folder"):
        gw.summarise(lazy)
    run(seed=2, store=path)
    with pytest.raises(gw.InputError, match="another run"):
        gw.summarise(lazy)


def cut_short(file):
    file.write_bytes(file.read_bytes()[:-5])


def flip_a_bit(file):
    content = bytearray(file.read_bytes())
    content[50] ^= 1
    file.write_bytes(content)


@pytest.mark.parametrize("damage", [cut_short, flip_a_bit, os.remove])
def test_a_damaged_chunk_is_named(path, damage):
    lazy = run(store=path)
    damage(path / "value/2/0/0/0")
    with pytest.raises(gw.InputError, match="missing or damaged"):
        gw.summarise(lazy)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('{"format": 1', '{"format": 2', "has format 2.*upgrade"),
        ('"folder": "value"', '"folder": "../value"', "damaged"),
        ('"shape": [12, 9, 4]', '"shape": [12, 9, 4000000000000]', "GB of memory"),
        ('"extent": [0, 12', '"extent": [0, 13', "differ in shape"),
        ('"ensembles"', '"others"', "damaged"),
    ],
)
def test_a_later_or_edited_manifest_is_refused(path, old, new, words):
    run(store=path)
    manifest = json.loads((path / ".zattrs").read_text())["geowave"]
    (path / ".zattrs").write_text(json.dumps({"geowave": manifest.replace(old, new, 1)}))
    with pytest.raises(gw.InputError, match=words):
        gw.read(path)


def test_a_store_opens_as_a_vtk_source_without_zarr_or_pyvista(path):
    expected = flat(run(store=path))
    code = f"""
import sys
sys.modules["pyvista"] = sys.modules["zarr"] = sys.modules["numcodecs"] = None
from geowave_plugin import filters
source, steps = filters.StoreSource(store={str(path)!r}), filters.RealisationsFilter()
steps.SetInputConnection(source.GetOutputPort())
steps.UpdateTimeStep(2)
print(steps.GetOutputDataObject(0).GetCellData().GetArray("value").GetValue(5))
"""
    assert float(run_python(code)) == expected[2, 5]
