"""NNLD digital nets in base 2, with upper bounds on their rho."""

from .best import MAX_DERIVED_D, MAX_DERIVED_M, best_net
from .blocks import is_block_net
from .kind import NetKind, check_stream
from .record import (
    MAX_NET_M,
    Bits,
    Estimate,
    Family,
    NetRecord,
    RhoBound,
    RhoEvidence,
    certified_bound,
    claim_of,
    net_record,
    theorem_rho,
)
from .reductions import multiples, served_by
from .view import NetView

KIND, VIEW = NetKind(), NetView()
