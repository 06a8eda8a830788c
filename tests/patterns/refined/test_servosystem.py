import numpy as np

from geowave_plugin.core.geometry import axis_steps
from geowave_plugin.core.hard_data import HardData, Target
from geowave_plugin.patterns.controls import Controls
from geowave_plugin.patterns.options import SearchOptions
from geowave_plugin.patterns.refined.path import Path, plan_path
from geowave_plugin.patterns.refined.search import Search
from geowave_plugin.patterns.refined.servosystem import Servosystem
from geowave_plugin.patterns.refined.sweep import sweep
from geowave_plugin.patterns.sources import Sources
from geowave_plugin.patterns.variants import VARIANTS, prepare
from geowave_plugin.runs.options import RunOptions

SEARCH = VARIANTS["refined"].with_defaults(SearchOptions())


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
