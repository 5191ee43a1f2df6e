"""Earlier names of modules. Importing one gives the module under its present name."""

from __future__ import annotations

import importlib
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "nnld.bounds.strategies": "nnld.testing.strategies",
    "nnld.catalogs.checks": "nnld.catalogs",
    "nnld.catalogs.combining": "nnld.catalogs",
    "nnld.catalogs.documents": "nnld.catalogs",
    "nnld.catalogs.measuring": "nnld.catalogs",
    "nnld.catalogs.records": "nnld.catalogs",
    "nnld.catalogs.report": "nnld.catalogs",
    "nnld.catalogs.schema": "nnld.catalogs",
    "nnld.catalogs.store": "nnld.catalogs",
    "nnld.catalogs.summaries": "nnld.catalogs",
    "nnld.catalogs.tables": "nnld.catalogs",
    "nnld.pointsets.errors": "nnld.common",
    "nnld.pointsets.formats.disk": "nnld.common.disk",
    "nnld.pointsets.limits": "nnld.common.limits",
    "nnld.pointsets.resources": "nnld.common",
    "nnld.pointsets.sizes": "nnld.common.arguments",
    "nnld.verify.arrays": "nnld.verify.tvalues.arrays",
    "nnld.verify.boxes": "nnld.verify.discrepancy.boxes",
    "nnld.verify.census": "nnld.verify.proofs.census",
    "nnld.verify.factors": "nnld.verify.discrepancy.factors",
    "nnld.verify.grid": "nnld.verify.discrepancy.grid",
    "nnld.verify.reference": "nnld.verify.discrepancy.reference",
    "nnld.verify.refutation": "nnld.verify.proofs.refutation",
    "nnld.verify.report": "nnld.verify.discrepancy.report",
    "nnld.verify.results": "nnld.verify.discrepancy.results",
    "nnld.verify.scan": "nnld.verify.discrepancy.scan",
    "nnld.verify.signs": "nnld.verify.discrepancy.signs",
}


class _Forwarder:
    """Finds and loads the modules of `MOVED`, in the sense of `importlib`."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        # An import yields whatever is in sys.modules once this returns.
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])


def install() -> None:
    """Make the earlier names importable."""
    sys.meta_path.append(_Forwarder())
