import numpy as np
import pytest
from support import callable_from_python, smooth, zones

import geowave_plugin as gw
from geowave_plugin.patterns.canvas import SIMULATED, Canvas, PaddedGrid
from geowave_plugin.patterns.options import SearchOptions
from geowave_plugin.patterns.refined import data_event
from geowave_plugin.patterns.variants import VARIANTS

SEARCH = VARIANTS["refined"].with_defaults(SearchOptions())


@pytest.mark.parametrize("n_categories", [0, 2, 5, 32])
def test_packed_distances_are_those_of_plain_numpy(n_categories):
    array = zones((20, 18, 12), range(n_categories), 1) if n_categories else smooth((20, 18, 12), 1)
    library = gw.learn_patterns(array, template=(5, 5, 3), classes=6, levels=1)
    template = library.plan.templates[0]
    index = library.indexes[0]
    rng = np.random.default_rng(0)
    frame = PaddedGrid(template.size, (0, 0, 0))
    stencil = data_event.Stencil.of(template, frame, SEARCH.weights)
    canvas = Canvas(rng.integers(0, 5, 75, np.uint8), rng.choice(index.symbols, 75), np.zeros(75, np.int32))
    event = data_event.Event.allocate(index, stencil)
    costs = np.zeros(128, np.float32)
    callable_from_python(data_event.read_data_event)(event, stencil, canvas, 37)
    callable_from_python(data_event.add_data_event)(event, index, stencil, 10, costs)

    cells = 37 + stencil.offsets
    patterns = index.symbols[index.centres[10:138, None] + index.offsets]
    gaps = patterns.astype(int) - canvas.value[cells]
    distances = gaps != 0 if n_categories else index.unit * gaps**2
    by_state = np.array([0, 0.3, 1, 10, 0])
    falloff = stencil.weights[np.arange(75) // 32, SIMULATED]
    weights = by_state[canvas.state[cells]] * falloff
    np.testing.assert_allclose(costs, distances @ weights, 1e-5)
