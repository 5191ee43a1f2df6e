"""Exact point sets, nets, arrays and lattices; their constructions and their files."""

from .arrays import PermutationArray
from .coerce import as_fraction, as_point_set
from .constructions import (
    cartesian_product,
    diagonal,
    endpoint_grid,
    hammersley,
    hammersley_array,
    power_lattice,
    shifted_hammersley,
    sobol_net,
)
from .errors import CheckError, InputError, InvariantError, LimitError, NnldError, UndecidedError
from .lattices import Lattice
from .nets import DigitalNet
from .pointset import PointSet

__all__ = [
    "CheckError",
    "DigitalNet",
    "InputError",
    "InvariantError",
    "Lattice",
    "LimitError",
    "NnldError",
    "PermutationArray",
    "PointSet",
    "UndecidedError",
    "as_fraction",
    "as_point_set",
    "cartesian_product",
    "diagonal",
    "endpoint_grid",
    "hammersley",
    "hammersley_array",
    "power_lattice",
    "shifted_hammersley",
    "sobol_net",
]
