"""Limits on the size of objects. Each is checked before the memory is asked for."""

from __future__ import annotations

from .errors import LimitError, brief

MAX_POINTS = 2**24
MAX_DIMENSION = 2**15
MAX_COORDINATES = 2**27  # points times dimension
MAX_BASE = 2**16
MAX_DIGITS = 1024  # rows or columns of a generator matrix
MAX_BITS = 2**33  # coordinates times the bits of an axis's common denominator
MAX_FILE_BYTES = 2**30
MAX_JSON_BYTES = 2**28
MAX_JSON_DEPTH = 32
MAX_NUMBER_LENGTH = 4000  # characters of one number
MAX_EXPONENT = 4000  # of ten, in either direction


def check_size(n: int, d: int) -> None:
    """Refuse a set of `n` points in `d` dimensions that is too large to hold."""
    if n > MAX_POINTS:
        raise LimitError(f"{brief(n)} points are more than the limit of {MAX_POINTS}")
    if d > MAX_DIMENSION:
        raise LimitError(f"{brief(d)} dimensions are more than the limit of {MAX_DIMENSION}")
    if n * d > MAX_COORDINATES:
        raise LimitError(
            f"{n} points in {d} dimensions are more than the limit of {MAX_COORDINATES} coordinates"
        )


def check_denominator(coordinates: int, denominator: int) -> None:
    """Refuse a common denominator that is too large for a set with this many coordinates."""
    if coordinates * denominator.bit_length() > MAX_BITS:
        raise LimitError(
            f"an axis needs a common denominator of over {MAX_BITS // coordinates} bits, which "
            f"for {coordinates} coordinates is past the limit of {MAX_BITS} bits"
        )
