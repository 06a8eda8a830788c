"""Running scripts in ParaView itself. pvpython exits with 0 after a filter fails, so the tests assert on outputs."""

import json
import os
import subprocess
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from support import GEOWAVE, require

from geowave_plugin.core.files import atomic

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


@pytest.fixture(scope="session")
def home(tmp_path_factory):
    """The folder that the plugin is prepared in. The workers of a parallel run share it."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    return shared / "my cache"


@pytest.fixture(scope="session")
def plugin(screen, home):
    """The plugin file. The first worker to ask prepares it, and the others wait for the outcome."""
    require("pvpython")
    outcome = home / "outcome.json"
    try:
        home.mkdir()
    except FileExistsError:
        deadline = time.monotonic() + 900
        while not outcome.exists() and time.monotonic() < deadline:
            time.sleep(0.5)
    else:
        environment = os.environ | {"GEOWAVE_HOME": os.environ.get("GEOWAVE_HOME") or str(home)}
        done = subprocess.run([*GEOWAVE, "paraview", "--prepare"], env=environment, capture_output=True, text=True)
        with atomic(outcome) as draft:
            draft.write_text(json.dumps([done.returncode, done.stdout, done.stderr]))
    returncode, stdout, stderr = json.loads(outcome.read_text())
    assert returncode == 0, stderr
    return Path(stdout.strip())


@pytest.fixture
def pvpython(plugin, home, tmp_path, monkeypatch):
    """A function that runs a script in ParaView, and returns what it put in `found` and what it printed."""
    monkeypatch.setenv("GEOWAVE_HOME", os.environ.get("GEOWAVE_HOME") or str(home))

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
