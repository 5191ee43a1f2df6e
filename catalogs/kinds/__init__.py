"""The kinds of record. Each has a folder with its record, its `RecordKind` and its `View`."""

from __future__ import annotations

from types import ModuleType
from typing import Any

from ..base import Kind, RecordKind, View
from . import count, nets, perm, rule, sets, star

Record = (
    nets.NetRecord
    | perm.ArrayRecord
    | sets.SetRecord
    | rule.RuleRecord
    | star.StarRecord
    | count.CountRecord
)

_FOLDERS: dict[Kind, ModuleType] = {
    "nets": nets,
    "perm": perm,
    "sets": sets,
    "rule": rule,
    "star": star,
    "count": count,
}
"""In the order of the site and of the page of results."""

KINDS: dict[Kind, RecordKind[Any]] = {name: folder.KIND for name, folder in _FOLDERS.items()}
VIEWS: dict[Kind, View[Any]] = {name: folder.VIEW for name, folder in _FOLDERS.items()}
