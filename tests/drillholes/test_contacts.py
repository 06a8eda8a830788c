"""Contact analysis."""

import numpy as np
import pytest

import geowave_plugin as gw


@pytest.mark.parametrize(("width", "kind"), [(0.01, "hard"), (15, "soft")])
def test_contacts_are_told_apart(width, kind):
    names = np.repeat(np.arange(12), 60)
    depths = np.tile(np.arange(60.0), 12)
    grades = 1.5 + np.tanh((depths - 29.5) / width) + np.random.default_rng(0).normal(0, 0.1, 720)
    collars = {"hole": np.arange(12), "x": np.arange(12), "y": np.zeros(12), "z": np.zeros(12)}
    logs = {
        "hole": names,
        "from": depths,
        "to": depths + 1,
        "cu": grades,
        "rock": np.where(depths < 30, "waste", "ore"),
    }
    report = gw.contacts(gw.read_drillholes(collars, logs))
    assert (report.tables["Contacts"]["kind"].tolist(), len(report.figures())) == ([kind], 1)
