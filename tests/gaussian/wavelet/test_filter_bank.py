import numpy as np
import pytest
import pywt
from hypothesis import given, strategies as st

from geowave_plugin.gaussian.wavelet.filter_bank import FilterBank, filter_covariances

WAVELETS = st.sampled_from(["haar", "db2"])


@given(st.tuples(*[st.integers(1, 9)] * 3), st.integers(0, 2), WAVELETS)
def test_the_inverse_transform_undoes_that_of_pywavelets(shape, axis, wavelet):
    values = np.random.default_rng(0).normal(size=shape)
    rebuilt = np.empty(np.prod(shape), np.float32)
    bands = [(band / 2**0.5).astype(np.float32).ravel(order="F") for band in pywt.dwt(values, wavelet, "zero", axis)]
    FilterBank.named(wavelet).rebuild(*bands, shape, axis, rebuilt)
    assert rebuilt == pytest.approx(values.ravel(order="F"), abs=1e-5)


@given(WAVELETS, st.integers(-3, 3))
def test_covariances_of_coefficients_are_the_double_sums(wavelet, lag):
    bank = FilterBank.named(wavelet)
    table = np.exp(-np.abs(np.arange(-12, 13)) / 3).reshape(1, -1, 1)
    sums = 0
    for i, low in enumerate(bank.low):
        for j, high in enumerate(bank.high):
            sums += low * high * table[0, 12 + 2 * lag + j - i, 0]
    assert filter_covariances(table, 1, bank.low, bank.high, 3)[0, 3 + lag, 0] == pytest.approx(sums)
