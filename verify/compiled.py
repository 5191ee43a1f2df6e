"""The verifier's compiled branch and bound, for a search that drives it region by region.

Importing this module imports numba, so it is a door of its own. It is not meant for users.
"""

from .discrepancy.grid import PADDING
from .discrepancy.kernels.branch import Axes, BranchScratch, BranchStack, visit
from .discrepancy.kernels.branch_search import new_scratch, new_stack
from .discrepancy.kernels.emitting import keep_loops_plain
from .discrepancy.kernels.nominating import Problem, at
from .discrepancy.margins import SMALLEST, corner_margin

__all__ = [
    "PADDING",
    "SMALLEST",
    "Axes",
    "BranchScratch",
    "BranchStack",
    "Problem",
    "at",
    "corner_margin",
    "keep_loops_plain",
    "new_scratch",
    "new_stack",
    "visit",
]
