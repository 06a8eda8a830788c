import json
import pickle

import numpy as np
import pytest
from hypothesis import given, strategies as st
from support import flat, smooth, zones

import geowave_plugin as gw

GAPPY = np.where(np.indices((40, 40))[0] < 5, np.nan, smooth((40, 40)))


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("library") / "patterns.npz"
    gw.learn_patterns(zones((30, 30), [2, 9]), template=5, classes=4).save(path)
    return path


@pytest.mark.parametrize("image", [zones((50, 40), ["grès", "clay"]), GAPPY, zones((16, 16, 12), [-3, 0, 250])])
def test_a_saved_library_gives_the_same_run(tmp_path, image, variant):
    library = gw.learn_patterns(image, variant=variant)
    library.save(tmp_path / "any name")
    first, second = (
        gw.wavesim(gw.grid((15, 12, 5)[: image.ndim]), version, seed=1)
        for version in (library, gw.read_patterns(tmp_path / "any name"))
    )
    assert np.array_equal(flat(first), flat(second))
    assert gw.record(first) == gw.record(second)


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("geowave_patterns", lambda text: json.dumps(json.loads(str(text)) | {"format": 2}), "format 2.*upgrade"),
        ("geowave_patterns", lambda text: str(text).replace("[2, 2, 1]", "[3, 3, 1]"), "do not fit together"),
        ("centres_0", lambda centres: centres + 10**6, "do not fit its image"),
        ("starts_0", lambda starts: starts[::-1], "do not fit its image"),
        ("prototypes_0", lambda prototypes: prototypes[1:], "do not fit its image"),
        ("image", lambda image: image[:, :20], "do not fit its image"),
        ("image", lambda image: image.astype(object), "allow_pickle"),
    ],
)
def test_a_later_or_edited_file_is_refused(saved, tmp_path, name, change, words):
    with np.load(saved) as arrays:
        np.savez(tmp_path / "edited.npz", **{**arrays, name: change(arrays[name])})
    with pytest.raises(gw.InputError, match=words):
        gw.read_patterns(tmp_path / "edited.npz")


@given(st.floats(0, 1, exclude_max=True), st.integers(1, 255), st.booleans())
def test_any_damage_gives_the_library_or_an_error(saved, place, flip, cut):
    content = bytearray(saved.read_bytes())
    at = int(place * len(content))
    content[at] ^= flip
    saved.with_name("damaged").write_bytes(content[:at] if cut else content)
    try:
        loaded = gw.read_patterns(saved.with_name("damaged"))
    except gw.InputError:
        return
    assert np.array_equal(loaded.databases[0].centres, gw.read_patterns(saved).databases[0].centres)


def test_read_says_what_it_is(saved):
    with pytest.raises(gw.InputError, match="read_patterns"):
        gw.read(saved)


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
