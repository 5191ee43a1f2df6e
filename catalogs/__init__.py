"""The catalog of best results: its records, its store and its queries."""

from .checks import Checked, check_once, check_record, check_stream, checked_nudges, checked_rule
from .combining import CatalogWarning, combine
from .deriving import served_by
from .documents import digest_of, read_document, write_document
from .groups import (
    Group,
    array_of,
    columns_of,
    greedy_array,
    groups_of,
    in_reading_order,
    least_spectrum,
)
from .measuring import (
    MAX_STAR_POINTS,
    STAR_SECONDS,
    array_record,
    largest_bias_d,
    measure_faces,
    net_record,
    origin,
    rule_record,
    set_record,
    star_of_nnld,
    star_within,
    violation,
)
from .one_sided import BestSet, best_set, papers_bias, papers_score
from .products import Piece, Product, best_npld_product, most_points, papers_product, stored_piece
from .queries import Selector, Status, best_array, fewest_points, is_fewest, select
from .records import (
    MAX_ARRAY_BASE,
    MAX_ARRAY_D,
    MAX_ARRAY_M,
    MAX_COUNT_M,
    MAX_NET_M,
    MAX_RULE_D,
    MAX_RULE_M,
    MAX_SET_D,
    MAX_SET_M,
    SIGN_NAMES,
    ArrayRecord,
    CountRecord,
    Family,
    Key,
    Kind,
    NetRecord,
    Objective,
    Optimality,
    Record,
    RhoBound,
    RuleRecord,
    ScoreBound,
    ScoreEvidence,
    SetRecord,
    Sign,
    SignLike,
    array_key,
    as_sign,
    claim_of,
    extremes_of,
    face_weight,
)
from .report import results_page
from .schema import json_schema
from .store import SHIPPED, Catalog, CheckReport, derived_net
from .summaries import digest_of_record, fields_of, is_improvement, reasons_of, standing
from .tables import RHO_LEGEND, Style, Table, grid, listing

__all__ = [
    "ArrayRecord",
    "BestSet",
    "Catalog",
    "CatalogWarning",
    "CheckReport",
    "CountRecord",
    "Key",
    "NetRecord",
    "Record",
    "RuleRecord",
    "SetRecord",
    "Table",
    "best_array",
    "best_npld_product",
    "best_set",
    "check_record",
    "fewest_points",
    "greedy_array",
    "grid",
    "is_fewest",
    "listing",
    "select",
]
