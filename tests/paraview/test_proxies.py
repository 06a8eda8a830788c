"""The panels, checked without ParaView."""

import inspect
import re
from xml.etree import ElementTree

import pytest
from support import ROOT

import geowave_plugin as gw
from geowave_plugin.capabilities import CAPABILITIES
from geowave_plugin.filters.base import property_name
from geowave_plugin.paraview.panels import field_of
from geowave_plugin.paraview.proxies import algorithms, describe

NOT_FILTERS = {"view", "plot_sections", "validate", "cross_validate", "record", "realisation", "realisations"}
ARGUMENTS = {"progress_bar", "path"}


def takes_a_grid(function):
    return next(iter(inspect.signature(function).parameters), None) in ("grid", "result")


@pytest.mark.parametrize(
    "name",
    [
        name
        for name in gw.__all__
        if inspect.isfunction(getattr(gw, name)) and takes_a_grid(getattr(gw, name)) and name not in NOT_FILTERS
    ]
    + ["indicators", "from_indicators", "grid"],
)
def test_every_simulator_and_summary_has_a_proxy_with_all_its_options(name):
    algorithm = algorithms()["GeoWave" + property_name(name)]
    offered = {*algorithm.declared(), *(port.name for port in algorithm.ports)}
    offered -= {"rocks"} if name == "flag" else set()  # a port's solids have no names of their own
    offered -= {"zone_images"}  # which Python takes in `training`
    offered -= {"other_scalars", "report"}  # a panel's list gives one array, and a filter cannot return a report
    assert offered == set(inspect.signature(getattr(gw, name)).parameters) - ARGUMENTS
    assert name == "grid" or hasattr(gw.grid((1, 1)).geowave, name)


def test_every_capability_has_a_filter():
    declared = [getattr(algorithm, "capability", None) for algorithm in algorithms().values()]
    assert sorted(capability.name for capability in declared if capability) == sorted(CAPABILITIES)


def test_every_filter_has_its_class_for_paraview():
    source = (ROOT / "geowave_plugin" / "paraview" / "classes.py").read_text(encoding="utf-8")
    written = dict(re.findall(r"@proxy\nclass (\w+)\(filters\.(\w+)\)", source))
    assert written == {name: algorithm.__name__ for name, algorithm in algorithms().items()}


def test_every_example_has_a_source():
    examples = [name for name in gw.datasets.__all__ if inspect.isfunction(getattr(gw.datasets, name))]
    examples.remove("drillhole_tables")  # which are files, for GeoWaveDrillholes
    assert {"GeoWave" + property_name(name) for name in examples} <= set(algorithms())


@pytest.mark.parametrize("name", algorithms())
def test_panels_have_tooltips_and_their_defaults_mean_the_declared_ones(name):
    algorithm = algorithms()[name]
    panel = ElementTree.fromstring(f"<Proxy>{describe(algorithm)[0]}</Proxy>")
    for option in algorithm.declared().values():
        (shown,) = panel.findall(f"*[@name='{property_name(option.name)}']")
        assert option.help in shown.findtext("Documentation")
        assert (shown.get("panel_visibility") == "advanced") == option.advanced
        field = field_of(option, algorithm.ports_by_name())
        read = option.check(field.read(*field.default))
        assert read == option.default or read == (*option.default, 1)


def test_wavesims_panel_is_grouped_and_short_and_has_no_blank_box():
    panel = ElementTree.fromstring(f"<Proxy>{describe(algorithms()['GeoWaveWavesim'])[0]}</Proxy>")
    shown = {node.get("name"): node for node in panel if node.get("panel_visibility") == "default"}
    assert set(shown) <= {node.get("name") for node in panel.findall("PropertyGroup/Property")}
    assert (len(shown) <= 8, [name for name, node in shown.items() if not node.get("default_values")]) == (True, [])
