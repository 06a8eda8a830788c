"""The pictures of a pattern library."""

import numpy as np

import geowave_plugin as gw


def test_pictures_of_a_library_show_its_patterns(library):
    database = library.databases[0]
    largest = np.diff(database.starts).argmax()
    assert (
        gw.plot_prototypes(library, most=12).axes[0].get_title() == f"{largest}: {np.diff(database.starts)[largest]:,}"
    )
    members = np.array([axes.images[0].get_array().T for axes in gw.plot_members(library, 7, most=400).axes])
    np.testing.assert_allclose(members.mean(axis=0), database.boxes()[7, 1, ..., 0], 1e-6)
    assert list(gw.plot_entropy(library).axes[0].lines[0].get_ydata()) == list(library.entropy_by_scale().values())
