import numpy as np
import pytest
import pywt
from hypothesis import given, strategies as st
from support import smooth, zones

import geowave_plugin as gw
from geowave_plugin.patterns import wavelets
from geowave_plugin.patterns.template import Template

pytestmark = pytest.mark.filterwarnings("ignore:Level value")


def decomposed(pattern, wavelet, scale):
    axes = [axis for axis in range(3) if pattern.shape[axis] > 1]
    return pywt.wavedecn(pattern, wavelet, "periodization", scale, axes)


def reduced(pattern, wavelet, scale, n_categories=0):
    template = Template(pattern.shape, (1, 1, 1))
    projection = wavelets.Projection.of(wavelets.sub_band(template, wavelet, scale), n_categories)
    centre = np.ravel_multi_index(np.array(pattern.shape) // 2, pattern.shape, order="F")
    return projection.reduce(pattern.ravel(order="F"), np.array([centre]), template.offsets(pattern.shape))[0]


@given(
    st.tuples(st.integers(2, 12), st.integers(1, 12), st.integers(1, 7)),
    st.sampled_from(["haar", "db3", "db5", "sym4", "coif1"]),
    st.integers(1, 3),
)
def test_sub_band_is_pywavelets(size, wavelet, scale):
    pattern = np.random.default_rng(0).random(size, np.float32)
    expected = decomposed(pattern.astype(float), wavelet, scale)[0]
    assert expected.shape == wavelets.sub_band_shape(size, scale)
    np.testing.assert_allclose(reduced(pattern, wavelet, scale), expected.ravel(order="F"), atol=1e-4)


def test_categories_are_reduced_indicator_by_indicator():
    pattern = zones((9, 7, 3), [0, 1, 2], 1).astype(np.uint8)
    expected = [decomposed((pattern == code) * 1.0, "db3", 2)[0].ravel(order="F") for code in range(3)]
    np.testing.assert_allclose(reduced(pattern, "db3", 2, 3), np.concatenate(expected), atol=1e-5)


def test_the_papers_worked_numbers():
    four = gw.learn_patterns(zones((18, 18, 18), [0, 1, 2, 3]), variant="published", template=16, scale=2)
    assert four.n_features == 256
    assert wavelets.sub_band_shape((11, 11, 7), 2) == (3, 3, 2)
    assert gw.learn_patterns(smooth((14, 14, 9)), variant="published", template=(11, 11, 7), scale=2).n_features == 18
    assert wavelets.sub_band_shape((15, 15, 1), 2) == (4, 4, 1)
    assert [np.prod(wavelets.sub_band_shape((9, 9, 1), scale)) for scale in (2, 3, 4)] == [9, 4, 1]


def test_entropy_of_patterns_with_a_known_spread_of_energy():
    spike, stripes = np.zeros((2, 1, 1, 4, 4, 1))
    spike[..., 0, 0, 0] = 1  # equal energy in the three detail bands, at both scales
    stripes[..., ::2, :, :] = 1  # all in one band
    assert wavelets.entropy_by_scale(spike, "haar") == pytest.approx([np.log(3)] * 2)
    assert wavelets.entropy_by_scale(stripes, "haar") == [0, 0]
    assert wavelets.entropy_by_scale(np.concatenate([spike, stripes]), "haar") == pytest.approx([np.log(3) / 2] * 2)
    assert wavelets.entropy_by_scale(np.ones((1, 1, 9, 9, 1)), "db5") == [0] * 4


def test_published_takes_the_scale_of_greatest_entropy():
    noise = np.random.default_rng(0).normal(size=(60, 60))
    stripes = 20 * (np.arange(60) % 2)[:, None]  # swamp one band at scale 1, and vanish beyond it
    for image, expected in ((noise, 1), (noise + stripes, 2)):
        library = gw.learn_patterns(image, variant="published", template=8, classes=5)
        entropies = library.entropy_by_scale()
        assert library.options["scale"] == max(entropies, key=entropies.get) == expected


def test_extra_details_are_pywavelets_most_varied():
    template = Template((7, 5, 3), (1, 1, 1))
    prototypes = np.random.default_rng(1).random((30, 1, 7, 5, 3))

    def all_details(box):
        bands = []
        for level in decomposed(box, "db3", 2)[1:]:
            bands += [band.ravel() for band in level.values()]
        return np.concatenate(bands)

    details = np.array([all_details(box[0]) for box in prototypes])
    rows = wavelets.strongest_details(template, "db3", 2, prototypes, 10)
    ours = np.array([rows @ box[0].ravel(order="F")[template.order] for box in prototypes])
    np.testing.assert_allclose(ours, details[:, np.argsort(-details.var(axis=0))[:10]], atol=1e-12)
