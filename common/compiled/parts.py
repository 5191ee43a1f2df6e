"""A quicker way through numba for the parts of a kernel.

Numba optimises each function together with all that it calls, and makes machine code of it. A part
that is five calls deep would go through that six times, and only the last result is ever run. So a
part stays LLVM code, and the kernel that it ends up in is optimised once.

This leans on numba's internals; see `shortcuts.py`.
"""

from __future__ import annotations

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _UnfinishedLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into other code."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class PartCompiler(Compiler):  # type: ignore[misc]
    """Compiles a function that only compiled code can call."""

    def compile_extra(self, function: Any) -> Any:
        context = self.state.targetctx
        self.state.library = _UnfinishedLibrary(context.codegen(), function.__qualname__)
        self.state.flags.no_compile = True
        compiled = super().compile_extra(function)
        # Numba finds the code of a function by its entry point, which must be a new built-in.
        # This one answers any call from Python with a KeyError that says what is wrong.
        entry_point = f"{{only a kernel can call {function.__name__}}}".format
        context.insert_user_function(entry_point, compiled.fndesc, [compiled.library])
        return compiled._replace(entry_point=entry_point)
