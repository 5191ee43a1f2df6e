"""Reading any supported file."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, replace
from itertools import islice
from pathlib import Path
from typing import Any, cast

from ...common import (
    MAX_FILE_BYTES,
    MAX_JSON_BYTES,
    InputError,
    PathLike,
    brief,
    located,
    path_of,
    read_bytes,
)
from ..arrays import PermutationArray
from ..lattices import Lattice
from ..nets import DigitalNet
from ..pointset import PointSet
from ..rounding import snap
from . import matrices, parameters, tables
from .jsontext import parse_json
from .lines import content_lines
from .options import Content, Format, OptionValue, ReadOptions, Source
from .text import decode

_KEYWORD = re.compile(r"\A[\s\"]*# *(dnet|lattice|plattice|soboljk|sobol)[ \t,;\"]*(\n|\Z)", re.I)
_HEAD = 100_000  # characters from which the format is told


def read_points(path: PathLike, **options: OptionValue) -> PointSet:
    """Return the points of a file in any layout. `read` also tells what was skipped or assumed.

    Parameters
    ----------
    path : str or path-like
        The file. Its layout is recognised from its content.
    **options
        What the file leaves open, such as ``m=10``, ``base=3`` or ``header=True``: the fields of
        `ReadOptions`.

    Returns
    -------
    PointSet
        The points, exactly as the file gives them.

    Raises
    ------
    InputError
        If the file cannot be read, or can be read in two ways. The message names the file, the
        line, the cause, and the option that would settle it.

    Examples
    --------
    >>> import nnld
    >>> notes = nnld.write("net.dnet", nnld.sobol_net(10, 2))
    >>> nnld.read_points("net.dnet", m=1)
    PointSet(n=2, d=2: (0, 0), (1/2, 1/2))
    """
    return read(path, **options).points()


def read(path: PathLike, **options: OptionValue) -> Source:
    """Return what a file holds: points, a net, a lattice or an array.

    Parameters
    ----------
    path : str or path-like
        The file. Its layout is recognised from its content.
    **options
        What the file leaves open, such as ``m=10``, ``base=3`` or ``header=True``: the fields of
        `ReadOptions`.

    Returns
    -------
    Source
        The content, its layout, and notes on what was skipped or assumed.

    Raises
    ------
    InputError
        If the file cannot be read, or can be read in two ways. The message names the file, the
        line, the cause, and the option that would settle it.

    Examples
    --------
    >>> import nnld
    >>> notes = nnld.write("net.dnet", nnld.sobol_net(10, 3))
    >>> nnld.read("net.dnet", d=2).content
    DigitalNet(d=2, m=10, rows=10, over Z_2)
    """
    path_of("path", path)
    if unknown := options.keys() - {option.name for option in fields(ReadOptions)}:
        raise InputError(f"there is no option {brief(min(unknown))} for reading")
    settings, notes = ReadOptions(**cast(dict[str, Any], options)), list[str]()
    raw = read_bytes(path, MAX_FILE_BYTES)
    with located(str(path)):
        if settings.format == "npy" or raw.startswith(b"\x93NUMPY"):
            layout: Format = "npy"
            content: Content = tables.read_npy(raw, settings, notes)
        else:
            text = decode(raw)
            layout = _recognise(text, Path(path).suffix.lower(), settings)
            content = _READERS[layout](text, replace(settings, format=layout), notes)
        source = Source(
            str(path), layout, _restricted(content, settings, notes), settings.base, notes
        )
    if settings.denominator is None:
        return source
    points = source.points()
    with located(str(path)):
        snapped, move = snap(points, settings.denominator)
    notes.append(
        f"snapped to multiples of 1/{settings.denominator}; the largest move is {float(move):.3g}"
    )
    return replace(source, content=snapped)


def _recognise(text: str, suffix: str, options: ReadOptions) -> Format:
    head = text[:_HEAD]
    if options.format in (None, "array") and head.lstrip()[:1] in ("{", "["):
        return "json"
    if options.format in (None, "dnet", "lattice", "plattice", "soboljk", "sobol"):
        keyword = _KEYWORD.match(head)
        if not keyword and parameters.LATNET_KIND.search(head) and _is_whole_numbers(head):
            return "latnet"
        # "# sobol" is as likely to be a remark above a table of points.
        if keyword and not options.format and _is_whole_numbers(head):
            return cast(Format, keyword[1].lower())
    if options.format:
        return options.format
    if parameters.JOE_KUO_TITLE.match(head):
        return "soboljk"
    if suffix == ".col":
        return "col"
    if _is_whole_numbers(head):
        with suppress(InputError):
            if next(content_lines(head)).words == ["2", "1", "0", "1"] and "\n3" in head:
                parameters.read_soboljk(text, ReadOptions(m=1), [])
                return "soboljk"
        with suppress(InputError):
            blocks = matrices.digit_blocks(text, None)
            if min(len(blocks), len(blocks[0]), len(blocks[0][0])) > 1 and "\n#" not in head:
                return "matrices"
    if text == head:  # an array is small, and holds a 2, which no point does
        with suppress(InputError):
            if tables.read_array_table(text, replace(options, format="array"), []).m > 1:
                return "array"
    return "table"


def _is_whole_numbers(head: str) -> bool:
    """Return whether the first lines hold nothing that only a table of points has."""
    try:
        words = [word for line in islice(content_lines(head), 8) for word in line.words]
    except InputError:
        return False
    return bool(words) and not any(re.search("[./eE]", word) for word in words)


def _read_json(text: str, options: ReadOptions, notes: list[str]) -> Content:
    """Read rows of symbols, or an object with "pi" or "matrices" as the commands print it."""
    if len(text) > MAX_JSON_BYTES:
        raise InputError(f"JSON is larger than the limit of {MAX_JSON_BYTES} bytes")
    value = parse_json(text)
    fields = value.get("content", value) if isinstance(value, dict) else {"pi": value}
    if isinstance(fields, dict) and isinstance(fields.get("pi"), list):
        return PermutationArray(fields["pi"])
    if isinstance(fields, dict) and isinstance(listed := fields.get("matrices"), list):
        with suppress(TypeError, ValueError):  # the catalog keeps a row as a string of digits
            listed = [
                [[*map(int, r)] if isinstance(r, str) else r for r in rows] for rows in listed
            ]
        return DigitalNet(listed, fields.get("base", 2), ring=fields.get("ring", "integers"))
    raise InputError('JSON must hold rows of symbols, or an object with "pi" or "matrices"')


_READERS: dict[Format, Callable[[str, ReadOptions, list[str]], Content]] = {
    "table": tables.read_table,
    "array": tables.read_array_table,
    "dnet": parameters.read_dnet,
    "lattice": parameters.read_lattice,
    "plattice": parameters.read_plattice,
    "soboljk": parameters.read_soboljk,
    "sobol": parameters.read_sobol,
    "latnet": parameters.read_latnet,
    "col": matrices.read_col,
    "matrices": matrices.read_matrices,
    "json": _read_json,
}


def _restricted(content: Content, options: ReadOptions, notes: list[str]) -> Content:
    """Keep the first d coordinates and the first b^m points."""
    d, m, base = options.d or content.d, options.m, options.base or 2
    if d > content.d:
        raise InputError(f"--d {d} asks for more than the {content.d} coordinates in the file")
    if isinstance(content, PermutationArray):
        if m in (None, content.m):
            return PermutationArray(row[:d] for row in content.rows)
        content = content.net(base)
    if isinstance(content, DigitalNet):
        if options.base not in (None, content.base):
            raise InputError(f"the file is in base {content.base}, but --base is {options.base}")
        base = content.base
    if m and base**m > content.n:
        raise InputError(f"--m {m} asks for {base}^{m} points, but the file has {brief(content.n)}")
    if isinstance(content, DigitalNet):
        return content.restrict(m=m, d=d)
    n = base**m if m else content.n
    if isinstance(content, PointSet):
        return content if (n, d) == (content.n, content.d) else content.head(n).project(range(d))
    if content.n % n:
        raise InputError(f"--m {m}: {base}^{m} does not divide the lattice's {content.n} points")
    notes += [f"these are the {n} points of the embedded lattice"] * (n < content.n)
    return Lattice(content.generator[:d], n)
