"""Exact verdicts, in three rooms.

- `discrepancy`: the extremes and the sign of the local discrepancy
- `tvalues`: the t-value of a net; rho, the spectrum and the bias of a permutation array
- `proofs`: the replay of refutations, and the recount of nets
"""

from .discrepancy import (
    Box,
    BoxKind,
    Enclosure,
    Extremes,
    Factor,
    Property,
    Report,
    box_above,
    box_at,
    box_below,
    cartesian_factors,
    enclose,
    extremes,
    is_nnld,
    is_npld,
    reference_closed_npld,
    reference_extremes,
    scan_extremes,
    supremum,
    verify_points,
)
from .proofs import MAX_D, MAX_M, Branching, Refutation, count_by_brute_force, replay
from .tvalues import (
    MAX_BIAS_DIMENSION,
    Backend,
    Quality,
    array_bias,
    array_rho,
    best_permutation_rho,
    bias,
    net_quality,
    point_quality,
    product_terms,
    row_numbers,
    spectrum,
    spectrum_terms,
    t_value,
    worst_projections,
)
from .warming import load_kernels

__all__ = [
    "Box",
    "Enclosure",
    "Extremes",
    "Factor",
    "Quality",
    "Refutation",
    "Report",
    "array_bias",
    "array_rho",
    "best_permutation_rho",
    "bias",
    "box_above",
    "box_at",
    "box_below",
    "cartesian_factors",
    "enclose",
    "extremes",
    "is_nnld",
    "is_npld",
    "load_kernels",
    "net_quality",
    "point_quality",
    "reference_closed_npld",
    "reference_extremes",
    "replay",
    "spectrum",
    "supremum",
    "t_value",
    "verify_points",
    "worst_projections",
]
