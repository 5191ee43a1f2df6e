"""The kinds of record. Each has a record, and a `RecordKind` that judges and shows it."""

from __future__ import annotations

from typing import Any

from ..keys import Kind
from .base import RecordKind
from .count import CountKind, CountRecord
from .nets import NetKind, NetRecord
from .perm import ArrayKind, ArrayRecord
from .rule import RuleKind, RuleRecord
from .sets import SetKind, SetRecord
from .star import StarKind, StarRecord

Record = NetRecord | ArrayRecord | SetRecord | RuleRecord | StarRecord | CountRecord

KINDS: dict[Kind, RecordKind[Any]] = {
    "nets": NetKind(),
    "perm": ArrayKind(),
    "sets": SetKind(),
    "rule": RuleKind(),
    "star": StarKind(),
    "count": CountKind(),
}
"""In the order of the site and of the page of results."""
