"""Permutation arrays of largest rho, with ties broken by an objective."""

from .best import best_known_array, files_of_size
from .groups import (
    Group,
    array_of,
    columns_of,
    greedy_array,
    groups_of,
    in_reading_order,
    least_spectrum,
)
from .kind import ArrayKind, check_star_of_nnld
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
from .view import ArrayView, figures_of_nets

KIND, VIEW = ArrayKind(), ArrayView()
