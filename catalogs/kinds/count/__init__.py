"""How many two-dimensional digital nets are NNLD."""

from .kind import CountKind
from .record import MAX_COUNT_M, CountRecord
from .view import CountView

KIND, VIEW = CountKind(), CountView()
