"""A table as a LaTeX ``tabular`` that needs no package."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from fractions import Fraction

from ...common import printable

_HEADS = {
    "rho": r"$\rho$",
    "rho_upper": r"$\rho \le$",
    "rho at most": r"$\rho \le$",
    "rho_reported": r"$\rho \le$ (reported)",
    "star_discrepancy": "$D^*$",
    "D*": "$D^*$",
    "n D*": "$n D^*$",
}
_ESCAPES = str.maketrans(
    {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"}
    | {character: "\\" + character for character in "&%$#_{}"}
)
_SIGNIFICANT = 4  # digits of the smallest fraction in a column
_MOST_DECIMALS = 8  # a column that needs more is written with powers of ten


def tabular(names: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """Return the table, with symbols for the heads that have one, and aligned numbers."""
    columns = [_column([row[k] for row in rows]) for k in range(len(names))]
    lines = [[_head(name) for name in names], *zip(*(fields for _, fields in columns), strict=True)]
    head, *body = (" & ".join(line) + r" \\" for line in lines)
    opening = rf"\begin{{tabular}}{{{''.join(alignment for alignment, _ in columns)}}}"
    return "\n".join([opening, head, r"\hline", *body, r"\end{tabular}", ""])


def _head(name: str) -> str:
    is_formula = re.fullmatch(r"[dmnt](=[0-9]+)?", name)
    return f"${name}$" if is_formula else _HEADS.get(name) or _escaped(name)


def _escaped(value: object) -> str:
    return "" if value is None else printable(str(value)).translate(_ESCAPES)


def _column(values: list[object]) -> tuple[str, list[str]]:
    """Return the alignment and the fields. Numbers get equally many decimals, and go right."""
    numbers = [value for value in values if isinstance(value, int | Fraction)]
    if numbers and len(numbers) + values.count(None) == len(values):
        decimals = max(map(_decimals_needed, numbers))
        shown = iter(f"${_number(x, decimals)}$" for x in numbers)
        return "r", ["" if value is None else next(shown) for value in values]
    # Text such as "9 (+1)" and "10..11" is aligned at the end of its leading number.
    fields = [_escaped(value) for value in values]
    leads = [len(field) - len(field.lstrip("0123456789")) for field in fields]
    return "l", [
        rf"\phantom{{{'0' * (max(leads) - lead)}}}{field}" if 0 < lead < max(leads) else field
        for field, lead in zip(fields, leads, strict=True)
    ]


def _number(value: int | Fraction, decimals: int) -> str:
    if decimals <= _MOST_DECIMALS:
        return f"{float(value):.{decimals}f}" if decimals else str(value)
    digits, _, power = f"{float(value):.{_SIGNIFICANT - 1}e}".partition("e")
    return rf"{digits} \cdot 10^{{{int(power)}}}"


def _decimals_needed(number: int | Fraction) -> int:
    if number.denominator == 1:
        return 0
    return max(_SIGNIFICANT - 1 - math.floor(math.log10(abs(float(number)))), 1)
