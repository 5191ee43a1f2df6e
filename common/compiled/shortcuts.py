"""What happens when numba changes.

Several modules here go past numba's public interface, and `jit.py` passes it private options. Each
such *shortcut* saves time and nothing else, so the public way can take its place.

- `parts.py`: each part is compiled as a function of its own.
- `packing.py`: a named tuple is passed member by member.
- `cache.py`: ``cache=True``.
- `notices.py`: compiling is not announced.

A shortcut that is missing is left out from the start. If a kernel fails to compile, the culprit is
not known, so all functions step down to their next `Form` together. `lanes.py` is no shortcut: it
rests on ``numba.extending``, and nothing can take its place.

This module does not import numba, so that it can also report a numba that fails to load.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from enum import IntEnum
from typing import Any

from ..clock import clock_stopped
from ..errors import InvariantError, printable

OLDEST_TESTED_NUMBA = "0.61"
NEWEST_TESTED_NUMBA = "0.68"

Dispatcher = Any
"""What ``numba.njit`` returns."""

lost: dict[str, str] = {}
"""What this process has had to do without, and why."""


@contextmanager
def shortcut(name: str) -> Iterator[None]:
    """Run code that leans on numba's internals. If it fails, note that, and go on after it."""
    try:
        yield
    except Exception as error:  # a changed numba can raise anything
        lost.setdefault(name, _in_a_line(error))


class Form(IntEnum):
    """The ways to build a function. Each asks less of numba than the one before."""

    WITH_SHORTCUTS = 0
    PUBLIC = 1
    UNSTORED = 2


_present_form = Form.WITH_SHORTCUTS

# Each dispatcher that has been built, by its id: the values that are looked up may have no hash.
_owners: dict[int, Forms] = {}


class Forms:
    """One function, with a builder for each of its forms. A form is built when it is first needed.

    Python calls a kernel, and so its failure to compile is caught. A part fails within a kernel.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        builders: Mapping[Form, Callable[[Any], Dispatcher]],
        *,
        is_kernel: bool = False,
    ) -> None:
        self._function = function
        self._builders = builders
        self._is_kernel = is_kernel
        self._built: dict[Form, Dispatcher] = {}

    def present(self) -> Dispatcher:
        """Return the first form that can be built, of those that have not been given up."""
        last = max(self._builders)
        for form in self._builders:
            if _present_form <= form < last:
                with shortcut(f"{self._function.__name__} as {form.name}"):
                    return self._in(form)
        return self._in(last)

    def _in(self, form: Form) -> Dispatcher:
        if form not in self._built:
            dispatcher = self._builders[form](self._function)
            if self._is_kernel:
                self._catch_failures(dispatcher, form)
            self._built[form] = dispatcher
            _owners[id(dispatcher)] = self
        return self._built[form]

    def _catch_failures(self, dispatcher: Dispatcher, form: Form) -> None:
        """Wrap the method that numba calls for a new signature, before any of the kernel runs."""
        numbas_compile = dispatcher.compile

        def compile_or_step_down(signature: Any) -> Any:
            if form < _present_form:  # the caller has held on to a form that was given up
                return self.present().compile(signature)
            try:
                with clock_stopped():
                    return numbas_compile(signature)
            except MemoryError:
                raise
            except Exception as error:
                if form is Form.UNSTORED:
                    raise cannot_build(f"the kernel {self._function.__name__}", error) from error
                lost.setdefault(form.name, _in_a_line(error))
            _step_down_to(Form(form + 1), self._function.__globals__)
            return self.present().compile(signature)

        dispatcher.compile = compile_or_step_down


def _step_down_to(form: Form, namespace: dict[str, Any]) -> None:
    """Put a later form in the place of each compiled function, in `namespace` and all our modules.

    Numba looks up the names that a function uses when it compiles it, and so finds the new forms.
    """
    global _present_form
    _present_form = max(_present_form, form)
    ours = [vars(module) for name, module in list(sys.modules.items()) if name.startswith("nnld.")]
    for names in [namespace, *ours]:
        for name, value in list(names.items()):
            if id(value) in _owners:
                names[name] = _owners[id(value)].present()


def cannot_build(what: str, cause: Exception) -> InvariantError:
    """Return the error for kernels that numba's public way cannot build either."""
    return InvariantError(
        f"{what} cannot be built with {_installed('numba')} and {_installed('llvmlite')} "
        f"({_in_a_line(cause)}); nnld is tested with numba {OLDEST_TESTED_NUMBA} and "
        f"{NEWEST_TESTED_NUMBA}, so try pip install 'numba=={NEWEST_TESTED_NUMBA}.*'"
    )


def _installed(package: str) -> str:
    from importlib import metadata  # which is slow to load

    try:
        return f"{package} {metadata.version(package)}"
    except metadata.PackageNotFoundError:
        return f"no {package}"


def _in_a_line(error: Exception) -> str:
    first_line = str(error).strip().partition("\n")[0]
    return printable(f"{type(error).__name__}: {first_line[:120]}")
