"""What every Gaussian simulator promises."""

import functools
import logging
import pickle

import numpy as np
import pytest
import pyvista as pv
from hypothesis import given, strategies as st
from support import flat, points_of, sampled

import geowave_plugin as gw
from geowave_plugin.gaussian import anamorphosis

NAMES = ["dwsim", "pwsim", "hsim", "db2sim", "sgsim", "lusim", "fftsim", "tbsim"]
METHODS = {name: getattr(gw, name) for name in NAMES} | {
    f"{name} {variant} {wavelet}": functools.partial(getattr(gw, name), variant=variant, wavelet=wavelet)
    for name in NAMES[:2]
    for variant, wavelet in (("refined", "db2"), ("published", "haar"), ("published", "db2"))
}
MODEL = gw.Variogram(gw.Spherical(0.7, (14, 8), 30), nugget=0.3)
GRID = gw.grid((33, 26))
CELLS, SCORES = sampled(MODEL, GRID, 30)
GRADES = points_of(SCORES.points, np.exp(SCORES["v"]), "cu")


@pytest.fixture(params=METHODS)
def method(request):
    return METHODS[request.param]


def test_data_are_exact_and_values_stay_in_their_range(method):
    stack = flat(method(GRID, MODEL, data=GRADES, n_realisations=3, seed=1, dtype="float64"))
    assert (stack[:, CELLS] == GRADES["cu"]).all()
    assert (stack.min(), stack.max()) == (GRADES["cu"].min(), GRADES["cu"].max())


def test_realisations_depend_on_seed_and_number_alone(method):
    def run(seed, count, workers):
        return flat(method(GRID, MODEL, data=GRADES, n_realisations=count, seed=seed, workers=workers))

    assert np.array_equal(run(1, 4, 1)[:3], run(1, 3, 2))
    assert len(np.unique(np.concatenate([run(1, 3, 1), run(2, 3, 1)]), axis=0)) == 6


def test_preparing_on_threads_changes_nothing():
    grid = gw.grid((300, 200))
    data = sampled(MODEL, grid, 900)[1]
    assert np.array_equal(*(flat(gw.dwsim(grid, MODEL, data=data, seed=1, workers=count)) for count in (1, 2)))


def test_only_active_cells_are_filled(method):
    mask = np.arange(GRID.n_cells) % 33 < 20
    mask[CELLS] = True
    assert np.array_equal(np.isfinite(flat(method(GRID, MODEL, data=GRADES, mask=mask, seed=1))[0]), mask)


def test_the_prepared_state_can_be_pickled(method, monkeypatch):
    draw = anamorphosis.InUnits.draw
    expected = flat(method(GRID, MODEL, data=GRADES, seed=1))
    monkeypatch.setattr(anamorphosis.InUnits, "draw", lambda self, *rest: draw(pickle.loads(pickle.dumps(self)), *rest))
    assert np.array_equal(flat(method(GRID, MODEL, data=GRADES, seed=1)), expected)


@pytest.mark.filterwarnings("ignore:fftsim misses")
@pytest.mark.parametrize(
    "model",
    ["1 gaussian(15)", "1 gaussian(1e6)", "1 spherical(1e9)", "1 exponential(1e-3)", "1 nugget", "1 spherical(inf, 5)"],
)
@pytest.mark.parametrize("values", [SCORES["v"], np.full(30, 0.7)], ids=["rough", "equal"])
def test_hard_cases_give_sound_values_or_ask_for_a_nugget(method, model, values):
    twice = points_of(np.tile(SCORES.points, (2, 1)), np.tile(values, 2))
    try:
        stack = flat(method(GRID, model, data=twice, normal_score=False, seed=1))
        refusal = ""
    except gw.InputError as error:
        stack = np.zeros(1)
        refusal = str(error)
    assert not refusal or "nugget" in refusal
    assert not refusal or "1e-3" not in model
    assert np.abs(stack).max() < (1e5 if method in (gw.hsim, gw.db2sim) else 20)


@given(
    st.tuples(*[st.integers(1, 24)] * 3),
    st.sampled_from([name for name in METHODS if "wsim" in name]),
    st.floats(0.3, 300),
)
def test_grids_of_any_size(shape, name, reach):
    model = gw.Variogram(gw.Exponential(1, (reach, reach / 2, reach / 5), (25, 10)))
    stack = flat(
        METHODS[name](gw.grid(shape), model, data=points_of([(0.5, 0.5, 0.5)], [1.5]), normal_score=False, seed=1)
    )
    assert stack[0, 0] == 1.5
    assert np.abs(stack).max() < 8


def test_a_mean_and_a_sill_set_the_units():
    stack = flat(gw.dwsim(gw.grid((200, 200)), "4 nugget + 5 spherical(3)", mean=1e6, seed=1, dtype="float64"))
    assert (stack.mean(), stack.var()) == (pytest.approx(1e6, abs=0.1), pytest.approx(9, rel=0.05))


def test_a_table_gives_an_unconditional_run_its_histogram():
    table = gw.NormalScore(np.arange(1000.0) ** 2)
    stack = flat(gw.dwsim(gw.grid((200, 200)), "1 spherical(3)", normal_score=table, seed=1))
    assert np.sqrt(np.quantile(stack, [0.1, 0.5, 0.9])) == pytest.approx([100, 500, 900], abs=15)


def test_values_at_a_detection_limit_keep_their_share():
    grid = gw.grid((120, 120))
    data = sampled(MODEL, grid, 400)[1]
    data["v"] = np.maximum(data["v"], 0)
    stack = flat(gw.dwsim(grid, MODEL, data=data, n_realisations=5, seed=1))
    assert np.mean(stack == 0) == pytest.approx(np.mean(data["v"] == 0), abs=0.04)


def test_tails_reach_past_the_data_and_up_to_their_limits():
    stack = flat(
        gw.dwsim(
            GRID, MODEL, data=GRADES, lower_tail="linear 0", upper_tail=("hyperbolic", 40, 1), n_realisations=30, seed=1
        )
    )
    assert 0 <= stack.min() < GRADES["cu"].min()
    assert stack.max() == 40


def test_the_record_repeats_the_run(tmp_path):
    first = gw.pwsim(GRID, MODEL, data=GRADES, decluster=True, upper_tail="power 50 2")
    gw.write(tmp_path / "a.vti", first)
    record = gw.record(gw.read(tmp_path / "a.vti"))
    options = {name: value for name, value in record["options"].items() if name not in ("table", "mask")}
    assert np.array_equal(flat(gw.pwsim(GRID, data=GRADES, seed=record["seed"], **options)), flat(first))


def test_auto_fits_the_scores_and_reports_the_model(caplog):
    grid = gw.grid((120, 120))
    data = sampled(gw.Variogram(gw.Spherical(0.8, 25), nugget=0.2), grid, 700)[1]
    data["v"] = np.exp(data["v"])
    with caplog.at_level(logging.WARNING, "geowave"):
        text = gw.record(gw.dwsim(grid, "auto", data=data, seed=1))["options"]["variogram"]
    assert text in caplog.text
    model = gw.filters.DwsimFilter(variogram=text).GetVariogram()
    assert model([(1, 0, 0), (0, 10, 0), (60, 0, 0)]) == pytest.approx([0.25, 0.65, 1], abs=0.13)


def test_a_sill_that_is_not_that_of_scores_is_pointed_out():
    with pytest.warns(gw.DataWarning, match="sill is 25"):
        gw.dwsim(GRID, "25 spherical(10)", data=GRADES)


def test_fftsim_warns_when_the_torus_cannot_hold_the_model():
    with pytest.warns(gw.DataWarning, match="fftsim misses"):
        gw.fftsim(gw.grid((30, 30, 30)), "1 gaussian(3000)")


def test_sgsim_keeps_to_its_search():
    stack = gw.realisations(
        gw.sgsim(GRID, "1 exponential(30)", search=(20, 0.5), search_angles=90, n_realisations=30, seed=1)
    )
    along, across = (np.mean(np.diff(stack, axis=axis) ** 2) / 2 for axis in (1, 2))
    assert (along, across) == (pytest.approx(0.1, abs=0.03), pytest.approx(1, abs=0.15))


def test_ordinary_kriging_in_sgsim_follows_the_local_mean():
    high = points_of(SCORES.points, np.full(30, 3.0))
    simple, ordinary = (
        flat(
            gw.sgsim(
                GRID,
                "0.5 nugget + 0.5 spherical(3)",
                data=high,
                normal_score=False,
                kind=kind,
                search=40,
                per_octant=4,
                n_realisations=5,
                seed=1,
            )
        ).mean()
        for kind in ("simple", "ordinary")
    )
    assert simple < 1 < 2.5 < ordinary


UNEVEN = pv.RectilinearGrid([0.0, 1, 3, 7], [0.0, 1, 2], [0.0, 1])


@pytest.mark.parametrize(
    ("method", "grid", "options", "words"),
    [
        (gw.dwsim, GRID, {"variogram": "1 power(1.5)"}, "power structure has no sill"),
        (gw.dwsim, GRID, {"variogram": "auto"}, "there are none"),
        (gw.dwsim, GRID, {"variogram": None}, "variogram must be"),
        (gw.dwsim, GRID, {"variogram": "auto", "data": GRADES.extract_points(range(5))}, "at least 10 data"),
        (gw.dwsim, GRID, {"data": points_of(SCORES.points, np.ones(30))}, "are all 1"),
        (gw.dwsim, GRID, {"data": points_of(SCORES.points[:2], ["a", "b"])}, "holds text"),
        (gw.dwsim, GRID, {"normal_score": True}, "needs data"),
        (gw.dwsim, GRID, {"data": GRADES, "mean": 3}, "mean of 0"),
        (gw.dwsim, GRID, {"data": GRADES, "normal_score": False, "decluster": True}, "decluster shapes"),
        (gw.dwsim, GRID, {"data": GRADES, "upper_tail": "linear 1"}, "must enclose"),
        (gw.dwsim, GRID, {"variant": "published"}, "cannot run without"),
        (gw.dwsim, GRID, {"mean": 1e39}, "float32 cannot hold"),
        (gw.dwsim, UNEVEN, {}, "cells of one size"),
        (gw.dwsim, gw.grid((10_000,) * 3), {}, "GB of memory"),
        (gw.pwsim, gw.grid((300, 300)), {"scale": 1}, "scale=1 leaves 150 x 150"),
        (gw.pwsim, gw.grid((300, 300)), {"scale": 1, "variant": "published"}, "scale=1 leaves 150 x 150"),
        (gw.hsim, GRID, {}, "cannot run without"),
        (gw.db2sim, gw.grid((33, 26, 2)), {"data": GRADES}, "for a section"),
        (gw.lusim, gw.grid((200, 200)), {}, "at most 20,000"),
        (gw.sgsim, GRID, {"search_angles": 30}, "without the radii"),
    ],
)
def test_refusals(method, grid, options, words):
    with pytest.raises(gw.InputError, match=words):
        method(grid, **{"variogram": MODEL, **options})


def test_evenly_spaced_grids_of_other_types_give_the_same_values():
    image = gw.grid((30, 25), spacing=(2, 3))
    others = image.cast_to_rectilinear_grid(), image.cast_to_structured_grid()
    for grid in others:
        assert np.allclose(flat(gw.dwsim(grid, MODEL, seed=1)), flat(gw.dwsim(image, MODEL, seed=1)), atol=1e-4)


@pytest.mark.parametrize("name", [*NAMES, "krige"])
def test_the_vtk_filter_gives_the_arrays_of_the_function(name):
    options = {"variogram": MODEL} | ({} if name == "krige" else {"seed": 3})
    algorithm = getattr(gw.filters, f"{name.capitalize()}Filter")(**options)
    algorithm.SetInputDataObject(0, GRID)
    algorithm.SetInputDataObject(1, GRADES)
    algorithm.Update()
    expected = getattr(GRID.geowave, name)(data=GRADES, **options)
    assert np.array_equal(
        pv.wrap(algorithm.GetOutputDataObject(0))[expected.active_scalars_name], expected.active_scalars
    )


@pytest.mark.parametrize("method", [gw.dwsim, gw.sgsim])
def test_rock_codes_given_to_a_grade_simulator_warn(method):
    grid = gw.grid((30, 1))
    points = grid.cell_centers().points
    codes = np.arange(30) // 10
    with pytest.warns(gw.DataWarning, match=r"rock codes \(0, 1, 2\).*use pgsim"):
        method(grid, "1 spherical(5)", data=points_of(points, codes))
    method(grid, "1 spherical(5)", data=points_of(points, np.arange(30)))  # whole numbers, as ppm are
    with pytest.raises(gw.InputError, match="use pgsim"):
        method(grid, "1 spherical(5)", data=points_of(points[:2], ["sand", "clay"]))
