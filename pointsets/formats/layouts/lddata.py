"""LDData's parameter files, whose first line names their kind: "# dnet"."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ....common import MAX_BASE, MAX_COORDINATES, MAX_DIGITS, MAX_DIMENSION, InputError, integer
from ...lattices import Lattice
from ...nets import DigitalNet, prime_factors
from ...polynomials import digits_of, laurent_digits
from ..digits import column_digits, matrix_columns
from ..document import InputDocument, Layout, Sureness
from ..lines import Line, Parameters, content_lines, declares, first_words, keyword
from ..numeric import lattice_of_rows
from ..options import Content, Format
from ..statements import comments, confirm
from .sobol import net_of_directions

_Axes = Callable[[Parameters, int], list[Line]]
_RANDOMIZATIONS = {
    "shiftmod1": "a shift modulo 1",
    "dshift": "a digital shift",
    "lmscramble": "a left matrix scramble",
    "nuscramble": "a nested uniform scramble",
}


def refuse_randomizations(document: InputDocument) -> None:
    """Refuse a file that declares one of these kinds, unless the caller says that it is a table."""
    kind = keyword(document)
    if kind in _RANDOMIZATIONS and document.options.format != "table":
        document.advise("if the first line is only a remark, give --format table", format="table")
        raise InputError(f"this is LDData's {kind}, {_RANDOMIZATIONS[kind]}, and no point set")


def _dnet(document: InputDocument) -> DigitalNet:
    """b, s, k or b^k, r, and a line of integer columns for each matrix."""
    file = Parameters(document)
    base, d = file.value("the base", least=2, most=MAX_BASE), file.value("the dimension")
    return net_of_header(file, base, d)


def net_of_header(file: Parameters, base: int, d: int, axes: _Axes = Parameters.axes) -> DigitalNet:
    """Return the net of the values k or b^k and r, and of a line of columns for each of d axes."""
    size = file.value("the number of columns")
    rows = file.value("the number of digits", most=MAX_DIGITS)
    lines = axes(file, d)
    columns = matrix_columns(lines, base**rows)
    k = len(columns[0])
    if size not in (k, base**k):
        raise InputError(f"line {lines[0].number}: {k} columns do not fit the header's k or b^k")
    file.confirm(points=[base**k])
    return DigitalNet(column_digits(columns, base, rows), base)


def _lattice(document: InputDocument) -> Lattice:
    if keyword(document) != "lattice":
        document.note("the first two numbers are taken for d and n; if not, give --format vector")
    return lattice_of(Parameters(document))


def lattice_of(file: Parameters) -> Lattice:
    """Return the lattice of the values s and n, and of a line for each axis."""
    d, n = file.value("the dimension"), file.value("the number of points")
    file.confirm(points=[n])
    return Lattice([line.only_integer() for line in file.axes(d)], n)


def _vector_sureness(document: InputDocument) -> Sureness:
    """Only under --format lattice: numbers that cannot be LDData's s, n and vector."""
    options = document.options
    if options.format != "lattice" or declares(document, "lattice"):
        return Sureness.NO
    lines = first_words(document, MAX_DIMENSION + 3)
    if len(lines) < 3 or len(lines[0]) > 1:
        return Sureness.MARKED.only_if(lines)
    s, n, third = (line[0] for line in lines[:3])
    if s != "1":  # a vector most often starts with 1, so a 1 in third place shows a header
        return Sureness.MARKED.only_if(s != str(len(lines) - 2) and third != "1")
    # Three numbers from 1 on may be a lattice of dimension 1, if the options allow for that.
    asked = (options.base or 2) ** (options.m or 0)
    is_lattice = len(lines) == 3 and options.d in (None, 1) and n.isdecimal() and len(n) < 99
    return Sureness.MARKED.only_if(not (is_lattice and int(n) % asked == 0))


def _vector(document: InputDocument) -> Lattice:
    """A generating vector with no header: bare, or as lines "index value" (Kuo, Nuyens)."""
    rows = [line.integers() for line in content_lines(document.text, MAX_DIMENSION)]
    if not rows:
        raise InputError("line 1: the file is empty")
    lattice = lattice_of_rows(rows, document)
    if document.options.d is None:
        confirm(comments(document.text), document, dimensions=[lattice.d])
    return lattice


def _plattice(document: InputDocument) -> DigitalNet:
    """b, s, k, the modulus, and a polynomial for each axis, as its value at b."""
    file = Parameters(document)
    base = file.value("the base", least=2, most=MAX_BASE)
    if prime_factors(base) != [base]:
        raise InputError(f"a polynomial lattice needs a prime base, not {base}")
    return polynomial_lattice(file, base, file.value("the dimension"))


def polynomial_lattice(file: Parameters, base: int, d: int) -> DigitalNet:
    """Return the net of the values k and modulus, and of a polynomial for each of d axes."""
    k = file.value("the degree", most=128)
    modulus = file.value("the modulus", least=base**k, most=base ** (k + 1) - 1)
    lines = file.axes(d)
    matrices = []
    integer("the number of digits in all", len(lines) * k * k, most=MAX_COORDINATES)
    for line in lines:
        polynomial = line.only_integer()
        if len(digits_of(polynomial, base)) > k:
            raise InputError(f"line {line.number}: the degree must be below the modulus's, {k}")
        series = np.array(laurent_digits(polynomial, modulus, base, 2 * k))
        matrices.append(series[np.add.outer(np.arange(k), np.arange(k))])  # a Hankel matrix
    file.confirm(points=[base**k])
    file.document.note(f"the coordinates of the polynomial lattice are cut after {k} digits")
    return DigitalNet(matrices, base)


def _sobol(document: InputDocument) -> DigitalNet:
    """The direction numbers m_1 ... of each coordinate, from the second on."""
    return net_of_directions(Parameters(document).axes(None, implicit=1), document)


def _layout(kind: Format, read: Callable[[InputDocument], Content]) -> Layout:
    title = f"LDData's {kind}"
    return Layout(kind, title, lambda file: Sureness.SURE.only_if(declares(file, kind)), read)


LAYOUTS = [
    _layout("dnet", _dnet),
    _layout("lattice", _lattice),
    Layout("vector", "a generating vector", _vector_sureness, _vector, serves=("lattice",)),
    _layout("plattice", _plattice),
    _layout("sobol", _sobol),
]
