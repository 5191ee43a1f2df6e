"""NNLD digital nets in base 2, with upper bounds on their rho."""

from .best import MAX_DERIVED_D, best_net
from .kind import NetKind, check_stream
from .record import (
    MAX_NET_M,
    Bits,
    Family,
    NetRecord,
    RhoBound,
    RhoEvidence,
    claim_of,
    net_record,
    theorem_rho,
)
from .reductions import served_by
from .view import NetView

KIND, VIEW = NetKind(), NetView()
