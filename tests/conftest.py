import os
import subprocess
import sys
import warnings

import hypothesis
import pytest
from support import require

import geowave_plugin as gw

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _compiled_apart():
    """Have two parallel workers compile different kernels at first. Each then loads the other's from the cache."""
    worker = os.environ.get("PYTEST_XDIST_WORKER")
    if worker == "gw0":
        grid = gw.grid((12, 10))
        image = gw.datasets.channels((40, 40))
        gw.wavesim(grid, image, template=5)
        gw.wavesim(grid, image, template=5, variant="published")
    if worker == "gw1":
        grid = gw.grid((12, 10))
        field = gw.dwsim(grid, "1 spherical(6)", seed=1).cell_centers().extract_points(range(0, 120, 2))
        field["rock"] = (field["value_0000"] > 0).astype(int)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", gw.DataWarning)
            gw.dwsim(grid, "auto", data=field, data_scalars="value_0000")
            gw.pgsim(grid, data=field, data_scalars="rock")


@pytest.fixture(scope="session")
def channels():
    return gw.datasets.channels((120, 100))


@pytest.fixture(scope="session")
def library(channels):
    return gw.learn_patterns(channels)


@pytest.fixture(scope="session")
def analogue():
    return gw.datasets.olympic_dam_analogue()


@pytest.fixture(scope="session")
def deposit(analogue):
    return gw.wavesim(analogue.grid, analogue.training, data=analogue.holes, n_realisations=8, seed=1)


@pytest.fixture(params=["refined", "published"])
def variant(request):
    return request.param


@pytest.fixture(scope="session")
def screen():
    """A virtual screen on Linux, so that real windows can be driven. Elsewhere the desktop serves."""
    if sys.platform != "linux":
        yield
        return
    require("Xvfb")
    # Xlib ends a process whose server goes first, so this one lasts until our end of its input closes, at exit.
    script = "Xvfb -displayfd 1 -screen 0 1600x1000x24 -nolisten tcp -noreset & read _; kill $!"
    server = subprocess.Popen(
        ["sh", "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    )
    os.dup(server.stdin.fileno())
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DISPLAY", f":{int(server.stdout.readline())}")
        yield
