"""Parameter files: the LDData kinds, LatNet Builder's output, and Joe and Kuo's table."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from ...common import MAX_BASE, MAX_COORDINATES, MAX_DIGITS, InputError, brief, integer, located
from ..lattices import Lattice
from ..nets import DigitalNet, prime_factors
from ..polynomials import digits_of, laurent_digits, primitive_polynomials, sobol_columns
from .lines import Line, Parameters
from .matrices import column_digits, matrix_columns
from .options import ReadOptions

JOE_KUO_TITLE = re.compile(r"\A\s*d[ \t,;]+s[ \t,;]+a[ \t,;]+m_?i?\b.*")
LATNET_KIND = re.compile(r"^\W*# *Parameters (?:m_\{j,c\} )?for (?:an? )?(.*)", re.MULTILINE)


def read_dnet(text: str, options: ReadOptions, notes: list[str]) -> DigitalNet:
    """Read LDData's ``dnet``: b, s, k or b^k, r, and a line of columns for each matrix."""
    file = Parameters(text)
    base = file.value("the base", least=2, most=MAX_BASE)
    return _net(file, base, file.value("the dimension"), options.d)


def _net(file: Parameters, base: int, d: int, wanted: int | None) -> DigitalNet:
    size = file.value("the number of columns")
    rows = file.value("the number of digits", most=MAX_DIGITS)
    lines = file.axes(d, wanted)
    columns = matrix_columns(lines, base**rows)
    if size not in (len(columns[0]), base ** len(columns[0])):
        raise InputError(
            f"line {lines[0].number}: {len(columns[0])} columns do not fit the header's "
            f"{brief(size)}, which must be k or {base}^k"
        )
    return DigitalNet(column_digits(columns, base, rows), base)


def _one_each(lines: list[Line]) -> Iterator[tuple[Line, int]]:
    for line in lines:
        if len(line.words) != 1:
            raise InputError(f"line {line.number}: expected one number, not {len(line.words)}")
        yield line, line.integers()[0]


def read_lattice(text: str, options: ReadOptions, notes: list[str]) -> Lattice:
    """Read LDData's ``lattice``: s, n, and the generating vector."""
    file = Parameters(text)
    d, n = file.value("the dimension"), file.value("the number of points")
    return Lattice([g for _, g in _one_each(file.axes(d, options.d))], n)


def read_plattice(text: str, options: ReadOptions, notes: list[str]) -> DigitalNet:
    """Read LDData's ``plattice``: b, s, k, the modulus, and a polynomial for each axis."""
    file = Parameters(text)
    base = file.value("the base", least=2, most=MAX_BASE)
    if prime_factors(base) != [base]:
        raise InputError(f"a polynomial lattice needs a prime base, not {base}")
    return _polynomial_lattice(file, base, file.value("the dimension"), options.d, notes)


def _polynomial_lattice(
    file: Parameters, base: int, d: int, wanted: int | None, notes: list[str]
) -> DigitalNet:
    k = file.value("the degree", most=128)
    modulus = file.value("the modulus", least=base**k, most=base ** (k + 1) - 1)
    lines, matrices = file.axes(d, wanted), []
    integer("the number of digits in all", len(lines) * k * k, most=MAX_COORDINATES)
    for line, polynomial in _one_each(lines):
        if len(digits_of(polynomial, base)) > k:
            raise InputError(f"line {line.number}: the degree must be below the modulus's, {k}")
        series = np.array(laurent_digits(polynomial, modulus, base, 2 * k))
        matrices.append(series[np.add.outer(np.arange(k), np.arange(k))])
    notes.append(f"the coordinates of the polynomial lattice are cut after {k} digits")
    return DigitalNet(matrices, base)


def read_soboljk(text: str, options: ReadOptions, notes: list[str]) -> DigitalNet:
    """Read lines ``j degree a m_1 ...`` from j = 2, with or without Joe and Kuo's title."""
    untitled = JOE_KUO_TITLE.sub(lambda title: "\n" * title[0].count("\n"), text)
    return _sobol(Parameters(untitled).axes(None, options.d, implicit=1), options.m, numbered=True)


def read_sobol(text: str, options: ReadOptions, notes: list[str]) -> DigitalNet:
    """Read lines ``m_1 ...`` from j = 2; the polynomials are the primitive ones in order."""
    return _sobol(Parameters(text).axes(None, options.d, implicit=1), options.m, numbered=False)


def _sobol(lines: list[Line], m: int | None, *, numbered: bool) -> DigitalNet:
    if m is None:
        raise InputError("Sobol' direction numbers give any number of points: choose 2^m with --m")
    integer("the number of digits in all", len(lines) * m * m + 1, most=MAX_COORDINATES)
    columns, polynomials = [[2**c for c in reversed(range(m))]], primitive_polynomials()
    for j, line in enumerate(lines, 2):
        values = line.integers()
        with located(f"line {line.number}"):
            if numbered and (len(values) < 4 or values[0] != j):
                raise InputError(f"expected '{j} degree a m_1 ...': coordinates run 2, 3, ...")
            degree, inner = values[1:3] if numbered else next(polynomials)
            columns.append(sobol_columns(degree, inner, values[3:] if numbered else values, m))
    return DigitalNet(column_digits(columns, 2, m))


def read_latnet(text: str, options: ReadOptions, notes: list[str]) -> DigitalNet | Lattice:
    """Read LatNet Builder's output, whose kind is in the comment "Parameters for ..."."""
    if not (found := LATNET_KIND.search(text[:100_000])):
        raise InputError("no comment '# Parameters for ...' names the kind of LatNet Builder file")
    kind, file = found[1].lower(), Parameters(text)
    if "lattice" in kind and "polynomial" not in kind:
        return read_lattice(text, options, notes)
    d, factor = file.value("the dimension"), 1
    if re.search("# *interlacing factor", text, re.IGNORECASE):
        factor = file.value("the interlacing factor", most=MAX_DIGITS)
        d = file.value("the number of components", least=d * factor, most=d * factor)
    wanted = options.d and options.d * (factor if options.interlace else 1)
    if "sobol" in kind:
        size = re.search(r"(?:-s|--size\S*) +2\^([0-9]{1,3})\b", text[: found.start()])
        m = options.m or (integer("m", int(size[1])) if size else None)
        notes += [f"m = {m} is taken from the command line in the file"] * (not options.m)
        net = _sobol(file.axes(d, wanted, implicit=1), m, numbered="jk" in kind)
    elif "polynomial" in kind:
        net = _polynomial_lattice(file, 2, d, wanted, notes)
    else:
        net = _net(file, 2, d, wanted)
    if factor > 1 and not options.interlace:
        notes.append(f"these are the {d} components of an interlaced net; --interlace joins them")
        return net
    stacks = net.matrices.reshape(-1, factor, net.rows, net.m).transpose(0, 2, 1, 3)
    return DigitalNet(stacks.reshape(-1, factor * net.rows, net.m))
