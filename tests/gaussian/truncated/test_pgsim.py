import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
import pyvista as pv
from hypothesis import given, settings, strategies as st
from scipy import stats
from support import LONG, callable_from_python, flat, points_of, smooth

import geowave_plugin as gw
from geowave_plugin.gaussian.notation import as_variogram
from geowave_plugin.gaussian.truncated.gibbs import truncated_normal
from geowave_plugin.gaussian.variogram import principal_axes

GRID = gw.grid((30, 30, 20), spacing=10)
DIPPING = "1 gaussian(160, 120, 45; 240, -40, 0)"
WELLS = {"hole": list("AABB"), "x": [1, 1, 8, 8], "y": [1, 1, 8, 8], "z": [1, 4, 1, 4], "rock": ["sand", "clay"] * 2}
SMALL = gw.grid((10, 10, 6))
STATED = {"variogram": "1 spherical(9, 9, 3)", "seed": 1}


def field(model, seed, grid=GRID):
    return flat(gw.fftsim(grid, model, seed=seed))[0]


def drilled(truth, holes, grid=GRID, seed=0, mask=None):
    """Upright holes through a flat array, and their cells."""
    nx, ny, nz = (max(size - 1, 1) for size in grid.dimensions)
    columns = np.random.default_rng(seed).choice(nx * ny, holes, replace=False)
    cells = (columns[:, None] + nx * ny * np.arange(nz)).ravel()
    cells = cells if mask is None else cells[mask[cells]]
    return points_of(grid.cell_centers().points[cells], truth[cells]), cells


def cut_by_a_dyke(seed):
    """Rock 7 cuts across the contact of 10 and 250."""
    host = np.where(field("1 gaussian(200)", 100 + seed) > 0, 10, 250)
    return np.where(field(DIPPING, seed) > 0.6, 7, host)


def touching(result, first, second):
    """The share of all contacts that are between these two rocks."""
    stack = gw.realisations(result).astype(int)
    pairs = [(np.delete(stack, 0, axis), np.delete(stack, -1, axis)) for axis in (1, 2, 3)]
    between = sum(np.sum((np.minimum(a, b) == first) & (np.maximum(a, b) == second)) for a, b in pairs)
    return between / sum(np.sum(a != b) for a, b in pairs)


def learned(result):
    return gw.record(result)["options"]


@pytest.fixture(scope="module")
def case():
    truth = cut_by_a_dyke(1)
    data, cells = drilled(truth, 60)
    return truth, data, cells, gw.pgsim(GRID, data=data, n_realisations=12, seed=1)


def test_every_datum_is_honoured_and_the_rest_is_predicted(case):
    truth, _, cells, result = case
    assert (flat(result)[:, cells] == truth[cells]).all()
    assert result["rock_0000"].dtype == np.uint8
    assert (flat(result) == truth).mean() > 0.8  # a blind guess gives about 0.35


def test_the_rule_and_the_dip_are_found(case):
    options = learned(case[-1])
    assert (options["rule"][0], sorted(options["rule"][1])) == (7, [10, 250])
    largest = max(as_variogram(options["variogram"]["7"]).structures, key=lambda structure: structure.sill)
    assert abs(principal_axes(largest.angles)[2] @ principal_axes((240, -40, 0))[2]) > np.cos(np.radians(10))


def test_what_was_learned_can_be_passed_back(case):
    truth, data, cells, result = case
    options = learned(result)
    given = {name: options[name] for name in ("rule", "variogram", "proportions")}
    again = gw.pgsim(result, **given, soft="rock_proportion", data=data, n_realisations=3, seed=2)
    assert {name: learned(again)[name] for name in ("rule", "variogram")} == {
        name: given[name] for name in ("rule", "variogram")
    }
    assert (flat(again)[:, cells] == truth[cells]).all()
    for code, share in options["proportions"].items():
        assert (flat(again) == int(code)).mean(axis=1) == pytest.approx([share] * 3, abs=1e-3)
        assert (flat(result) == int(code)).mean() == pytest.approx(share, abs=0.02)


def test_proportions_are_more_uncertain_with_fewer_holes(case):
    truth, *_, many = case
    few = gw.pgsim(GRID, data=drilled(truth, 6)[0], n_realisations=12, seed=1)
    assert np.std((flat(few) == 7).mean(axis=1)) > 2.5 * np.std((flat(many) == 7).mean(axis=1)) > 0


@LONG
def test_p10_to_p90_of_a_volume_holds_the_truth_about_four_times_in_five():
    held = []
    for seed in range(20):
        truth = cut_by_a_dyke(seed)
        rocks = flat(gw.pgsim(GRID, data=drilled(truth, 25, seed=seed)[0], n_realisations=39, seed=seed))
        for code in (7, 10, 250):
            volumes = np.sort((rocks == code).sum(axis=1))
            held.append(volumes[3] <= (truth == code).sum() <= volumes[-4])
    assert 0.65 <= np.mean(held) <= 0.92


def test_rocks_that_never_touch_in_the_logs_hardly_touch():
    truth = np.digitize(field("1 gaussian(150)", 3), [-0.5, 0.5])
    result = gw.pgsim(GRID, data=drilled(truth, 50)[0], n_realisations=4, seed=1)
    assert learned(result)["rule"] in ([0, 1, 2], [2, 1, 0])
    assert touching(result, 0, 2) < 0.01


def test_flat_layers_keep_their_order():
    heights = np.arange(20) + 1.2 * smooth((30, 30), 5)[..., None]
    truth = np.digitize(heights, [3.5, 7.5, 11.5, 15.5]).ravel(order="F")
    result = gw.pgsim(GRID, data=drilled(truth, 20)[0], n_realisations=4, seed=1)
    assert learned(result)["rule"] in ([0, 1, 2, 3, 4], [4, 3, 2, 1, 0])
    assert (np.diff(gw.realisations(result).astype(int), axis=3) < 0).mean() < 0.002


def test_a_cover_follows_the_topography():
    depths = (14 + 2.5 * smooth((30, 30), 2)[..., None] - np.arange(20)).ravel(order="F")
    truth = (depths < 2).astype(int)
    mask = depths > 0
    result = gw.pgsim(GRID, data=drilled(truth, 40, mask=mask)[0], mask=mask, n_realisations=4, seed=1)
    assert "depth" in learned(result)["trend_terms"]["1"]
    assert (flat(result) == truth)[:, mask & (depths < 4)].mean() > 0.9
    assert (flat(result)[:, ~mask] == gw.record(result)["nodata"]).all()


@LONG
def test_a_rock_seen_in_one_hole_stays_rare(case):
    truth, _, cells, _ = case
    truth = truth.copy()
    truth[cells[5:8]] = 99
    rocks = flat(gw.pgsim(GRID, data=drilled(truth, 60)[0], n_realisations=8, seed=1))
    assert (rocks[:, cells[5:8]] == 99).all()
    assert 3 < (rocks == 99).sum(axis=1).mean() < 0.02 * truth.size


@LONG
def test_a_map_of_twenty_rock_types():
    grid = gw.grid((60, 60))
    random = np.random.default_rng(0)
    points = grid.cell_centers().points
    truth = np.linalg.norm(points[:, None] - points[random.choice(3600, 20, replace=False)], axis=2).argmin(axis=1)
    data, cells = drilled(truth, 400, grid)
    rocks = flat(gw.pgsim(grid, data=data, n_realisations=2, seed=1))
    assert (rocks[:, cells] == truth[cells]).all()
    assert (rocks == truth).mean() > 0.7


@settings(max_examples=15)
@given(
    st.sampled_from([(9, 1, 1), (1, 6, 5), (5, 1, 4), (4, 4, 3)]),
    st.lists(st.sampled_from([-3, 0, 40]), min_size=1, max_size=9),
    st.randoms(),
)
def test_any_few_data_are_honoured(shape, codes, random):
    grid = gw.grid(shape)
    cells = random.sample(range(grid.n_cells), len(codes))
    rocks = flat(gw.pgsim(grid, data=points_of(grid.cell_centers().points[cells], codes), n_realisations=2, seed=1))
    assert (rocks[:, cells] == codes).all()
    assert set(rocks.ravel()) == set(codes)


def test_neither_codes_nor_row_order_change_the_model(case):
    truth, data, cells, result = case
    renamed = {7: 2, 10: 1, 250: 0}
    order = np.random.default_rng(0).permutation(cells.size)
    shuffled = points_of(data.points[order], [renamed[code] for code in truth[cells][order]])
    other = gw.pgsim(GRID, data=shuffled, seed=1)
    assert (other["rock_0000"] == np.vectorize(renamed.get)(result["rock_0000"])).mean() > 0.999


def test_without_data_stated_shares_hold_in_each_layer():
    shares = {"sand": np.linspace(0.1, 0.9, 20), "clay": np.linspace(0.9, 0.1, 20)}
    result = gw.pgsim(GRID, "1 spherical(80)", rule="(clay, sand)", proportions=shares, seed=1)
    assert gw.category_names(result) == {0: "clay", 1: "sand"}
    assert gw.realisations(result)[0].mean(axis=(0, 1)) == pytest.approx(shares["sand"], abs=0.002)


def test_a_stated_model_without_a_nugget_stays_smooth_on_a_large_grid():
    result = gw.pgsim(gw.grid((100, 100, 100), spacing=10), DIPPING, rule=[0, 1], proportions={0: 0.5, 1: 0.5}, seed=1)
    assert np.mean(np.diff(gw.realisations(result)[0], axis=0) != 0) < 0.15


def test_soft_data_are_the_local_proportions():
    grid = gw.grid((40, 40))
    grid["p"] = np.where(np.arange(1600) % 40 < 20, 0.1, 0.7)
    rocks = gw.realisations(gw.pgsim(grid, "1 spherical(3)", rule=[0, 1], soft={1: "p"}, n_realisations=20, seed=1))
    assert (rocks[:, :20].mean(), rocks[:, 20:].mean()) == pytest.approx((0.1, 0.7), abs=0.02)


@LONG
def test_holes_that_were_logged_differently_give_a_hole_effect(case):
    bias = np.tile(np.random.default_rng(0).normal(size=900), 20)
    data = drilled(1 * (field(DIPPING, 1) + 0.6 * bias > 0), 150)[0]
    assert 0.15 < next(iter(learned(gw.pgsim(GRID, data=data))["hole_effects"].values())) < 0.45
    assert set(learned(case[-1])["hole_effects"].values()) == {0}
    assert set(learned(gw.pgsim(GRID, data=data, hole_effect=False))["hole_effects"].values()) == {0}


@LONG
def test_workers_executors_stores_and_the_filter_agree(case, tmp_path):
    _, data, _, result = case
    expected = gw.realisations(result)[:3]
    run = {"data": data, "seed": 1, "n_realisations": 3}
    gw.pgsim(GRID, **run | {"n_realisations": 1}, workers=1, store=tmp_path / "rocks.zarr")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        resumed = gw.pgsim(GRID, **run, executor=pool, store=tmp_path / "rocks.zarr")
    assert np.array_equal(gw.realisations(resumed), expected)
    assert np.array_equal(gw.realisations(gw.read(tmp_path / "rocks.zarr")), expected)
    with pytest.raises(gw.InputError, match="rule"):
        gw.pgsim(GRID, **run, rule="(10, (7, 250))", store=tmp_path / "rocks.zarr")
    algorithm = gw.filters.PgsimFilter(n_realisations=3, seed=1)
    for port, dataset in enumerate((GRID, data)):
        algorithm.SetInputDataObject(port, dataset)
    algorithm.Update()
    assert np.array_equal(gw.realisations(pv.wrap(algorithm.GetOutputDataObject(0))), expected)


def test_grades_follow_the_rocks(case):
    truth, data, cells, result = case
    data = data.copy()
    data["cu"] = np.where(truth == 7, 5, 1)[cells] + 0.1 * field(DIPPING, 5)[cells]
    grades = gw.grades_by_rock(result, "1 spherical(60)", data=data, n_realisations=1, seed=1)
    assert np.array_equal(grades["cu_0000"] > 3, grades["rock_0000"] == 7)


@LONG
def test_cross_validation_needs_no_model(case):
    truth, _, cells, _ = case
    truth = truth.copy()
    truth[cells[5:8]] = 99  # which one fold lacks
    report = gw.cross_validate(GRID, data=drilled(truth, 60)[0], folds=2, n_realisations=4, seed=1)
    assert report.numbers["score_ratio"]["model"] < 0.5


def test_a_rock_that_wins_no_block_is_reported():
    data = points_of([(1.5, 1.5, 0.5)] * 3 + [(4.5, 4.5, 0.5)], ["sand", "sand", "coal", "clay"])
    with pytest.warns(gw.DataWarning) as caught:
        gw.pgsim(gw.grid((6, 6)), data=data)
    assert any("No active block is mostly 'coal'" in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"data": None}, "needs data, or else a rule"),
        ({"data": points_of([(5, 5, 5), (55, 5, 5)], [0.5, 1.2])}, "For grades, use dwsim"),
        ({"data": points_of([(5 + x, 5, 5) for x in range(41)], range(41))}, "at most 40"),
        ({"rule": "(7, 10)"}, "leaves out '250'"),
        ({"rule": "(7, (10, 250, 7))"}, "twice"),
        ({"rule": "(7, (10, 250)"}, "do not match"),
        ({"rule": "(7, (10, 250))", "variogram": ["auto"]}, "lists 1 model"),
        ({"rule": "(7, (10, 250))", "variogram": {"coal": "auto"}}, "variogram names 'coal'"),
        ({"rule": "(7, (10, 250))", "variogram": "1 power(1.5)"}, "sill"),
        ({"proportions": {7: 0.9, 10: 0.9}}, "proportions"),
    ],
)
def test_refusals(case, options, words):
    with pytest.raises(gw.InputError, match=words):
        gw.pgsim(GRID, **{"data": case[1], **options})


@pytest.mark.parametrize("bounds", [(-1e3, 1e3), (-0.2, 0.1), (0.1, 2.5), (4, 1e3), (-7, -6.5)])
def test_truncated_normal_numbers(bounds):
    drawn = [callable_from_python(truncated_normal)(*map(float, bounds), np.uint64(key)) for key in range(3000)]
    assert stats.kstest(drawn, stats.truncnorm(*bounds).cdf).pvalue > 0.001


def test_a_result_can_be_validated(case):
    _, data, _, result = case
    assert gw.validate(result, data=data).numbers["hard_data_honoured"] == 1


def test_cross_validation_takes_the_variograms_of_a_rule_as_one_model():
    run = {"data": WELLS, "seed": 1}
    fields = {"sand": STATED["variogram"]}
    scores = [gw.cross_validate(SMALL, fields, **run), gw.cross_validate(SMALL, variogram=fields, **run)]
    assert [list(report.numbers["score"]) for report in scores] == [["model"]] * 2


def test_a_trend_is_passed_back_by_name_and_a_forgotten_mask_is_reported():
    first = gw.pgsim(SMALL, data=WELLS, soft={"sand": np.full(600, 0.9)}, mask=np.arange(600) < 590, **STATED)
    holes = gw.name_categories(points_of([(1, 1, 1), (8, 8, 4)], [0, 1]), {0: "sand", 1: "clay"})
    with pytest.warns(gw.DataWarning, match="had a mask"):
        second = gw.pgsim(first, data=holes, soft="rock_proportion", **STATED)
    assert second["rock_proportion_0"][0] == pytest.approx(0.9)


def test_proportions_that_the_data_rule_out_are_reported():
    assert (flat(gw.pgsim(SMALL, data=WELLS, proportions="sand=0.25, clay=0.75", **STATED)) == 1).mean() == 0.25
    data = points_of(SMALL.cell_centers().points[:200], np.arange(200) < 150)
    with pytest.warns(gw.DataWarning, match="do not allow the proportions"):
        gw.pgsim(SMALL, data=data, proportions={0: 0.9, 1: 0.1}, **STATED)


def test_recode_groups_every_realisation(case):
    result = gw.recode(gw.summarise(case[-1]), {"dyke": [7]}, "rock_0000", others="host")
    assert np.array_equal(flat(result) == 0, flat(case[-1]) == 7)
    assert (gw.category_names(result), len(result.cell_data)) == ({0: "dyke", 1: "host"}, 12)
    with pytest.raises(gw.InputError, match="Name '10', '250'"):
        gw.recode(case[-1], {"dyke": [7]})
