"""Every benchmark runs at its small size, and the manual's commands name what exists."""

import importlib.util
import re
import subprocess
import sys

import public_data
import pytest
from support import LONG, ROOT


def parts_of(script):
    call = re.search(r"^    main\((.+)\)$", script.read_text(encoding="utf-8"), re.MULTILINE)
    return call[1].split(", ") if call else []


PARTS = {(script.stem, part) for script in ROOT.glob("benchmarks/*.py") for part in parts_of(script)}

# The parts that need public data even at their small size, with those files.
COPPER_CREEK = [f"drillholes/copper_creek/{table}.csv" for table in ("collar", "lithology", "survey")]
PUBLIC = {
    ("holes", "grades"): [f"drillholes/tom_zone/{table}.csv" for table in ("collar", "assay", "survey")],
    ("holes", "rocks"): COPPER_CREEK,
    ("papers", "entropy"): ["strebelle.sgems"],
    ("patterns", "channels"): ["jha_channels.sgems"],
    ("patterns", "images"): ["dunes.sgems"],
    ("patterns", "mpslib"): ["dunes.sgems"],
    ("speed", "pgsim"): COPPER_CREEK,
}
WITH_MPSLIB = {("patterns", "mpslib"), ("speed", "wavesim")}
EXAMPLES = {("papers", "paper"), ("papers", "thesis")}  # the tests of the examples run these


def check_part(script, part):
    if (script, part) in WITH_MPSLIB and not importlib.util.find_spec("mpslib"):
        pytest.skip("it needs scikit-mps")
    command = [sys.executable, ROOT / "benchmarks" / f"{script}.py", part, "--small"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    table = done.stdout.partition("| --- |\n")[2]
    assert re.search(r"\| \D*\d", table)
    assert not re.search(r"\b(nan|inf)\b", table)


@LONG
@pytest.mark.parametrize(("script", "part"), sorted(PARTS - set(PUBLIC) - EXAMPLES))
def test_a_part_with_synthetic_data_prints_figures(script, part, screen):
    if sys.platform != "linux" and script in ("scaling", "speed"):
        pytest.skip("memory is measured only on Linux")
    check_part(script, part)


@pytest.mark.public_data
@pytest.mark.parametrize(("script", "part"), PUBLIC)
def test_a_part_with_public_data_prints_figures(script, part):
    try:
        for name in PUBLIC[script, part]:
            public_data.fetch(name)
    except public_data.OfflineError as error:
        pytest.skip(str(error))
    check_part(script, part)


def test_the_manual_has_a_command_for_every_part_and_for_nothing_else():
    page = (ROOT / "docs" / "measurements.md").read_text(encoding="utf-8")
    assert set(re.findall(r"benchmarks/([a-z_]+)\.py ([a-z_]+)", page)) == PARTS
