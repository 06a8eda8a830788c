from geowave_plugin.patterns.options import ControlOptions


def test_every_control_defaults_to_none_so_that_it_is_recorded():
    # `trust` only scales soft data and auxiliary variables, and is part of the store's digest.
    assert [option.name for option in ControlOptions.declared() if option.default is not None] == ["trust"]
