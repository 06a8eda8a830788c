"""Files, stores and saved states in ParaView."""

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from support import LONG, smooth

import geowave_plugin as gw

pytestmark = LONG  # each test starts ParaView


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
