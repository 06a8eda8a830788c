import multiprocessing
import os
import pickle
import secrets
import sys
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from distributed import Client, LocalCluster
from support import LONG, flat, points_of

import geowave_plugin as gw
from geowave_plugin.cli.main import main
from geowave_plugin.core.progress import silent
from geowave_plugin.gaussian.registry import SIMULATORS
from geowave_plugin.runs import dask_pool as clusters, executors
from geowave_plugin.runs.drawing import Task

GRID = gw.grid((30, 20))
MODEL = "0.1 nugget + 0.9 spherical(9)"
DATA = points_of([(3.5, 4.5, 0.5), (20.5, 9.5, 0.5), (9.5, 15.5, 0.5)], [0, 1, 1], "facies")


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        with pytest.MonkeyPatch.context() as patch:  # as on a cluster
            patch.setenv("OPENBLAS_NUM_THREADS", "1")
            list(pool.map(time.sleep, [0.1] * 4))
        yield pool


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as cluster, Client(cluster, set_as_default=False) as client:
        yield client


@pytest.fixture
def threads():
    with ThreadPoolExecutor(3) as pool:
        yield pool


@pytest.fixture(params=["threads", "processes", "client"])
def executor(request):
    return request.getfixturevalue(request.param)


@pytest.mark.parametrize("method", [*SIMULATORS, "wavesim", "filtersim"])
def test_every_simulator_gives_the_arrays_of_one_thread(processes, channels, method):
    def run(**options):
        model = MODEL if method in SIMULATORS else channels
        return flat(getattr(gw, method)(GRID, model, data=DATA, n_realisations=3, seed=1, **options))

    assert np.array_equal(run(executor=processes), run(workers=1))


def test_controls_stores_and_grades_on_every_kind_of_executor(executor, channels, tmp_path):
    def run(first=None, second=None, **options):
        rocks = gw.wavesim(GRID, channels, rotation=20, n_realisations=5, seed=1, store=first, **options)
        return flat(gw.grades_by_rock(rocks, MODEL, histograms={0: 0, 1: [1, 2]}, seed=1, store=second, **options))

    assert np.array_equal(run(tmp_path / "a", tmp_path / "b", executor=executor), run(workers=1))


def counting_arrivals(folder):
    """A simulator that leaves a file each time it is unpickled. It is built of what any worker can import."""
    code = f"""
import os, secrets, time, types
open(os.path.join({str(folder)!r}, f"{{os.getpid()}}-{{secrets.token_hex()}}"), "w").close()
global made
made = types.SimpleNamespace(draw=lambda index, key, progress, nap=time.sleep: nap(0.05) or [index])
"""

    class Simulator:
        def __reduce__(self):
            return eval, (f"(exec({code!r}, space := {{}}), space['made'])[1]",)

    return Task(Simulator(), 0)


@pytest.mark.parametrize("kind", ["processes", "client"])
def test_the_prepared_state_reaches_each_worker_once(request, kind, tmp_path):
    kept = {}
    with executors.connect(request.getfixturevalue(kind)) as open_pool:
        executors.draw_on(open_pool, counting_arrivals(tmp_path), range(30), kept.__setitem__, silent)
    workers = [file.name.partition("-")[0] for file in tmp_path.iterdir()]
    assert kept == {index: [index] for index in range(30)}
    assert 1 <= len(workers) == len(set(workers))


def test_workers_on_another_disk_are_sent_the_state_when_they_lack_it():
    class Elsewhere(Executor):
        sent = 0

        def submit(self, function, *arguments):
            self.sent += any(isinstance(each, bytes) for each in arguments)
            moved = (Path(secrets.token_hex()) if isinstance(each, Path) else each for each in arguments)
            future = Future()
            future.set_result(function(*pickle.loads(pickle.dumps(list(moved)))))
            return future

    executor = Elsewhere()
    options = {"n_realisations": 100, "seed": 7}
    assert np.array_equal(
        flat(gw.dwsim(GRID, MODEL, executor=executor, **options)), flat(gw.dwsim(GRID, MODEL, **options))
    )
    assert 1 <= executor.sent <= 32


@LONG
@pytest.mark.parametrize("killed", [1, 2])
def test_killing_workers_mid_run_gives_the_full_identical_ensemble(client, tmp_path, killed):
    client.wait_for_workers(2)
    options = {"grid": gw.grid((300, 300)), "variogram": MODEL, "n_realisations": 120, "seed": killed}
    path = tmp_path / "s"
    victims = list(client.run(os.getpid).values())[:killed]
    with ThreadPoolExecutor(1) as caller:
        running = caller.submit(gw.dwsim, executor=client, store=path, **options)
        while not ((path / "value" / "3").exists() or running.done()):
            time.sleep(0.002)
        for victim in victims:
            os.kill(victim, 9)
        assert len(list(path.glob("value/[0-9]*"))) < 110
        assert np.array_equal(flat(running.result(200)), flat(gw.dwsim(workers=1, **options)))
    for plugins in client.run(lambda dask_worker: list(dask_worker.plugins)).values():
        assert not [name for name in plugins if "geowave" in name]


def test_the_command_line_takes_a_schedulers_address(client, tmp_path):
    words = [
        "dwsim",
        "--shape",
        "30",
        "20",
        "--variogram",
        MODEL,
        "-n",
        "3",
        "--seed",
        "1",
        "--store",
        str(tmp_path / "s"),
    ]
    assert main([*words, "--scheduler", client.scheduler.address]) == 0
    assert np.array_equal(flat(gw.read(tmp_path / "s")), flat(gw.dwsim(GRID, MODEL, n_realisations=3, seed=1)))


def test_a_workers_refusal_reaches_the_caller(executor):
    class Failing:
        draw = divmod

        def compile(self):
            pass

        def __reduce__(self):
            return eval, ("__import__('types').SimpleNamespace(draw=divmod)",)

    with executors.connect(executor) as open_pool, pytest.raises(TypeError, match="divmod"):
        executors.draw_on(open_pool, Task(Failing(), 0), range(5), print, silent)


def test_an_interrupt_ends_the_threads_of_an_executor(threads):
    class Endless:
        def compile(self):
            pass

        def draw(self, index, key, progress):
            while True:
                progress(0)

    def interrupt(share):
        raise KeyboardInterrupt

    with executors.connect(threads) as open_pool, pytest.raises(KeyboardInterrupt):
        executors.draw_on(open_pool, Task(Endless(), 0), range(50), print, interrupt)
    assert threads.submit(int, "5").result(30) == 5


def test_a_pool_that_loses_a_process_says_so():
    class Fatal:
        def __reduce__(self):
            return os._exit, (1,)

    pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
    with pool, executors.connect(pool) as open_pool, pytest.raises(ChildProcessError, match="lost its workers"):
        executors.draw_on(open_pool, Task(Fatal(), 0), range(3), print, silent)


def test_what_cannot_serve_is_refused(threads, monkeypatch):
    threads.shutdown()
    for executor, words in [
        (4, "executor must be"),
        (ProcessPoolExecutor, "executor must be"),
        (threads, "no work"),
        ("ftp://127.0.0.1", "Cannot reach"),
    ]:
        with pytest.raises(gw.InputError, match=words):
            gw.dwsim(GRID, MODEL, executor=executor)
    monkeypatch.delattr("geowave_plugin.runs.dask_pool")
    monkeypatch.setitem(sys.modules, "geowave_plugin.runs.dask_pool", None)
    with pytest.raises(gw.InputError, match=r"geowave-plugin\[dask\]"):
        gw.dwsim(GRID, MODEL, executor="ftp://127.0.0.1")


def test_the_state_of_a_caller_that_has_gone_is_removed(client):
    with Client(client.scheduler.address, set_as_default=False) as other:
        other.register_plugin(clusters._TaskPlugin(None), f"geowave-0@{other.id}")
    gw.fftsim(GRID, MODEL, executor=client)
    assert [name for name in client.cluster.scheduler.worker_plugins if "geowave" in name] == []
