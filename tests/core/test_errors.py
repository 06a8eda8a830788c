import ast
import pickle
import re

import pytest
from support import ROOT

import geowave_plugin as gw
from geowave_plugin.cli.flags import with_flags
from geowave_plugin.cli.main import main
from geowave_plugin.core.errors import argument, message_of


@pytest.mark.parametrize(
    ("name", "value", "in_python", "in_shell"),
    [
        ("bench_height", ..., "bench_height=", "--bench-height"),
        ("decluster", False, "decluster=False", "--no-decluster"),
        ("grid", True, "grid=True", "--grid"),
        ("nodata", None, "nodata=None", "--nodata none"),
        ("length", 5.0, "length=5", "--length 5"),
        ("name", "Cu; rm", "name='Cu; rm'", "--name 'Cu; rm'"),
        ("shape", ("nx", "ny"), "shape=(nx, ny)", "--shape NX NY"),
        ("coordinates", ("x", "y"), "coordinates=(x, y)", "--coordinates X,Y"),
    ],
)
def test_each_front_end_spells_an_option_its_way(name, value, in_python, in_shell):
    error = pickle.loads(pickle.dumps(gw.InputError("Pass " + argument(name, value) + ".")))
    assert (str(error), error.options) == (f"Pass {in_python}.", (name,))
    assert with_flags(message_of(error), **{name: name}) == f"Pass {in_shell}."
    assert with_flags(message_of(error)) == str(error)


def test_a_users_text_is_never_taken_for_an_option():
    assert with_flags("No column ' mask=1' in " + argument("mask"), mask="mask") == "No column ' mask=1' in --mask"


def test_a_bad_value_names_its_option():
    with pytest.raises(gw.InputError) as caught:
        gw.dwsim(gw.grid((4, 4)), "1 spherical(2)", n_realisations=0)
    assert caught.value.options == ("n_realisations",)


@pytest.mark.filterwarnings("always::geowave_plugin.core.errors.DataWarning")
def test_the_shells_warnings_advise_flags(tmp_path, capsys):
    (tmp_path / "a.csv").write_text("x,y,cu\n1,1,2.5\n2,1,-999\n3,2,1.5\n")
    assert main(["info", str(tmp_path / "a.csv")]) == 0
    assert "--nodata none" in capsys.readouterr().err


def test_no_error_or_warning_advises_an_option_in_plain_text():
    plain = [
        f"{file.name}:{text.lineno}"
        for file in (ROOT / "geowave_plugin").rglob("*.py")
        for call in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(call, ast.Call) and getattr(call.func, "id", "") in ("InputError", "warn")
        for text in ast.walk(call)
        if isinstance(text, ast.Constant) and re.search(r"\b([Pp]ass|[Gg]ive|with) [a-z_]+=", str(text.value))
    ]
    assert plain == []
