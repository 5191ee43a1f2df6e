"""While a kernel is compiled, the user is told, and no time limit runs."""

from __future__ import annotations

import gc
import logging
from contextlib import ExitStack
from functools import cache
from typing import Any

from numba.core import event

from ..clock import clock_stopped

_COMPILING = "compiling nnld's kernels for this machine, which takes some seconds, but only once"


@cache
def say_once(message: str) -> None:
    """Log a warning: Python shows that level even if logging has not been set up."""
    logging.getLogger("nnld").warning(message)


class _Listener(event.Listener):  # type: ignore[misc]
    """Hears of each function that is compiled. They nest, and numba's lock keeps threads apart."""

    def __init__(self) -> None:
        self._open: list[ExitStack] = []

    def on_start(self, started: Any) -> None:
        self._open.append(ExitStack())
        module = started.data["dispatcher"].py_func.__module__ or ""
        if module.startswith(("nnld.", "galois.")):
            self._open[-1].enter_context(clock_stopped())
            say_once(_COMPILING)
            if gc.isenabled():  # it would take a tenth of the time, and find little
                gc.disable()
                self._open[-1].callback(gc.enable)

    def on_end(self, ended: Any) -> None:
        if self._open:
            self._open.pop().close()


event.register("numba:compile", _Listener())
