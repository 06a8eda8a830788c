import numpy as np
from hypothesis import given, strategies as st
from support import callable_from_python

from geowave_plugin.core.progress import silent
from geowave_plugin.patterns import kmeans
from geowave_plugin.patterns.kmeans import argmin


def test_kmeans_ends_at_a_fixed_point_of_plain_numpy():
    features = np.random.default_rng(0).normal(size=(500, 7)).astype(np.float32)
    centroids = kmeans.fit(features, 12, 200, silent)
    labels = kmeans.assign(features, centroids, silent)
    np.testing.assert_array_equal(labels, ((features[:, :, None] - centroids) ** 2).sum(axis=1).argmin(axis=1))
    np.testing.assert_allclose(centroids.T, [features[labels == c].mean(axis=0) for c in range(12)], atol=1e-5)


@given(st.lists(st.floats(width=32, allow_nan=False).map(lambda value: value + 0.0), min_size=1, max_size=70))
def test_argmin_is_numpys(costs):
    assert callable_from_python(argmin)(np.float32(costs)) == np.argmin(costs)
