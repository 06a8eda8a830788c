import hypothesis
import pytest

import geowave_plugin as gw

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(scope="session")
def channels():
    return gw.datasets.channels((120, 100))


@pytest.fixture(scope="session")
def library(channels):
    return gw.learn_patterns(channels)


@pytest.fixture(scope="session")
def analogue():
    return gw.datasets.olympic_dam_analogue()


@pytest.fixture(scope="session")
def deposit(analogue):
    return gw.wavesim(analogue.grid, analogue.training, data=analogue.holes, n_realisations=8, seed=1)


@pytest.fixture(params=["refined", "published"])
def variant(request):
    return request.param
