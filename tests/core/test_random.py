import numpy as np
from hypothesis import given, strategies as st
from scipy import stats

from geowave_plugin.core.random import shuffled, stream, uniforms


def test_stream_is_splitmix64():
    first = [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4]  # the reference generator, from state 0
    assert uniforms(0, 2).tolist() == [(word >> 11) * 2.0**-53 for word in first]


def test_neighbouring_streams_are_uniform_and_unrelated():
    a = uniforms(stream(1, 0), 10_000)
    b = uniforms(stream(1, 1), 10_000)
    assert stats.kstest(a, "uniform").pvalue > 0.001
    assert abs(np.corrcoef(a, b)[0, 1]) < 4 / np.sqrt(a.size)


def test_every_order_is_as_likely():
    orders = [tuple(shuffled(stream(key), np.arange(3))) for key in range(3000)]
    counts = np.unique(orders, axis=0, return_counts=True)[1]
    assert counts.size == 6
    assert stats.chisquare(counts).pvalue > 0.001


@given(st.integers(0, 2**62), st.integers(0, 50), st.integers(0, 60))
def test_a_sample_is_the_start_of_the_shuffle(key, size, most):
    whole = shuffled(key, np.arange(size))
    assert sorted(whole) == list(range(size))
    assert shuffled(key, np.arange(size), most).tolist() == whole[:most].tolist()
