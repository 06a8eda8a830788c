"""The contributors' guide, applied to a copy of the package."""

import os
import re
import shutil

import pytest
from support import LONG, ROOT, run_python

IMPORTS = """
import numpy as np, geowave_plugin as gw
from geowave_plugin.cli.main import main
from geowave_plugin.paraview import proxies
"""
USES = {
    "option": """
grid, image = gw.grid((30, 20)), gw.datasets.channels((60, 60))
plain, swept = (grid.geowave.wavesim(image, seed=1, sweeps=each) for each in (None, 3))
assert (plain["facies_0000"] != swept["facies_0000"]).any()
assert (gw.record(swept)["options"]["sweeps"], "sweeps" in gw.record(plain)["options"]) == (3, False)
assert "each nested grid is simulated" in gw.wavesim.__doc__

gw.write("image.vti", image)
assert main("wavesim image.vti --shape 30 20 --sweeps 3 --seed 1 -o a.vti".split()) == 0
assert np.array_equal(gw.read("a.vti")["facies_0000"], swept["facies_0000"])

algorithm = gw.filters.WavesimFilter(seed=1)
algorithm.SetInputDataObject(0, grid), algorithm.SetInputDataObject(1, image), algorithm.SetSweeps(3)
algorithm.Update()
assert np.array_equal(algorithm.GetOutputDataObject(0).GetCellData().GetArray("facies_0000"), swept["facies_0000"])
assert 'name="Sweeps"' in proxies.describe(type(algorithm))[0]
""",
    "step": """
blocks = gw.grid((2, 1))
blocks["cu"] = [0.5, 2.0]
assert blocks.geowave.rescale(10)["cu_rescaled"].tolist() == [5, 20]

gw.write("a.vti", blocks)
assert main("rescale a.vti --factor 2 -o b.vti".split()) == 0
assert gw.read("b.vti")["cu_rescaled"].tolist() == [1, 4]

algorithm = gw.filters.RescaleFilter()
algorithm.SetInputDataObject(0, blocks), algorithm.SetFactor(4)
algorithm.Update()
assert np.array_equal(algorithm.GetOutputDataObject(0).GetCellData().GetArray("cu_rescaled"), [2, 8])
assert 'name="Factor"' in proxies.describe(proxies.algorithms()["GeoWaveRescale"])[0]
""",
    "simulator": """
open("data.csv", "w").write("x,y,v\\n0.5,0.5,1.5\\n5.5,2.5,-1\\n")
command = ["klsim", "--variogram", "1 spherical(4)", *"--shape 8 8 --data data.csv --no-normal-score --seed 1".split()]
assert main([*command, "--modes", "5", "-o", "few.vti"]) == main([*command, "-o", "many.vti"]) == 0
few, many = (gw.read(name)["v_0000"] for name in ("few.vti", "many.vti"))
assert np.allclose([few[0], many[0]], 1.5) and np.diff(few).std() < np.diff(many).std()
""",
}


def apply(diff, folder):
    heading, *lines = diff.splitlines(keepends=True)
    file = folder / heading.split()[1]
    before = "".join(line[1:] for line in lines if line[0] in " -")
    after = "".join(line[1:] for line in lines if line[0] in " +")
    text = file.read_text(encoding="utf-8") if before else ""
    assert text.count(before) == 1, diff
    file.write_text(text.replace(before, after), encoding="utf-8")


def follow_guide(addition, folder):
    shutil.copytree(ROOT / "geowave_plugin", folder / "geowave_plugin")
    guide = (ROOT / "docs" / "contributing.md").read_text(encoding="utf-8")
    section = re.search(rf"## Adding an? {addition}\n(.*?)\n## ", guide, re.DOTALL)[1]
    diffs = re.findall(r"```diff\n(.*?)```", section, re.DOTALL)
    assert diffs
    for diff in diffs:
        apply(diff, folder)


@pytest.mark.parametrize(
    "addition", ["step", pytest.param("option", marks=LONG), pytest.param("simulator", marks=LONG)]
)
def test_what_the_guide_adds_works(addition, tmp_path):
    follow_guide(addition, tmp_path)
    env = {**os.environ, "PYTHONPATH": str(tmp_path)}
    assert run_python(IMPORTS + USES[addition] + "print('It works.')", cwd=tmp_path, env=env).endswith("It works.")
