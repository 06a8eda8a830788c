import numpy as np
import pytest
import pywt
from scipy import stats
from support import callable_from_python, smooth, zones

import geowave_plugin as gw
from geowave_plugin.core.random import stream
from geowave_plugin.patterns import published
from geowave_plugin.patterns.canvas import EMPTY, HARD, PASTED, SIMULATED, Canvas
from geowave_plugin.patterns.options import SearchOptions
from geowave_plugin.patterns.variants import VARIANTS

SHAPE = (8, 8, 1)
CENTRE = 4 + 8 * 4


@pytest.fixture(scope="module", params=[True, False], ids=["categories", "values"])
def array(request):
    return zones((40, 40), [0, 1, 2], 2) if request.param else smooth((40, 40), 2)


def setting(array, **options):
    library = gw.learn_patterns(array, variant="published", template=8, patch=3, classes=15, scale=2, **options)
    database = library.databases[0]
    search = VARIANTS["published"].with_defaults(SearchOptions())
    classes = published.arrange_classes(library.plan, database, search)
    values = library.plan.image.to_exact(array[20:28, 5:13].ravel(order="F") * 1.0)
    box = values.reshape(SHAPE, order="F")
    event = np.array([box == code for code in range(3)], float) if classes.categorical else box[None]
    return classes, database, values, event - database.boxes()


def distances(classes, database, values, states):
    scratch = published.Scratch.allocate(classes)
    canvas = Canvas(states.astype(np.uint8), values, np.zeros(64, np.int32))
    callable_from_python(published.measure)(classes, canvas, scratch, database.template.offsets(SHAPE), CENTRE)
    return scratch.distances


@pytest.mark.parametrize("kinds", [(EMPTY, PASTED, SIMULATED, HARD), (PASTED, SIMULATED, HARD), (EMPTY, PASTED)])
def test_partial_events_and_those_with_hard_data_take_equation_7(array, kinds):
    classes, database, values, gaps = setting(array)
    states = np.random.default_rng(0).choice(kinds, 64)
    squares = (gaps**2).sum(axis=1)
    box = states.reshape(SHAPE, order="F")
    weights = {HARD: 0.5, SIMULATED: 0.3, PASTED: 0.2}
    expected = sum(weights[kind] * squares[:, box == kind].mean(axis=1) for kind in kinds if kind != EMPTY)
    np.testing.assert_allclose(distances(classes, database, values, states), expected, 1e-4)


@pytest.mark.filterwarnings("ignore:Level value")
@pytest.mark.parametrize("wavelet", ["haar", "db3", "db5"])
def test_full_events_take_equation_9(array, wavelet):
    classes, database, values, gaps = setting(array, wavelet=wavelet)
    expected = (pywt.wavedecn(gaps, wavelet, "periodization", 2, (2, 3))[0] ** 2).mean(axis=(1, 2, 3, 4))
    np.testing.assert_allclose(distances(classes, database, values, np.full(64, PASTED)), expected, 1e-3)


def test_with_every_detail_equation_9_is_the_distance_cell_by_cell(array):
    classes, database, values, gaps = setting(array, details=60)
    expected = (gaps**2).mean(axis=(1, 2, 3, 4))
    np.testing.assert_allclose(distances(classes, database, values, np.full(64, SIMULATED)), expected, 1e-3)


def test_the_ccdf_counts_the_categories_at_the_centre():
    classes, database, _, _ = setting(zones((40, 40), [0, 1, 2], 2))
    np.testing.assert_allclose(
        np.diff(classes.ccdf) / np.diff(database.starts)[:, None], database.prototypes[0].T, 1e-6
    )
    for bounds in classes.ccdf:
        centres = classes.centres[bounds[0] : bounds[-1]]
        expected = np.repeat(range(3), np.diff(bounds))
        assert classes.field[centres].tolist() == expected.tolist()


def test_the_ccdf_draw_is_uniform_over_the_papers_class_of_36():
    draw = callable_from_python(published.draw_member)
    members = [draw(np.array([100, 107, 107, 136]), stream(key)) for key in range(7200)]
    assert stats.chisquare(np.bincount(np.subtract(members, 100), minlength=36)).pvalue > 0.001


def test_tied_classes_are_drawn_alike():
    nearest = callable_from_python(published.nearest_class)
    counts = np.bincount([nearest(np.float32([2, 1, 1, 3, 1]), stream(key)) for key in range(3000)])
    assert counts[[0, 3]].sum() == 0
    assert stats.chisquare(counts[[1, 2, 4]]).pvalue > 0.001


def test_a_visit_pastes_the_patch_and_spares_data_and_visited_cells(array):
    classes, database, values, _ = setting(array)
    states = np.full(64, EMPTY, np.uint8)
    states[[CENTRE - 1, CENTRE + 1, CENTRE + 8]] = HARD, SIMULATED, PASTED
    canvas = Canvas(states, values.copy(), np.full(64, -1, np.int32))
    offsets = database.template.offsets(SHAPE)
    published._visit(classes, canvas, published.Scratch.allocate(classes), offsets, np.array([CENTRE]), 1)
    pasted = [CENTRE + step for step in (-9, -8, -7, 0, 7, 8, 9)]
    assert np.flatnonzero(canvas.source >= 0).tolist() == pasted
    assert (canvas.source[pasted] - canvas.source[CENTRE]).tolist() == [-41, -40, -39, 0, 39, 40, 41]
    np.testing.assert_array_equal(canvas.value[pasted], classes.field[canvas.source[pasted]])
    assert canvas.state[[CENTRE - 1, CENTRE, CENTRE + 1, CENTRE - 8]].tolist() == [HARD, SIMULATED, SIMULATED, PASTED]
