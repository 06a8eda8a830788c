"""Whole studies in ParaView, from drillholes or an image to models and reports."""

import numpy as np
import pytest
import pyvista as pv
from support import LONG, cell_lists

import geowave_plugin as gw

pytestmark = LONG  # each test starts ParaView


def test_from_drillholes_to_rock_types(pvpython, tmp_path):
    folder = gw.datasets.drillhole_tables(tmp_path)
    pv.Box((500_100, 500_800, 3_600_100, 3_600_800, 900, 1400)).triangulate().save(folder / "pit.stl")
    found = pvpython("""
logs = GeoWaveDrillholes(Collars="collar.csv", Intervals="lithology.csv", Surveys="survey.csv")
holes = GeoWaveRecode(Input=logs, Groups="Cover: overburden | Old: volcanic", Others="Young", Name="rock")
grid, pit = GeoWaveGridAround(Input=holes, Spacing=[60, 60, 30], Azimuth="10"), OpenDataFile("pit.stl")
found["flagged"] = cells(GeoWaveFlag(Input=grid, Solids=[pit], Rocks="ore"))
blocks = GeoWaveDomain(Input=grid, Below=holes, Inside=[pit], Near=holes, Within="100")
found["model"] = cells(GeoWavePgsim(Input=blocks, HardData=holes, Mask="domain", Seed=1))
""")
    logs = gw.read_drillholes(*(folder / f"{name}.csv" for name in ("collar", "lithology", "survey")))
    holes = gw.recode(logs, "Cover: overburden | Old: volcanic", others="Young", name="rock")
    grid = gw.grid_around(holes, (60, 60, 30), azimuth=10)
    mask = gw.domain(grid, below=holes, inside=folder / "pit.stl", near=holes, within=100)
    with pytest.warns(gw.DataWarning, match="outside the mask"):
        model = gw.pgsim(grid, data=holes, mask=mask, seed=1)
    assert found.flagged == cell_lists(gw.flag(grid, folder / "pit.stl"))
    assert found.model["domain"] == mask.tolist()
    assert np.mean(found.model["rock_0000"] == model["rock_0000"]) > 0.99
    assert [line for line in found.messages if "ERR" in line] == []


def test_from_assays_to_a_statement(pvpython, tmp_path):
    folder = gw.datasets.drillhole_tables(tmp_path)
    found = pvpython("""
logs = GeoWaveDrillholes(Collars="collar.csv", Intervals="assay.csv", SecondIntervals="lithology.csv",
    Surveys="survey.csv")
holes = GeoWaveCap(Input=GeoWaveComposite(Input=logs, Length="50", By="hole"), Limit="Cu_pct=0.9")
grades = GeoWaveDwsim(Input=GeoWaveGridAround(Input=holes, Spacing=[100, 100, 50]), HardData=holes, Seed=1,
    DataScalars="Cu_pct", OtherScalars="Mo_pct", Variogram="1 spherical(600)", Realisations=10)
units = GeoWaveClassify(Input=GeoWaveReblock(Input=grades, Spacing="200 200 100", Density="2.7"), Production="5e7")
found["units"] = cells(units)
tables = (GeoWaveStatement(Input=units, HardData=holes, Cutoffs=[0.1, 0.2], Report="report.html"),
    GeoWaveSwath(Input=grades, HardData=holes), GeoWaveContacts(Input=logs, Scalars="Cu_pct", By="rock class"))
found["rows"] = [servermanager.Fetch(each).GetNumberOfRows() for each in tables]
""")
    with pytest.warns(gw.DataWarning, match="detection limit|gaps"):
        logs = gw.read_drillholes(
            folder / "collar.csv", [folder / "assay.csv", folder / "lithology.csv"], folder / "survey.csv"
        )
    holes = gw.cap(gw.composite(logs, 50, by="hole"), {"Cu_pct": 0.9})
    run = {"data": holes, "data_scalars": ["Cu_pct", "Mo_pct"], "n_realisations": 10, "seed": 1}
    units = gw.reblock(gw.dwsim(gw.grid_around(holes, (100, 100, 50)), "1 spherical(600)", **run), (200, 200, 100))
    assert [line for line in found.messages if "ERR" in line] == []
    assert found.units["Mo_pct_0003"] == pytest.approx(units["Mo_pct_0003"].tolist(), rel=0.02)
    assert (found.rows[0], min(found.rows)) == (3, 3)
    assert "By class" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_libraries_sections_and_reports(pvpython, tmp_path, analogue):
    found = pvpython("""
GeoWaveLearnPatterns(Input=GeoWaveChannels(Shape=[120, 100, 1]), Library="patterns.npz").UpdatePipeline()
grid = GeoWaveGrid(Shape=[30, 20, 1])
model = GeoWaveWavesim(Input=grid, TrainingImage=GeoWavePatterns(Library="patterns.npz"), Seed=1, Realisations=2)
found["same"] = cells(model) == cells(small(Seed=1, Realisations=2))
table = servermanager.Fetch(GeoWaveValidate(Input=model, TrainingImage=model.TrainingImage, Report="report.html"))
found["measure"] = table.GetValue(0, 0).ToString()
case = GeoWaveOlympicDamAnalogue()
section = GeoWaveSection(Input=OutputPort(case, 3), HardData=OutputPort(case, 2), Section="x", Corridor="40")
found["blocks"] = len(cells(section)["lithology"])
found["holes"] = section.GetClientSideObject().GetOutputDataObject(1).GetNumberOfCells()
""")
    assert (found.same, found.measure, found.blocks, found.holes > 0) == (True, "mae", 1600, True)
    assert "verdict" in (tmp_path / "report.html").read_text(encoding="utf-8")
