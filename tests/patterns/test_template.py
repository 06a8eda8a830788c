import numpy as np
import pytest
from hypothesis import given, strategies as st
from support import zones

import geowave_plugin as gw
from geowave_plugin.core.geometry import places
from geowave_plugin.core.variable import Variable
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


@pytest.mark.parametrize("axis", range(3))
def test_the_template_is_short_across_layers(axis):
    layered = zones((24, 24, 24), [0, 1], np.where(np.arange(3) == axis, 0.7, 4))
    assert gw.learn_patterns(layered, classes=4).options["template"] == tuple(5 if a == axis else 9 for a in range(3))


def test_broad_features_get_more_nested_grids():
    levels = [gw.learn_patterns(zones((400, 400), [0, 1], w), classes=2).options["levels"] for w in (3, 12)]
    assert levels == [4, 5]


@given(st.lists(st.tuples(st.integers(0, 300), st.integers(1, 40)), min_size=1, max_size=6))
def test_cutting_by_runs_is_plain_indexing(runs):
    field = np.random.default_rng(0).integers(0, 255, 400, np.uint8)
    offsets = np.array([0, 7, 31])
    centres = np.concatenate([first + np.arange(count) for first, count in runs])
    block = np.zeros((3, centres.size), np.uint8)
    cut(field, centres, offsets, block)
    np.testing.assert_array_equal(block, field[offsets[:, None] + centres])
