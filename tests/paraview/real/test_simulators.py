"""The simulators in ParaView give the arrays that the functions give."""

import numpy as np
import pytest
from support import LONG, ROOT, cell_lists, image_of, points_of, smooth

import geowave_plugin as gw
from geowave_plugin.gaussian.registry import SIMULATORS
from geowave_plugin.paraview.proxies import algorithms

pytestmark = LONG  # each test starts ParaView


def test_a_seed_gives_the_arrays_of_the_function(pvpython, analogue):
    manual = (ROOT / "docs" / "paraview.md").read_text(encoding="utf-8").split("```python\n")[1].partition("```")[0]
    found = pvpython(f"""{manual}
found["arrays"] = cells(model)
found["names"] = [name for name in dir() if name.startswith("GeoWave")]
""")
    assert found.arrays == cell_lists(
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
    assert found.zones == cell_lists(gw.wavesim(grid, images, zones="zone", scalars="rock", seed=1, **controls))
    assert found.one == cell_lists(gw.wavesim(grid, images[0], scalars="rock", seed=1, **controls))
    del controls["proportions"]
    assert found.other == cell_lists(gw.wavesim(grid, images[1], scalars="rock", seed=1, **controls))
    assert found.messages == []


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
    declustered, fitted = found.messages
    assert "move the mean of 'cu'" in declustered
    assert "Fitted to the normal scores" in fitted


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
    assert found.arrays == cell_lists(gw.summarise(result, cutoffs=(0, 0.5), quantiles=0.25))
    assert sorted(found.choices) == ["(automatic)", "cu", "hole"]


def test_a_small_target_does_not_crop_the_image(pvpython, tmp_path):
    found = pvpython("""
found["arrays"] = cells(GeoWaveWavesim(Input=GeoWaveGrid(Shape=[5, 5, 5]), TrainingImage=Wavelet(), Seed=1))
SaveData("whole.vti", Wavelet())
""")
    assert found.arrays == cell_lists(gw.wavesim(gw.grid((5, 5, 5)), gw.read(tmp_path / "whole.vti"), seed=1))


def test_a_table_conditions_and_disconnecting_it_takes_effect(pvpython, tmp_path, library):
    (tmp_path / "wells.csv").write_text("x,y,facies\n3.5,3.5,channel sand\n9.5,9.5,shale\n20.5,15.5,channel sand\n")
    found = pvpython("""
model = small(Seed=1, HardData=CSVReader(FileName=["wells.csv"]), DataScalars="facies")
found["held"] = cells(model)
model.HardData = None
found["free"] = cells(model)
""")
    grid = gw.grid((30, 20))
    assert found.held == cell_lists(gw.wavesim(grid, library, data=gw.read(tmp_path / "wells.csv"), seed=1))
    assert found.held != found.free == cell_lists(gw.wavesim(grid, library, seed=1))
