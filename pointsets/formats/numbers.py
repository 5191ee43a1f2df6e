"""Numbers in text, read exactly and within the limits."""

from __future__ import annotations

import re
from decimal import Decimal

from ...common import MAX_EXPONENT, MAX_NUMBER_LENGTH, InputError, LimitError, brief

_USUAL = re.compile(r"[0-9]{1,99}(?:\.[0-9]{0,999})?(?:[eE][-+]?[0-9]{1,3})?").fullmatch
_DECIMAL = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e([-+]?[0-9]+))?")
_FRACTION = re.compile(r"([-+]?[0-9]+) */ *([0-9]+)")
_SPELLINGS = str.maketrans({",": ".", "\u2212": "-", "E": "e", "D": "e", "d": "e"})


def parse_coordinate(cell: str) -> tuple[int, int]:
    """Return the numerator and denominator of a decimal or a fraction in [0, 1]."""
    p, q = Decimal(cell).as_integer_ratio() if _USUAL(cell) else _parse_ratio(cell)
    if not 0 <= p <= q:
        raise InputError(f"{brief(cell)} is outside [0, 1]")
    return p, q


def _parse_ratio(cell: str) -> tuple[int, int]:
    _check_length(cell)
    text = cell.translate(_SPELLINGS)
    if fraction := _FRACTION.fullmatch(text):
        if int(fraction[2]) == 0:
            raise InputError(f"{brief(cell)} divides by zero")
        return int(fraction[1]), int(fraction[2])
    if decimal := _DECIMAL.fullmatch(text):
        if abs(int(decimal[1] or 0)) > MAX_EXPONENT:
            raise LimitError(f"the exponent of {brief(cell)} is past the limit of {MAX_EXPONENT}")
        return Decimal(text).as_integer_ratio()
    raise InputError(f"{brief(cell)} is not a finite number" if cell else "the cell is empty")


def parse_natural(cell: str) -> int:
    """Return a whole number from 0 on, written in digits."""
    _check_length(cell)
    if not (cell.isascii() and cell.isdigit()):
        raise InputError(f"{brief(cell)} is not a whole number")
    return int(cell)


def parse_symbol(cell: str) -> int:
    """Return a whole number, also as a spreadsheet or NumPy writes it: 2.0, or 2.000e+00."""
    p, q = _parse_ratio(cell)
    if p % q:
        raise InputError(f"{brief(cell)} is not a whole number")
    return p // q


def _check_length(cell: str) -> None:
    if len(cell) > MAX_NUMBER_LENGTH:
        raise LimitError(f"a number is longer than the limit of {MAX_NUMBER_LENGTH} characters")
