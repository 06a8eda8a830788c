import threading

import numpy as np
import pytest

from geowave_plugin.core.ensemble import draw_ensemble
from geowave_plugin.core.progress import silent
from geowave_plugin.core.random import stream


class Fake:
    def __init__(self, draw):
        self.draw = draw

    def compile(self):
        pass


def test_realisations_are_drawn_side_by_side_and_come_back_in_order():
    together = threading.Barrier(2, timeout=30)

    def draw(index, key, progress):
        together.wait()
        return np.array([key])

    assert np.ravel(draw_ensemble(Fake(draw), 5, 4, 2, silent)).tolist() == [stream(5, i) for i in range(4)]


def test_an_interrupt_ends_workers_that_would_never_finish():
    def endless(index, key, progress):
        while True:
            progress(0.5)

    def interrupt(share):
        assert threading.current_thread() is threading.main_thread()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        draw_ensemble(Fake(endless), 1, 9, 2, interrupt)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("geowave")]


def test_a_workers_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        draw_ensemble(Fake(lambda index, key, progress: 1 / 0), 1, 3, 2, silent)
