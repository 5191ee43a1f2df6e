"""What compiled kernels are written with. Importing this package imports numba."""

from ..clock import clock_stopped

with clock_stopped():
    from . import lanes, storing
    from .jit import index, inlined, kernel, popcount, wide
    from .lanes import WIDTH, Singles
    from .packing import Packed, unpack

__all__ = [
    "WIDTH",
    "Packed",
    "Singles",
    "index",
    "inlined",
    "kernel",
    "lanes",
    "popcount",
    "unpack",
    "wide",
]
