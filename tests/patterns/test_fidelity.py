"""What realisations should look like."""

from unittest import mock

import numpy as np
import pytest
from scipy import ndimage
from scipy.stats import entropy
from support import LONG, points_of, smooth, unlike, zones

import geowave_plugin as gw
from geowave_plugin.patterns.refined.simulator import Output


def drawn(shape, training, n=4, **options):
    return gw.realisations(gw.wavesim(gw.grid(shape), training, n_realisations=n, seed=1, **options))


def crossing(sand):
    labels = ndimage.label(sand)[0]
    return np.isin(labels, np.intersect1d(labels[0], labels[-1]))[sand == 1].mean()


def test_channels_cross_the_grid_with_the_images_proportions_and_roughness():
    image = gw.datasets.channels()
    reference = image["facies"].reshape(250, 250, 1, order="F")
    ensemble = drawn((250, 250), image, proportions="image")
    assert np.mean([crossing(member) for member in ensemble]) > 0.6
    assert ensemble.mean() == pytest.approx(reference.mean(), abs=0.005)
    for axis in (0, 1):
        assert unlike(ensemble, axis + 1) == pytest.approx(unlike(reference, axis), rel=0.08)


def test_the_images_direction_is_kept(channels, variant):
    ensemble = drawn((80, 80), channels, 2, variant=variant)
    assert np.mean(ensemble[:, 6:] != ensemble[:, :-6]) < 0.75 * np.mean(ensemble[:, :, 6:] != ensemble[:, :, :-6])


def test_skewed_values_keep_their_histogram_and_continuity():
    grades = np.exp(smooth((120, 120), (5, 2)))
    ensemble = drawn((120, 120), grades, dtype="float64")
    assert np.isin(ensemble, grades).all()
    levels = [0.1, 0.5, 0.9]
    np.testing.assert_allclose(np.quantile(ensemble, levels), np.quantile(grades, levels), rtol=0.08)
    steps = [np.abs(np.diff(np.log(field), axis=axis)).mean() for field, axis in ((ensemble, 2), (grades, 1))]
    assert steps[0] == pytest.approx(steps[1], rel=0.15)


def test_thirty_two_categories_all_appear():
    codes = np.arange(32) * 7 - 40
    ensemble = drawn((120, 120), zones((100, 100), codes, 6), proportions="image")
    shares = [(ensemble == code).mean() for code in codes]
    assert shares == pytest.approx([1 / 32] * 32, rel=0.35)


def test_a_constant_image_gives_a_constant_result(variant):
    assert (drawn((12, 9), np.full((20, 20), 7), 1, variant=variant) == 7).all()
    assert (drawn((12, 9), np.full((20, 20), 2.5), 1, variant=variant, data=points_of([(1, 1, 0)], [2.5])) == 2.5).all()


def test_dense_holes_leave_no_lone_cells():
    image, truth = (zones(shape, [0, 1, 2], 3, seed) for shape, seed in (((50, 50, 30), 0), ((32, 32, 16), 1)))
    holes = np.full(truth.shape, np.nan)
    holes[::4, ::4] = truth[::4, ::4]
    known = ~np.isnan(holes)
    for realisation in drawn(truth.shape, image, 2, data=holes):
        np.testing.assert_array_equal(realisation[known], truth[known])
        beside = [np.roll(realisation, step, axis) == realisation for step in (-1, 1) for axis in (0, 1)]
        assert np.mean(~np.any(beside, axis=0)[known]) < 0.01


def test_continuous_data_leave_no_spikes():
    image = smooth((100, 100), 2, 0)
    truth = smooth((90, 90), 2, 1)
    wells = np.full(truth.shape, np.nan)
    wells[3::6, 3::6] = truth[3::6, 3::6]
    ensemble = drawn(truth.shape, image, data=wells)[..., 0]
    contrast = [np.abs(field[..., 3::6, 3::6] - field[..., 4::6, 3::6]).mean() for field in (ensemble, truth)]
    assert contrast[0] < 1.2 * contrast[1]
    assert np.corrcoef(ensemble.mean(axis=0).ravel(), truth.ravel())[0, 1] > 0.55


def test_the_analogue_honours_every_hole_and_beats_the_proportions(analogue, deposit):
    ensemble = gw.realisations(deposit).reshape(8, -1, order="F")
    drilled = analogue.grid.find_containing_cell(analogue.holes.points + 1e-4)
    assert (ensemble[:, drilled] == analogue.holes["lithology"]).all()
    withheld = np.setdiff1d(np.arange(64_000), drilled)
    truth = analogue.truth["lithology"][withheld, None] == np.arange(4)
    chances = (ensemble[:, withheld, None] == np.arange(4)).mean(axis=0)
    assert ((chances - truth) ** 2).mean() < 0.85 * ((truth.mean(axis=0) - truth) ** 2).mean()


def test_heavier_hard_weights_bind_the_neighbours_closer(library):
    rng = np.random.default_rng(0)
    wells = np.where(rng.random((80, 80)) < 0.02, rng.integers(0, 2, (80, 80)), np.nan)
    ensembles = [drawn((80, 80), library, data=wells, weights={"hard": hard})[..., 0] for hard in (0.01, 10)]
    light, heavy = ((np.roll(field, 1, 1) == wells)[:, ~np.isnan(wells)].mean() for field in ensembles)
    assert heavy > light + 0.15


def test_repair_leaves_fewer_windows_that_the_image_lacks(monkeypatch):
    def codes(sand):
        windows = np.lib.stride_tricks.sliding_window_view(sand[..., ::2, ::2, 0], (4, 4), (-2, -1))
        return windows.reshape(-1, 16) @ 2 ** np.arange(16)

    image = gw.datasets.channels()["facies"].reshape(250, 250, 1, order="F")
    seen = np.concatenate([codes(image[i:, j:]) for i in (0, 1) for j in (0, 1)])
    repaired = np.isin(codes(drawn((200, 200), image)), seen, invert=True).sum()
    monkeypatch.setattr("geowave_plugin.patterns.refined.filling._repair", lambda *_: None)
    assert repaired < 0.6 * np.isin(codes(drawn((200, 200), image)), seen, invert=True).sum()


@LONG
def test_the_analogue_has_few_contacts_that_its_image_lacks(analogue, deposit):
    assert gw.validate(deposit, training=analogue.training).numbers["unseen_contacts"] < 0.005


def test_data_between_coarse_nodes_predict_better_where_they_truly_are(monkeypatch):
    image, truth = (gw.datasets.channels(seed=seed)["facies"].reshape(250, 250, order="F") for seed in (0, 1))
    wells = np.where(np.random.default_rng(0).random(truth.shape) < 0.005, truth, np.nan)
    errors = []
    for frozen in (2, 99):
        monkeypatch.setattr("geowave_plugin.patterns.refined.tuning.LAST_RELOCATING_STRIDE", frozen)
        ensemble = drawn(truth.shape, image, 10, data=wells, proportions="image")
        e_type = ensemble.mean(axis=0)[..., 0]
        errors.append(np.mean((e_type - truth) ** 2))
    assert errors[0] < errors[1]


def test_a_rare_category_leaves_no_slivers_along_the_edge():
    x, y = np.mgrid[:160, :160]
    image = np.where(np.hypot(x - 80, y - 80) < 14, 2, smooth((160, 160), 5) > 0.3)
    bodies = [ndimage.label(field == 2)[0] for field in drawn((160, 160), image, 6)]
    sizes = np.concatenate([np.bincount(labels.ravel())[1:] for labels in bodies])
    assert np.count_nonzero(sizes < 10) < 12


def test_a_rock_beside_missing_cells_is_kept_and_one_that_cannot_be_is_warned_of():
    image = (smooth((100, 100), 4) > 0) * 1.0
    image[:, 85:90] = 2
    image[:, 90:] = np.nan
    image[::4, 84] = np.nan
    assert (drawn((100, 90), image) == 2).mean() > 0.02
    with pytest.warns(gw.DataWarning, match="'2' is 5.6% of the training image and only 0.0% of its patterns"):
        drawn((100, 90), image, 1, template=11)


def sinuous_channels(shape, seed):
    """Thin channels that wind along x, each three layers thick."""
    rng = np.random.default_rng(seed)
    sand = np.zeros(shape, int)
    (x, y) = np.indices(shape[:2])
    for _ in range(shape[1] * shape[2] // 45):
        middle = rng.uniform(0, shape[1]) + 4 * np.sin(x / rng.uniform(6, 10) + rng.uniform(0, 7))
        top = rng.integers(-2, shape[2])
        sand[:, :, max(top, 0) : top + 3] |= (np.abs(y - middle) < 1.5)[..., None]
    return sand


def test_3d_channels_can_be_followed_in_plan():
    def reach(sand):
        """The mean length of the body that a cell belongs to, in each layer."""
        lengths = []
        sizes = []
        for layer in np.moveaxis(sand, -1, 0):
            labels, _ = ndimage.label(layer, np.ones((3, 3)))
            lengths += [x.stop - x.start for x, _ in ndimage.find_objects(labels)]
            sizes += np.bincount(labels.ravel())[1:].tolist()
        return np.average(lengths, weights=sizes)

    image = sinuous_channels((70, 60, 30), 0)
    library = gw.learn_patterns(image)
    assert (library.options["template"], library.options["levels"]) == ((19, 19, 5), 1)
    grown, nested = (drawn((60, 50, 12), training, 2) for training in (library, gw.learn_patterns(image, levels=2)))
    assert np.mean(list(map(reach, grown))) > max(48, 1.1 * np.mean(list(map(reach, nested))))


def test_prisms_run_through_the_grid_and_compact_bodies_keep_their_nested_grids(analogue):
    prisms = np.repeat((smooth((50, 30), (2.5, 1)) > 0)[None], 40, axis=0).astype(int)
    ensemble = drawn((60, 40, 12), prisms, 2)
    assert np.mean(ensemble[:, 5] == ensemble[:, -5]) > 0.85
    assert gw.learn_patterns(analogue.training).options["levels"] > 1


def sources_of(shape, image, n):
    """The (i, j) of the image's cell that each cell was taken from."""
    with mock.patch.object(Output, "at", autospec=True, side_effect=Output.at) as spy:
        gw.wavesim(gw.grid(shape), image, n_realisations=n, seed=1)
    return [np.unravel_index(call.args[1], image.shape, order="F") for call in spy.call_args_list]


def test_a_small_image_is_used_evenly():
    sources = sources_of((200, 200), (smooth((112, 112), 3) > 0.2).astype(int), 3)
    shares = np.bincount(np.concatenate([i // 8 + 14 * (j // 8) for i, j in sources])) / (3 * 200 * 200)
    assert np.exp(entropy(shares)) > 0.78 * 14 * 14


def test_a_small_grid_takes_its_shapes_from_many_places(monkeypatch):
    image = gw.datasets.channels()["facies"].reshape(250, 250, order="F")
    (y, x) = np.divmod(np.arange(3600), 60)

    def count():
        effective_counts = []
        for i, j in sources_of((60, 60), image, 8):
            shifts = (i - x) // 12 * 99 + (j - y) // 12
            _, sizes = np.unique(shifts, return_counts=True)
            effective_counts.append(3600**2 / (sizes**2).sum())
        return np.mean(effective_counts)

    many = count()
    monkeypatch.setattr("geowave_plugin.patterns.refined.tuning.PATCHES_ACROSS", 0)
    assert many > 1.3 * count()
