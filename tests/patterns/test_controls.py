"""Each control's effect, beside a run without it."""

import numpy as np
import pytest
from scipy import ndimage
from support import LONG, flat, image_of, points_of, smooth, unlike, zones

import geowave_plugin as gw
from geowave_plugin.core.hard_data import HardData, Target
from geowave_plugin.core.variable import Variable
from geowave_plugin.patterns.image import TrainingImage
from geowave_plugin.patterns.options import ControlOptions
from geowave_plugin.runs.steps.soft_data import read_soft

SHAPE = (140, 120)
X, Y = np.indices(SHAPE)
SAND = "channel sand"


@pytest.fixture(scope="module")
def image():
    return gw.datasets.channels((180, 180))


def maps(training, count=6, name=None, **options):
    result = gw.wavesim(gw.grid(SHAPE), training, n_realisations=count, seed=1, **options)
    return gw.realisations(result, name)[..., 0]


@pytest.fixture(scope="module")
def plain(image):
    return maps(image, 16)


def shares(values, count=4):
    return np.bincount(np.ravel(values), minlength=count) / np.size(values)


def on_analogue(analogue, count=4, **options):
    return gw.wavesim(analogue.grid, analogue.training, data=analogue.holes, n_realisations=count, seed=1, **options)


@pytest.mark.parametrize("shift", [-0.1, 0.1])
def test_proportions_are_met_in_2d(image, plain, shift):
    wanted = image["facies"].mean() + shift
    assert abs(maps(image, proportions={SAND: wanted, 0: 1 - wanted}).mean() - wanted) < 0.01
    assert abs(plain.mean() - wanted) > 0.08


@LONG
def test_proportions_are_met_in_3d_with_holes_and_a_mask(analogue, deposit):
    wanted = np.array([0.38, 0.27, 0.25, 0.1])
    mask = np.arange(64_000) % 40 < 34
    with pytest.warns(gw.DataWarning, match="mask"):
        result = on_analogue(analogue, proportions=dict(enumerate(wanted)), mask=mask)
    held = np.abs(shares(flat(result)[:, mask]) - wanted)
    free = np.abs(shares(flat(deposit)) - wanted)
    assert held.max() < 0.01 < free.max()
    assert gw.record(result)["options"]["proportions"]["granite"] == 0.38


@LONG
def test_proportions_from_clustered_data_are_declustered(image):
    truth = gw.realisations(gw.wavesim(gw.grid(SHAPE), image, seed=5, proportions={0: 0.62, 1: 0.38}))[0, ..., 0]
    drilled = ((X % 6 == 3) & (Y % 6 == 3)) | (ndimage.uniform_filter(1.0 * truth, 15) > 0.55)
    simulated = maps(image, proportions="data", data=np.where(drilled, truth, np.nan)).mean()
    assert abs(simulated - truth.mean()) < (truth[drilled].mean() - truth.mean()) / 4
    assert simulated > image["facies"].mean() + 0.05


@LONG
def test_proportions_by_layer(analogue, deposit):
    trend = np.linspace(-0.1, 0.1, 40)
    result = on_analogue(analogue, proportions={0: 0.45 + trend, 1: 0.27, 2: 0.2 - trend, 3: 0.08})
    held, free = (np.abs((gw.realisations(run) == 0).mean(axis=(0, 1, 2)) - 0.45 - trend) for run in (result, deposit))
    assert held.mean() < 0.015 < free.mean() / 3


def test_a_curve_on_a_section_runs_up_it_and_leaves_channels_whole(image, plain):
    curve = np.linspace(0.15, 0.45, SHAPE[1])
    result = gw.wavesim(gw.grid((140, 1, 120)), image, proportions={0: 1 - curve, 1: curve}, n_realisations=16, seed=1)
    simulated = gw.realisations(result)[:, :, 0]
    held = np.abs(simulated.mean(axis=(0, 1)) - curve)
    free = np.abs(plain.mean(axis=(0, 1)) - curve)
    assert held.mean() < 0.03 < free.mean() / 2
    assert np.mean([ndimage.label(member)[1] for member in simulated]) < 8


@pytest.mark.parametrize("source", ["sample", "bins", "data"])
def test_a_target_histogram(source):
    image = smooth((120, 120))
    levels = [0.1, 0.3, 0.5, 0.7, 0.9]
    truth = np.exp(smooth(SHAPE, seed=3))
    data = np.where((X % 8 == 4) & (Y % 8 == 4), truth, np.nan)
    forms = {"sample": truth, "bins": np.histogram(truth, 400), "data": "data"}
    simulated = maps(image, proportions=forms[source], data=data)
    assert np.quantile(simulated, levels) == pytest.approx(np.quantile(truth, levels), rel=0.12)
    assert (simulated[:, 4::8, 4::8] == truth[4::8, 4::8].astype(np.float32)).all()
    assert np.median(maps(image, 1)) < 0.5


def test_frequencies_rise_with_soft_data_and_obey_0_and_1(image, plain):
    chance = np.clip(0.3 + 0.35 * np.sin(X / 20) * np.cos(Y / 18), 0, 1)
    chance[60:90, 50:56] = 1
    chance[:, -10:] = np.nan
    simulated = maps(image, 16, soft={SAND: chance}).mean(axis=0)
    classes = [(chance > low) & (chance <= low + 0.16) for low in (0, 0.16, 0.32, 0.48)]
    frequencies = [simulated[cells].mean() for cells in classes]
    probabilities = [chance[cells].mean() for cells in classes]
    assert frequencies == pytest.approx(probabilities, abs=0.08)
    assert np.ptp([plain.mean(axis=0)[cells].mean() for cells in classes]) < 0.15
    assert (simulated[chance == 0].max(), simulated[chance == 1].min()) == (0, 1)
    assert 0.15 < simulated[:, -10:].mean() < 0.45


def test_soft_data_in_3d_improve_the_prediction_and_every_form_is_the_same(analogue, deposit):
    truth = analogue.truth["lithology"].reshape(40, 40, 40)
    table = np.stack([ndimage.gaussian_filter(1.0 * (truth == code), 2).ravel() for code in range(4)], axis=1)
    grid = analogue.grid.copy()
    grid["all"] = table
    for code in range(4):
        grid[f"survey_probability_{code}"] = table[:, code]
    forms = [table, list(table.T), "all", "survey", {code: f"survey_probability_{code}" for code in range(4)}]
    image = TrainingImage.of(Variable.of(None, np.arange(4)), (4, 1, 1), True)
    target = Target((40, 40, 40), None, HardData.none(), np.uint8, None)
    for form in forms:
        soft = read_soft(ControlOptions(soft=form).soft, grid, image.categories, image.shares(), target)
        assert np.abs(soft - table).max() < 1e-6
    first = flat(on_analogue(analogue, 1, soft=table))
    assert (first == truth.ravel()).mean() > (flat(deposit) == truth.ravel()).mean() + 0.03
    assert table[np.arange(64_000), first[0]].min() > 0


def test_an_auxiliary_variable_puts_patterns_where_they_belong():
    depth = np.indices((160, 160))[0] / 159
    image = np.where(depth < 0.5, smooth((160, 160), (8, 1.5)), smooth((160, 160), (1.5, 8), 1)) > 0.3
    held = maps(image, auxiliary=(depth, Y / 119))
    free = maps(image)

    def flatness(simulated):
        return unlike(simulated, 2) / unlike(simulated, 1)

    assert flatness(held[..., :45]) > 2.5 > 0.4 > flatness(held[..., 75:])
    assert 0.4 < flatness(free[..., :45]) < 2.5


@LONG
def test_geophysics_improves_the_prediction_of_the_analogue(deposit):
    case = gw.datasets.olympic_dam_analogue(geophysics=True)
    runs = on_analogue(case, 8, auxiliary="inverted_density"), deposit
    held, free = (gw.validate(run, data=case.holes, truth=case.truth).numbers for run in runs)
    assert held["hard_data_honoured"] == 1
    assert held["score"] < 0.96 * free["score"]


def test_zones_have_their_own_images_and_no_seam():
    fine, coarse = (1 * (smooth((150, 150), width) > level) for width, level in ((2, 0.5), (5, 0)))
    simulated = maps({7: coarse, 3: fine, 9: fine}, 12, zones=np.where(X < 70, 3, 7))
    west = simulated[:, :70]
    east = simulated[:, 70:]
    assert [west.mean(), east.mean()] == pytest.approx([fine.mean(), coarse.mean()], abs=0.03)
    assert [unlike(west, 1), unlike(east, 1)] == pytest.approx([unlike(fine, 0), unlike(coarse, 0)], rel=0.2)
    apart = (maps(fine)[:, 69] != maps(coarse)[:, 70]).mean()
    assert unlike(simulated[:, 69:71], 1) < 1.3 * unlike(fine, 0) < apart / 2


def test_a_mapping_may_name_zones_that_are_masked_out(image):
    west = X < 70
    named = maps(
        {"west": image, "east": 1 - image["facies"].reshape(180, 180)},
        1,
        zones=np.where(west, "West", "east"),
        mask=west,
    )
    assert np.array_equal(named, maps({True: image}, 1, zones=west, mask=west))
    assert named[0][west].mean() == pytest.approx(0.3, abs=0.05)


def test_zones_match_rock_names_and_keep_their_contrast_under_proportions():
    shape = (24, 24, 24)
    layer = np.indices((24, 24, 24))[2]
    below, above = (image_of(zones((36, 36, 20), rocks, 2)) for rocks in (["clay", "sand"], ["Sand", "till"]))
    wanted = {"clay": 0.2, "sand": 0.5, "till": 0.3}
    data = points_of([(3.5, 3.5, 20.5)], ["till"])
    labels = np.where(layer < 12, "lower", "upper")
    result = gw.wavesim(
        gw.grid(shape), [below, above], zones=labels, proportions=wanted, data=data, n_realisations=6, seed=1
    )
    names = gw.category_names(result)
    simulated = gw.realisations(result)
    assert {names[code] for code in np.unique(simulated[..., :12])} == {"clay", "sand"}
    assert {names[code] for code in np.unique(simulated[..., 12:])} == {"sand", "till"}
    assert {name: (simulated == code).mean() for code, name in names.items()} == pytest.approx(wanted, abs=0.01)
    assert {names[code] for code in simulated[:, 3, 3, 20]} == {"till"}


@pytest.mark.parametrize(("size", "shape"), [((130, 130), (70, 60, 1)), ((40, 40, 24), (24, 24, 12))])
def test_joint_variables_keep_their_relation_and_their_data(size, shape):
    rock = zones(size, [0, 5])
    image = image_of(rock)
    image["cu"] = (np.where(rock == 5, 3, 0.5) + 0.3 * smooth(size, 1.5, 1)).ravel(order="F")
    data = {"x": [5.5, 15.5, 20.5], "y": [5.5, 15.5, 3.5], "z": [0.5] * 3, "rock": [5, 0, None], "CU": [3.3, None, 3.1]}
    options = {"scalars": "rock", "n_realisations": 6, "seed": 1}
    result = gw.wavesim(gw.grid(shape), image, joint="cu", data=data, **options)
    rocks = gw.realisations(result, "rock")
    grades = gw.realisations(result, "cu")
    assert ((grades > 1.75) == (rocks == 5)).mean() > 0.999
    assert grades[rocks == 5].std() == pytest.approx(0.3, abs=0.06)
    assert (rocks[:, [5, 15, 20], [5, 15, 3], 0] == [5, 0, 5]).all()
    assert (grades[:, [5, 20], [5, 3], 0] == np.float32([3.3, 3.1])).all()
    assert (grades[:, 15, 15, 0] < 1.75).all()
    apart = gw.realisations(gw.wavesim(gw.grid(shape), image, **options | {"scalars": "cu", "seed": 2}))
    assert ((apart > 1.75) == (rocks == 5)).mean() < 0.7
    assert gw.record(result, "cu")["n_hard_data"] == 2


def test_no_column_of_the_data_is_passed_over_beside_a_joint_one(image):
    both = image.copy()
    place = {"x": [5.5], "y": [5.5], "phi": [0.3]}
    both["phi"] = 0.1 + 0.2 * both["facies"]
    for more, count in [({}, 0), ({"lith": [1]}, 1)]:
        result = gw.wavesim(gw.grid((9, 9)), both, scalars="facies", joint="phi", data=place | more)
        assert [gw.record(result, name)["n_hard_data"] for name in ("facies", "phi")] == [count, 1]
    with pytest.raises(gw.InputError, match="Choose one with data_scalars"):
        maps(both, scalars="facies", joint="phi", data=place | {"lith": [1], "au": [2]})


def test_all_together_honour_data_and_mask_with_any_workers(image):
    both = image.copy()
    both["trend"] = np.arange(both.n_cells) / both.n_cells
    both["phi"] = 0.1 + 0.2 * both["facies"]
    mask = X + Y > 30
    data = np.where((X % 20 == 15) & (Y % 20 == 19), X % 40 // 20, np.nan)
    options = {
        "scalars": "facies",
        "mask": mask,
        "data": data,
        "joint": ["phi"],
        "auxiliary": ("trend", Y / 120),
        "rotation": np.where(mask, 20 * (X > 70), np.nan),
        "stretch": 1.2,
        "proportions": {0: 0.65, 1: 0.35},
        "soft": {1: np.where(Y < 5, 0, np.nan)},
    }
    one, two = (maps(both, 1, "facies", workers=workers, **options)[0] for workers in (1, 2))
    assert np.array_equal(one, two)
    assert np.array_equal(one[~np.isnan(data)], data[~np.isnan(data)])
    assert (set(one[~mask]), set(one[mask & (Y < 5)])) == ({255}, {0})


HALF = np.full(SHAPE, 0.5)
DATUM = points_of([(3.5, 4.5, 0.5)], [1], "facies")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"proportions": {0: 0.5, 1: 0.4}}, "proportions sum to 0.9"),
        ({"proportions": {0: 0.5, "coal": 0.5}}, "proportions names 'coal', which the training image lacks"),
        ({"proportions": {0: 0.5, "shale": 0.5}}, "'shale' twice"),
        ({"proportions": {0: 1.2, 1: -0.2}}, "the share 1.2"),
        ({"proportions": {0: [0.5] * 7, 1: 0.5}}, "7 shares .* 120 layer"),
        ({"proportions": {0: np.linspace(0.5, 0.7, 120), 1: 0.5}}, "in layer 7"),
        ({"proportions": {0: 1}, "data": DATUM}, "no share, and the hard data hold it"),
        ({"proportions": [0.5, 0.5]}, "must map them to shares"),
        ({"proportions": "data"}, "there are none"),
        ({"proportions": "holes"}, "proportions must be"),
        ({"proportions": {0: 0.2, 1: 0.8}, "soft": {1: np.where(X < 70, 0, 0.5)}}, "0s and 1s of soft"),
        ({"soft": {1: 0 * HALF}, "data": DATUM}, r"'channel sand' a probability of 0 in the cell \(3, 4, 0\)"),
        ({"soft": {0: 2 * HALF}, "data": DATUM}, "probability of 0"),
        ({"soft": {0: HALF, 1: HALF / 2}}, "soft sums to 0.75"),
        ({"soft": {1: 100 * HALF}}, "from 0 to 1"),
        ({"soft": {2: HALF}}, "soft names '2'"),
        ({"soft": {1: HALF.T}}, "soft for 'channel sand' has shape"),
        ({"soft": HALF}, "a column for each rock type"),
        ({"soft": "survey"}, "survey_probability_<code>"),
        ({"auxiliary": "depth"}, "no array 'depth'"),
        ({"auxiliary": (np.ones((3, 3)), HALF)}, "image's auxiliary array has shape"),
        ({"auxiliary": (np.ones((180, 180)), HALF)}, "same units"),
        ({"rotation": np.zeros(5)}, "rotation has shape"),
        ({"rotation": np.nan * HALF}, "rotation is missing in 16,800"),
        ({"stretch": 0}, "stretch must be a positive"),
        ({"stretch": -HALF}, "must be positive"),
        ({"stretch": 1e6}, "Stretch them less"),
        ({"stretch": 1e-3}, "needs from 2"),
        ({"zones": X // 70}, "2 zone.*1 training image"),
        ({"zones": X / 7}, "codes or names"),
        ({"soft": [HALF]}, "one each for"),
        ({"joint": "facies"}, "the first variable"),
        ({"rotation": 10, "variant": "published"}, "rotation needs variant='refined'"),
    ],
)
def test_inconsistent_controls_are_refused_before_learning(image, options, words, monkeypatch):
    monkeypatch.setattr("geowave_plugin.patterns.learning.classify", None)
    with pytest.raises(gw.InputError, match=words):
        maps(image, **options)


def test_images_that_do_not_suit_the_controls_are_refused(image, library):
    for training, options, words in [
        ([image, image], {}, "no zones"),
        ({0: image}, {"zones": X // 70}, "no training image for the zone 1"),
        ([image, zones((20, 20, 20), [0, 1])], {"zones": X // 70}, "All must be 3D"),
        (library, {"rotation": 10}, "this is a library"),
        (smooth((50, 50)), {"soft": {0: HALF}}, "use auxiliary"),
        (smooth((50, 50)), {"proportions": {0: 1}}, "sample of values"),
        (smooth((50, 50)), {"resample": True}, "cell sizes of both"),
    ]:
        with pytest.raises(gw.InputError, match=words):
            maps(training, **options)


def test_a_rock_that_proportions_leave_out_is_named(channels):
    with pytest.warns(gw.DataWarning) as caught:
        gw.wavesim(gw.grid((12, 12)), channels, proportions={"shale": 1})
    assert "leaves out 'channel sand'" in str(caught[0].message)


def test_an_image_of_whole_numbers_says_how_to_take_it_as_values():
    with pytest.raises(gw.InputError, match="categorical=False"):
        gw.wavesim(gw.grid((9, 9)), np.round(3 * smooth((40, 40))), data={"x": [1], "y": [1], "v": [0.3]})
