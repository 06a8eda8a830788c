"""Resource classes."""

import numpy as np
import pytest
from support import ensemble_of, grades_and_rocks

import geowave_plugin as gw


def test_classes_follow_the_rule_and_its_numbers():
    """Blocks are independent, so a panel of n has an error of 1.64 / sqrt(n) times their deviation at 90%."""
    deviations = np.repeat([0.3, 0.7, 3.0], 40)[:, None] * np.ones((120, 40))
    result = ensemble_of(np.random.default_rng(0).gamma(deviations**-2, deviations**2, (200, 120, 40)), "cu")

    def classes(**rule):
        return gw.classify(result, panel=10, **rule)["cu_class"].reshape(40, 120)[20, 20::40].tolist()

    assert (classes(), classes(precision=0.07), classes(confidence=0.6)) == ([1, 2, 3], [2, 3, 3], [1, 1, 3])


def test_a_panel_of_few_blocks_is_pointed_out():
    with pytest.warns(gw.DataWarning, match="only 2 simulated blocks"):
        gw.classify(grades_and_rocks(), "cu_pct", panel=20)
