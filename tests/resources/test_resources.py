"""Mining units, classes, swaths and the statement."""

import shlex

import numpy as np
import openpyxl
import pandas as pd
import pytest
import pyvista as pv
from hypothesis import given, strategies as st
from support import ensemble_of

import geowave_plugin as gw
from geowave_plugin.cli.main import main

DENSITY = {"=waste": 2.0, "<b>ore": 4.0}


def deposit(shape=(8, 6, 4), count=10):
    random = np.random.default_rng(0)
    result = ensemble_of(random.lognormal(size=(count, *shape)), "cu_pct", spacing=10, origin=(100, 200, 300))
    result.cell_data.update(ensemble_of(np.arange(count * np.prod(shape)).reshape(count, *shape) % 3 // 2).cell_data)
    for index in range(count):
        result = gw.name_categories(result, dict(enumerate(DENSITY)), f"rock_{index:04d}")
    return result


@given(st.tuples(*[st.integers(1, 5)] * 3))
def test_reblocking_keeps_the_mass_and_the_metal(factors):
    blocks = deposit(count=2)
    before = gw.tonnage(blocks, "cu_pct", density=DENSITY)
    after = gw.tonnage(gw.reblock(blocks, np.multiply(factors, 10), density=DENSITY), "cu_pct")
    for quantity in ("volume", "tonnage", "metal"):
        assert getattr(after, quantity) == pytest.approx(getattr(before, quantity), rel=1e-5)


def test_a_unit_takes_the_commonest_rock_and_the_shares():
    units = gw.reblock(ensemble_of([[[5], [5], [7], [7], [7], [7]]]), (3, 1, 1))
    assert (units["rock_0000"].tolist(), units["rock_share_5"].tolist()) == ([5, 7], pytest.approx([2 / 3, 0]))


def test_a_turned_store_is_reblocked_in_place(tmp_path):
    grid = gw.grid((8, 8, 4), origin=(50, 60, 70), azimuth=30)
    run = {"n_realisations": 3, "seed": 1}
    stored, loaded = (
        gw.reblock(gw.dwsim(grid, "1 spherical(5)", store=store, **run), 2) for store in (tmp_path / "s.zarr", None)
    )
    assert np.array_equal(gw.realisations(stored), gw.realisations(loaded))
    assert stored.bounds == pytest.approx(grid.bounds)


def test_metal_is_in_tonnes_if_the_name_gives_the_unit():
    for name, metal in {"cu_pct": 0.06, "au_gpt": 6e-6, "v": 6}.items():
        assert gw.tonnage(ensemble_of([[[0.5], [2.5]]], name), density=2).metal[0, 0] == pytest.approx(metal)


@pytest.mark.parametrize(("by", "labels"), [("rock", list(DENSITY)), ("bench", ["330", "320", "310", "300"])])
def test_the_groups_of_a_table_add_up_in_each_realisation(by, labels):
    whole, split = (gw.tonnage(deposit(), "cu_pct", density=DENSITY, cutoffs=1, by=grouping) for grouping in (None, by))
    assert split.groups[by][::2] == labels
    assert split.metal[1::2].sum(axis=0) == pytest.approx(whole.metal[1])


def test_classes_follow_the_rule_and_its_numbers():
    """Blocks are independent, so a panel of n has an error of 1.64 / sqrt(n) times their deviation at 90%."""
    deviations = np.repeat([0.3, 0.7, 3.0], 40)[:, None] * np.ones((120, 40))
    result = ensemble_of(np.random.default_rng(0).gamma(deviations**-2, deviations**2, (200, 120, 40)), "cu")

    def classes(**rule):
        return gw.classify(result, panel=10, **rule)["cu_class"].reshape(40, 120)[20, 20::40].tolist()

    assert (classes(), classes(precision=0.07), classes(confidence=0.6)) == ([1, 2, 3], [2, 3, 3], [1, 1, 3])


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda model: gw.reblock(model, 25), "not a whole number"),
        (lambda model: gw.classify(model, "cu_pct"), "production"),
        (lambda model: gw.classify(model, "rock", panel=40), "is for grades"),
        (lambda model: gw.classify(model, "cu_pct", panel=40, confidence=0.95), "at least 20"),
        (lambda model: gw.classify(model, "cu_pct", panel=40, precision=15), "pass 0.15"),
        (lambda model: gw.statement(model, name="cu_pct"), "needs cutoffs"),
        (lambda model: gw.swath(model, name="cu_pct"), "data="),
    ],
)
def test_refusals(step, message):
    with pytest.raises(gw.InputError, match=message):
        step(deposit())


def test_swaths_are_means_of_slices_in_world_coordinates():
    result = ensemble_of([[[1.5, 2.5], [5.5, 6.5]]] * 2, "cu", spacing=10, origin=(100, 0))
    table = gw.swath(result, {"x": [101, 115], "y": [5, 5], "cu": [1.5, 5.5]}, axis="x").tables["Swaths of cu"]
    assert [table[name].tolist() for name in ("position", "P50", "holes")] == [[105, 115], [2, 6], [1.5, 5.5]]


def test_the_statement_agrees_with_its_steps_and_keeps_names_as_text(tmp_path):
    options = {"name": "cu_pct", "cutoffs": [1, 2]}
    report = gw.statement(deposit(), density=DENSITY, spacing=20, production=2e5, **options)
    expected = gw.tonnage(gw.reblock(deposit(), 20, density=DENSITY), **options).columns()
    assert report.tables["Grade and tonnage"]["metal P10"] == pytest.approx(expected["metal P10"])
    for ending in ("html", "xlsx", "csv"):
        report.save(tmp_path / f"r.{ending}")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert ("does not replace it" in page, "<b>ore" in page, "&lt;b&gt;ore" in page) == (True, False, True)
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "r.xlsx")["By rock"] for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=waste"} == {"s"}
    assert pd.read_csv(next(tmp_path.glob("r*rock.csv")))["rock"][0] == "'=waste"


def test_the_filters_agree_with_the_functions():
    reblock = gw.filters.ReblockFilter(spacing=20, density=DENSITY)
    classify = gw.filters.ClassifyFilter(name="cu_pct", panel=60)
    reblock.SetInputDataObject(0, deposit())
    classify.SetInputConnection(0, reblock.GetOutputPort())
    classify.Update()
    output = pv.wrap(classify.GetOutputDataObject(0))
    expected = gw.classify(gw.reblock(deposit(), 20, density=DENSITY), "cu_pct", panel=60)
    assert (output.bounds, output["cu_pct_class"].tolist()) == (expected.bounds, expected["cu_pct_class"].tolist())


@pytest.mark.filterwarnings("default::geowave_plugin.DataWarning")
@pytest.mark.parametrize("source", ["units.vti", "grades.vti --spacing 200 200 100 --density 2.7 --production 5e7"])
def test_from_assays_to_a_statement_in_the_shell(tmp_path, monkeypatch, source):
    monkeypatch.chdir(gw.datasets.drillhole_tables(tmp_path))
    lines = f"""drillholes collar.csv assay.csv survey.csv --join lithology.csv --background 0.001 -o holes.vtp
contacts holes.vtp --scalars Cu_pct --by "rock class" -o contacts.html
composite holes.vtp --length 50 --by hole -o composites.vtp
cap composites.vtp --limit Cu_pct=0.9,Mo_pct=0.05 -o capped.vtp
grid-around capped.vtp --spacing 100 100 50 -o grid.vti
dwsim --grid grid.vti --data capped.vtp --data-scalars Cu_pct,Mo_pct --variogram "1 spherical(600)" -n 10 -o grades.vti
reblock grades.vti --spacing 200 200 100 --density 2.7 -o coarse.vti
classify coarse.vti --production 5e7 -o units.vti
swath grades.vti --data capped.vtp --axis z -o swath.csv
summarise units.vti --cutoffs 0.1 --by class --table classes.csv
statement {source} --data capped.vtp --cutoffs 0.1 0.2 -o report.html -o report.xlsx"""
    assert [main(shlex.split(line)) for line in lines.splitlines()] == [0] * 11
    assert gw.realisations(gw.read("grades.vti"), "Cu_pct").max() <= 0.9
    assert {"By class", "By bench", "Swaths of Mo_pct"} <= set(openpyxl.load_workbook("report.xlsx").sheetnames)
    assert "Mo_pct metal P50" in pd.read_csv("classes.csv")


def test_units_keep_their_mass_through_a_csv_file(tmp_path):
    gw.write(tmp_path / "u.csv", units := gw.reblock(deposit(), 30, density=2.5))
    assert gw.tonnage(gw.read(tmp_path / "u.csv", grid=True), "cu_pct").metal == pytest.approx(
        gw.tonnage(units, "cu_pct").metal
    )


def test_a_panel_of_few_blocks_is_pointed_out():
    with pytest.warns(gw.DataWarning, match="only 2 simulated blocks"):
        gw.classify(deposit(), "cu_pct", panel=20)
