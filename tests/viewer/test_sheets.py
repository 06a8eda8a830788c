"""Sections on paper."""

import os

import numpy as np
import pytest
from support import image_of, run_python

import geowave_plugin as gw
from geowave_plugin.cli.main import main


def test_a_sheet_is_drawn_to_its_scale(analogue):
    (figure,) = gw.plot_sections(
        analogue.truth, data=analogue.holes, section="x", at=analogue.truth.center[0], scale=4000, exaggeration=2
    )
    size = figure.axes[0].get_position().size * figure.get_size_inches() * 25.4
    assert size == pytest.approx(np.ptp(np.reshape(analogue.truth.bounds, (3, 2))[1:], axis=1) * (1, 2) / 4)
    assert "1:4,000" in figure.texts[1].get_text()


def test_the_shell_writes_sections_without_a_display(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    gw.write("a.vti", image_of(np.arange(60.0).reshape(5, 4, 3), "$cu^$"))
    gw.write("map.vti", gw.datasets.channels((40, 30)))
    code = "import geowave_plugin as gw; gw.plot_sections(gw.read('a.vti'), 'a.pdf', step=1)"
    run_python(code, env={key: value for key, value in os.environ.items() if key != "DISPLAY"})
    assert b"/Count 4" in (tmp_path / "a.pdf").read_bytes()
    assert [main(["sections", name, "-o", f"{name[0]}.png"]) for name in ("a.vti", "map.vti")] == [0, 0]
    assert sorted(file.stem for file in tmp_path.glob("*.png")) == ["a_001", "a_002", "a_003", "a_004", "m"]
