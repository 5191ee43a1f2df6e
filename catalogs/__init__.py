"""The catalog of best results: its records, its store and its queries."""

from .checks import check_record
from .queries import best_array, fewest_points, is_fewest, select
from .records import ArrayRecord, CountRecord, Key, NetRecord, Record, RuleRecord
from .store import Catalog, CheckReport
from .tables import Table, grid, listing

__all__ = [
    "ArrayRecord",
    "Catalog",
    "CheckReport",
    "CountRecord",
    "Key",
    "NetRecord",
    "Record",
    "RuleRecord",
    "Table",
    "best_array",
    "check_record",
    "fewest_points",
    "grid",
    "is_fewest",
    "listing",
    "select",
]
