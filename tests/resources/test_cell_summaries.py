import json

import numpy as np
import pytest
from support import ensemble_of

import geowave_plugin as gw

ROCKS = np.array([[2, 2, 0], [2, 8, 8], [2, 8, 2], [2, 2, 8]])[..., None]
GRADES = np.float32([[0.1, 1, np.nan], [0.1, 2, np.nan], [0.1, 6, np.nan]])[..., None]


def test_summary_of_categories():
    summary = gw.summarise(ensemble_of(ROCKS))
    assert summary.active_scalars_name == "rock_likeliest"
    assert summary["rock_likeliest"].tolist() in ([2, 2, 8], [2, 8, 8])  # the middle cell's vote is even
    assert summary["rock_entropy"].tolist() == [0, 1, 1.5]
    assert [summary[f"rock_probability_{code}"].tolist() for code in (0, 2, 8)] == [
        [0, 0, 0.25],
        [1, 0.5, 0.25],
        [0, 0.5, 0.5],
    ]
    assert gw.from_indicators(summary, "rock")["rock"].tolist() == summary["rock_likeliest"].tolist()


def test_summary_of_values(monkeypatch):
    monkeypatch.setattr("geowave_plugin.core.realisations._VALUES_AT_ONCE", 6)
    summary = gw.summarise(ensemble_of(GRADES, "cu"), quantiles=(0.5, 0.975), cutoffs=(0.1, 2))
    expected = {
        "mean": [0.1, 3],
        "variance": [0, 14 / 3],
        "p50": [0.1, 2],
        "p97.5": [0.1, 5.8],
        "above_0.1": [0, 1],
        "above_2": [0, 1 / 3],
    }
    for name, values in expected.items():
        np.testing.assert_allclose(summary[f"cu_{name}"], [*values, np.nan], atol=1e-6)


def test_inactive_cells_enter_nothing_and_names_are_kept(library):
    summary = gw.summarise(
        gw.wavesim(gw.grid((4, 1), spacing=2), library, mask=[1, 1, 1, 0], n_realisations=3), density=2
    )
    assert (summary["facies_likeliest"][3], np.isnan(summary["facies_entropy"][3])) == (255, True)
    assert gw.category_names(summary) == {0: "shale", 1: "channel sand"}
    assert gw.tonnage(summary).volume.sum(axis=0).tolist() == [24] * 3
    assert sum(json.loads(summary.field_data["geowave_summary:facies"][0])["tonnage"]["tonnage P50"]) == 48


def test_a_new_ensemble_or_summary_leaves_no_stale_summary(library):
    summary = gw.summarise(gw.wavesim(gw.grid((4, 4)), library))
    again = gw.wavesim(summary, library)
    assert (again.cell_data.keys(), again.field_data.keys()) == (["facies_0000"], ["geowave:facies"])
    assert "cu_p10" not in gw.summarise(gw.summarise(ensemble_of(GRADES, "cu")), quantiles=0.5).cell_data


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cutoffs": 1}, "cutoffs are for values"),
        ({"density": {0: 1, 2: 2}}, "no entry for '8'"),
        ({"density": -1}, "density must be"),
        ({"quantiles": 50}, "from 0 to 1"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(gw.InputError, match=message):
        gw.summarise(ensemble_of(ROCKS), **options)


def test_a_code_that_the_record_lacks_is_not_miscounted(library):
    result = gw.wavesim(gw.grid((4, 4)), library)
    result["facies_0000"][3] = 9
    with pytest.raises(gw.InputError, match="holds 9, and its record lists the codes 0, 1"):
        gw.summarise(result)
