"""Writing points, nets, lattices and arrays. Nothing is rounded or lost without a note."""

from __future__ import annotations

import io
import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

import numpy as np

from ...common import (
    MAX_NUMBER_LENGTH,
    InputError,
    PathLike,
    brief,
    choice,
    instance,
    integer,
    path_of,
    warn_idle,
    write_atomically,
)
from ..arrays import PermutationArray
from ..coerce import PointsLike, as_point_set
from ..holders import base_of, depth_of, held_by, is_object, kind_of, safe_rounding
from ..lattices import Lattice
from ..nets import DigitalNet, MatricesLike, as_net_or_points, digits_for, has_matrices
from ..pointset import PointSet, Rounding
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
_OF_POINTS = ("table", "fractions", "decimals", "npy")
_OF_NETS = ("dnet", "col", "matrices", "json", "latex")
_WITH_SEPARATOR = ("table", "fractions", "decimals", "array")
_DIGITS = 17  # of a decimal that does not end


@dataclass(frozen=True)
class Rendered:
    """The content of a file that has not been written yet.

    Attributes
    ----------
    content : bytes
        What the file would hold.
    notes : list of str
        What it does not keep, such as digits lost by rounding.

    Examples
    --------
    >>> render([["1/3"]], "npy").notes
    ['rounded to float64, which can change a verdict; the exact values are multiples of 1/3']
    """

    content: bytes
    notes: list[str] = field(default_factory=list)


def write(
    path: PathLike,
    value: PointsLike | MatricesLike,
    format: Output | None = None,
    *,
    base: int | None = None,
    digits: int | None = None,
) -> list[str]:
    """Write points, a net, a lattice or an array to a file, whole or not at all.

    Parameters
    ----------
    path : str or path-like
        The file. The suffixes .csv and .tsv set the separator.
    value : array-like, or any object that has points, matrices or an array
        Lists are points, or matrices if three deep, or the rows of an array for its formats.
        A record that has a sign is rounded, where it must be, to the side that keeps the sign.
    format : str, optional
        "fractions", "decimals", "npy", "dnet", "col", "matrices", "json", "array", "latex" or
        "lattice". By default the one that the suffix names, or else fractions.
    base : int, optional
        The base in which an array or plain matrices are taken; by default that of `value`, or
        else 2. A net, or a record of points, has its own; see `as_net`.
    digits : int, optional
        Write decimals, rounded to this many places. Without it, decimals that end are exact.

    Returns
    -------
    list of str
        Notes on what the file does not keep. It is empty if nothing is lost.

    Raises
    ------
    InputError
        If the format cannot hold the value.
    OSError
        If the file cannot be written, or is read-only. A file that is replaced keeps its mode.

    Examples
    --------
    >>> import nnld
    >>> nnld.write("points.csv", nnld.hammersley(3))
    []
    """
    suffix = path_of("path", path).suffix.lower()
    layout = layout_for(path) if format is None else choice("format", format, Output)
    separator = _SEPARATORS.get(suffix, " ") if layout in _WITH_SEPARATOR else " "
    rendered = render(value, layout, base=base, digits=digits, separator=separator)
    write_atomically(path, rendered.content)
    return rendered.notes


def layout_for(path: PathLike) -> Output:
    """Return the format that the suffix of a file names."""
    return _BY_SUFFIX.get(path_of("path", path).suffix.lower(), "table")


def render(
    value: PointsLike | MatricesLike,
    format: Output = "table",
    *,
    base: int | None = None,
    digits: int | None = None,
    separator: str = " ",
) -> Rendered:
    """Return what `write` would put in a file.

    Parameters
    ----------
    value, format, base, digits
        As for `write`. The format "table" is fractions, or decimals if `digits` is given.
    separator : str, default " "
        What stands between the fields of a table or an array.

    Raises
    ------
    InputError
        If the format cannot hold the value.

    Examples
    --------
    >>> print(render([[0, 0.5], ["1/3", 1]]).content.decode(), end="")
    0 1/2
    1/3 1
    """
    format = choice("format", format, Output)
    if digits is not None and format not in ("table", "decimals"):
        raise InputError(f"digits go with the format decimals, not with {format}")
    if instance("separator", separator, str) != " " and format not in _WITH_SEPARATOR:
        warn_idle("the separator", f"the format {format} is no table and no array")
    held = held_by(value)
    chosen_base = base_of(value, base)
    if format == "lattice" and isinstance(held, Lattice):
        header = ["# lattice", f"{held.d} # dimensions", f"{held.n} # points"]
        return Rendered(_lines([line] for line in (*header, *held.generator)))
    array = _array_to_write(held, format)
    if array is not None:
        return _array(array, chosen_base, format, separator)
    subject, _ = as_net_or_points(value, base)
    if format in _OF_NETS and isinstance(subject, DigitalNet):
        return _net(subject, format)
    if format not in _OF_POINTS:
        needed = "a lattice" if format == "lattice" else "generator matrices"
        raise InputError(
            f"the format {format} needs {needed}, and {kind_of(value)} has none; "
            "write it as fractions, decimals or npy"
        )
    points = as_point_set(subject)
    _warn_of_another_base(value, points, chosen_base)
    if format == "npy":
        return _npy(points, safe_rounding(value))
    if format == "decimals" or digits is not None:
        return _decimals(points, digits, separator, safe_rounding(value))
    axes = zip(points.numerators.T.tolist(), points.denominators, strict=True)
    columns = [[str(Fraction(p, q)) for p in column] for column, q in axes]
    return Rendered(_lines(zip(*columns, strict=True), separator))


def _lines(rows: Iterable[Iterable[object]], separator: str = " ") -> bytes:
    return "".join(separator.join(map(str, row)) + "\n" for row in rows).encode()


def _array_to_write(held: Any, format: Output) -> PermutationArray | None:
    """Return the permutation array of a value, if that is what the format is to hold."""
    is_array = isinstance(held, PermutationArray) or depth_of(held) == 2
    if format == "array" or (is_array and format in ("json", "latex")):
        return PermutationArray(held)
    if format == "latex" and isinstance(held, DigitalNet):
        with suppress(InputError):  # unless its matrices are permutations
            return PermutationArray(held)
    return None


def _warn_of_another_base(value: object, points: PointSet, base: int) -> None:
    """Point out a base for a rule or a record whose points cannot be had in it.

    Plain points and lattices belong to no base, so any will do for them.
    """
    held = held_by(value)
    if not is_object(held) or has_matrices(held) or isinstance(held, PointSet | Lattice):
        return
    if base != base_of(value) and points.n != base ** digits_for(points.n, base):
        warn_idle(f"base={base}", f"{kind_of(value)} has its own {points.n} points")


def _array(array: PermutationArray, base: int, format: Output, separator: str) -> Rendered:
    if format == "json":
        fields = {"m": array.m, "d": array.d, "pi": array.rows}
        return Rendered(format_json(fields if base == 2 else fields | {"base": base}).encode())
    if format == "latex":
        return Rendered(
            f"{_latex(array.rows, 'r' * array.d)}\n".encode(), _base_notes(base, format)
        )
    return Rendered(_lines(array.rows, separator), _base_notes(base, format))


def latex_of_matrices(net: DigitalNet) -> str:
    """Return each generator matrix as a displayed formula of LaTeX that needs no package."""
    columns = f"*{{{net.m}}}{{c}}"
    return "\n".join(
        f"\\[\nC^{{({j})}} = {_latex(matrix, columns)}\n\\]\n"
        for j, matrix in enumerate(net.matrices.tolist(), 1)
    )


def _latex(rows: Iterable[Iterable[int]], columns: str) -> str:
    body = "".join(" & ".join(map(str, row)) + " \\\\\n" for row in rows)
    return f"\\left(\\begin{{array}}{{{columns}}}\n{body}\\end{{array}}\\right)"


def _base_notes(base: int, format: Output) -> list[str]:
    """Return the note for a format that has no place for a base, if it is not the usual one."""
    if base == 2:
        return []
    if format == "latex":
        return [f"the file does not say that the base is {base}"]
    return [f"the file does not store the base: read it with --base {base}"]


def _net(net: DigitalNet, format: Output) -> Rendered:
    if format == "json":
        fields = {"base": net.base, "ring": net.ring, "matrices": net.matrices.tolist()}
        return Rendered(format_json(fields).encode())
    notes = []
    if net.ring == "field":
        notes.append(f"the file does not say that its digits are in GF({net.base})")
    if format == "latex":
        return Rendered(latex_of_matrices(net).encode(), notes + _base_notes(net.base, format))
    if format == "matrices":
        blocks = b"\n".join(_lines(matrix) for matrix in net.matrices.tolist())
        return Rendered(blocks, notes + _base_notes(net.base, format))
    places = net.base ** np.arange(net.rows).astype(object)
    if format == "col":
        if net.base != 2:
            raise InputError(f"the format col is for base 2, not base {net.base}")
        return Rendered(_lines(places @ net.matrices.astype(object)))
    header = ["# dnet", f"{net.base} # base", f"{net.d} # dimensions", f"{net.n} # points"]
    header.append(f"{net.rows} # digits of a column")
    columns = places[::-1] @ net.matrices.astype(object)
    return Rendered(_lines([line] for line in header) + _lines(columns), notes)


def _rounding_note(rounding: Rounding, to: str, points: PointSet) -> str:
    how = f"{rounding} to {to}, which keeps the sign"
    if rounding == "nearest":
        how = f"to {to}, which can change a verdict"
    denominator = brief(math.lcm(*points.denominators))
    return f"rounded {how}; the exact values are multiples of 1/{denominator}"


def _npy(points: PointSet, rounding: Rounding) -> Rendered:
    floats = points.to_floats(rounding)
    stream = io.BytesIO()
    np.save(stream, floats, allow_pickle=False)
    notes = [] if as_point_set(floats) == points else [_rounding_note(rounding, "float64", points)]
    return Rendered(stream.getvalue(), notes)


def _decimals(points: PointSet, digits: int | None, separator: str, rounding: Rounding) -> Rendered:
    most = MAX_NUMBER_LENGTH - 2
    columns = []
    rounded_to = None
    for column, q in zip(points.numerators.T.tolist(), points.denominators, strict=True):
        # The places after which every multiple of 1/q ends, if there is such a number.
        needed = next((k for k in range(1, min(q.bit_length(), most) + 1) if 10**k % q == 0), None)
        places = (needed or _DIGITS) if digits is None else integer("digits", digits, most=most)
        scale = 10**places
        if scale % q:
            rounded_to = places
        push = {"down": 0, "nearest": q // 2, "up": q - 1}[rounding]
        texts = (f"{(p * scale + push) // q:0{places + 1}}" for p in column)
        columns.append([f"{text[0]}.{text[1:].rstrip('0') or '0'}" for text in texts])
    notes = [_rounding_note(rounding, f"{rounded_to} decimals", points)] if rounded_to else []
    comments = _lines([f"# {note}"] for note in notes)
    return Rendered(comments + _lines(zip(*columns, strict=True), separator), notes)
