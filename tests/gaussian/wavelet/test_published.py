import numpy as np
import pytest

from geowave_plugin.gaussian.wavelet import published
from geowave_plugin.gaussian.wavelet.filter_bank import FilterBank


def test_the_estimation_stage_takes_weighted_means_of_what_is_known():
    known = np.full((8, 4, 1), np.nan)
    known[0, 0] = 1
    known[1, 1] = 4
    known[7, 3] = 5
    haar, db2 = (published._estimate(known, (0, 1), FilterBank.named(name))[..., 0] for name in ("haar", "db2"))
    assert np.nan_to_num(haar) == pytest.approx(np.array([[2.5, 0], [0, 0], [0, 0], [0, 5]]))
    assert db2[0, 0] == pytest.approx((0.2333 * 1 + 0.6998 * 4) / (0.2333 + 0.6998), abs=1e-3)  # the thesis's table 4
    assert db2[2:] == pytest.approx(5)  # also where the weight is too small to divide by
    assert np.isnan(db2[1]).all()
