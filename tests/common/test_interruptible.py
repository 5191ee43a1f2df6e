import os
import threading
from functools import partial

import pytest

from nnld.common import call_in_child, call_in_thread

PATIENCE = 120  # seconds


def go_on():
    pass


def test_a_child_hands_back_its_value_its_error_or_its_death():
    assert call_in_child(partial(pow, 2, 10), go_on) == 1024
    with pytest.raises(ZeroDivisionError):
        call_in_child(partial(divmod, 1, 0), go_on)
    with pytest.raises(ChildProcessError, match="no answer"):
        call_in_child(partial(os._exit, 1), go_on)


def test_a_call_that_misses_its_first_stop_is_stopped_again():
    has_begun, stops = threading.Event(), threading.Semaphore(0)
    ends = []

    def call():
        has_begun.set()
        ends.append(all(stops.acquire(timeout=PATIENCE) for _ in range(2)))

    def interrupt():
        if has_begun.is_set():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        call_in_thread(call, stops.release, interrupt)
    assert ends == [True]
