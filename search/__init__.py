"""Searches: they propose, and `nnld.verify` decides."""

from .arrays.best import ArrayResult, check_array_size, complete_array, search_array
from .arrays.job import improve_array
from .arrays.matching import are_equivalent
from .nets.bounding import bound_of, refutation_steps, refute, with_refuted
from .nets.count import count_nets, nnld_matrices
from .nets.estimating import estimate_search
from .nets.job import search_net
from .nets.ranks import rank_bound
from .nets.target import check_net_size
from .nets.witnesses import fill_net, rebuild_net, search_block_net
from .overnight import (
    CellStatus,
    Plan,
    RunStatus,
    Summary,
    cell_of,
    default_plan,
    play_round,
    read_plan,
    read_status,
    run_overnight,
)
from .rounds import find_start, keep_start
from .sets.repairing import Repair, repair
from .sets.searching import check_set_size, search_set
from .star.searching import UnrecordedSet, check_star_size, search_star
from .warming import load_all_kernels

__all__ = [
    "ArrayResult",
    "Plan",
    "Repair",
    "RunStatus",
    "Summary",
    "UnrecordedSet",
    "are_equivalent",
    "complete_array",
    "count_nets",
    "default_plan",
    "estimate_search",
    "fill_net",
    "nnld_matrices",
    "rank_bound",
    "read_plan",
    "read_status",
    "refutation_steps",
    "refute",
    "repair",
    "run_overnight",
    "search_array",
    "search_block_net",
    "search_net",
    "search_set",
    "search_star",
]
