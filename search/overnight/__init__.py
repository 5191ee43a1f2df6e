"""Long runs that lose nothing, on one machine or on a cluster."""

from .plan import Plan, cell_of, default_plan, play_round, read_plan
from .run import Summary, run_overnight
from .status import CellStatus, RunStatus, read_status

__all__ = [
    "CellStatus",
    "Plan",
    "RunStatus",
    "Summary",
    "cell_of",
    "default_plan",
    "play_round",
    "read_plan",
    "read_status",
    "run_overnight",
]
