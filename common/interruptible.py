"""Letting Ctrl-C through while compiled code runs."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

T = TypeVar("T")

_WAKING_SECONDS = 0.1


def interruptibly(is_long: bool, function: Callable[..., T], *arguments: Any) -> T:
    """Call a kernel; if it may take long, in a thread that is abandoned on Ctrl-C."""
    if not is_long:
        return function(*arguments)
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(function(*arguments))
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    while not wait([outcome], _WAKING_SECONDS).done:
        pass  # on Windows, Ctrl-C cannot interrupt a wait that has no time limit
    return outcome.result()
