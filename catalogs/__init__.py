"""The catalog of best results: its records, its store and its queries."""

from .checks import check_record
from .records import ArrayRecord, CountRecord, Key, NetRecord, Record, RuleRecord
from .store import Catalog, CheckReport

__all__ = [
    "check_record",
    "ArrayRecord",
    "CountRecord",
    "Key",
    "NetRecord",
    "Record",
    "RuleRecord",
    "Catalog",
    "CheckReport",
]
