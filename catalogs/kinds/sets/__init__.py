"""NNLD and closed NPLD sets of any points, whose bias is small in size."""

from .best import BestSet, best_known_set, bias_by_the_paper
from .kind import SetKind, describe_set, measure_set, violation
from .products import Piece, Product, best_npld_product, most_points, papers_product, stored_piece
from .record import MAX_SET_D, MAX_SET_M, SetRecord, set_record
