"""Variograms and tails against recorded values of GSLIB's own routines."""

import json
from pathlib import Path

import pytest

import geowave_plugin as gw

RECORDED = json.loads(Path(__file__).with_name("gslib_values.json").read_text(encoding="utf-8"))
TAILS = {
    "linear_linear": ("linear 4", "linear 6"),
    "power_power": ("power 4 1.5", "power 6 1.5"),
    "power_hyperbolic": ("power 4 1.5", "hyperbolic inf 1.5"),
}


def test_gamma_is_gslibs():
    assert len(RECORDED["cova3"]) > 20
    for row in RECORDED["cova3"]:
        structure = getattr(gw, row["kind"].title())(1, (50, 25, 10), row["angles"])
        assert gw.Variogram(structure)(row["lag"]) == pytest.approx(row["gamma"], abs=1e-5)


@pytest.mark.parametrize("tails", TAILS)
def test_tails_are_gslibs(tails):
    lower, upper = TAILS[tails]
    table = gw.NormalScore([4.2, 4.6, 4.9, 5.1, 5.6], lower_tail=lower, upper_tail=upper)
    scores = [row["score"] for row in RECORDED["backtr"]]
    assert table.back_transform(scores) == pytest.approx([row[tails] for row in RECORDED["backtr"]], rel=2e-5)
