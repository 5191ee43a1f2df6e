"""What the catalog holds. A record is a witness and a bound; "optimal" is computed from the two."""

from .arrays import (
    MAX_ARRAY_BASE,
    MAX_ARRAY_D,
    MAX_ARRAY_M,
    ArrayRecord,
    Objective,
    ScoreBound,
    ScoreEvidence,
    array_key,
)
from .base import Evidence, Exact, Key, Kind, Natural, Optimality, Origin
from .nets import (
    MAX_COUNT_M,
    MAX_NET_M,
    Bits,
    CountRecord,
    Family,
    NetRecord,
    RhoBound,
    RhoEvidence,
    claim_of,
    theorem_rho,
)
from .rules import MAX_RULE_D, MAX_RULE_M, Face, Nudged, RuleRecord, extremes_of, face_weight
from .sets import MAX_SET_D, MAX_SET_M, SIGN_NAMES, SetRecord, Sign, SignLike, as_sign, packed

Record = ArrayRecord | NetRecord | CountRecord | RuleRecord | SetRecord
