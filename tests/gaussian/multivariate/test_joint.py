import numpy as np
import pytest
from scipy.stats import spearmanr
from support import ensemble_of
from support_fields import GRID, MODEL, drilled, fields, some

import geowave_plugin as gw


def test_a_curved_relation_between_grades_is_kept():
    first, second = fields(2)
    data = drilled({"a": first, "b": first**2 + 0.2 * second}, some(0.12))
    result = gw.dwsim(GRID, "auto", data=data, data_scalars=["a", "b"], n_realisations=4, seed=1)
    a, b = (gw.realisations(result, name) for name in "ab")
    assert np.corrcoef(a.ravel() ** 2, b.ravel())[0, 1] > 0.9
    assert (b[..., 0][:, some(0.12)] == np.float32(data["b"])).all()


@pytest.mark.parametrize("names", [["cu", "mo"], ["mo", "cu"]])
def test_a_grade_that_was_assayed_only_in_the_ore_follows_the_other_elsewhere(names):
    first, second = fields(2)
    truth = {"cu": np.exp(first), "mo": np.exp(0.9 * first + 0.44 * second)}
    west = np.arange(60)[:, None] < 30
    data = drilled(truth | {"mo": np.where(west, truth["mo"], np.nan)}, some(0.15))
    result = gw.dwsim(GRID, MODEL, data=data, data_scalars=names, n_realisations=10, seed=1)
    cu, mo = (gw.realisations(result, name)[..., 0] for name in truth)
    true_correlation = spearmanr(truth["cu"].ravel(), truth["mo"].ravel())[0]
    assert spearmanr(cu.ravel(), mo.ravel())[0] == pytest.approx(true_correlation, abs=0.1)
    assert spearmanr(mo.mean(axis=0)[40:].ravel(), truth["mo"][40:].ravel())[0] > 0.6


def test_each_rock_keeps_its_own_relation_in_memory_and_in_a_store(tmp_path):
    first, second = fields(2)
    rocks = np.broadcast_to(np.arange(60)[:, None] // 30, (60, 60))
    data = drilled({"a": first, "b": np.where(rocks, first, -first) + 0.3 * second}, some(0.15))
    run = {"data": data, "data_scalars": ["a", "b"], "seed": 1}
    result = gw.grades_by_rock(ensemble_of([rocks] * 3), MODEL, **run)
    a, b = (gw.realisations(result, name) for name in "ab")
    assert spearmanr(a[:, :30].ravel(), b[:, :30].ravel())[0] < -0.8
    assert spearmanr(a[:, 30:].ravel(), b[:, 30:].ravel())[0] > 0.8
    stored = gw.grades_by_rock(ensemble_of([rocks] * 3), MODEL, store=tmp_path / "s.zarr", workers=1, **run)
    assert np.array_equal(gw.realisations(stored, "b"), b)
    assert "b grade P50" in gw.tonnage(stored, "a").columns()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"name": "v"}, "one name for 2"),
        ({"normal_score": False}, "normal_score"),
        ({"data_scalars": ["a", "c"]}, "'c'"),
    ],
)
def test_what_several_grades_cannot_share_is_refused(options, message):
    data = drilled(dict(zip("ab", fields(2), strict=True)), some(0.05))
    with pytest.raises(gw.InputError, match=message):
        gw.dwsim(GRID, MODEL, data=data, **{"data_scalars": ["a", "b"], **options})
