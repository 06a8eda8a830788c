import numpy as np
import pytest
from support import zones

import geowave_plugin as gw
from geowave_plugin.patterns.refined import filling


@pytest.mark.parametrize("shape", [(330, 300), (60, 50, 40)])
def test_threads_share_one_realisation_and_do_not_change_it(shape, monkeypatch):
    monkeypatch.setattr(filling, "_WORTH_SHARING", 1)
    library = gw.learn_patterns(zones((90, 80) if len(shape) == 2 else (40, 40, 20), [0, 1, 2], 4))
    rng = np.random.default_rng(0)
    wells = np.where(rng.random(shape) < 0.001, rng.integers(0, 3, shape), np.nan)
    one, three = (gw.wavesim(gw.grid(shape), library, data=wells, seed=1, workers=n)["value_0000"] for n in (1, 3))
    np.testing.assert_array_equal(one, three)
