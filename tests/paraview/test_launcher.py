"""Finding and preparing ParaView, with stand-ins for its programs and for pip."""

import json
import sys

import pytest

import geowave_plugin as gw
from geowave_plugin.cli.main import main
from geowave_plugin.paraview.launcher import find, prepare

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins are shell scripts")

RUNTIME = find.Runtime("5.13.1", "3.10", "linux-x86_64", "1.25.2")


def program(path, body=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


def answering(runtime):
    return f"echo 'GEOWAVE {json.dumps(runtime)}'"


@pytest.fixture(autouse=True)
def private(tmp_path, monkeypatch):
    monkeypatch.setenv("GEOWAVE_HOME", str(tmp_path / "my cache"))
    monkeypatch.delenv("GEOWAVE_PARAVIEW", raising=False)


@pytest.mark.parametrize(
    ("gui", "shell"),
    [
        ("ParaView-5.13/bin/paraview", "ParaView-5.13/bin/pvpython"),
        ("ParaView.app/Contents/MacOS/paraview", "ParaView.app/Contents/bin/pvpython"),
        ("ParaView 5.13/bin/paraview.exe", "ParaView 5.13/bin/pvpython.exe"),
    ],
)
def test_each_layout_is_found_from_its_folder_or_a_program(tmp_path, gui, shell):
    programs = {"paraview": program(tmp_path / gui), "pvpython": program(tmp_path / shell)}
    for hint in (tmp_path / gui.split("/")[0], *programs.values()):
        assert {name: find.find_program(name, str(hint)) for name in programs} == programs


def test_the_newest_installation_comes_first(tmp_path, monkeypatch):
    monkeypatch.setenv("PROGRAMFILES", str(tmp_path))
    for version in ("5.9.1", "5.13.0"):
        (tmp_path / f"ParaView {version}").mkdir()
    assert [place.name for place in find.usual_places("win32") if place.parent == tmp_path] == [
        "ParaView 5.13.0",
        "ParaView 5.9.1",
    ]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (None, "There is no pvpython"),
        ("echo 'No module named paraview' >&2; exit 1", "apt install python3-paraview"),
        (answering(RUNTIME._replace(python="3.9")), "has Python 3.9, and GeoWave needs 3.10"),
    ],
)
def test_a_missing_piece_gives_one_message(tmp_path, capsys, body, message):
    if body:
        program(tmp_path / "bin" / "pvpython", body)
    assert main(["pvpython", "--paraview", str(tmp_path), "script.py"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_no_paraview_says_how_to_install_it(monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(find, "usual_places", lambda platform: [])
    with pytest.raises(gw.InputError, match="apt install paraview"):
        find.find_program("paraview", None)


def test_only_what_changed_is_made_again(tmp_path, monkeypatch):
    package = tmp_path / "source" / "geowave_plugin"
    installs = []
    for name in ("paraview/plugin/GeoWave.py", "__init__.py"):
        program(package / name)
    monkeypatch.setattr(prepare, "_PACKAGE", package)
    monkeypatch.setattr(prepare, "_install", lambda target, runtime: installs.append(runtime.numpy))
    pvpython = program(tmp_path / "pvpython", answering(RUNTIME))
    prepare.prepare(pvpython, print)
    (package / "__init__.py").write_text("changed")
    (copy,) = prepare.prepare(pvpython, print).glob("package-*/geowave_plugin/__init__.py")
    assert (copy.read_text(), installs) == ("changed", ["1.25.2"])
    prepare.prepare(program(pvpython, answering(RUNTIME._replace(numpy="2.1.0"))), print)
    assert installs == ["1.25.2", "2.1.0"]


def test_wheels_are_asked_for_paraviews_python_and_numpy(tmp_path):
    arguments = " ".join(prepare.pip_arguments(tmp_path, RUNTIME._replace(platform="linux-ppc64le")))
    assert "--python-version 3.10 --platform manylinux_2_28_ppc64le" in arguments
    assert arguments.endswith("numpy==1.25.2")


def test_another_vtk_is_kept_off_paraviews_path(tmp_path, monkeypatch):
    (tmp_path / "site" / "vtkmodules").mkdir(parents=True)
    monkeypatch.setenv("PYTHONPATH", f"{tmp_path / 'site'}:{tmp_path / 'mine'}")
    assert prepare.environment_for(tmp_path)["PYTHONPATH"] == f"{tmp_path / 'startup'}:{tmp_path / 'mine'}"
