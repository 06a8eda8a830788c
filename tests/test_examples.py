import re

import pytest
from support import ROOT, run_python

MADE = {
    "channels": ("east-west", 4),
    "olympic_dam": ("Every datum is in every realisation", 4),
    "paper_comparison": ("| porosity: refined |", 0),
    "grades": ("Fitted:", 4),
    "thesis_comparison": ("| dwsim, published, db2 |", 1),
    "reservoir": ("goodness", 4),
}


@pytest.mark.parametrize("name", sorted({path.stem for path in ROOT.glob("examples/*.py")} - {"paraview_shell"}))
def test_example(name, screen, tmp_path):
    words, files = MADE[name]
    assert words in run_python((ROOT / "examples" / f"{name}.py").read_text(encoding="utf-8"), cwd=tmp_path)
    assert len(list(tmp_path.iterdir())) == files


def test_the_readme_and_the_manual_run(screen, tmp_path):
    pages = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    blocks = [
        block
        for page in pages
        for block in re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    ]
    code = "\n".join(block for block in blocks if "GeoWaveWavesim" not in block)
    assert "granite" in run_python("import pyvista\npyvista.OFF_SCREEN = True\n" + code, cwd=tmp_path)
