"""The filters in a plain VTK pipeline."""

import numpy as np
import pytest
import pyvista as pv
from support import LONG, image_of, points_of, run_python, smooth
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkFiltersCore import vtkThreshold
from vtkmodules.vtkImagingCore import vtkExtractVOI, vtkRTAnalyticSource

import geowave_plugin as gw
from geowave_plugin.filters import patterns

F = gw.filters
GRID = gw.grid((30, 20), origin=(100, 0), azimuth=0)


@pytest.fixture
def messages():
    before = vtkOutputWindow.GetInstance()
    window = vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(window)
    yield lambda: [line for line in window.GetOutput().splitlines() if line]
    vtkOutputWindow.SetInstance(before)


def fed(algorithm, *inputs):
    for port, source in enumerate(inputs):
        if source.IsA("vtkAlgorithm"):
            algorithm.SetInputConnection(port, source.GetOutputPort())
        else:
            algorithm.SetInputDataObject(port, source)
    return algorithm


def output(algorithm, port=0):
    algorithm.Update()
    return pv.wrap(algorithm.GetOutputDataObject(port)).copy()


def test_controls_take_arrays_and_further_images(channels):
    other = image_of(1 * (smooth((60, 60)) > 0), "facies")
    zone = np.arange(600) % 30 // 15
    wavesim = fed(F.WavesimFilter(zones=zone, rotation=10.0 * zone, seed=1), GRID, channels)
    wavesim.AddInputDataObject(3, other)
    expected = gw.wavesim(GRID, [channels, other], zones=zone, rotation=10.0 * zone, seed=1)
    assert np.array_equal(output(wavesim)["facies_0000"], expected["facies_0000"])
    before = wavesim.GetMTime()
    wavesim.SetRotation(10.0 * zone)
    assert wavesim.GetMTime() == before
    wavesim.SetRotation(20.0 * zone)
    assert not np.array_equal(output(wavesim)["facies_0000"], expected["facies_0000"])


def test_a_pipeline_runs_without_pyvista():
    code = """
import sys
sys.modules["pyvista"] = sys.modules["matplotlib"] = sys.modules["tqdm"] = None
from geowave_plugin import filters
sources = filters.GridSource(shape=(9, 8)), filters.ChannelsSource(shape=(60, 60))
wavesim = filters.WavesimFilter(n_realisations=2)
for port, source in enumerate(sources):
    wavesim.SetInputConnection(port, source.GetOutputPort())
wavesim.Update()
print(wavesim.GetOutputDataObject(0).GetCellData().GetArray("facies_0001").GetNumberOfTuples())
"""
    assert run_python(code) == "72"


@pytest.mark.parametrize("grid", [GRID, GRID.cast_to_rectilinear_grid(), GRID.cast_to_structured_grid()], ids=type)
def test_the_filter_gives_what_the_function_gives(grid, channels, variant):
    table = pv.Table({"x": np.array([105.0, 120]), "y": np.array([3.0, 9]), "facies": np.array([1, 0])})
    options = {"n_realisations": 2, "seed": 4, "variant": variant, "classes": 20}
    made = output(fed(F.WavesimFilter(**options), grid, channels, table))
    assert made == gw.wavesim(grid, channels, data=table, **options)


def test_neither_a_small_target_nor_a_small_request_crops_an_input():
    source = vtkRTAnalyticSource()
    whole = gw.wavesim(gw.grid((6, 6, 6)), output(source), seed=1, classes=9)
    crop = fed(
        vtkExtractVOI(), fed(F.WavesimFilter(seed=1, classes=9), F.GridSource(shape=(6, 6, 6)), vtkRTAnalyticSource())
    )
    crop.SetVOI(0, 2, 0, 6, 0, 6)
    np.testing.assert_array_equal(gw.realisations(output(crop)), gw.realisations(whole)[:, :2])


def test_only_the_image_and_learning_options_cause_learning(monkeypatch):
    lessons = []
    learn = patterns.learn
    monkeypatch.setattr(patterns, "learn", lambda *args: lessons.append(1) or learn(*args))
    image = F.ChannelsSource(shape=(60, 60))
    wavesim = fed(F.WavesimFilter(seed=1), GRID, image)
    seen = [output(wavesim)["facies_0000"]]
    for change, count in (
        (lambda: wavesim.SetSeed(2), 1),
        (lambda: wavesim.SetRealisations(3), 1),
        (lambda: wavesim.SetTemplate(7, 7, 1), 2),
        (lambda: image.SetSeed(5), 3),
    ):
        change()
        seen.append(output(wavesim)["facies_0000"])
        assert len(lessons) == count
    assert len({values.tobytes() for values in seen}) == 4


def test_without_a_seed_a_filter_keeps_its_own(channels):
    wavesim = fed(F.WavesimFilter(), GRID, channels)
    first = output(wavesim)
    wavesim.SetRealisations(2)
    np.testing.assert_array_equal(output(wavesim)["facies_0000"], first["facies_0000"])


def test_progress_rises_and_an_aborted_run_is_not_kept(channels, messages):
    wavesim = fed(F.WavesimFilter(seed=1), GRID, channels)
    shares = []
    abort = [True]

    def watch(caller, _):
        shares.append(caller.GetProgress())
        if abort and shares[-1] > 0.3:
            caller.SetAbortExecute(abort.pop())

    wavesim.AddObserver("ProgressEvent", watch)
    assert output(fed(F.SummariseFilter(), wavesim)).cell_data.keys() == []
    shares.clear()
    assert output(wavesim).cell_data.keys() == ["facies_0000"]
    assert len(shares) > 10
    assert shares == sorted(shares)
    assert (wavesim.error, messages()) == (None, [])


def test_bad_input_gives_one_message_and_no_stale_result(channels, messages):
    wavesim = fed(F.WavesimFilter(), GRID, channels, points_of([(105, 3, 0)], [1]))
    summary = fed(F.SummariseFilter(), wavesim)
    assert "facies_entropy" in output(summary).cell_data
    wavesim.SetInputDataObject(2, points_of([(105, 3, 0)], [7]))
    assert output(summary).cell_data.keys() == output(wavesim).cell_data.keys() == []
    assert messages() == [f"GeoWave: {wavesim.error}"]
    assert "hold 7" in summary.error
    wavesim.RemoveAllInputConnections(2)
    assert "facies_entropy" in output(summary).cell_data
    assert summary.error is None


def test_a_warning_reaches_the_output_window(channels, messages):
    output(fed(F.WavesimFilter(), GRID, channels, points_of([(105, 3, 0), (0, 0, 0)], [1, 1])))
    assert messages() == ["GeoWave: 1 of 2 data were left out: 1 outside the grid."]


def test_options_are_checked_when_they_are_set():
    with pytest.raises(gw.InputError, match="no option 'sead'"):
        F.WavesimFilter(sead=1)
    with pytest.raises(gw.InputError, match="classes must be"):
        F.WavesimFilter().SetClasses(0)


def test_inactive_cells_are_hidden(channels):
    grid = image_of(np.arange(600).reshape(30, 20) < 100, "pit")
    assert output(fed(F.WavesimFilter(mask="pit"), grid, channels)).extract_surface(algorithm=None).bounds[1] == 5


def test_time_steps_through_the_realisations(deposit):
    steps = fed(F.RealisationsFilter(), deposit)
    core = fed(vtkThreshold(), steps)
    core.SetInputArrayToProcess(0, 0, 0, 1, "lithology")
    core.SetLowerThreshold(3)
    for time in (5, 0, 7):
        core.UpdateTimeStep(time)
        assert core.GetOutput().GetNumberOfCells() == (deposit[f"lithology_{time:04d}"] == 3).sum()
    assert gw.category_names(pv.wrap(core.GetOutput()), "lithology") == gw.category_names(deposit)


def test_transforms_and_summaries_match_their_functions(deposit):
    coded = gw.indicators(image_of(smooth((5, 4))), cutoffs=0)
    assert output(fed(F.IndicatorsFilter(cutoffs=0), image_of(smooth((5, 4))))) == coded
    assert output(fed(F.FromIndicatorsFilter(), coded)) == gw.from_indicators(coded)
    assert output(fed(F.SummariseFilter(), deposit)) == gw.summarise(deposit)
    table = output(fed(F.TonnageFilter(density=2.7), deposit))
    for name, column in gw.tonnage(deposit, density=2.7).columns().items():
        np.testing.assert_array_equal(table[name], column)


def test_sources_match_their_functions(analogue):
    assert output(F.GridSource(shape=(4, 3), spacing=5, azimuth=30)) == gw.grid((4, 3), spacing=5, azimuth=30)
    assert output(F.ChannelsSource(seed=3)) == gw.datasets.channels(seed=3)
    source = F.OlympicDamAnalogueSource()
    assert [output(source, port) for port in range(4)] == list(analogue)


def test_the_reader_follows_the_file_and_the_writer_feeds_it(tmp_path, channels, messages):
    reader = F.Reader()
    for name, dataset in (("grid.gslib", channels), ("points.dat", points_of(np.eye(3), [1, 2, 3]))):
        assert fed(F.GslibWriter(file_name=tmp_path / name), dataset).Write()
        reader.SetFileName(tmp_path / name)
        assert output(reader) == gw.read(tmp_path / name)
    reader.SetFileName(tmp_path / "absent.dat")
    assert output(reader).n_points == 0
    assert not fed(F.GslibWriter(file_name=tmp_path / "a.dat"), image_of(np.ones((2, 2)), azimuth=9)).Write()
    assert [message[:27] for message in messages()] == ["GeoWave: There is no file /", "GeoWave: The grid is rotate"]


def test_an_aborted_table_runs_again(deposit):
    tonnage = fed(F.TonnageFilter(), deposit)
    tag = tonnage.AddObserver("ProgressEvent", lambda *_: tonnage.SetAbortExecute(tonnage.GetProgress() < 1))
    tonnage.Update()
    assert "aborted" in tonnage.error
    tonnage.RemoveObserver(tag)
    assert (output(tonnage).n_rows, tonnage.error) == (4, None)


@LONG
@pytest.mark.parametrize("kind", ["image", "rocks", "grades"])
def test_cross_validation_agrees_with_the_function(channels, kind):
    at = np.random.default_rng(0).uniform(0, (30, 20, 0), (60, 3))
    field = smooth((30, 20))[tuple(at[:, :2].astype(int).T)]
    cells = np.unique(at.astype(int), axis=0, return_index=True)[1]
    data = points_of(at[cells], (field if kind == "grades" else 1 * (field > 0))[cells], "facies")
    grid = gw.grid((30, 20))
    run = {"folds": 2, "n_realisations": 2, "seed": 1}
    images = [channels] * (kind == "image")
    table = output(fed(F.CrossValidateFilter(**run), grid, data, *images))
    assert table["ratio"][0] == pytest.approx(
        gw.cross_validate(grid, *images, data=data, **run).numbers["score_ratio"]["model"]
    )


def test_the_section_of_a_turned_grid_lies_in_its_plane():
    grid = image_of(np.arange(60).reshape(5, 4, 3), azimuth=30, origin=(5e5, 7e6, 0))
    blocks = output(fed(F.SectionFilter(section="y", at=1.5), grid))
    assert sorted(blocks["rock"]) == sorted(np.arange(60).reshape(5, 4, 3)[:, 1].ravel())
    assert (blocks.points - grid.origin) @ grid.direction_matrix[:, 1] == pytest.approx(1.5, abs=1e-4)
