"""What compiled kernels are written with. Importing this package imports numba."""

from ..clock import clock_stopped
from ..errors import NnldError
from .shortcuts import cannot_build

try:
    with clock_stopped():
        from . import lanes, storing
        from .jit import Packed, call_for_tuple, index, inlined, kernel, popcount, unpack, wide
        from .lanes import WIDTH, Singles
except (NnldError, MemoryError):
    raise
except Exception as error:
    raise cannot_build("nnld's kernels", error) from error

__all__ = [
    "WIDTH",
    "Packed",
    "Singles",
    "call_for_tuple",
    "index",
    "inlined",
    "kernel",
    "lanes",
    "popcount",
    "unpack",
    "wide",
]
