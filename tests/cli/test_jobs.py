"""The commands that simulate, convert and judge."""

import contextlib
import os
import shlex
import signal
import subprocess
import sys

import numpy as np
import pytest
import pyvista as pv
from support import GEOWAVE, LONG, run_python

import geowave_plugin as gw
from geowave_plugin.capabilities import CAPABILITIES
from geowave_plugin.cli.commands import COMMANDS, parse
from geowave_plugin.cli.flags import flag_of
from geowave_plugin.cli.main import main
from geowave_plugin.gaussian.registry import SIMULATORS

MODEL = "0.1 nugget + 0.9 spherical(20, 8; 30)"


@pytest.fixture
def shell(tmp_path, monkeypatch, capsys, channels):
    monkeypatch.chdir(tmp_path)
    gw.write("image.vti", channels)
    (tmp_path / "wells.csv").write_text("x;y;facies;cu\n3,5;4,5;Shale;0,25\n20;9;channel sand;2\n9;15;shale;1\n")

    def shell(line, status=0):
        assert main(shlex.split(line)) == status
        out, err = capsys.readouterr()
        assert not status or (out == "" and err.count("\n") == 1)
        return err if status else out

    return shell


def test_a_library_and_a_store_serve_every_command(shell, channels):
    assert "patterns of 11 x 11" in shell("learn image.vti -o patterns.npz")
    assert shell("wavesim patterns.npz --shape 30 20 -n 2 --seed 4 --store s.zarr").startswith("Saved s.zarr: 2 real")
    assert "3 realisation(s) with the seed 4" in shell("wavesim image.vti --shape 30 20 -n 3 --store s.zarr")
    assert "--seed 4, not 5" in shell("wavesim image.vti --shape 30 20 --seed 5 --store s.zarr", 2)
    assert "first of 3 realisations" in shell("info s.zarr")
    assert "3 realisation(s)" in shell("validate s.zarr --training patterns.npz")
    shell("convert s.zarr all.gslib")
    expected = gw.wavesim(gw.grid((30, 20)), channels, n_realisations=3, seed=4)
    assert np.array_equal(gw.realisations(gw.read("all.gslib")), gw.realisations(expected))
    shell("summarise s.zarr -o summary.vti")
    summary = gw.read("summary.vti")
    assert "facies_0001" not in summary.cell_data
    assert np.array_equal(summary["facies_entropy"], gw.summarise(expected)["facies_entropy"])
    assert "3 realisation(s)" in shell("grades-by-rock s.zarr --histograms 0=0,1=2 --store g.zarr")
    assert "--store" in shell("dwsim --shape 9 9", 2)


def test_a_dip(shell):
    image = gw.grid((20, 20, 16))
    grid = gw.grid((8, 8, 6))
    image["rock"] = np.arange(6400) // 1200 % 2
    grid["dip"] = np.full(384, -30.0)
    gw.write("image.vti", image)
    gw.write("grid.vti", grid)
    shell("wavesim image.vti --grid grid.vti --rotation 20,dip,5 --seed 1 -o a.vti")
    assert np.array_equal(
        gw.read("a.vti")["rock_0000"], gw.wavesim(grid, image, rotation=(20, -30, 5), seed=1)["rock_0000"]
    )


def test_alternative_images(shell, channels):
    other = channels.copy()
    other["facies"][:] = other["facies"][::-1].copy()
    gw.write("one.vti", channels)
    gw.write("two.vti", other)
    shell("wavesim one.vti --alternatives two.vti --image-weights 1,2 --shape 30 20 --seed 1 -n 3 -o a.vti")
    expected = gw.wavesim(
        gw.grid((30, 20)), channels, alternatives=[other], image_weights=(1, 2), seed=1, n_realisations=3
    )
    assert np.array_equal(gw.realisations(gw.read("a.vti")), gw.realisations(expected))
    assert gw.record(gw.read("a.vti"))["image_of_realisation"] == ["two.vti", "training", "two.vti"]


def test_controls_and_grades(shell, channels):
    grid = gw.grid((30, 20))
    image = channels.copy()
    grid["zone"] = np.arange(600) // 300
    grid["p"] = np.arange(600) / 599
    grid["d"] = np.arange(600) % 30 / 29
    image["depth"], image["phi"] = np.linspace(0, 1, image.n_cells), 0.5 * image["facies"]
    gw.write("grid.vti", grid)
    gw.write("image.vti", image)
    shell(
        "wavesim image.vti --grid grid.vti --zones zone --zone-images image.vti --soft shale=p --auxiliary depth,d "
        "--rotation -20 --stretch 1,1.2,1 --joint phi --proportions 'shale=0.55, 1=0.45' --seed 1 -n 2 -o a.vti"
    )
    controls = {"soft": {0: "p"}, "auxiliary": ("depth", "d"), "rotation": -20, "stretch": (1, 1.2, 1), "joint": "phi"}
    expected = gw.wavesim(grid, [image] * 2, zones="zone", proportions={0: 0.55, 1: 0.45}, seed=1, **controls)
    assert np.array_equal(gw.read("a.vti")["phi_0000"], expected["phi_0000"])
    shell("grades-by-rock a.vti --histograms '0=0, 1=2 3' --variogram '1: 1 spherical(5)' --name cu -o b.vti")
    both = gw.read("b.vti")
    assert np.array_equal(both["cu_0001"] >= 2, both["facies_0001"] == 1)
    assert "is also an input" in shell("wavesim image.vti --shape 9 9 --zone-images a.vti -o a.vti", 2)


def test_wavesim_gives_the_arrays_of_the_function(shell, channels):
    flags = (
        "--shape 30 20 --origin -1e1,-2 --data wells.csv -n 2 --seed 5 --template 7x5 --weights hard=3 --categorical"
    )
    assert shell(f"wavesim image.vti {flags} -o a.vti") == "Saved a.vti: 2 realisation(s) with the seed 5.\n"
    shell(f"wavesim image.vti {flags} --name 'b c' -o a.csv")
    grid = gw.grid((30, 20), origin=(-10, -2))
    options = {"template": (7, 5), "weights": {"hard": 3}}
    expected = gw.wavesim(grid, channels, data=gw.read("wells.csv"), n_realisations=2, seed=5, **options)
    for name in ("a.vti", "a.csv"):
        np.testing.assert_array_equal(gw.realisations(gw.read(name, grid=True)), gw.realisations(expected))


@pytest.mark.parametrize("method", [*SIMULATORS, "krige"])
def test_each_gaussian_command_gives_the_arrays_of_the_function(shell, method):
    options = {} if method == "krige" else {"seed": 1, "upper_tail": "linear 9"}
    flags = " ".join(f"{flag_of(name)} '{value}'" for name, value in options.items())
    shell(f"{method} --shape 30 20 --data wells.csv --data-scalars cu --variogram '{MODEL}' {flags} -o a.vti")
    expected = getattr(gw, method)(gw.grid((30, 20)), MODEL, data=gw.read("wells.csv"), data_scalars="cu", **options)
    np.testing.assert_array_equal(gw.read("a.vti").active_scalars, expected.active_scalars)


def test_info_convert_summarise_and_validate(shell, tmp_path):
    shell("wavesim image.vti --shape 30 20 --spacing 2 --data wells.csv -n 3 --seed 5 -o a.vti")
    said = shell("info a.vti")
    assert all(each in said for each in ("30 x 20 x 1", "spacing 2 2 2", "3 realisations", "1 channel sand", "seed 5"))
    assert all(each in shell("info wells.csv") for each in ("3 samples", "Shale (66.7%)", "0.25 to 2"))
    shell("convert a.vti b.omf --arrays facies_0001")
    assert gw.read("b.omf").cell_data.keys() == ["facies_0001"]
    assert str(gw.tonnage(gw.read("a.vti"), density=2)) in shell("summarise a.vti --density 2 -o s.vti")
    assert "facies_0000" not in gw.read("s.vti").array_names
    np.testing.assert_array_equal(gw.read("s.vti")["facies_entropy"], gw.summarise(gw.read("a.vti"))["facies_entropy"])
    report = gw.validate(gw.read("a.vti"), training=gw.read("image.vti"), data=gw.read("wells.csv"))
    assert str(report) in shell("validate a.vti --training image.vti --data wells.csv -o r.html")
    assert "<html" in (tmp_path / "r.html").read_text()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--shape 9 9 -o nowhere/a.vti", "folder does not exist"),
        ("--shape 9 9 -o a.xyz", "Cannot write this dataset as '.xyz'"),
        ("--shape 9 9 --azimuth 30 -o a.gslib", "rotated"),
        ("--shape 9 9 -o ./image.vti", "is also an input"),
        ("--shape 9 9 -n many -o a.vti", "-n must be a whole number from 1 to 100000, not 'many'"),
        ("--shape 9 9", "with -o FILE, or a Zarr folder with --store"),
        ("-o a.vti", "There is no grid"),
        ("--shape 9 9 --collars wells.csv -o a.vti", "--collars and --intervals"),
        ("--shape 9 9 --dips negative_down -o a.vti", "--dips is for --collars"),
    ],
)
def test_bad_requests_are_refused_before_the_work(shell, monkeypatch, tmp_path, line, message):
    monkeypatch.setattr("geowave_plugin.core.capability.Capability.run", lambda *_: pytest.fail("it simulated"))
    assert message in shell(f"wavesim image.vti {line}", 2)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["image.vti", "wells.csv"]


def test_advice_names_flags(shell, tmp_path):
    (tmp_path / "my_file.dat").write_text("title\n1\nv\n1\n2\n")
    assert "my_file.dat. It has 2 rows" in (said := shell("wavesim my_file.dat --shape 9 9 -o a.vti", 2))
    assert "Pass --training-shape NX NY NZ for" in said
    assert "Choose one with --data-scalars." in shell("dwsim --shape 30 20 --data wells.csv -o a.vti", 2)


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a pseudo-terminal and signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM"])
@LONG
def test_a_terminal_shows_a_bar_and_a_stopped_run_leaves_the_old_file(shell, tmp_path, stop):
    import termios

    (tmp_path / "a.vti").write_text("old")
    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (24, 80)) if hasattr(termios, "tcsetwinsize") else None
    words = [*GEOWAVE, *shlex.split("wavesim image.vti --shape 300 300 -n 3000 -o a.vti")]
    with subprocess.Popen(words, stderr=theirs, preexec_fn=lambda: signal.signal(2, signal.SIG_DFL)) as run:
        os.close(theirs)
        seen = b""
        while b"%|" not in seen:
            seen += os.read(ours, 1000)
        run.send_signal(getattr(signal, stop))
        with contextlib.suppress(subprocess.TimeoutExpired):
            run.wait(60)
        run.kill()
    assert (run.returncode, (tmp_path / "a.vti").read_text(), len(list(tmp_path.iterdir()))) == (130, "old", 3)


@pytest.mark.parametrize("name", [name for name, command in COMMANDS.items() if command.examples])
def test_help_has_every_option_and_examples_that_parse(name, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([name, "--help"])
    said = capsys.readouterr().out
    command = COMMANDS[name]
    if command.runner == "capability:step":
        declared = CAPABILITIES[name.replace("-", "_")].declared
        assert [option.name for option in declared if flag_of(option.name) not in said] == []
    for example in command.examples:
        assert example in said
        assert parse([name, *shlex.split(example)])[0] == command.runner


def test_every_capability_has_a_command():
    assert {name.replace("_", "-") for name in CAPABILITIES} - set(COMMANDS) == {"learn-patterns"}  # which is `learn`


def test_help_loads_nothing_heavy():
    code = "import sys; from geowave_plugin.cli import arguments, main"
    assert run_python(code + "; print({'numba', 'pyvista', 'scipy', 'vtkmodules'} & set(sys.modules))") == "set()"


@pytest.mark.filterwarnings("ignore::geowave_plugin.DataWarning")
@LONG
def test_from_logs_to_rock_types_and_their_cross_validation(shell):
    gw.datasets.drillhole_tables(".")
    shell("drillholes collar.csv lithology.csv survey.csv -o logs.vtp")
    assert "Cover" in shell("recode logs.vtp --groups 'Cover: overburden | Old: volcanic' --others Young -o holes.vtp")
    shell("grid-around holes.vtp --spacing 60 60 30 --azimuth auto -o grid.vti")
    assert "array domain is 1" in shell("domain --grid grid.vti --below holes.vtp --above 900 -o blocks.vti")
    inputs = "--grid blocks.vti --mask domain --data holes.vtp --rule '(Cover, (Old, Young))' --seed 1 -n 2"
    shell(f"pgsim {inputs} --surface holes.vtp -o rocks.vti")
    holes = gw.read("holes.vtp")
    grid = gw.grid_around(gw.read("holes.vtp"), (60, 60, 30), azimuth="auto")
    options = {"mask": gw.domain(grid, below=holes, above=900), "rule": ["Cover", ["Old", "Young"]], "surface": holes}
    assert np.array_equal(
        gw.read("rocks.vti")["rock class_0000"], gw.pgsim(grid, data=holes, seed=1, **options)["rock class_0000"]
    )
    assert "64 holes in 2 folds" in shell(f"cross-validate pgsim {inputs} --folds 2 -o report.html")
    assert "invalid choice" in shell("cross-validate krige", 2)


def test_wireframes_flag_blocks_and_mask_a_simulation(shell):
    pv.Box((0, 4, 0, 5, 0, 1)).triangulate().save("ore.stl")
    assert "80 waste, 20 ore" in shell("flag ore.stl --shape 10 10 --outside waste -o image.vti")
    assert "20 lode" in shell("flag ore.stl --rocks lode --shape 10 10 -o image.vti")
    shell(f"dwsim --shape 10 10 --variogram '{MODEL}' --mask ore.stl -o grades.vti")
    assert np.isfinite(gw.read("grades.vti")["value_0000"]).sum() == 20
