"""Long runs that lose nothing, on one machine or on a cluster."""

from .plan import Plan, default_plan, read_plan
from .run import Summary, run_overnight

__all__ = [
    "Plan",
    "Summary",
    "default_plan",
    "read_plan",
    "run_overnight",
]
