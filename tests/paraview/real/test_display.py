"""What ParaView shows: time steps, colours and errors."""

import numpy as np
from matplotlib.image import imread
from support import LONG, ROOT

from geowave_plugin.core.categories import colours_of

pytestmark = LONG  # each test starts ParaView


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


def test_the_example_draws_the_rock_colours(pvpython, tmp_path):
    assert pvpython((ROOT / "examples" / "paraview_shell.py").read_text()).messages == []
    pixels = imread(tmp_path / "paraview_sections.png")[..., :3].reshape(-1, 3)
    hues = pixels / np.maximum(pixels.max(axis=1, keepdims=True), 0.01)  # lighting changes the brightness
    for colour in colours_of([0, 1, 2, 3]):
        rgb = np.array(list(bytes.fromhex(colour[1:])))
        assert (np.abs(hues - rgb / rgb.max()).max(axis=1) < 0.06).sum() > 1000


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
