import numpy as np
from hypothesis import given, strategies as st

from geowave_plugin.core.geometry import places
from geowave_plugin.patterns.canvas import PaddedGrid
from geowave_plugin.patterns.refined.path import plan_path
from geowave_plugin.patterns.template import Template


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
    patch = template.offsets(frame.padded)[: side**3]
    cells = sites[:, None] + patch
    covered = np.bincount(cells.ravel(), minlength=np.prod(frame.padded))
    assert (frame.inner(covered)[free] == 1).all()
    assert bounds[[0, -1]].tolist() == [0, sites.size]
    for batch in np.split(places(sites, frame.padded), bounds[1:-1]):
        apart = np.abs(batch[:, None] - batch).max(axis=2)
        assert (apart[np.triu_indices(len(batch), 1)] >= max(side + ring, side + 1)).all()
