"""Writing points, nets, lattices and arrays. Nothing is rounded or lost without a note."""

from __future__ import annotations

import io
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal, get_args

import numpy as np

from ...common import MAX_NUMBER_LENGTH, InputError, PathLike, brief, integer, write_atomically
from ..arrays import PermutationArray
from ..coerce import as_point_set
from ..lattices import Lattice
from ..nets import DigitalNet
from ..pointset import PointSet
from .jsontext import format_json

Output = Literal[
    "table", "fractions", "decimals", "npy", "dnet", "lattice", "col", "matrices", "array", "json",
    "latex",
]  # fmt: skip
"""The layouts that can be written. "table" is "fractions", or "decimals" if digits are given."""

_BY_SUFFIX: dict[str, Output] = {
    ".npy": "npy", ".dnet": "dnet", ".col": "col", ".json": "json", ".tex": "latex",
}  # fmt: skip
_SEPARATORS = {".csv": ",", ".tsv": "\t"}
_DIGITS = 17  # of a decimal that does not end


@dataclass(frozen=True)
class Rendered:
    """The bytes of a file, and what they do not keep."""

    content: bytes
    notes: list[str] = field(default_factory=list)


def write(
    path: PathLike,
    value: Any,
    format: Output | None = None,
    *,
    base: int = 2,
    digits: int | None = None,
) -> list[str]:
    """Write a file, in the format that its suffix names unless one is given; return the notes."""
    suffix = Path(path).suffix.lower()
    layout, separator = format or _BY_SUFFIX.get(suffix, "table"), _SEPARATORS.get(suffix, " ")
    rendered = render(value, layout, base=base, digits=digits, separator=separator)
    write_atomically(path, rendered.content)
    return rendered.notes


def render(
    value: Any,
    format: Output = "table",
    *,
    base: int = 2,
    digits: int | None = None,
    separator: str = " ",
) -> Rendered:
    """Return the file for points, a net, a lattice or an array.

    `base` is that of an array's net. Decimals are exact where they end, unless `digits` cuts them.

    >>> render([[0, 0.5], ["1/3", 1]]).content
    b'0 1/2\\n1/3 1\\n'
    """
    if format not in get_args(Output):
        raise InputError(f"format must be one of {get_args(Output)}, not {brief(format)}")
    if digits is not None and format not in ("table", "decimals"):
        raise InputError(f"digits go with the format decimals, not with {format}")
    if isinstance(value, PermutationArray):
        if format in ("array", "json", "latex"):
            return _array(value, format, separator)
        value = value.net(base)
    if format in ("table", "fractions", "decimals", "npy"):
        points = as_point_set(value)
        if format == "npy":
            return _npy(points)
        if format == "decimals" or digits is not None:
            return _decimals(points, digits, separator)
        axes = zip(points.numerators.T.tolist(), points.denominators, strict=True)
        columns = [[str(Fraction(p, q)) for p in column] for column, q in axes]
        return Rendered(_lines(zip(*columns, strict=True), separator))
    if format == "lattice" and isinstance(value, Lattice):
        header = ["# lattice", f"{value.d} # dimensions", f"{value.n} # points"]
        return Rendered(_lines([line] for line in (*header, *value.generator)))
    if format in ("dnet", "col", "matrices", "json") and isinstance(value, DigitalNet):
        return _net(value, format)
    needs = {"array": "a permutation array", "latex": "a permutation array", "lattice": "a lattice"}
    raise InputError(
        f"the format {format} needs {needs.get(format, 'generator matrices')}, "
        f"and this is a {type(value).__name__}; write it as fractions, decimals or npy"
    )


def _lines(rows: Iterable[Iterable[object]], separator: str = " ") -> bytes:
    return "".join(separator.join(map(str, row)) + "\n" for row in rows).encode()


def _array(array: PermutationArray, format: Output, separator: str) -> Rendered:
    if format == "json":
        return Rendered(format_json({"m": array.m, "d": array.d, "pi": array.rows}).encode())
    if format == "latex":
        body = _lines(array.rows, " & ").replace(b"\n", b" \\\\\n")
        opening = f"\\left(\\begin{{array}}{{{'r' * array.d}}}\n".encode()
        return Rendered(opening + body + b"\\end{array}\\right)\n")
    return Rendered(_lines(array.rows, separator))


def _net(net: DigitalNet, format: Output) -> Rendered:
    if format == "json":
        fields = {"base": net.base, "ring": net.ring, "matrices": net.matrices.tolist()}
        return Rendered(format_json(fields).encode())
    notes = [f"the file does not say that its digits are in GF({net.base})"] * (net.ring == "field")
    if format == "matrices":
        notes += [f"the file does not store the base: read it with --base {net.base}"] * (
            net.base > 2
        )
        return Rendered(b"\n".join(_lines(matrix) for matrix in net.matrices.tolist()), notes)
    places = net.base ** np.arange(net.rows).astype(object)
    if format == "col":
        if net.base != 2:
            raise InputError(f"the format col is for base 2, not base {net.base}")
        return Rendered(_lines(places @ net.matrices.astype(object)))
    header = ["# dnet", f"{net.base} # base", f"{net.d} # dimensions", f"{net.n} # points"]
    header.append(f"{net.rows} # digits of a column")
    columns = places[::-1] @ net.matrices.astype(object)
    return Rendered(_lines([line] for line in header) + _lines(columns), notes)


def _rounding_note(how: str, points: PointSet) -> str:
    return (
        f"rounded to {how}, which can change a verdict; "
        f"the exact values are multiples of 1/{brief(math.lcm(*points.denominators))}"
    )


def _npy(points: PointSet) -> Rendered:
    floats, stream = points.to_floats(), io.BytesIO()
    np.save(stream, floats, allow_pickle=False)
    is_exact = as_point_set(floats) == points
    return Rendered(stream.getvalue(), [] if is_exact else [_rounding_note("float64", points)])


def _decimals(points: PointSet, digits: int | None, separator: str) -> Rendered:
    most = MAX_NUMBER_LENGTH - 2
    columns, rounded_to = [], None
    for column, q in zip(points.numerators.T.tolist(), points.denominators, strict=True):
        needed = next((k for k in range(1, min(q.bit_length(), most) + 1) if 10**k % q == 0), None)
        places = needed or _DIGITS if digits is None else integer("digits", digits, most=most)
        scale = 10**places
        rounded_to = places if scale % q else rounded_to
        texts = (f"{(2 * p * scale + q) // (2 * q):0{places + 1}}" for p in column)
        columns.append([f"{text[0]}.{text[1:].rstrip('0') or '0'}" for text in texts])
    notes = [_rounding_note(f"{rounded_to} decimals", points)] if rounded_to else []
    comments = _lines([f"# {note}"] for note in notes)
    return Rendered(comments + _lines(zip(*columns, strict=True), separator), notes)
