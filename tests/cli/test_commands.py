import os
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.image import imread
from support import GEOWAVE, LONG, require

import geowave_plugin as gw
from geowave_plugin.cli.main import main
from geowave_plugin.core.categories import colours_of

NO_OPENGL = {key: value for key, value in os.environ.items() if key != "DISPLAY"}
NO_OPENGL["VTK_DEFAULT_OPENGL_WINDOW"] = "vtkXOpenGLRenderWindow"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only X11 can be taken away")


def rocks_in(picture):
    pixels = np.rint(255 * imread(picture)[..., :3])
    return sum((pixels == list(bytes.fromhex(colour[1:]))).all(axis=2).sum() > 1000 for colour in colours_of(range(4)))


@on_linux
def test_the_demo_saves_a_model_and_a_picture_without_opengl(tmp_path, deposit):
    done = subprocess.run(
        [*GEOWAVE, "demo", "--n-realisations", "2"], cwd=tmp_path, env=NO_OPENGL, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert "synthetic analogue" in done.stdout
    assert f"{np.mean(gw.realisations(deposit)[:2] == 3):.1%}" in next(
        line for line in done.stdout.splitlines() if "core" in line
    )
    np.testing.assert_array_equal(
        gw.realisations(gw.read(tmp_path / "geowave-demo/model.vti")), gw.realisations(deposit)[:2]
    )
    assert rocks_in(tmp_path / "geowave-demo/sections.png") == 4


@LONG
@on_linux
def test_the_demo_opens_a_window_where_it_can(tmp_path, screen):
    require("xdotool")
    with subprocess.Popen([*GEOWAVE, "demo", "--n-realisations", "1"], cwd=tmp_path, stdout=subprocess.DEVNULL) as demo:
        try:
            subprocess.run(
                ["xdotool", "search", "--sync", "--onlyvisible", "--name", "GeoWave"], check=True, timeout=200
            )
        finally:
            demo.kill()
    assert rocks_in(tmp_path / "geowave-demo/sections.png") == 4


@on_linux
def test_viewing_without_opengl_says_what_is_missing(tmp_path, channels):
    gw.write(tmp_path / "a.vti", channels)
    done = subprocess.run([*GEOWAVE, "view", tmp_path / "a.vti"], env=NO_OPENGL, capture_output=True, text=True)
    assert done.returncode == 2
    assert done.stderr.startswith("geowave: Viewing needs OpenGL")


def test_view_saves_a_picture(tmp_path, screen, analogue, deposit, monkeypatch):
    monkeypatch.chdir(tmp_path)
    gw.write("model.gslib", deposit)
    gw.write("holes.dat", analogue.holes)
    assert main(["view", "model.gslib", "--data", "holes.dat", "--side-by-side", "2", "--screenshot", "a.png"]) == 0
    assert rocks_in("a.png") == 4


def test_bad_input_is_one_line(capsys):
    assert main(["view", "absent.vti"]) == 2
    assert capsys.readouterr().err == "geowave: There is no file absent.vti.\n"
