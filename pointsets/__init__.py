"""Exact point sets, nets, arrays and lattices; their constructions and their files."""

from ..common import CheckError, InputError, InvariantError, LimitError, NnldError, UndecidedError
from .arrays import ArrayLike, PermutationArray, as_array
from .coerce import PointsLike, as_point_set
from .constructions import (
    Endpoints,
    Ordering,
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
from .exact import NumberLike, as_fraction, as_sides
from .formats import ReadOptions, Source, read, read_points, render, write
from .formats.files import decode, read_text
from .formats.jsontext import format_json, parse_json
from .formats.numbers import parse_natural
from .formats.options import Format, Separator, Stack
from .formats.writing import Output, latex_of_matrices, layout_for
from .holders import base_of, held_by, safe_rounding
from .lattices import Lattice
from .nets import DigitalNet, MatricesLike, Ring, as_net, as_net_or_points, prime_factors
from .pointset import (
    Integers,
    Point,
    PointSet,
    Rounding,
    integer_dtype,
    nearest_floats,
    over_multiples,
)
from .qmcpy_nets import qmcpy_matrices, to_qmcpy
from .rounding import likely_denominator, rounding_unit, snap
from .rules import PARTS, Rule, ShiftedLattice, ShiftedNet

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
    "ReadOptions",
    "ShiftedLattice",
    "ShiftedNet",
    "Source",
    "UndecidedError",
    "as_array",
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
    "render",
    "rotation_array",
    "shifted_hammersley",
    "snap",
    "sobol_net",
    "to_qmcpy",
    "write",
]
