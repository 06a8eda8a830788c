import numpy as np
import pytest
from support import smooth, zones

import geowave_plugin as gw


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
