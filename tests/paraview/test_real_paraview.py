"""The plugin in ParaView itself. pvpython exits with 0 after a filter fails, so these assert on outputs."""

import json
import os
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import pyvista as pv
from matplotlib.image import imread
from PIL import Image
from support import GEOWAVE, LONG, ROOT, image_of, points_of, require, smooth

import geowave_plugin as gw
from geowave_plugin.core.categories import colours_of
from geowave_plugin.gaussian.registry import SIMULATORS
from geowave_plugin.paraview.launcher.prepare import environment_for
from geowave_plugin.paraview.proxies import algorithms

PREAMBLE = """
import json
from paraview.simple import *
from vtkmodules.util.numpy_support import vtk_to_numpy
found = {}
def cells(proxy, time=None):
    proxy.UpdatePipeline(time)
    fields = proxy.GetClientSideObject().GetOutputDataObject(0).GetCellData()
    arrays = map(fields.GetArray, range(fields.GetNumberOfArrays()))
    return {array.GetName(): vtk_to_numpy(array).tolist() for array in arrays}
def small(**options):
    image = GeoWaveChannels(Shape=[120, 100, 1])
    return GeoWaveWavesim(Input=GeoWaveGrid(Shape=[30, 20, 1]), TrainingImage=image, **options)
"""
pytestmark = LONG  # each test starts ParaView


@pytest.fixture(scope="module")
def plugin(screen, tmp_path_factory):
    require("pvpython")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GEOWAVE_HOME", os.environ.get("GEOWAVE_HOME") or str(tmp_path_factory.mktemp("my cache")))
        done = subprocess.run([*GEOWAVE, "paraview", "--prepare"], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        yield Path(done.stdout.strip())


@pytest.fixture
def pvpython(plugin, tmp_path):
    def run(code, command=(*GEOWAVE, "pvpython"), env=None):
        (tmp_path / "script.py").write_text(
            f"{PREAMBLE}{code}\nwith open('found.json', 'w') as file: json.dump(found, file)"
        )
        done = subprocess.run(
            [*command, "script.py"], cwd=tmp_path, env=env, capture_output=True, text=True, timeout=280
        )
        assert done.returncode == 0, done.stderr
        messages = [line for line in (done.stdout + done.stderr).splitlines() if line.strip()]
        return SimpleNamespace(**json.loads((tmp_path / "found.json").read_text()), messages=messages)

    return run


def lists(result):
    return {name: values.tolist() for name, values in result.cell_data.items()}


def test_a_seed_gives_the_arrays_of_the_function(pvpython, analogue):
    manual = (ROOT / "docs" / "paraview.md").read_text(encoding="utf-8").split("```python\n")[1].partition("```")[0]
    found = pvpython(f"""{manual}
found["arrays"] = cells(model)
found["names"] = [name for name in dir() if name.startswith("GeoWave")]
""")
    assert found.arrays == lists(
        gw.wavesim(analogue.grid, analogue.training, data=analogue.holes, n_realisations=3, seed=1)
    )
    assert (found.names, found.messages) == (sorted(algorithms()), [])


def test_controls_and_grades_agree_too(pvpython, tmp_path):
    case = gw.datasets.olympic_dam_analogue(copper=True, geophysics=True)
    x = np.arange(2400) % 60
    grid = gw.grid((60, 40))
    images = [image_of(1 * (smooth((70, 70), width) > 0)) for width in (2, 3, 4)]
    grid["zone"] = x // 20
    grid["turn"] = x - 30.0
    grid["p"] = x / 59
    for name, each in {"grid": grid, **dict(enumerate(images))}.items():
        each["cu"] = smooth((each.n_cells,))
        gw.write(tmp_path / f"{name}.vti", each)
    found = pvpython("""
case = GeoWaveOlympicDamAnalogue(Copper=1, Geophysics=1)
grid, image, holes = (OutputPort(case, port) for port in range(3))
rocks = GeoWaveWavesim(
    Input=grid, TrainingImage=image, HardData=holes, Seed=1, Auxiliary="inverted_density")
found["dipping"] = cells(GeoWaveWavesim(
    Input=grid, TrainingImage=image, Scalars="lithology", Seed=1, Rotation="20, -30"))
found["grades"] = cells(GeoWaveGradesByRock(
    Input=rocks, HardData=holes, Seed=1, Variogram="1 spherical(150)", Histograms="granite=0"))
first, *others = (OpenDataFile(f"{name}.vti") for name in range(3))
model = GeoWaveWavesim(
    Input=OpenDataFile("grid.vti"), TrainingImage=first, ZoneImages=others, Zones="zone", Scalars="rock", Joint="cu",
    Rotation="turn", Stretch="1.2", Soft="1=p", Proportions="0=0.45, 1=0.55", Seed=1)
found["zones"] = cells(model)
model.ZoneImages, model.Zones = [], "(none)"
found["one"] = cells(model)
model.AlternativeImages, model.ImageWeights, model.Proportions = others, "0, 1, 0", "drawn"
found["other"] = cells(model)
""")
    rocks = gw.wavesim(case.grid, case.training, data=case.holes, seed=1, auxiliary="inverted_density")
    grades = gw.grades_by_rock(rocks, "1 spherical(150)", data=case.holes, seed=1, histograms={0: 0})
    dipping = gw.wavesim(case.grid, case.training, scalars="lithology", seed=1, rotation=(20, -30))
    assert found.dipping["lithology_0000"] == dipping["lithology_0000"].tolist()
    assert found.grades["lithology_0000"] == rocks["lithology_0000"].tolist()
    assert found.grades["cu_0000"] == pytest.approx(grades["cu_0000"].tolist(), rel=1e-3, abs=1e-4)
    controls = {"joint": "cu", "rotation": "turn", "stretch": 1.2, "soft": {1: "p"}, "proportions": {0: 0.45, 1: 0.55}}
    assert found.zones == lists(gw.wavesim(grid, images, zones="zone", scalars="rock", seed=1, **controls))
    assert found.one == lists(gw.wavesim(grid, images[0], scalars="rock", seed=1, **controls))
    del controls["proportions"]
    assert found.other == lists(gw.wavesim(grid, images[1], scalars="rock", seed=1, **controls))
    assert found.messages == []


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
    assert found.flagged == lists(gw.flag(grid, folder / "pit.stl"))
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


def test_a_store_is_written_opened_stepped_through_and_summarised(pvpython, tmp_path, channels):
    bent = gw.grid((12, 9, 2)).cast_to_structured_grid().rotate_x(20)
    lazy = gw.tbsim(bent, "1 spherical(5)", n_realisations=3, seed=1, store=tmp_path / "bent.zarr")
    found = pvpython("""
found["first"] = cells(small(Realisations=3, Seed=2, Store="new.zarr"))
store = GeoWaveStore(Store="bent.zarr")
steps = GeoWaveRealisations(Input=store)
found["steps"], found["last"] = list(steps.TimestepValues), cells(steps, 2)
found["summary"] = cells(GeoWaveSummarise(Input=store))
found["bounds"] = store.GetDataInformation().GetBounds()
""")
    expected = gw.wavesim(gw.grid((30, 20)), channels, n_realisations=3, seed=2)
    assert found.first == {"facies_0000": expected["facies_0000"].tolist()}
    resumed = gw.wavesim(gw.grid((30, 20)), channels, n_realisations=3, store=tmp_path / "new.zarr")
    assert np.array_equal(gw.realisations(resumed), gw.realisations(expected))
    assert (found.steps, found.messages, found.bounds) == ([0, 1, 2], [], pytest.approx(list(bent.bounds)))
    assert found.last == {"value": gw.realisation(lazy, 2).ravel(order="F").tolist()}
    assert found.summary["value_mean"] == pytest.approx(gw.summarise(lazy)["value_mean"].tolist())


def test_the_gaussian_filters_agree_with_the_functions_to_rounding(pvpython, tmp_path):
    model = "0.1 nugget + 0.9 spherical(20, 8; 30)"
    at = np.random.default_rng(0).uniform(0, (50, 40, 0), (80, 3))
    samples = points_of(at, np.exp(smooth((50, 40))[tuple(at[:, :2].astype(int).T)]), "cu")
    gw.write(tmp_path / "samples.vtp", samples)
    found = pvpython(f"""
grid, samples = GeoWaveGrid(Shape=[50, 40, 1]), OpenDataFile("samples.vtp")
for name in {list(SIMULATORS)}:
    method = globals()["GeoWave" + name.capitalize()]
    found[name] = cells(method(Input=grid, HardData=samples, Variogram="{model}", Seed=1, UpperTail="linear 50"))
found["krige"] = cells(GeoWaveKrige(Input=grid, HardData=samples, Variogram="{model}", Kind="simple", Mean="1.5"))
found["auto"] = cells(GeoWaveDwsim(Input=grid, HardData=GeoWaveDecluster(Input=samples), DataScalars="cu", Seed=1))
found["surface"] = cells(GeoWaveVariogramSurface(Input=GeoWaveNormalScores(Input=samples), Lag="3"))
curves = GeoWaveExperimentalVariogram(Input=samples, Directions="0; 90", Lags=4, Variogram="{model}")
found["columns"] = servermanager.Fetch(curves).GetNumberOfColumns()
""")
    grid = gw.grid((50, 40))
    for name in SIMULATORS:
        expected = getattr(gw, name)(grid, model, data=samples, seed=1, upper_tail="linear 50")
        assert getattr(found, name)["cu_0000"] == pytest.approx(expected["cu_0000"].tolist(), rel=1e-3), name
    kriged = gw.krige(grid, model, data=samples, kind="simple", mean=1.5)
    assert found.krige["cu_estimate"] == pytest.approx(kriged["cu_estimate"].tolist(), rel=1e-5)
    assert (len(found.auto["cu_0000"]), len(found.surface["gamma"]), found.columns) == (2000, 31**2, 7)
    assert ["Fitted to the normal scores" in message for message in found.messages] == [True]


def test_drillholes_blocks_and_pictures_go_in_and_every_format_comes_out(pvpython, tmp_path):
    (tmp_path / "c.csv").write_text("hole,x,y,z,azimuth,dip\na,1,5,1,90,0\n")
    (tmp_path / "b.csv").write_text("x,y,z,v\n" + "".join(f"{k % 9 + 0.5},{k // 9 + 0.5},1,0\n" for k in range(70)))
    pd.DataFrame({"hole": "a", "from": [0, 3], "to": [3, 6], "rock": [0, 200]}).to_excel(
        tmp_path / "i.xlsx", index=False
    )
    Image.fromarray(np.uint8(smooth((50, 40)) > 0) * np.uint8(200)).save(tmp_path / "image.png")
    found = pvpython("""
grid, image = GeoWaveReader(FileName="b.csv", Grid=1), GeoWaveReader(FileName="image.png")
holes = GeoWaveDrillholes(Collars="c.csv", Intervals="i.xlsx")
model = GeoWaveWavesim(Input=grid, TrainingImage=image, HardData=holes, Seed=1)
for ending in ("csv", "grdecl", "omf"):
    GeoWaveWriter(Input=model, FileName="out." + ending).UpdatePipeline()
""")
    grid = gw.read(tmp_path / "b.csv", grid=True)
    holes = gw.read_drillholes(tmp_path / "c.csv", tmp_path / "i.xlsx")
    expected = gw.wavesim(grid, gw.read(tmp_path / "image.png"), data=holes, seed=1)["value_0000"]
    assert (found.messages, expected[46:52].tolist()) == ([], [0, 0, 0, 200, 200, 200])
    for ending in ("csv", "grdecl", "omf"):
        written = gw.read(tmp_path / f"out.{ending}", grid=True)["value_0000"]
        np.testing.assert_array_equal(written, [*expected[:70], np.nan, np.nan])


def test_values_options_and_array_choices_agree_too(pvpython, tmp_path, variant):
    image = image_of(smooth((50, 40)), "cu")
    holes = points_of([(3, 3, 0), (9, 5, 0)], [1, 2], "hole")
    image.point_data["decoy"] = np.zeros(image.n_points)
    holes["cu"] = [0.5, -1.5]
    gw.write(tmp_path / "image.vti", image)
    gw.write(tmp_path / "holes.vtp", holes)
    found = pvpython(f"""
image, holes = OpenDataFile("image.vti"), OpenDataFile("holes.vtp")
image.UpdatePipeline(); holes.UpdatePipeline()
model = GeoWaveWavesim(Input=GeoWaveGrid(Shape=[30, 20, 1]), TrainingImage=image, HardData=holes, Seed=0,
    Realisations=2, Variant="{variant}", Template=[7, 5, 1], Wavelet="db3", Classes=30, Weights=[2, 0, 0],
    Name="grade", Categorical="No")
found["arrays"] = cells(GeoWaveSummarise(Input=model, Cutoffs=[0, 0.5], Quantiles=[0.25]))
found["choices"] = list(model.GetProperty("DataScalars").Available)
""")
    options = {"template": (7, 5), "wavelet": "db3", "classes": 30, "weights": {"hard": 2}, "name": "grade"}
    result = gw.wavesim(gw.grid((30, 20)), image, data=holes, seed=0, n_realisations=2, variant=variant, **options)
    assert found.arrays == lists(gw.summarise(result, cutoffs=(0, 0.5), quantiles=0.25))
    assert sorted(found.choices) == ["(automatic)", "cu", "hole"]


def test_a_small_target_does_not_crop_the_image(pvpython, tmp_path):
    found = pvpython("""
found["arrays"] = cells(GeoWaveWavesim(Input=GeoWaveGrid(Shape=[5, 5, 5]), TrainingImage=Wavelet(), Seed=1))
SaveData("whole.vti", Wavelet())
""")
    assert found.arrays == lists(gw.wavesim(gw.grid((5, 5, 5)), gw.read(tmp_path / "whole.vti"), seed=1))


def test_a_table_conditions_and_disconnecting_it_takes_effect(pvpython, tmp_path, library):
    (tmp_path / "wells.csv").write_text("x,y,facies\n3.5,3.5,channel sand\n9.5,9.5,shale\n20.5,15.5,channel sand\n")
    found = pvpython("""
model = small(Seed=1, HardData=CSVReader(FileName=["wells.csv"]), DataScalars="facies")
found["held"] = cells(model)
model.HardData = None
found["free"] = cells(model)
""")
    grid = gw.grid((30, 20))
    assert found.held == lists(gw.wavesim(grid, library, data=gw.read(tmp_path / "wells.csv"), seed=1))
    assert found.held != found.free == lists(gw.wavesim(grid, library, seed=1))


def test_a_state_file_round_trips(pvpython):
    saved = pvpython("""
summary = GeoWaveSummarise(registrationName="summary", Input=small(Seed=7, Realisations=2, Template=[7, 7, 1]))
found["arrays"] = cells(summary)
SaveState("study.pvsm")
""")
    loaded = pvpython('LoadState("study.pvsm"); found["arrays"] = cells(FindSource("summary"))')
    assert "facies_0001" in saved.arrays
    assert (loaded.arrays, loaded.messages) == (saved.arrays, [])


def test_a_state_keeps_the_seed_that_was_drawn(pvpython):
    saved = pvpython("""
model = small(registrationName="model")
found["arrays"], found["seed"] = cells(model), model.Seed
SaveState("study.pvsm")
""")
    loaded = pvpython('LoadState("study.pvsm"); found["arrays"] = cells(FindSource("model"))')
    assert (loaded.arrays, saved.seed >= 0) == (saved.arrays, True)


def test_other_peoples_files_keep_their_readers(pvpython, tmp_path):
    for ending in ("png", "tif"):
        Image.fromarray(np.zeros((3, 3), np.uint8)).save(tmp_path / f"a.{ending}")
    (tmp_path / "a.dat").write_text('VARIABLES = "X" "Y"\nZONE I=2, J=1, F=POINT\n0 0\n1 0\n')
    (tmp_path / "b.dat").write_text("2 1 1\n1\nv\n1\n2\n")
    (tmp_path / "a.csv").write_text("x,y\n1,2\n")
    found = pvpython(
        """found["readers"] = [OpenDataFile(n).GetXMLName() for n in "a.png a.tif a.dat a.csv b.dat".split()]"""
    )
    assert [name.startswith("GeoWave") for name in found.readers] == [False, False, False, False, True]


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


def test_bad_input_gives_one_readable_error_and_no_stale_result(pvpython):
    found = pvpython("""
model = small(Seed=1)
steps = GeoWaveRealisations(Input=model)
Show(steps); Render()
model.Wavelet = "db99"
Render()
found["broken"] = [list(cells(each)) for each in (model, steps)]
model.Wavelet = "db3"
found["mended"] = list(cells(steps))
""")
    (message,) = found.messages
    assert message.startswith("GeoWave: wavelet must be an orthogonal wavelet")
    assert (found.broken, found.mended) == ([[], []], ["facies"])


def test_time_steps_through_named_and_coloured_rock_types(pvpython):
    found = pvpython("""
model = small(Seed=1, Realisations=3)
steps = GeoWaveRealisations(Input=model)
found["times"], found["all"], found["last"] = list(steps.TimestepValues), cells(model), cells(steps, 2.0)
table = GetColorTransferFunction("facies")
found["legend"] = [table.InterpretValuesAsCategories, list(table.Annotations)]
found["coloured"] = list(Show(model).ColorArrayName)
model.Realisations = 5
steps.UpdatePipelineInformation()
found["more"] = len(steps.TimestepValues)
""")
    assert (found.times, found.more, found.last) == ([0, 1, 2], 5, {"facies": found.all["facies_0002"]})
    assert (found.coloured, found.messages) == (["CELLS", "facies_0000"], [])
    assert found.legend == [1, ["0", "shale", "1", "channel sand"]]


def test_files_open_and_save(pvpython, tmp_path):
    (tmp_path / "a.sgems").write_text("3 2 1\n1\nrock\n0\n1\n1\n2\n0\n1\n")
    (tmp_path / "b.dat").write_text("no sizes\n1\nv\n1\n2\n3\n4\n")
    found = pvpython("""
SaveData("out.gslib", GeoWaveFromIndicators(Input=GeoWaveIndicators(Input=OpenDataFile("a.sgems"))))
found["sized"] = cells(GeoWaveReader(FileName="b.dat", Shape=[2, 2, 1], Nodata="3"))["v"][:2]
""")
    saved = gw.read(tmp_path / "out.gslib")
    assert (saved["rock"].tolist(), saved["rock_is_2"].tolist()) == ([0, 1, 1, 2, 0, 1], [0, 0, 0, 1, 0, 0])
    assert found.sized == [1, 2]


def test_the_example_draws_the_rock_colours(pvpython, tmp_path):
    assert pvpython((ROOT / "examples" / "paraview_shell.py").read_text()).messages == []
    pixels = imread(tmp_path / "paraview_sections.png")[..., :3].reshape(-1, 3)
    hues = pixels / np.maximum(pixels.max(axis=1, keepdims=True), 0.01)  # lighting changes the brightness
    for colour in colours_of([0, 1, 2, 3]):
        rgb = np.array(list(bytes.fromhex(colour[1:])))
        assert (np.abs(hues - rgb / rgb.max()).max(axis=1) < 0.06).sum() > 1000


@pytest.mark.parametrize(
    ("prepared", "message"),
    [
        (None, "does not find geowave_plugin"),
        ({"python": "3.4"}, "prepared for python 3.4"),
        ({"numpy": "0.9"}, "prepared for numpy 0.9"),
    ],
)
def test_a_plugin_file_that_cannot_work_says_what_to_run(pvpython, plugin, tmp_path, prepared, message):
    shutil.copytree(plugin.parent.parent / "startup", tmp_path / "other" / "startup")
    shutil.copytree(plugin.parent, tmp_path / "other" / "plugin")
    if prepared:
        facts = json.loads((plugin.parent.parent / "prepared.json").read_text())
        (tmp_path / "other" / "prepared.json").write_text(json.dumps(facts | prepared))
    found = pvpython(
        'import sys; found["numba"] = "numba" in sys.modules or "GeoWaveIsNotPrepared" not in dir()',
        ["pvpython"],
        environment_for(tmp_path / "other"),
    )
    (line,) = found.messages
    assert message in line
    assert "geowave paraview --prepare" in line
    assert not found.numba


def test_the_prepared_file_loads_by_hand(pvpython, plugin):
    code = f"""
import inspect; inspect.getargspec = inspect.getfullargspec
LoadPlugin({str(plugin)!r}, ns=globals())
found["arrays"] = list(cells(small()))
"""
    assert pvpython(code, ["pvpython"]).arrays == ["facies_0000"]
