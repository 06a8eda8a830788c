import numpy as np
import pytest
from support import points_of

import geowave_plugin as gw


def test_declustering_undoes_preferential_sampling():
    regular = np.indices((10, 10, 1)).reshape(3, -1).T * 10.0
    extra = np.random.default_rng(0).uniform((80, 80, 0), (90, 90, 0), (100, 3))
    points = np.concatenate([regular, extra])
    weights = gw.decluster(points_of(points, points[:, 0]))
    assert weights.mean() == pytest.approx(1)
    assert np.average(points[:, 0], weights=weights) == pytest.approx(45, abs=3)  # unweighted it is 65
