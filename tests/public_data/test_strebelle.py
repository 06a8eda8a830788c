import numpy as np
import pytest
from scipy import ndimage
from support import unlike

import geowave_plugin as gw

pytestmark = pytest.mark.public_data


def share_that_crosses(sand):
    bodies = ndimage.label(sand)[0]
    at_both_ends = np.intersect1d(bodies[0], bodies[-1])
    return np.isin(bodies, at_both_ends)[sand == 1].mean()


def test_strebelles_channels_cross_the_grid_with_the_images_proportions_and_roughness(public_file):
    image = gw.read(public_file("strebelle.sgems"))
    reference = image["facies"].reshape(250, 250, 1, order="F")
    ensemble = gw.realisations(gw.wavesim(gw.grid((250, 250)), image, proportions="image", n_realisations=4, seed=1))
    assert np.mean([share_that_crosses(member) for member in ensemble]) > 0.6
    assert ensemble.mean() == pytest.approx(reference.mean(), abs=0.005)
    for axis in (0, 1):
        assert unlike(ensemble, axis + 1) == pytest.approx(unlike(reference, axis), rel=0.08)
