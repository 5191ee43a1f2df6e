"""Permutation arrays of largest rho, with ties broken by an objective."""

from .groups import (
    Group,
    array_of,
    columns_of,
    greedy_array,
    groups_of,
    in_reading_order,
    least_spectrum,
)
from .kind import ArrayKind, best_known_array, check_star_of_nnld, figures_of_nets, files_of_size
from .record import (
    MAX_ARRAY_BASE,
    MAX_ARRAY_D,
    MAX_ARRAY_M,
    ArrayRecord,
    Objective,
    ScoreBound,
    ScoreEvidence,
    array_record,
    greedy_record,
    largest_bias_d,
)
