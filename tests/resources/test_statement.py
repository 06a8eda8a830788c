"""The resource statement, and the steps that lead to it."""

import shlex

import openpyxl
import pandas as pd
import pytest
import pyvista as pv
from support import DENSITY, LONG, grades_and_rocks

import geowave_plugin as gw
from geowave_plugin.cli.main import main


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
        step(grades_and_rocks())


def test_the_statement_agrees_with_its_steps_and_keeps_names_as_text(tmp_path):
    options = {"name": "cu_pct", "cutoffs": [1, 2]}
    report = gw.statement(grades_and_rocks(), density=DENSITY, spacing=20, production=2e5, **options)
    expected = gw.tonnage(gw.reblock(grades_and_rocks(), 20, density=DENSITY), **options).columns()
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
    reblock.SetInputDataObject(0, grades_and_rocks())
    classify.SetInputConnection(0, reblock.GetOutputPort())
    classify.Update()
    output = pv.wrap(classify.GetOutputDataObject(0))
    expected = gw.classify(gw.reblock(grades_and_rocks(), 20, density=DENSITY), "cu_pct", panel=60)
    assert (output.bounds, output["cu_pct_class"].tolist()) == (expected.bounds, expected["cu_pct_class"].tolist())


@LONG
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
