import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from support import LONG, ROOT, require, run_python, smooth

import geowave_plugin as gw
from geowave_plugin.cli.main import main

MADE = {
    "channels": ("east-west", 4),
    "drillholes": ("Brier score", 9),
    "olympic_dam": ("Every datum is in every realisation", 6),
    "controls": ("Saved joint.png", 6),
    "paper_comparison": ("| porosity: refined |", 0),
    "grades": ("Fitted:", 4),
    "thesis_comparison": ("| dwsim, published, db2 |", 1),
    "reservoir": ("goodness", 4),
}


@LONG
@pytest.mark.parametrize("name", sorted({path.stem for path in ROOT.glob("examples/*.py")} - {"paraview_shell"}))
def test_example(name, screen, tmp_path):
    words, files = MADE[name]
    assert words in run_python((ROOT / "examples" / f"{name}.py").read_text(encoding="utf-8"), cwd=tmp_path)
    assert len(list(tmp_path.iterdir())) == files


@LONG
def test_from_drillhole_tables_to_a_block_model_in_the_shell(tmp_path):
    require("sh", "awk")
    env = {**os.environ, "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])}
    script = ROOT / "examples" / "from_the_shell.sh"
    done = subprocess.run(["sh", script], cwd=tmp_path, env=env, capture_output=True, text=True)
    assert (done.returncode, done.stderr, "Every datum is in every realisation" in done.stdout) == (0, "", True)
    blocks = gw.read(tmp_path / "blocks.csv", grid=True)
    assert (blocks.n_cells, gw.category_names(blocks, "rock_likeliest")) == (25_600, {0: "ore", 1: "waste"})


@LONG
def test_from_drillhole_tables_to_rock_types_in_the_shell(screen, tmp_path):
    env = {**os.environ, "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])}
    done = subprocess.run(["sh", ROOT / "examples" / "drillholes.sh"], cwd=tmp_path, env=env, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert set(gw.category_names(gw.read(tmp_path / "rocks.vti")).values()) == {"Breccia", "Intrusive", "Volcanic"}
    assert (tmp_path / "likeliest.png").exists()


def test_the_manuals_commands_run(tmp_path, monkeypatch, channels):
    monkeypatch.chdir(tmp_path)
    gw.write("image.gslib", channels)
    gw.write("blocks.csv", gw.dwsim(gw.grid((12, 12, 6), spacing=10), "1 spherical(50)", name="old", seed=1))
    field = smooth((12, 12, 6), 1.5)
    holes = [(x, y) for x in range(0, 12, 2) for y in range(0, 12, 2)]
    tables = {
        "wells": ["x,y,facies", "1105,2205,1"],
        "collars": ["hole,x,y,z", *(f"h{x}-{y},{10 * x + 5},{10 * y + 5},60" for x, y in holes)],
        "surveys": ["hole,depth,azimuth,dip", *(f"h{x}-{y},0,0,-90" for x, y in holes)],
        "assays": ["hole,from,to,cu"]
        + [f"h{x}-{y},{10 * z},{10 * z + 10},{2 ** field[x, y, z]}" for x, y in holes for z in range(6)],
    }
    for name, rows in tables.items():
        Path(f"{name}.csv").write_text("\n".join(rows))
    text = "".join((ROOT / "docs" / page).read_text(encoding="utf-8") for page in ("start.md", "shell.md"))
    lines = "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL)).splitlines()
    assert [main(shlex.split(line)[1:]) for line in lines] == [0] * 4
