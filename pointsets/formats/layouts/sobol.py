"""LDData's sobol: the direction numbers m_1 ... of each coordinate, from the second on."""

from __future__ import annotations

from ....common import MAX_COORDINATES, InputError, integer, located
from ...nets import DigitalNet
from ...polynomials import primitive_polynomials, sobol_columns
from ..digits import column_digits
from ..document import InputDocument, Layout, Sureness
from ..lines import Line, Parameters, declares


def sureness(document: InputDocument) -> Sureness:
    return Sureness.SURE.only_if(declares(document, "sobol"))


def read(document: InputDocument) -> DigitalNet:
    return net_of_directions(Parameters(document).axes(None, implicit=1), document.options.m)


def net_of_directions(lines: list[Line], m: int | None, first: int | None = None) -> DigitalNet:
    """Return the Sobol' net whose first matrix is the identity, with a line for each other one.

    With `first`, the lines are "j degree a m_1 ..." and j runs on from it. Without, they hold only
    the m_c, and the polynomials are the primitive ones in order.
    """
    if m is None:
        raise InputError("Sobol' direction numbers give any number of points: choose 2^m with --m")
    integer("the number of digits in all", len(lines) * m * m + 1, most=MAX_COORDINATES)
    columns, polynomials = [[2**c for c in reversed(range(m))]], primitive_polynomials()
    for j, line in enumerate(lines, first or 0):
        values = line.integers()
        with located(f"line {line.number}"):
            if first is None:
                degree, inner = next(polynomials)
            elif len(values) >= 4 and values[0] == j:
                _, degree, inner, *values = values
            else:
                raise InputError(f"expected '{j} degree a m_1 ...': the lines are numbered in turn")
            columns.append(sobol_columns(degree, inner, values, m))
    return DigitalNet(column_digits(columns, 2, m))


LAYOUT = Layout("sobol", "LDData's sobol", sureness, read)
