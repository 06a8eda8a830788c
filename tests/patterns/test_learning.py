import pickle

import numpy as np
import pytest
from hypothesis import given, strategies as st
from support import smooth, zones

import geowave_plugin as gw
from geowave_plugin.core.geometry import places
from geowave_plugin.core.progress import silent
from geowave_plugin.core.variable import Variable
from geowave_plugin.patterns import kmeans
from geowave_plugin.patterns.image import TrainingImage
from geowave_plugin.patterns.template import Template, cut


@given(st.tuples(*[st.integers(1, 4)] * 3), st.tuples(*[st.integers(1, 3)] * 3), st.integers(0, 99))
def test_patterns_are_cut_wherever_no_cell_is_missing(size, stride, seed):
    shape = (9, 8, 7)
    template = Template(size, (1, 1, 1), stride)
    values = np.where(np.random.default_rng(seed).random(shape) < 0.03, np.nan, 1.0)
    image = TrainingImage.of(Variable.of("v", values.ravel(order="F")), shape, None)
    covered = places(np.arange(values.size), shape)[:, None] + template.lags * stride
    inside = ((covered >= 0) & (covered < shape)).all(axis=(1, 2))
    whole = ~np.isnan(values[tuple((covered % shape).T)]).any(axis=0)
    assert template.centres(image).tolist() == np.flatnonzero(inside & whole).tolist()


@pytest.mark.parametrize(("size", "patch"), [((5, 5, 3), (3, 3, 1)), ((6, 4, 1), (4, 3, 1))])
def test_cells_start_with_the_centre_and_the_patch(size, patch):
    template = Template(size, patch)
    assert template.lags[0].tolist() == [0, 0, 0]
    assert (np.ptp(template.lags[: template.n_patch], axis=0) + 1).tolist() == list(patch)
    np.testing.assert_array_equal(
        template.unfold(template.lags.T), np.indices(size) - np.reshape(size, (3, 1, 1, 1)) // 2
    )


def test_kmeans_ends_at_a_fixed_point_of_plain_numpy():
    features = np.random.default_rng(0).normal(size=(500, 7)).astype(np.float32)
    centroids = kmeans.fit(features, 12, 200, silent)
    labels = kmeans.assign(features, centroids, silent)
    np.testing.assert_array_equal(labels, ((features[:, :, None] - centroids) ** 2).sum(axis=1).argmin(axis=1))
    np.testing.assert_allclose(centroids.T, [features[labels == c].mean(axis=0) for c in range(12)], atol=1e-5)


@pytest.mark.parametrize("categorical", [True, False])
def test_prototypes_are_their_members_means(categorical, variant):
    array = zones((40, 30), [3, 5, 9]) if categorical else smooth((40, 30))
    library = gw.learn_patterns(array, variant=variant, classes=10, template=5)
    image = library.plan.image
    database = library.databases[-1]
    field = image.symbols if variant == "refined" else image.exact()
    patterns = field[database.centres[:, None] + database.template.offsets(image.shape)][..., None]
    patterns = patterns == np.arange(3) if categorical else patterns
    most = 64 if variant == "refined" else None
    for label in range(database.n_classes):
        np.testing.assert_allclose(
            database.prototypes[..., label], patterns[database.labels == label][:most].mean(axis=0), 1e-4
        )


def test_a_library_gives_what_the_image_gives_also_after_pickling(channels, variant):
    grid = gw.grid((40, 30))
    library = gw.learn_patterns(channels, variant=variant, classes=20)
    direct = gw.wavesim(grid, channels, variant=variant, classes=20, seed=3)
    reused = gw.wavesim(grid, pickle.loads(pickle.dumps(library)), seed=3)
    np.testing.assert_array_equal(gw.realisations(direct), gw.realisations(reused))
    assert gw.record(direct) == gw.record(reused)


def test_a_library_refuses_other_learning_options(library):
    assert gw.record(gw.wavesim(gw.grid((9, 9)), library, template=11))["options"]["template"] == [11, 11, 1]
    with pytest.raises(gw.InputError, match="learned with variant='refined'"):
        gw.wavesim(gw.grid((9, 9)), library, variant="published")


@pytest.mark.parametrize("axis", range(3))
def test_the_template_is_short_across_layers(axis):
    layered = zones((24, 24, 24), [0, 1], np.where(np.arange(3) == axis, 0.7, 4))
    assert gw.learn_patterns(layered, classes=4).options["template"] == tuple(5 if a == axis else 9 for a in range(3))


def test_broad_features_get_more_nested_grids():
    levels = [gw.learn_patterns(zones((400, 400), [0, 1], w), classes=2).options["levels"] for w in (3, 12)]
    assert levels == [4, 5]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"template": (11, 11, 3)}, "larger than the training image, 120 x 100 x 1"),
        ({"template": 5, "patch": 7}, "The patch, 7 x 7 x 1, is larger"),
        ({"template": 1}, "needs from 2"),
        ({"template": (3, 0)}, r"template must be .* not \(3, 0\)"),
        ({"template": "big"}, "template must be"),
        ({"classes": 2.5}, "classes must be a whole number"),
        ({"classes": True}, "classes must be a whole number"),
        ({"wavelet": "bior2.2"}, "orthogonal"),
        ({"wavelet": "mexh"}, "orthogonal"),
        ({"scale": 5}, "one coefficient at scale 4"),
        ({"levels": 7}, "room for 3"),
        ({"levels": 2, "variant": "published"}, "one grid"),
        ({"details": 40}, "needs variant='published'"),
        ({"variant": "best"}, "'refined', 'published'"),
        ({"scalars": "nope"}, "no array 'nope'. It has 'facies'"),
    ],
)
def test_bad_options_are_named(channels, options, message):
    with pytest.raises(gw.InputError, match=message):
        gw.learn_patterns(channels, **options)


@given(st.lists(st.tuples(st.integers(0, 300), st.integers(1, 40)), min_size=1, max_size=6))
def test_cutting_by_runs_is_plain_indexing(runs):
    field = np.random.default_rng(0).integers(0, 255, 400, np.uint8)
    offsets = np.array([0, 7, 31])
    centres = np.concatenate([first + np.arange(count) for first, count in runs])
    block = np.zeros((3, centres.size), np.uint8)
    cut(field, centres, offsets, block)
    np.testing.assert_array_equal(block, field[offsets[:, None] + centres])
