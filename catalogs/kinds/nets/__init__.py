"""NNLD digital nets in base 2, with upper bounds on their rho."""

from .best import MAX_DERIVED_M, best_net, derived_cells, known_net
from .blocks import is_block_net
from .kind import NetKind
from .proofs import (
    DEEP_EVIDENCE,
    Prover,
    check_deeply,
    check_stream,
    deep_seconds,
    proofs_of,
    pruned_net,
    stored_net,
    unfounded_claim,
)
from .record import (
    MAX_NET_M,
    Bits,
    Estimate,
    Family,
    NetRecord,
    RhoBound,
    certified_bound,
    claim_of,
    net_record,
)
from .reductions import multiples, served_by
