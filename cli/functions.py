"""Loading the functions that `nnld bracket` is given by name."""

from __future__ import annotations

import importlib
import importlib.util
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from numpy.typing import NDArray

from ..bounds import Function, integrands
from ..common import InputError, brief

T = TypeVar("T")


class Loader:
    """Loads MODULE:FUNCTION, FILE.py:FUNCTION, or a shipped integrand."""

    def __init__(self) -> None:
        self._folders: dict[Path, _Folder] = {}

    def function(self, name: str) -> Function:
        """Return the function. A module is looked for in the current folder first."""
        if name in integrands.SHIPPED:
            shipped: Function = getattr(integrands, name)
            return shipped
        source, _, attribute = name.rpartition(":")
        if not source or not attribute:
            known = ", ".join(integrands.SHIPPED)
            raise InputError(
                f"name a function as MODULE:FUNCTION or one of {known}, not {brief(name)}"
            )
        file = Path(os.path.abspath(source.removesuffix(".py") + ".py"))
        is_file = source.endswith(".py") or os.path.isfile(file)
        place = (file.parent if is_file else Path.cwd()).resolve()
        folder = self._folders.setdefault(place, _Folder(place))
        importlib.invalidate_caches()
        try:
            with folder.entered():
                module = _run(place / file.name) if is_file else importlib.import_module(source)
        except (Exception, SystemExit) as error:
            raise InputError(f"cannot import {source}: {type(error).__name__}: {error}") from None
        function = getattr(module, attribute, None)
        if not callable(function):
            raise InputError(f"{getattr(module, '__file__', source)} has no function {attribute}")
        if type(function) is integrands.Integrand:
            return replace(function, function=folder.bound(function.function))
        return folder.bound(function)


def _run(file: Path) -> ModuleType:
    """Return the module in a file, even if Python knows another by its name, such as random."""
    name = file.stem
    while name in sys.modules:
        if getattr(sys.modules[name], "__file__", None) == str(file):
            return sys.modules[name]
        name += "_"
    spec = importlib.util.spec_from_file_location(name, file)
    if spec is None or spec.loader is None:
        raise ImportError("it is no Python file")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


class _Folder:
    """A folder of the user's, whose modules Python sees only while its code runs.

    Python knows one module by each name. But fine/model.py and coarse/model.py are two, and so are
    the helpers beside them, which they may import as late as their first call.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._modules: dict[str, ModuleType] = {}

    @contextmanager
    def entered(self) -> Iterator[None]:
        others = set(sys.modules)
        sys.modules.update(self._modules)
        sys.path.insert(0, str(self._path))
        try:
            yield
        finally:
            new = sys.modules.keys() - others
            tops = {name for name in new if "." not in name and self._holds(sys.modules.get(name))}
            own = [name for name in new if name.partition(".")[0] in tops]
            self._modules = {name: sys.modules.pop(name) for name in own}
            if str(self._path) in sys.path:
                sys.path.remove(str(self._path))

    def _holds(self, module: ModuleType | None) -> bool:
        places = getattr(module, "__path__", None) or [getattr(module, "__file__", None)]
        return any(place and Path(place).parent == self._path for place in places)

    def bound(self, function: Callable[[NDArray[Any]], T]) -> Callable[[NDArray[Any]], T]:
        """Return `function`, to be called within this folder. It keeps its ``error``."""

        def call(x: NDArray[Any]) -> T:
            with self.entered():
                return function(x)

        vars(call)["error"] = getattr(function, "error", 0)
        return call
