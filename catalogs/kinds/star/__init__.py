"""Sets of any n points whose star discrepancy is small."""

from .kind import StarKind, measure_star
from .record import MAX_STAR_D, MAX_STAR_N, StarRecord
from .view import StarView

KIND, VIEW = StarKind(), StarView()
