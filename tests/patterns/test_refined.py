import numpy as np
import pytest
from hypothesis import given, strategies as st
from support import callable_from_python, smooth, zones

import geowave_plugin as gw
from geowave_plugin.core.geometry import axis_steps, places
from geowave_plugin.core.hard_data import HardData, Target
from geowave_plugin.patterns.canvas import SIMULATED, Canvas, PaddedGrid
from geowave_plugin.patterns.controls import Controls
from geowave_plugin.patterns.kmeans import argmin
from geowave_plugin.patterns.options import SearchOptions
from geowave_plugin.patterns.refined import data_event as events, filling
from geowave_plugin.patterns.refined.path import Path, plan_path
from geowave_plugin.patterns.refined.search import Search
from geowave_plugin.patterns.refined.servosystem import Servosystem
from geowave_plugin.patterns.refined.sweep import sweep
from geowave_plugin.patterns.sources import Sources
from geowave_plugin.patterns.template import Template
from geowave_plugin.patterns.variants import VARIANTS, prepare
from geowave_plugin.runs.options import RunOptions

SEARCH = VARIANTS["refined"].with_defaults(SearchOptions())


@pytest.mark.parametrize("n_categories", [0, 2, 5, 32])
def test_packed_distances_are_those_of_plain_numpy(n_categories):
    array = zones((20, 18, 12), range(n_categories), 1) if n_categories else smooth((20, 18, 12), 1)
    library = gw.learn_patterns(array, template=(5, 5, 3), classes=6, levels=1)
    template = library.plan.templates[0]
    index = library.indexes[0]
    rng = np.random.default_rng(0)
    frame = PaddedGrid(template.size, (0, 0, 0))
    stencil = events.Stencil.of(template, frame, SEARCH.weights)
    canvas = Canvas(rng.integers(0, 5, 75, np.uint8), rng.choice(index.symbols, 75), np.zeros(75, np.int32))
    event = events.Event.allocate(index, stencil)
    costs = np.zeros(128, np.float32)
    callable_from_python(events.read_data_event)(event, stencil, canvas, 37)
    callable_from_python(events.add_data_event)(event, index, stencil, 10, costs)

    gaps = index.symbols[index.centres[10:138, None] + index.offsets].astype(int) - canvas.value[37 + stencil.offsets]
    weights = (
        np.array([0, 0.3, 1, 10, 0])[canvas.state[37 + stencil.offsets]]
        * stencil.weights[np.arange(75) // 32, SIMULATED]
    )
    np.testing.assert_allclose(costs, ((gaps != 0) if n_categories else index.unit * gaps**2) @ weights, 1e-5)


def test_statistics_count_the_patch(library):
    index = library.indexes[1]
    template = library.plan.templates[1]
    boxes = template.unfold(index.symbols[index.centres[:500, None] + index.offsets]).astype(int)[..., 0]
    patch = boxes[:, 3:8, 3:8]
    expected = [patch == 0, patch == 1, patch != boxes[:, 4:9, 3:8], patch != boxes[:, 3:8, 4:9], 0 * patch]
    np.testing.assert_array_equal(index.statistics[:, :500], np.sum(expected, axis=(2, 3)))


@given(
    st.tuples(st.integers(1, 30), st.integers(1, 30), st.integers(1, 9)),
    st.integers(1, 4),
    st.integers(0, 4),
    st.integers(0, 99),
)
def test_patches_cover_each_free_cell_once_and_batches_cannot_touch(shape, side, ring, key):
    template = Template((side + ring,) * 3, (side,) * 3)
    frame = PaddedGrid.around(shape, template)
    free = np.random.default_rng(key).random(shape) < 0.5
    sites, bounds = plan_path(frame, template, free, key)
    covered = np.bincount(
        (sites[:, None] + template.offsets(frame.padded)[: side**3]).ravel(), minlength=np.prod(frame.padded)
    )
    assert (frame.inner(covered)[free] == 1).all()
    assert bounds[[0, -1]].tolist() == [0, sites.size]
    for batch in np.split(places(sites, frame.padded), bounds[1:-1]):
        apart = np.abs(batch[:, None] - batch).max(axis=2)
        assert (apart[np.triu_indices(len(batch), 1)] >= max(side + ring, side + 1)).all()


def finest(library, shape):
    target = Target(shape, None, HardData.none(), np.dtype("uint8"), None)
    return prepare(Sources(library.plan.image, (library,)), target, Controls(), SEARCH, RunOptions()).levels[-1]


def test_the_order_within_a_batch_does_not_matter_and_the_tally_is_the_canvass(library):
    level = finest(library, (300, 200, 1))
    sites, bounds = plan_path(level.frame, level.template, np.ones(level.frame.shape, bool), 1)
    backward = np.concatenate([batch[::-1] for batch in np.split(sites, bounds[1:-1])])
    assert (backward != sites).mean() > 0.5
    results = []
    for order in (sites, backward):
        (zone,) = level.zones
        canvas = level.blank()
        servosystem = Servosystem.start(
            zone.index, level.targets[0], 60_000, axis_steps(level.frame.padded) * (1, 1, 0)
        )
        sweep(Search.allocate(zone, level.stencil, servosystem), canvas, Path(order, bounds), True, 1)
        results.append(level.frame.inner(canvas.value))
    np.testing.assert_array_equal(*results)
    held = results[1]
    assert servosystem.sums.tolist() == [
        *np.bincount(held.ravel()),
        *(np.count_nonzero(np.diff(held, axis=a)) for a in range(3)),
    ]
    assert servosystem.pairs.tolist() == [299 * 200, 300 * 199, 0]


@given(st.lists(st.floats(width=32, allow_nan=False).map(lambda value: value + 0.0), min_size=1, max_size=70))
def test_argmin_is_numpys(costs):
    assert callable_from_python(argmin)(np.float32(costs)) == np.argmin(costs)


@pytest.mark.parametrize("shape", [(330, 300), (60, 50, 40)])
def test_threads_share_one_realisation_and_do_not_change_it(shape, monkeypatch):
    monkeypatch.setattr(filling, "_WORTH_SHARING", 1)
    library = gw.learn_patterns(zones((90, 80) if len(shape) == 2 else (40, 40, 20), [0, 1, 2], 4))
    rng = np.random.default_rng(0)
    wells = np.where(rng.random(shape) < 0.001, rng.integers(0, 3, shape), np.nan)
    one, three = (gw.wavesim(gw.grid(shape), library, data=wells, seed=1, workers=n)["value_0000"] for n in (1, 3))
    np.testing.assert_array_equal(one, three)
