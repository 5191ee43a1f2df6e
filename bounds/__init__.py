"""Certain brackets on integrals of completely monotone functions."""

from ..common import to_decimal
from .brackets import bracket
from .faces import FaceRule
from .measures import Measure
from .monotonicity import NotMonotoneError
from .problem import ControlVariate
from .results import Bracket, Method
from .sampling import Function

__all__ = [
    "Bracket",
    "ControlVariate",
    "FaceRule",
    "Measure",
    "NotMonotoneError",
    "bracket",
]
