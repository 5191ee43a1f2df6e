"""While a kernel is compiled, the user is told, and no time limit runs."""

from __future__ import annotations

import gc
import logging
from contextlib import ExitStack
from functools import cache
from typing import Any

from ..clock import clock_stopped
from .shortcuts import shortcut

_COMPILING = "compiling nnld's kernels for this machine, which takes some seconds, but only once"


@cache
def say_once(message: str) -> None:
    """Log a warning: Python shows that level even if logging has not been set up."""
    logging.getLogger("nnld").warning(message)


def _begin(module: str, ending: ExitStack) -> None:
    """Prepare for compiling a function of `module`, until `ending` is closed."""
    if module.startswith(("nnld.", "galois.")):
        ending.enter_context(clock_stopped())
        say_once(_COMPILING)
        if gc.isenabled():  # it would take a tenth of the time, and find little
            gc.disable()
            ending.callback(gc.enable)


with shortcut("notices"):
    from numba.core import event

    class _Listener(event.Listener):  # type: ignore[misc]
        """Hears of each function that is compiled. They nest; numba's lock keeps threads apart."""

        def __init__(self) -> None:
            self._open: list[ExitStack] = []

        def on_start(self, started: Any) -> None:
            self._open.append(ExitStack())
            with shortcut("notices"):
                _begin(started.data["dispatcher"].py_func.__module__ or "", self._open[-1])

        def on_end(self, ended: Any) -> None:
            if self._open:
                self._open.pop().close()

    event.register("numba:compile", _Listener())
