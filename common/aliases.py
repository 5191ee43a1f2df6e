"""Names for the types that several layers use."""

from __future__ import annotations

import os
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

Interval = tuple[Fraction, Fraction]
"""A lower and an upper end."""

PathLike = str | os.PathLike[str]

Progress = Callable[[float], None]
"""Called now and then with the share of the work that is done, from 0 to 1."""
