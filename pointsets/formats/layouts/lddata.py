"""LDData's parameter files, whose first line names their kind: "# dnet"."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ....common import MAX_BASE, MAX_COORDINATES, MAX_DIGITS, InputError, brief, integer
from ...lattices import Lattice
from ...nets import DigitalNet, prime_factors
from ...polynomials import digits_of, laurent_digits
from ..digits import column_digits, matrix_columns
from ..document import InputDocument, Layout, Sureness
from ..lines import Line, Parameters, declares, keyword
from ..options import Content, Format
from .sobol import net_of_directions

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
    size, rows = matrix_sizes(file)
    net = net_of_lines(file.axes(d), base, size, rows)
    file.confirm_points(net.n)
    return net


def matrix_sizes(file: Parameters) -> tuple[int, int]:
    """Return the next two header values: k or b^k, and r."""
    return file.value("the number of columns"), file.value("the number of digits", most=MAX_DIGITS)


def net_of_lines(lines: list[Line], base: int, size: int, rows: int) -> DigitalNet:
    """Return the net with a line of columns for each matrix, checked against the header."""
    columns = matrix_columns(lines, base**rows)
    if size not in (len(columns[0]), base ** len(columns[0])):
        raise InputError(
            f"line {lines[0].number}: {len(columns[0])} columns do not fit the header's "
            f"{brief(size)}, which must be k or {base}^k"
        )
    return DigitalNet(column_digits(columns, base, rows), base)


def _lattice(document: InputDocument) -> Lattice:
    if keyword(document) != "lattice":
        document.note(
            "the first two numbers are taken for the dimension and the number of points; "
            "if they belong to the generating vector, give --format vector"
        )
    return lattice_of(Parameters(document))


def lattice_of(file: Parameters) -> Lattice:
    """Return the lattice of the values s and n, and of a line for each axis."""
    d, n = file.value("the dimension"), file.value("the number of points")
    vector = [line.only_integer() for line in file.axes(d)]
    file.confirm_points(n)
    return Lattice(vector, n)


def _plattice(document: InputDocument) -> DigitalNet:
    """b, s, k, the modulus, and a polynomial for each axis, as its value at b."""
    file = Parameters(document)
    base = file.value("the base", least=2, most=MAX_BASE)
    if prime_factors(base) != [base]:
        raise InputError(f"a polynomial lattice needs a prime base, not {base}")
    return polynomial_lattice(file, base, file.value("the dimension"), document.notes)


def polynomial_lattice(
    file: Parameters, base: int, d: int, notes: list[str], factor: int = 1
) -> DigitalNet:
    """Return the net of the values k and modulus, and of a polynomial for each of d axes."""
    k = file.value("the degree", most=128)
    modulus = file.value("the modulus", least=base**k, most=base ** (k + 1) - 1)
    lines, matrices = file.axes(d, factor=factor), []
    integer("the number of digits in all", len(lines) * k * k, most=MAX_COORDINATES)
    for line in lines:
        polynomial = line.only_integer()
        if len(digits_of(polynomial, base)) > k:
            raise InputError(f"line {line.number}: the degree must be below the modulus's, {k}")
        series = np.array(laurent_digits(polynomial, modulus, base, 2 * k))
        matrices.append(series[np.add.outer(np.arange(k), np.arange(k))])  # a Hankel matrix
    file.confirm_points(base**k)
    notes.append(f"the coordinates of the polynomial lattice are cut after {k} digits")
    return DigitalNet(matrices, base)


def _sobol(document: InputDocument) -> DigitalNet:
    """The direction numbers m_1 ... of each coordinate, from the second on."""
    return net_of_directions(Parameters(document).axes(None, implicit=1), document)


def _layout(kind: Format, read: Callable[[InputDocument], Content]) -> Layout:
    return Layout(
        kind, f"LDData's {kind}", lambda x: Sureness.SURE.only_if(declares(x, kind)), read
    )


LAYOUTS = [
    _layout("dnet", _dnet),
    _layout("lattice", _lattice),
    _layout("plattice", _plattice),
    _layout("sobol", _sobol),
]
