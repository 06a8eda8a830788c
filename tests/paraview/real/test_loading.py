"""Loading the plugin into ParaView without the launcher."""

import json
import shutil

import pytest
from support import LONG

from geowave_plugin.paraview.launcher.prepare import environment_for

pytestmark = LONG  # each test starts ParaView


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
