"""What compiled kernels are written with. Importing this package imports numba."""

from . import lanes
from .jit import index, inlined, kernel, popcount
from .lanes import WIDTH

__all__ = ["WIDTH", "index", "inlined", "kernel", "lanes", "popcount"]
