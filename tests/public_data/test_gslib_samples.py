"""The samples of Deutsch and Journel (1998), whose true mean is 2.58."""

import numpy as np
import pytest
from support import flat

import geowave_plugin as gw

pytestmark = pytest.mark.public_data


def test_declustering_brings_gslibs_clustered_samples_near_their_truth(public_file):
    data = gw.read(public_file("cluster.dat"))
    assert np.average(data["Primary"], weights=gw.decluster(data, "Primary")) == pytest.approx(2.58, abs=0.25)


def test_the_band_of_gslibs_clustered_samples_holds_the_true_mean(public_file):
    samples = gw.read(public_file("cluster.dat"))
    means = flat(
        gw.dwsim(gw.grid((50, 50)), "auto", data=samples, data_scalars="Primary", n_realisations=100, seed=1)
    ).mean(axis=1)
    assert np.quantile(means, 0.1) < 2.58 < np.quantile(means, 0.9)


def test_gslibs_97_samples_forecast_their_truth(public_file):
    data = gw.read(public_file("97data.dat"))
    truth = gw.read(public_file("true.dat"), shape=(50, 50))
    result = gw.dwsim(
        gw.grid((50, 50)),
        "0.1 nugget + 0.9 spherical(10)",
        data=data,
        data_scalars="Primary",
        lower_tail="linear 0",
        upper_tail="hyperbolic 110 1.5",
        n_realisations=100,
        seed=1,
    )
    numbers = gw.validate(result, data=data, truth=truth).numbers
    assert numbers["hard_data_honoured"] == 1
    assert numbers["goodness"] > 0.9
    assert numbers["mae"] < 0.15
