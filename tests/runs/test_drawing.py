import sys
import threading

import pytest
from support import run_python

from geowave_plugin.core.progress import silent
from geowave_plugin.core.random import stream
from geowave_plugin.runs.drawing import Task, draw_ensemble


class Fake:
    def __init__(self, draw):
        self.draw = draw

    def compile(self):
        pass


def test_realisations_are_drawn_side_by_side_and_kept_by_number():
    together = threading.Barrier(2, timeout=30)

    def draw(index, key, progress):
        together.wait()
        return [key]

    kept = {}
    draw_ensemble(Task(Fake(draw), 5), [0, 2, 3, 7], 2, kept.__setitem__, silent)
    assert kept == {index: [stream(5, index)] for index in (0, 2, 3, 7)}


def test_an_interrupt_ends_workers_that_would_never_finish():
    def endless(index, key, progress):
        while True:
            progress(0.5)

    def interrupt(share):
        assert threading.current_thread() is threading.main_thread()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        draw_ensemble(Task(Fake(endless), 1), range(9), 2, print, interrupt)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("geowave")]


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a timer's signal")
def test_an_interrupt_at_any_moment_ends_the_run():
    code = """
import random, signal, threading, time, types
from geowave_plugin.runs.drawing import Task, draw_ensemble
from geowave_plugin.core.threads import in_pieces
task, silent = Task(types.SimpleNamespace(compile=int, draw=lambda *_: []), 0), lambda *_: None
signal.signal(signal.SIGALRM, signal.default_int_handler)
random.seed(0)
for turn in range(1500):
    try:
        signal.setitimer(signal.ITIMER_REAL, random.uniform(1e-4, 2e-3))
        for _ in range(50):  # an interrupt that lands in a destructor is lost
            draw_ensemble(task, range(4), 2, silent, silent) if turn % 2 else in_pieces(id, 9, 1, 2, silent)
        signal.setitimer(signal.ITIMER_REAL, 0)
    except (KeyboardInterrupt, RuntimeError):  # threading turns one that lands in its own code into the second
        pass
print("ended")
"""
    assert run_python(code) == "ended"


def test_a_workers_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        draw_ensemble(Task(Fake(lambda index, key, progress: 1 / 0), 1), range(3), 2, print, silent)
