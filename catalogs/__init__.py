"""The catalog of best results: its records, its store and its queries."""

from .checks import Checked, check_record
from .combining import combine
from .documents import digest_of, read_document, write_document
from .measuring import (
    STAR_SECONDS,
    array_record,
    measure_faces,
    net_record,
    origin,
    rule_record,
    star_of_nnld,
)
from .queries import Selector, Status, best_array, fewest_points, is_fewest, select
from .records import (
    MAX_ARRAY_D,
    MAX_ARRAY_M,
    MAX_COUNT_M,
    MAX_RULE_D,
    MAX_RULE_M,
    ArrayRecord,
    CountRecord,
    Family,
    Key,
    Kind,
    NetRecord,
    Objective,
    Record,
    RhoBound,
    RuleRecord,
    ScoreBound,
    extremes_of,
    face_weight,
)
from .report import results_page
from .schema import json_schema
from .store import SHIPPED, Catalog, CheckReport
from .summaries import fields_of, standing
from .tables import RHO_LEGEND, Style, Table, grid, listing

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
