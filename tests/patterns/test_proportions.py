"""Each realisation draws its own proportions, and the ensemble's interval holds the truth as often as it should."""

import itertools

import numpy as np
import pytest
from hypothesis import given, strategies as st
from support import smooth

import geowave_plugin as gw
from geowave_plugin.patterns.proportions import field, kriging
from geowave_plugin.patterns.proportions.blocks import Blocks
from geowave_plugin.patterns.proportions.connectivity import excess_connectivity
from geowave_plugin.validation import scores

GEOLOGY = smooth((200, 500), 4)
ROCKS = (GEOLOGY > 0.4).astype(int)
X = np.arange(48 * 48) % 48


@pytest.fixture(scope="module")
def blobs():
    return gw.learn_patterns(ROCKS[:, :200])


def drawn(shape, training, n, seed=1, **options):
    return gw.realisations(gw.wavesim(gw.grid(shape), training, n_realisations=n, seed=seed, **options))[..., 0]


def drilled(truth, count, seed=0):
    wells = np.full(truth.size, np.nan)
    cells = np.random.default_rng(seed).permutation(truth.size)[:count]
    wells[cells] = truth.ravel()[cells]
    return wells.reshape(truth.shape)


def coverage(geology, training, count, part=np.s_[...], **options):
    """Over 24 truths, so that a true 0.8 has a standard error of 0.08."""
    covered = []
    corners = itertools.product(range(0, 150, 49), range(205, 453, 49))
    for seed, (x, y) in enumerate(corners):
        truth = geology[x : x + 48, y : y + 48]
        data = drilled(truth, count, seed) if count else None
        members = drawn((48, 48), training, 9, seed, data=data, **options)
        means = np.array([member[part].mean() for member in members])
        covered.append(scores.coverage(means, truth[part].mean(), 0.1, 0.9))
    return np.mean(covered)


def test_the_interval_of_a_rocks_volume_holds_the_truth_as_it_did_not_with_the_images_proportions(blobs):
    assert 0.6 < coverage(ROCKS, blobs, 20) < 0.97
    assert coverage(ROCKS, blobs, 20, proportions="image") < 0.4


def test_the_interval_holds_in_a_part_of_the_model_and_without_data(blobs):
    assert 0.6 < coverage(ROCKS, blobs, 20, np.s_[:24, :24]) < 0.97
    assert 0.6 < coverage(ROCKS, blobs, 0) < 0.97


def test_the_interval_of_a_mean_grade_holds_the_truth():
    grades = np.exp(GEOLOGY / 2)
    assert 0.6 < coverage(grades, gw.learn_patterns(grades[:, :200]), 20) < 0.97


@pytest.mark.filterwarnings("ignore:The hard data are implausible")
def test_the_result_lies_between_image_and_holes_and_nearer_the_holes_the_more_there_are(blobs):
    truth = (smooth((96, 96), 4, 3) > -0.5).astype(int)

    def share(count):
        runs = [drawn((96, 96), blobs, 2, seed, data=drilled(truth, count, seed)) for seed in range(10)]
        return np.mean(runs)

    few = share(8)
    many = share(200)
    assert ROCKS[:, :200].mean() + 0.03 < few < many - 0.03
    assert many == pytest.approx(truth.mean(), abs=0.06)


@pytest.mark.parametrize("control", ["zones", "rotation", "soft", "auxiliary", "mask", "joint"])
@pytest.mark.parametrize("count", [0, 8])
def test_proportions_vary_under_every_control(control, count):
    image = gw.grid((200, 200))
    trend = smooth((200, 200), 9, 5)
    image["rock"] = ROCKS[:, :200].ravel("F")
    image["trend"] = trend.ravel("F")
    options = {"zones": X // 24, "rotation": X * 1.0, "soft": {1: 0.2 + X / 160}, "mask": X > 8, "joint": "trend"}
    options["auxiliary"] = ("trend", trend[:48, :48].ravel("F"))
    data = drilled(ROCKS[:48, 300:348], count) if count else None
    if count:
        data[:9] = np.nan

    def spread(**more):
        training = [image, image] if control == "zones" else image
        more |= {control: options[control], "scalars": "rock", "data": data}
        result = gw.wavesim(gw.grid((48, 48)), training, n_realisations=12, seed=1, **more)
        return (gw.realisations(result, "rock") == 1).mean(axis=(1, 2, 3)).std()

    assert spread() > max(0.03, 1.8 * spread(proportions="image"))


def test_stated_proportions_stay_firm_with_data(blobs):
    shares = drawn((96, 96), blobs, 8, data=drilled(ROCKS[:96, 300:396], 30), proportions={0: 0.6, 1: 0.4})
    assert shares.mean(axis=(1, 2)) == pytest.approx([0.4] * 8, abs=0.02)


def test_holes_inform_cells_as_far_as_the_images_continuity_reaches():
    layers = (smooth((400, 200), (60, 3)) > 0).astype(int)
    truth = (smooth((80, 100), (60, 3), 1) > 0).astype(int)
    wells = np.full((80, 100), np.nan)
    wells[0] = truth[0]

    def agreement(**options):
        members = drawn((80, 100), layers, 8, data=wells, template=5, levels=2, **options)
        return np.mean(members[:, 20:40] == truth[20:40])

    assert agreement() > agreement(proportions="image") + 0.1


def test_implausible_holes_are_warned_of_with_the_figures(blobs):
    with pytest.warns(gw.DataWarning, match=r"'1' is 100% of the data once declustered, where 3\d% give or take \d%"):
        drawn((96, 96), blobs, 1, data=drilled(np.ones((96, 96)), 100))
    noisy = np.full((96, 96), np.nan)
    noisy[::24] = np.random.default_rng(0).random((4, 96)) < 0.35
    with pytest.warns(gw.DataWarning, match=r"along j, 4\d\.\d% of neighbouring data differ in rock type, against \d"):
        drawn((96, 96), blobs, 1, data=noisy)
    with pytest.warns(gw.DataWarning, match="values above .* are 100% of the data"):
        drawn((96, 96), GEOLOGY[:, :200], 1, data=drilled(np.full((96, 96), 9.0), 100))


def test_data_that_are_grouped_give_the_same_proportions(blobs, monkeypatch):
    wells = drilled(ROCKS[:96, 300:396], 600)
    apart = drawn((96, 96), blobs, 6, data=wells).mean()
    monkeypatch.setattr(kriging, "_MOST_GROUPS", 60)
    assert drawn((96, 96), blobs, 6, data=wells).mean() == pytest.approx(apart, abs=0.03)


def test_channels_are_better_connected_than_a_gaussian_field_and_blobs_are_not(blobs):
    library = gw.learn_patterns(gw.datasets.channels())
    channels, patches = (
        excess_connectivity(learned.plan.image, learned.indexes[0].bins) for learned in (library, blobs)
    )
    assert patches < 3 < 6 < channels


@given(st.tuples(*[st.integers(1, 9)] * 3), st.tuples(*[st.integers(1, 4)] * 3))
def test_block_sums_are_those_of_plain_numpy(shape, size):
    blocks = Blocks(shape, size)
    rng = np.random.default_rng(0)
    labels = rng.integers(0, 3, np.prod(shape))
    counted = rng.random(np.prod(shape)) < 0.7
    expected = np.zeros((blocks.count, 3))
    np.add.at(expected, (blocks.of(np.flatnonzero(counted)), labels[counted]), 1)
    np.testing.assert_array_equal(blocks.sums(labels, np.eye(3), counted), expected)


@given(st.lists(st.tuples(st.floats(0.001, 1), st.floats(-1, 1), st.floats(-1, 1)), min_size=2, max_size=8))
def test_shifted_proportions_are_proportions(rows):
    expected, kriged, random = np.transpose(rows)
    shares = field.shifted(expected / expected.sum(), kriged, random)
    assert (shares >= 0).all()
    assert shares.sum() == pytest.approx(1, abs=1e-5)
