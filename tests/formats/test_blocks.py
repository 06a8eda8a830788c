import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

import geowave_plugin as gw


def saved(folder, points, **columns):
    pd.DataFrame(dict(zip(("XC", "YC", "ZC"), np.transpose(points), strict=True)) | columns).to_csv(
        folder / "b.csv", index=False
    )
    return folder / "b.csv"


@given(
    spacing=st.tuples(*[st.sampled_from([10 / 3, 2.5, 10, 25])] * 3),
    azimuth=st.sampled_from([0, 0, 30, 45, 337.5, 1.25]),
    sized=st.booleans(),
    seed=st.integers(0, 99),
)
def test_rounded_centres_in_any_order_with_blocks_left_out(tmp_path_factory, spacing, azimuth, sized, seed):
    grid = gw.grid((9, 7, 4), spacing=spacing, origin=(680_000, 5_846_925.25, -600), azimuth=azimuth)
    rows = np.random.default_rng(seed).permutation(grid.n_cells)[:200]
    centres = np.asarray(grid.cell_centers().points)[rows]
    sizes = dict(zip(("XINC", "YINC", "ZINC"), spacing, strict=True)) if sized else {}
    found = gw.read(saved(tmp_path_factory.mktemp("b"), centres.round(2), row=np.arange(200), **sizes), grid=True)
    present = found["mask"] == 1
    assert (found.n_cells, present.sum(), np.isnan(found["row"][~present]).all()) == (252, 200, True)
    np.testing.assert_allclose(found.cell_centers().points, centres[found["row"][present].astype(int)], 0, 0.02)
    assert sorted(found.spacing) == pytest.approx(sorted(spacing), abs=0.01)


def test_only_the_blocks_that_are_there_are_simulated(tmp_path, library):
    grid = gw.read(saved(tmp_path, [(5, 5, 1), (15, 5, 1), (5, 15, 1)], rock=["ore", "waste", " Ore"]), grid=True)
    assert (grid.bounds, gw.category_names(grid)) == ((0, 20, 0, 20, 0.5, 1.5), {0: "Ore", 1: "waste"})
    np.testing.assert_array_equal(grid["rock"], [0, 1, 0, np.nan])
    for mask in (None, "mask"):
        result = gw.wavesim(grid, library, mask=mask)
        assert (result["facies_0000"] == gw.record(result)["nodata"]).tolist() == [False, False, False, True]


def test_accents_are_the_same_however_they_are_stored(tmp_path):
    grid = gw.read(saved(tmp_path, [(5, 5, 1), (15, 5, 1)], rock=["gr\u00e8s", "gre\u0300s"]), grid=True)
    assert grid["rock"].tolist() == [0, 0]


def test_the_caller_may_give_the_frame(tmp_path):
    grid = gw.read(saved(tmp_path, [(25, 15, 3)], v=[7]), grid=True, shape=(4, 3, 2), spacing=(10, 10, 2), origin=0)
    assert (grid.bounds, np.flatnonzero(grid["mask"]).tolist()) == ((0, 40, 0, 30, 0, 4), [18])
    with pytest.raises(gw.InputError, match="line 2 lies outside the grid of 2 x 2 x 2"):
        gw.read(tmp_path / "b.csv", grid=True, shape=(2, 2, 2), spacing=(10, 10, 2), origin=0)


@pytest.mark.parametrize("names", ["DX DY DZ", "_EAST _NORTH _RL", "size(X) size(Y) size(Z)", "dim_x dim_y dim_z"])
def test_sizes_by_their_usual_names(tmp_path, names):
    (tmp_path / "b").write_text(f"{names} EAST NORTH RL cu\n10 20 4 5 10 2 0.5\n")
    grid = gw.read(tmp_path / "b", grid=True)
    assert (grid.bounds, grid.array_names) == ((0, 10, 0, 20, 0, 4), ["cu", "mask"])


@pytest.mark.parametrize("parts", [(2, 2, 2), (3, 3, 3), (1, 1, 4), (1, 1, 3)])
@pytest.mark.parametrize("sized", [True, False])
def test_sub_blocks_are_refused(tmp_path, parts, sized):
    blocks = []
    for corner in itertools.product(range(6), repeat=3):
        own = np.array(parts if corner[0] == corner[2] else (1, 1, 1))
        blocks += [[*12 * (corner + (np.array(part) + 0.5) / own), 12 / own[2]] for part in np.ndindex(*own)]
    blocks = np.array(blocks)
    with pytest.raises(gw.InputError, match="Sub-blocked"):
        gw.read(saved(tmp_path, blocks[:, :3], **({"DZ": blocks[:, 3]} if sized else {})), grid=True)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([(5, 5, 0), (15, 5, 0), (25, 5, 0), (15, 5, 0)], "twice, by line 3 and line 5"),
        ([(x, y, 0) for x in (5, 15, 25, 42) for y in (5, 15)], "not a centre of blocks"),
        (np.random.default_rng(0).uniform(0, 100, (50, 3)), "irregular"),
        ([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1), (9e4, 9e4, 9e4)], "stray coordinates"),
    ],
)
def test_what_is_no_regular_model_is_refused(tmp_path, points, message):
    with pytest.raises(gw.InputError, match=message):
        gw.read(saved(tmp_path, points), grid=True)
