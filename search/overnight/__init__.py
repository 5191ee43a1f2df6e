"""Long runs that lose nothing, on one machine or on a cluster."""

from .plan import Plan, default_plan, read_plan
from .run import Summary, run_overnight
from .status import CellStatus, RunStatus, read_status

__all__ = [
    "CellStatus",
    "Plan",
    "RunStatus",
    "Summary",
    "default_plan",
    "read_plan",
    "read_status",
    "run_overnight",
]
