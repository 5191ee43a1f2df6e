"""Reading any file: unpack it, choose its layout, read it, and keep what was asked for."""

from __future__ import annotations

from dataclasses import fields, replace
from pathlib import Path
from typing import Any, cast

from ...common import MAX_FILE_BYTES, InputError, PathLike, brief, located, path_of
from ..arrays import PermutationArray
from ..lattices import Lattice
from ..nets import DigitalNet
from ..pointset import PointSet
from ..rounding import snap
from .document import InputDocument, Layout
from .layouts import layout_of
from .options import Content, OptionValue, ReadOptions, Source
from .unpacking import load


def read_points(path: PathLike, **options: OptionValue) -> PointSet:
    """Return the points of a file in any layout. `read` also tells what was skipped or assumed.

    Parameters
    ----------
    path : str or path-like
        The file, or "-" for standard input. Its layout is recognised from its content.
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
        The file, or "-" for standard input. Its layout is recognised from its content.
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
    file = path_of("path", path)
    if unknown := options.keys() - {option.name for option in fields(ReadOptions)}:
        raise InputError(f"there is no option {brief(min(unknown))} for reading")
    settings = ReadOptions(**cast(dict[str, Any], options))
    name, raw = load(path, MAX_FILE_BYTES)
    document = InputDocument(raw, Path(file.name.lower().removesuffix(".gz")).suffix, settings)
    with located(name):
        layout = layout_of(document)
        content = _restricted(_read_as(layout, document), settings, document.notes)
    source = Source(name, layout.name, content, settings.base, document.notes)
    return source if settings.denominator is None else _snapped(source, settings.denominator)


def _read_as(layout: Layout, document: InputDocument) -> Content:
    options = document.options
    try:
        content = layout.read(document)
    except InputError as error:
        if options.format or "--format" in str(error):
            raise
        raise type(error)(
            f"{error} (the layout seems to be {layout.title}; if not, give --format)"
        ) from None
    if not isinstance(content, PointSet):
        if options.transpose:
            raise InputError(f"--transpose is for points, but this is a {type(content).__name__}")
    elif not options.format and content.n == content.d > 1 and max(content.denominators) == 1:
        document.notes.append(
            "read as points; if it is one generator matrix, give --format matrices"
        )
    return content


def _snapped(source: Source, denominator: int) -> Source:
    points = source.points()
    with located(source.name):
        snapped, move = snap(points, denominator)
    note = f"snapped to multiples of 1/{denominator}; the largest move is {float(move):.3g}"
    return replace(source, content=snapped, notes=[*source.notes, note])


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
    if n < content.n:
        notes.append(f"these are the {n} points of the embedded lattice")
    return Lattice(content.generator[:d], n)
