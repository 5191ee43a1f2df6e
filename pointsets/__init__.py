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
from .formats import read, read_points, write
from .lattices import Lattice
from .nets import DigitalNet, as_net
from .pointset import PointSet
from .qmcpy_nets import qmcpy_matrices, to_qmcpy
from .rounding import likely_denominator, snap
from .rules import ShiftedLattice, ShiftedNet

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
    "ShiftedLattice",
    "ShiftedNet",
    "UndecidedError",
    "as_fraction",
    "as_net",
    "as_point_set",
    "cartesian_product",
    "diagonal",
    "endpoint_grid",
    "hammersley",
    "hammersley_array",
    "largest_rho_array",
    "likely_denominator",
    "power_lattice",
    "qmcpy_matrices",
    "read",
    "read_points",
    "rotation_array",
    "shifted_hammersley",
    "snap",
    "sobol_net",
    "to_qmcpy",
    "write",
]
