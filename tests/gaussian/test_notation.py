import gstools
import numpy as np
import pytest
from hypothesis import given, strategies as st
from support import lags_between

import geowave_plugin as gw
from geowave_plugin.gaussian.notation import as_variogram, describe
from geowave_plugin.gaussian.variogram_array import gamma_matrix, terms_of

RANDOM = np.random.default_rng(0)
POINTS = RANDOM.uniform(0, 50, (150, 3))
SIZES = st.tuples(*[st.floats(0.5, 1e4)] * 3)
ANGLES = st.tuples(*[st.floats(-360, 360)] * 3)
STRUCTURES = st.one_of(
    *(st.builds(kind, st.floats(1e-6, 1e6), SIZES, ANGLES) for kind in (gw.Spherical, gw.Exponential, gw.Gaussian)),
    st.builds(gw.Power, st.floats(0.1, 9), st.floats(0.1, 1.9), SIZES, ANGLES),
)
MODELS = st.builds(
    lambda structures, nugget: gw.Variogram(*structures, nugget=nugget),
    st.lists(STRUCTURES, min_size=1, max_size=3),
    st.floats(0, 2),
)


@given(MODELS)
def test_a_model_survives_as_text_and_in_kernels(model):
    assert as_variogram(describe(model)) == model
    assert gamma_matrix(terms_of(model), POINTS[:5], POINTS[:9]) == pytest.approx(
        model(lags_between(POINTS[:5], POINTS[:9])), rel=1e-6, abs=1e-9
    )


@given(
    st.text("0123456789.e+-*(),; ", max_size=12),
    st.sampled_from(["nugget", "power", "spherical"]),
    st.text("019.(),;+ inf", max_size=12),
)
def test_any_text_is_a_model_or_is_refused(before, word, after):
    try:
        assert as_variogram(before + word + after).sill > 0
    except gw.InputError:
        return


@pytest.mark.parametrize("text", ["", "spherical(10)", "1 cubic(10)", "1 spherical", "1 nugget +", "1 spherical(a)"])
def test_bad_text_is_shown_an_example(text):
    with pytest.raises(gw.InputError, match="Write it like"):
        as_variogram(text)


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_gstools_models(dim):
    ratios = [0.5, 0.2][: dim - 1]
    angles = [0.7, -0.4, 1.1][: dim * (dim - 1) // 2]
    geometry = {"dim": dim, "anis": ratios or 1, "angles": angles or 0}
    model = gstools.Spherical(var=2, len_scale=30, nugget=0.1, **geometry) + gstools.Gaussian(len_scale=9, **geometry)
    lags = (POINTS - 25) * (np.arange(3) < dim)
    assert as_variogram(model)(lags) == pytest.approx(model.vario_spatial(lags.T[:dim]))


def test_other_gstools_models_are_refused_by_name():
    with pytest.raises(gw.InputError, match="Matern"):
        as_variogram(gstools.Matern(dim=2))
