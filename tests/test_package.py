import doctest
import inspect
import os
import pkgutil
import re

import pytest
from support import LONG, ROOT, run_python

import geowave_plugin as gw
from geowave_plugin.capabilities import CAPABILITIES
from geowave_plugin.tables.options import DrillholeOptions, ReadOptions, WriteOptions

FUNCTIONS = [each for name in gw.__all__ if inspect.isfunction(each := getattr(gw, name))]
DATASETS = [each for name in gw.datasets.__all__ if inspect.isfunction(each := getattr(gw.datasets, name))]
FILE_OPTIONS = {gw.read: ReadOptions, gw.read_drillholes: DrillholeOptions, gw.write: WriteOptions}
# A function requires these, while a ParaView panel must start with a value.
REQUIRED = {"variogram", "groups", "spacing"}
# Where a function's arguments are not those of its filter: what only the function takes, and what only the filter does.
DIFFERENCES = {
    "wavesim": {"zone_images"},
    "experimental_variogram": {"variogram"},
    "validate": {"variogram"},
    "cross_validate": {"model", "method", "options", "training", "mask", "variogram"},
}


def test_import_loads_nothing_heavy():
    code = "import sys, geowave_plugin; print({'pyvista', 'numba', 'vtkmodules'} & set(sys.modules))"
    assert run_python(code) == "set()"


def test_accessor_needs_no_import():
    code = "import pyvista as pv; g = pv.ImageData(dimensions=(3, 2, 2)); g['a'] = [4, 7]"
    assert run_python(code + "; print(g.geowave.indicators()['a_is_7'])") == "[0 1]"


def test_kernels_are_cached_on_disk(tmp_path):
    code = "from geowave_plugin.core import random as r; r.uniforms(1, 1); print(len(r._fill.stats.cache_hits))"
    env = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    assert [run_python(code, env=env) for _ in range(2)] == ["0", "1"]


@LONG
def test_a_seed_gives_the_same_grades_before_and_after_kernels_are_cached(tmp_path):
    code = """
import geowave_plugin as gw
print(gw.dwsim(gw.grid((90, 90)), "1 spherical(9)", seed=1)["value_0000"].tolist())
"""
    env = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    assert len({run_python(code, env=env) for _ in range(2)}) == 1


def test_kernels_run_with_nowhere_to_cache():
    code = """
import tempfile
def refuse(*args, **kwargs):
    raise PermissionError
tempfile.TemporaryFile = refuse  # how numba tries a folder
from geowave_plugin.core import random
print(random.uniforms(1, 3).size, random._fill.stats.cache_path)
"""
    assert run_python(code) == "3 None"


@pytest.mark.parametrize("name", CAPABILITIES)
def test_the_written_signature_agrees_with_the_declaration(name):
    capability = CAPABILITIES[name]
    written = inspect.signature(inspect.unwrap(getattr(gw, name))).parameters
    declared = {each.name for each in (*capability.inputs, *capability.declared)}
    differing = (declared ^ set(written)) - {"progress_bar"}
    assert differing == DIFFERENCES.get(name, set()), f"Write these out in the signature of {name}, for editors."
    assert next(iter(written)) == capability.inputs[0].name
    for option in capability.declared:
        if option.name in written:
            default = written[option.name].default
            is_required = default is inspect.Parameter.empty and option.name in REQUIRED
            assert is_required or option.check(default) == option.check(option.default), option.name


@pytest.mark.parametrize("name", CAPABILITIES)
def test_a_step_takes_its_declared_inputs_and_options_in_order(name):
    capability = CAPABILITIES[name]
    step = pkgutil.resolve_name(f"geowave_plugin.{capability.step}")
    parameters = list(inspect.signature(step, eval_str=True).parameters.values())
    for group, parameter in zip(capability.options, parameters[len(capability.inputs) :], strict=False):
        assert issubclass(group, parameter.annotation), parameter.name
    assert ("progress" in [parameter.name for parameter in parameters]) == capability.reports_progress
    count = len(capability.inputs) + len(capability.options) + capability.reports_progress
    inspect.signature(step).bind(*[None] * count, **capability.fixed)


@pytest.mark.parametrize("function", FILE_OPTIONS, ids=lambda function: function.__name__)
def test_readers_and_writers_take_their_declared_options(function):
    written = inspect.signature(function).parameters
    for option in FILE_OPTIONS[function].declared():
        assert written[option.name].default == option.default


def test_a_misspelt_option_is_refused_by_name():
    with pytest.raises(TypeError, match=r"dwsim\(\) got an unexpected keyword argument 'sead'"):
        gw.dwsim(gw.grid((2, 2)), "1 nugget", sead=1)


def test_type_checkers_see_every_public_name():
    source = (ROOT / "geowave_plugin" / "__init__.py").read_text(encoding="utf-8")
    seen = set(re.findall(r"\b(\w+) as \1\b", source))
    assert seen == set(gw.__all__) - {"DataWarning", "InputError", "__version__"}


SECTIONS = ["Parameters", "Returns", "Raises", "Warns", "See Also", "Notes", "References", "Examples"]
every_function = pytest.mark.parametrize("function", [*FUNCTIONS, *DATASETS], ids=lambda function: function.__name__)


def sections_of(function):
    """The text under each heading of a numpydoc docstring."""
    _, *parts = re.split(r"\n\n(.+)\n-{3,}\n", inspect.getdoc(function))
    return dict(zip(parts[::2], parts[1::2], strict=True))


def entries_of(section):
    """The first line of each entry. Every entry must have an indented description."""
    assert re.fullmatch(r"(\S.*\n(    .+\n)+)+", section + "\n"), f"Expected names over descriptions:\n{section}"
    return re.findall(r"^\S.*", section, re.MULTILINE)


@every_function
def test_docstring_is_plain_numpydoc(function):
    text = inspect.getdoc(function)
    headings = list(sections_of(function))
    assert re.match(r"[A-Z].*\.\n\n", text), "The summary is a sentence on one line."
    assert headings == [heading for heading in SECTIONS if heading in headings]
    assert not re.search(r"\{options\}|:\w+:`|^\s*\.\. |\]_", text, re.MULTILINE)  # Sphinx's markup is not Markdown


@every_function
def test_docstring_describes_every_parameter_once(function):
    entries = entries_of(sections_of(function)["Parameters"])
    described = [name.lstrip("*") for entry in entries for name in entry.split(" : ")[0].split(", ")]
    assert sorted(described) == sorted(inspect.signature(function).parameters)


def test_generated_entries_follow_the_signature():
    assert entries_of(sections_of(gw.wavesim)["Parameters"]) == list(inspect.signature(gw.wavesim).parameters)


@every_function
def test_docstring_says_what_is_returned(function):
    if inspect.signature(function).return_annotation not in (None, "None"):
        assert entries_of(sections_of(function)["Returns"])


@every_function
def test_docstring_refers_to_public_names(function):
    lines = re.findall(r"^\S.*", sections_of(function).get("See Also", ""), re.MULTILINE)
    names = {name.removeprefix("geowave_plugin.") for line in lines for name in line.split(" : ")[0].split(", ")}
    assert names <= {*gw.__all__, *gw.datasets.__all__}


@pytest.mark.parametrize(
    "function", [*FUNCTIONS, *DATASETS, gw.Variogram, gw.NormalScore], ids=lambda function: function.__name__
)
@LONG
def test_docstring_examples(function, screen, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"gw": gw} if inspect.isclass(function) else {}  # a function's example has its imports, to run when pasted
    test = doctest.DocTestParser().get_doctest(function.__doc__, names, function.__name__, None, 0)
    assert any(example.want for example in test.examples), "No example shows an output."
    assert any(function.__name__ in example.source for example in test.examples), "No example uses it."
    assert doctest.DocTestRunner().run(test).failed == 0


def test_the_reference_lists_every_public_name():
    listed = set(re.findall(r"^\| `([\w.]+)", (ROOT / "docs" / "api.md").read_text(encoding="utf-8"), re.MULTILINE))
    public = {*gw.__all__, *(f"datasets.{each.__name__}" for each in DATASETS)}
    assert listed == public - {"__version__", "datasets", "filters"}


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name)
def test_links_in_the_docs_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_kernels_run_without_numbas_private_switch(tmp_path):
    code = """
from numba.core import cpu
cpu.CPUTargetOptions, own = object, cpu.CPUTargetOptions
from geowave_plugin.core import jit
cpu.CPUTargetOptions = own
from geowave_plugin.core import random
print("_nrt" in jit._OPTIONS, random.uniforms(1, 3).size)
"""
    assert run_python(code, env={**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}) == "False 3"
