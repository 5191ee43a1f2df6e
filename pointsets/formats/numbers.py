"""Numbers in text, read exactly and within the limits."""

from __future__ import annotations

import math
import re
from decimal import Decimal
from typing import Any, cast

import numpy as np

from ...common import MAX_EXPONENT, MAX_NUMBER_LENGTH, InputError, LimitError, brief

_USUAL = re.compile(r"[0-9]{1,99}(?:\.[0-9]{0,999})?(?:[eE][-+]?[0-9]{1,3})?").fullmatch
_DECIMAL = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e([-+]?[0-9]+))?")
_FRACTION = re.compile(r"([-+]?[0-9]+) *//? *([0-9]+)")  # Julia writes 1//3
_SPELLINGS = str.maketrans({",": ".", "\u2212": "-", "E": "e", "D": "e", "d": "e", "f": "e"})

_NUMBER = re.compile(
    r"[-+\u2212]?([0-9]++[.,]?[0-9]*|[.,][0-9]+)([eEdDf][-+]?[0-9]+| *//? *[0-9]+)?"
)
_COORDINATE = re.compile(
    r"[-+]?([0oO]?[.,][0-9].*|[01]|1[.,]0.*|[0-9]+//?[0-9]+|[0-9.,]+[eE][-+][0-9]+)"
)
_MISSING = re.compile(r"[-+]?(nan|inf|infinity|na|n/a|null|none|#.*)", re.IGNORECASE)


def is_number(field: str) -> bool:
    """Return whether a field is a decimal or a fraction, of any size."""
    return bool(_NUMBER.fullmatch(field))


def is_missing(field: str) -> bool:
    """Return whether a field is what programs write for a value that they do not have."""
    return bool(_MISSING.fullmatch(field))


def may_be_coordinate(field: str) -> bool:
    """Return whether a field looks like a number in [0, 1], even a damaged one such as O.5x."""
    return bool(_COORDINATE.fullmatch(field))


def is_label(field: str) -> bool:
    """Return whether a field is text that hides no coordinate: "run 3", but not "x=0.5"."""
    return (
        field[:1].isalpha()
        and not is_missing(field)
        and not re.search(r"\.[0-9]|[0-9][,/][0-9]|=$", field)
    )


def parse_ratio(field: Any) -> tuple[int, int]:
    """Return the numerator and denominator of a decimal, a fraction, or a number of an array."""
    if isinstance(field, str) and _USUAL(field):
        return Decimal(field).as_integer_ratio()
    if not isinstance(field, str) and math.isfinite(field):
        return cast(float, np.asarray(field).item()).as_integer_ratio()
    field = str(field)
    _check_length(field)
    text = field.translate(_SPELLINGS)
    fraction = _FRACTION.fullmatch(text)
    decimal = _DECIMAL.fullmatch(text)
    if fraction:
        if int(fraction[2]) == 0:
            raise InputError(f"{brief(field)} divides by zero")
        return int(fraction[1]), int(fraction[2])
    if decimal:
        if abs(int(decimal[1] or 0)) > MAX_EXPONENT:
            raise LimitError(f"the exponent of {brief(field)} is past the limit of {MAX_EXPONENT}")
        return Decimal(text).as_integer_ratio()
    raise InputError(f"{brief(field)} is not a finite number" if field else "the field is empty")


def parse_natural(field: str) -> int:
    """Return a whole number from 0 on, written in digits."""
    _check_length(field)
    if not (field.isascii() and field.isdigit()):
        raise InputError(f"{brief(field)} is not a whole number")
    return int(field)


def parse_symbol(field: Any) -> int:
    """Return a whole number from 0 on, also as a spreadsheet writes it: 2.0, or 2.000e+00."""
    p, q = parse_ratio(field)
    if p % q or p < 0:
        raise InputError(f"{brief(str(field))} is not a whole number from 0 on")
    return p // q


def _check_length(field: str) -> None:
    if len(field) > MAX_NUMBER_LENGTH:
        raise LimitError(f"a number is longer than the limit of {MAX_NUMBER_LENGTH} characters")
