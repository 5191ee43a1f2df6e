"""Exact point sets, nets, arrays and lattices; their constructions and their files."""

from .arrays import PermutationArray
from .coerce import as_fraction, as_point_set
from .constructions import (
    cartesian_product,
    diagonal,
    endpoint_grid,
    hammersley,
    hammersley_array,
    largest_rho_array,
    power_lattice,
    rotation_array,
    shifted_hammersley,
    sobol_net,
)
from .errors import CheckError, InputError, InvariantError, LimitError, NnldError, UndecidedError
from .lattices import Lattice
from .nets import DigitalNet, as_net
from .pointset import PointSet
from .rules import ShiftedLattice, ShiftedNet

__all__ = [
    "PermutationArray",
    "as_fraction",
    "as_point_set",
    "cartesian_product",
    "diagonal",
    "endpoint_grid",
    "hammersley",
    "hammersley_array",
    "largest_rho_array",
    "power_lattice",
    "rotation_array",
    "shifted_hammersley",
    "sobol_net",
    "CheckError",
    "InputError",
    "InvariantError",
    "LimitError",
    "NnldError",
    "UndecidedError",
    "Lattice",
    "DigitalNet",
    "as_net",
    "PointSet",
    "ShiftedLattice",
    "ShiftedNet",
]
