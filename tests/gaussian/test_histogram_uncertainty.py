import numpy as np
import pytest
from scipy.ndimage import binary_dilation
from support import flat
from support_fields import GRID, MODEL, drilled, fields, some

import geowave_plugin as gw


def test_drilling_that_follows_the_ore_gives_an_interval_that_holds_the_mean():
    errors = {}
    held = {}
    for seed, truth in enumerate(np.exp(fields(24) / 2)):
        first = some(0.012, seed)
        infill = some(0.25, seed) & binary_dilation(first & (truth > np.quantile(truth[first], 0.8)), iterations=4)
        data = drilled({"cu": truth}, first | infill)
        for name, options in {"default": {}, "naive": {"decluster": False}}.items():
            means = flat(gw.dwsim(GRID, MODEL, data=data, n_realisations=20, seed=seed, **options)).mean(axis=1)
            errors.setdefault(name, []).append(means.mean() / truth.mean() - 1)
            held[name] = held.get(name, 0) + (np.quantile(means, 0.1) < truth.mean() < np.quantile(means, 0.9))
    assert abs(np.mean(errors["default"])) < 0.6 * np.mean(errors["naive"])
    assert held["default"] > held["naive"] + 4


def test_far_from_the_data_the_mean_is_uncertain_unless_the_histogram_is_stated():
    data = drilled({"cu": np.exp(fields(1)[0])}, some(0.01))

    def spread(**options):
        result = gw.dwsim(gw.grid((300, 300)), MODEL, data=data, n_realisations=30, seed=1, **options)
        assert (
            gw.realisations(result)[:, data["x"].astype(int), data["y"].astype(int), 0] == np.float32(data["cu"])
        ).all()
        return np.log(flat(result)).mean(axis=1).std()

    fixed = [{"parameter_uncertainty": False}, {"decluster": False}, {"normal_score": gw.NormalScore(data["cu"])}]
    assert all(spread() > 2 * spread(**options) for options in fixed)


@pytest.mark.parametrize(
    ("model", "options", "words"),
    [
        ("auto", {}, "uncertainty of the mean, the histogram and the variogram"),
        (MODEL, {}, "uncertainty of the mean and the histogram. It takes the variogram as known"),
        (MODEL, {"normal_score": False}, "takes the mean, the histogram and the variogram as known"),
    ],
)
def test_a_tonnage_says_what_its_interval_includes(model, options, words):
    result = gw.dwsim(GRID, model, data=drilled({"cu": fields(1)[0]}, some(0.05)), n_realisations=3, seed=1, **options)
    assert words in gw.tonnage(result).note


def test_ore_beyond_the_reach_of_the_holes_is_pointed_out():
    data = drilled({"cu": np.exp(fields(1)[0])}, some(0.05))
    with pytest.warns(gw.DataWarning, match=r"[78]\d% of the volume above 1 lies beyond.*domain"):
        gw.tonnage(gw.dwsim(gw.grid((160, 160)), MODEL, data=data, n_realisations=8, seed=1), cutoffs=1)
