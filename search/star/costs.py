"""What the verifier costs, for searches that may not look at a clock.

A search chooses its work by these estimates. So a change to them changes what a seed finds.
"""

from __future__ import annotations

import math

import numpy as np

# For each d: the n at which one core takes a second for a set from a search, and the power of n
# with which the time grows there. Such sets have many boxes near the worst, and take the longest.
_ONE_SECOND = {
    2: (400_000, 1.4),
    3: (30_000, 1.9),
    4: (4000, 2.0),
    5: (1100, 2.4),
    6: (650, 2.8),
    7: (380, 3.2),
    8: (250, 3.5),
    10: (190, 4.0),
    15: (85, 5.0),
    20: (60, 6.0),
    40: (32, 8.0),
    100: (20, 10.0),
}
_CALL_SECONDS = 5e-4


def verifying_seconds(n: int, d: int) -> float:
    """Return about how long one core takes for the exact extremes of n well-spread points."""
    sizes, powers = zip(*_ONE_SECOND.values(), strict=True)
    log_size = np.interp(d, list(_ONE_SECOND), np.log(sizes))
    power = np.interp(d, list(_ONE_SECOND), powers)
    return _CALL_SECONDS + math.exp(power * (math.log(n) - log_size))
