import numpy as np
import pytest
from support import points_of

import geowave_plugin as gw
from geowave_plugin.patterns.template import Template
from geowave_plugin.patterns.wavelets import filter_scores


def test_scores_of_a_constant_a_slope_and_a_valley():
    template = Template((5, 3, 1), (1, 1, 1))
    x = template.lags[:, 0]
    rows = filter_scores(template)
    assert (rows @ np.ones(15)).tolist() == [6, 0, 3, 5, 0, 5]
    assert (rows @ x).tolist() == [0, 15, 0, 0, 0, 0]
    assert (rows @ np.abs(x))[:3].tolist() == [3, 0, 12]
    assert len(filter_scores(Template((5, 5, 3), (1, 1, 1)))) == 9


def test_filtersim_is_the_published_loop_on_other_features(channels):
    options = {"data": points_of([(5.5, 5.5, 0)], [1]), "seed": 1, "classes": 30}
    result = gw.grid((40, 30)).geowave.filtersim(channels, **options)
    published = gw.wavesim(gw.grid((40, 30)), channels, variant="published", **options)
    assert gw.realisations(result)[0, 5, 5, 0] == 1
    assert np.mean(result["facies_0000"] != published["facies_0000"]) > 0
    assert (gw.record(result)["method"], "wavelet" in gw.record(result)["options"]) == ("filtersim", False)
    one_class = [
        run(gw.grid((40, 30)), channels, seed=1, classes=1, **more)["facies_0000"]
        for run, more in ((gw.filtersim, {}), (gw.wavesim, {"variant": "published"}))
    ]
    np.testing.assert_array_equal(*one_class)


def test_filtersim_refuses_a_wavelet_library(library):
    with pytest.raises(gw.InputError, match="learned for wavesim"):
        gw.filtersim(gw.grid((4, 4)), library)


def test_rock_types_and_values_in_turn_each_get_their_own_kernel():
    images = [gw.datasets.channels((50, 50)), gw.datasets.reservoir((50, 50))] * 6
    drawn = [gw.realisations(gw.filtersim(gw.grid((12, 12)), image, n_realisations=4, seed=1)) for image in images]
    assert all(np.array_equal(ensemble, drawn[number % 2]) for number, ensemble in enumerate(drawn))
