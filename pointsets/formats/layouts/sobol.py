"""Sobol' direction numbers. Joe and Kuo's lines are "j degree a m_1 ...", from j = 0, 1 or 2."""

from __future__ import annotations

import re
from itertools import islice

from ....common import MAX_COORDINATES, InputError, integer, located
from ...nets import DigitalNet, digits_for
from ...polynomials import primitive_polynomials, sobol_columns
from ..digits import column_digits
from ..document import InputDocument, Layout, Sureness
from ..lines import Line, Parameters, content_lines, declares, first_words

_TITLE = re.compile(r'^[ \t"]*+d[ \t,;"]+s[ \t,;"]+a[ \t,;"]+m_?i?\b.*', re.M | re.I)


def sureness(document: InputDocument) -> Sureness:
    lines = first_words(document, 3)
    if declares(document, "soboljk") or (lines and _TITLE.match(" ".join(lines[0]))):
        return Sureness.SURE
    if _starts_with_identity(lines):
        del lines[0]
    # The first two primitive polynomials are x + 1 and x^2 + x + 1.
    starts = [line[1:4] for line in lines[:2]]
    has_both = starts == [["1", "0", "1"], ["2", "1", "1"]]
    return Sureness.LIKELY.only_if(has_both and [len(line) for line in lines[:2]] == [4, 5])


def _starts_with_identity(lines: list[list[str]]) -> bool:
    """Return whether a line is there for the first coordinate, which has no polynomial.

    It has no degree or degree 0, or it repeats the only polynomial of degree 1.
    """
    if not lines or lines[0][0] not in ("0", "1"):
        return False
    degrees = [line[1:2] for line in lines[:2]]
    return degrees[0] in ([], ["0"], ["-"]) or degrees == [["1"], ["1"]]


def read(document: InputDocument) -> DigitalNet:
    text = _TITLE.sub("", document.text, count=1)
    file = Parameters(document, text)
    starts = [line.words for line in islice(content_lines(text), 2)]
    if not starts and document.options.d != 1:
        raise InputError("the file is cut short: it holds no direction numbers")
    first = starts[0][0] if starts else "2"
    if first not in ("0", "1", "2"):
        raise InputError("the lines of direction numbers must be numbered from 0, 1 or 2")
    has_identity = _starts_with_identity(starts)
    if has_identity:
        file.take()
    if first != "2":
        document.note(f"the identity matrix is {'at' if has_identity else 'before'} j = {first}")
    second = int(first) + 1 if has_identity else int(first)
    return net_of_directions(file.axes(None, implicit=1), document, second)


def net_of_directions(
    lines: list[Line], document: InputDocument, first: int | None = None, m: int | None = None
) -> DigitalNet:
    """Return the Sobol' net whose first matrix is the identity, with a line for each other one.

    With `first`, the lines are "j degree a m_1 ..." and j runs on from it. Without, they hold only
    the m_c, and the polynomials are the primitive ones in order.
    """
    n = document.options.n
    m = document.options.m or m or (n and digits_for(n, 2))
    if not m:
        raise InputError("direction numbers give any number of points: give --n, or 2^m with --m")
    integer("the number of digits in all", len(lines) * m * m + 1, most=MAX_COORDINATES)
    columns = [[2**c for c in reversed(range(m))]]
    polynomials = primitive_polynomials()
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


LAYOUTS = [Layout("soboljk", "Joe and Kuo's direction numbers", sureness, read)]
