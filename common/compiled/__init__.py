"""What compiled kernels are written with. Importing this package imports numba."""

from . import lanes
from .jit import Packed, index, inlined, kernel, popcount, wide
from .lanes import WIDTH, Singles

__all__ = ["WIDTH", "Packed", "Singles", "index", "inlined", "kernel", "lanes", "popcount", "wide"]
