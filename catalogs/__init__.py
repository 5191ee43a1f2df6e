"""The catalog of best results: its records, its store and its queries.

`Catalog` answers for one cell, and `select` for many. Each module uses only those before it:
``keys``, ``record``, ``figures``, ``storage``, ``table``, ``kinds``, ``checking``, ``beliefs``,
``upkeep``, ``options``, ``catalog``, ``queries``, ``views``.
"""

from .beliefs import CatalogWarning, combine, is_improvement
from .catalog import Catalog, beliefs_of
from .checking import (
    Checked,
    check_once,
    check_record,
    checked_nudges,
    checked_rule,
    checked_set,
    rests_on_trust,
)
from .figures import (
    RHO_LEGEND,
    Bound,
    Description,
    Entry,
    Figure,
    Heading,
    Reason,
    by_size,
    value_text,
)
from .keys import Key, Kind
from .kinds import KINDS, Record
from .kinds.count import MAX_COUNT_M, CountRecord
from .kinds.nets import (
    DEEP_EVIDENCE,
    MAX_DERIVED_M,
    MAX_NET_M,
    Bits,
    Estimate,
    Family,
    NetRecord,
    RhoBound,
    certified_bound,
    check_stream,
    claim_of,
    is_block_net,
    multiples,
    net_record,
    served_by,
)
from .kinds.perm import (
    MAX_ARRAY_BASE,
    MAX_ARRAY_D,
    MAX_ARRAY_M,
    ArrayRecord,
    Group,
    Objective,
    ScoreBound,
    ScoreEvidence,
    array_of,
    array_record,
    columns_of,
    greedy_array,
    groups_of,
    in_reading_order,
    largest_bias_d,
    least_spectrum,
)
from .kinds.points import MAX_STAR_POINTS, STAR_SECONDS, star_of_nnld, star_within
from .kinds.rule import (
    MAX_RULE_D,
    MAX_RULE_M,
    Face,
    RuleRecord,
    extremes_of,
    face_weight,
    measure_faces,
    rule_record,
)
from .kinds.sets import (
    MAX_SET_D,
    MAX_SET_M,
    BestSet,
    Piece,
    Product,
    SetRecord,
    best_npld_product,
    describe_set,
    most_points,
    papers_product,
    set_record,
    stored_piece,
    violation,
)
from .kinds.star import MAX_STAR_D, MAX_STAR_N, StarRecord, measure_star
from .options import cell_key
from .queries import (
    Selector,
    Status,
    best_array,
    best_set,
    derived_net,
    fewest_points,
    is_fewest,
    papers_bias,
    select,
)
from .record import (
    SIGN_NAMES,
    SIGN_WORDS,
    Evidence,
    Exact,
    Natural,
    Optimality,
    Origin,
    Sign,
    SignLike,
    as_sign,
    digest_of,
    origin,
)
from .storage import (
    FORMAT,
    SHIPPED,
    Document,
    LockError,
    has_locks,
    locked,
    read_document,
    write_document,
)
from .table import Style, Table
from .upkeep import CheckReport
from .views import (
    describe,
    fields_of,
    grid,
    json_schema,
    latex_of,
    listing,
    look_up,
    results_page,
    rho_cell,
    standing,
    table_of,
)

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
    "StarRecord",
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
