"""Reading any file: unpack it, choose its layout, read it, and keep what was asked for."""

from __future__ import annotations

import re
from dataclasses import fields
from pathlib import Path
from typing import Any, cast

import numpy as np

from ...common import (
    MAX_FILE_BYTES,
    MAX_POINTS,
    InputError,
    PathLike,
    brief,
    located,
    path_of,
    warn_idle,
)
from ..arrays import PermutationArray
from ..lattices import Lattice
from ..nets import DigitalNet, Ring, digits_for, prime_factors
from ..pointset import Integers, PointSet
from ..rounding import snap
from .document import InputDocument, Layout
from .files import load
from .layouts import layout_of
from .options import Content, Format, OptionValue, ReadOptions, Source
from .statements import stated_base, states_field

_TRIAL_BYTES = 2**22  # a larger file takes over a second to read, so advice on it is not tried
_MOST_STEPS = 3  # pieces of advice in a row, such as --header, --index and then --d

_TEXT_TABLES: tuple[Format, ...] = ("table", "levels", "array")
_WITH_STACKS: tuple[Format, ...] = ("npy", "npz", "mat", "json", "brackets")
_WITH_NAMED_ARRAYS: tuple[Format, ...] = ("json", "npz", "mat")
_WITH_ONE_SET: tuple[Format, ...] = (
    "dnet", "lattice", "vector", "plattice", "sobol", "soboljk", "latnet", "matrices", "cmx", "col",
    "col-msb",
)  # fmt: skip

_MOST_NAMES = 12  # of columns, in the line that says what was read
_OUTPUT = re.compile(r"[wf]_?x?|f ?\(.*|.*(weight|resp|obj|value|output|result|cost|err).*", re.I)


def read_points(path: PathLike, **options: OptionValue) -> PointSet:
    """Return the points of a file in any layout. `read` also tells what it was taken for.

    Parameters
    ----------
    path, **options
        As for `read`.

    Raises
    ------
    InputError
        If `read` does, or the file describes more points than the limit.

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
        The content, what the file was taken for, and notes on what was skipped or assumed.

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
    unknown = options.keys() - {option.name for option in fields(ReadOptions)}
    if unknown:
        raise InputError(f"there is no option {brief(min(unknown))} for reading")
    settings = ReadOptions(**cast(dict[str, Any], options))
    name, raw = load(path, MAX_FILE_BYTES)
    document = InputDocument(raw, Path(file.name.lower().removesuffix(".gz")).suffix, settings)
    with located(name):
        layout = None
        try:
            layout = layout_of(document)
            source = _source_of(name, layout, document)
        except InputError as error:
            advice = next(filter(None, (_working(document, k) for k in range(_MOST_STEPS))), [])
            message = "; ".join([str(error), *advice])
            if layout and not any("format" in document.advice[wording] for wording in advice):
                message += f" (read as {document.title or layout.title})"
            raise type(error)(message) from None
    _check_use(settings, source)
    return source


def _check_use(options: ReadOptions, source: Source) -> None:
    """Point out an option that asks for a part or a reading which the file does not have."""
    if (options.part or 0) > 1 and source.format in _WITH_ONE_SET:
        raise InputError(f"{source.name}: --set asks for set {options.part}, but there is only 1")
    for name in "header", "index", "separator":
        if getattr(options, name) and source.format not in _TEXT_TABLES:
            warn_idle(f"--{name}", f"{source.name} is no table of text")
    if options.stack and source.format not in _WITH_STACKS:
        warn_idle("--stack", f"{source.name} holds no array with three indices")
    if options.key is not None and source.format not in _WITH_NAMED_ARRAYS:
        warn_idle("--key", f"{source.name} has no named arrays")
    if options.interlace and source.format != "latnet":
        warn_idle("--interlace", f"{source.name} is not LatNet Builder's")
    # The first n points of a net need not be a net.
    if options.field and options.n is None and not isinstance(source.content, DigitalNet):
        warn_idle("--field", f"{source.name} holds no generator matrices")


def _working(refused: InputDocument, further_steps: int) -> list[str]:
    """Return the advice on a refused file that gets it read, at once or after further advice."""
    working = []
    for wording, options in refused.advice.items():
        trial = refused.afresh(**options)
        if trial.options == refused.options:
            continue
        try:
            if len(trial.raw) <= _TRIAL_BYTES:
                _source_of("", layout_of(trial), trial)
        except InputError:
            if not (further_steps and _working(trial, further_steps - 1)):
                continue
        working.append(wording)
    return working


def _source_of(name: str, layout: Layout, document: InputDocument) -> Source:
    """Read a document in a layout, and keep what the options ask for."""
    whole = layout.read(document)
    options = document.options
    if isinstance(whole, PointSet) and options.format != "levels":
        _note_other_readings(whole, document)
    elif options.box:
        raise InputError("only a table of coordinates can lie in another box")
    if options.transpose and isinstance(whole, Lattice | PermutationArray):
        raise InputError("only points and generator matrices can be transposed")
    if isinstance(whole, PermutationArray) and not options.format:
        document.note("if these are the levels of a Latin hypercube, give --format levels")
    size = getattr(whole, "n", 1)  # an array serves any base
    known = whole.base if isinstance(whole, DigitalNet) else stated_base(document, size)
    if options.base not in (None, known):
        raise InputError(f"the file is in base {known}, but --base is {options.base}")
    base = known or 2
    if isinstance(whole, DigitalNet):
        whole = _in_its_ring(_upright(whole, document), document)
    kept = whole = _first_coordinates(whole, options.d) if options.d else whole
    if options.m:
        kept = _first_points(kept, base**options.m, base, "--m", document)
    if options.n:
        kept = _first_points(kept, options.n, base, "--n", document)
    read_as = _description(whole, _size(kept, base), base, layout, document)
    q = options.denominator
    if q:
        kept, move = snap(Source(name, layout.name, kept, known), q)
        document.note(f"snapped to multiples of 1/{q}; the largest move is {float(move):.3g}")
    return Source(name, layout.name, kept, known, document.notes, read_as)


def _note_other_readings(points: PointSet, document: InputDocument) -> None:
    """Point out a table that may be something else, or a column that may be no coordinate."""
    options = document.options
    names = document.names
    if not options.format and max(points.denominators) == 1 and min(points.shape) > 1:
        other = "matrices" if points.n == points.d else "levels"
        document.note(f"all values are 0 or 1; if they are no points, give --format {other}")
    if options.d:
        return
    # Coordinates are named alike, as x1, x2 or x, y, z, and what follows them is not.
    stems = [re.sub("[0-9]+|^[xyz]$", "0", name.lower()) for name in names]
    for j, name in enumerate(names):
        follows_run = j > 1 and stems[j - 1] == stems[0]
        breaks_run = follows_run and stems[j] != stems[0]
        if (breaks_run or _OUTPUT.fullmatch(name)) and len(set(stems)) > 1:
            flag = f"--d {j}" if j else "--index"
            document.note(f"the column {brief(name)} is a coordinate; if it is none, give {flag}")
            return
    last_column = points.numerators[:, -1]
    if points.d > 1 and points.n > 3 and _sums_to_one(last_column, points.denominators[-1]):
        document.note(f"the last column sums to 1; if it holds weights, give --d {points.d - 1}")


def _sums_to_one(numerators: Integers, denominator: int) -> bool:
    if (numerators[:100] / denominator).sum() > 2:  # to divide all of them can take long
        return False
    return bool(abs((numerators / denominator).sum() - 1) < 1e-3)


def _upright(net: DigitalNet, document: InputDocument) -> DigitalNet:
    """Transpose the matrices if asked, or point out that their transposes look better.

    Two equal first rows make t at least m - 1, and too few rows make points coincide.
    """
    transposes = net.matrices.swapaxes(1, 2)
    if document.options.transpose:
        return DigitalNet(transposes, net.base, ring=net.ring)
    rows, columns = (len(np.unique(c[:, 0], axis=0)) for c in (net.matrices, transposes))
    if document.options.transpose is None and (rows < columns or net.rows < net.m):
        document.note("the matrices look as if stored column by column; if so, give --transpose")
    return net


def _in_its_ring(net: DigitalNet, document: InputDocument) -> DigitalNet:
    is_field = document.options.field
    has_two_rings = _has_two_rings(net.base)
    if is_field is None:
        is_field = net.ring == "field" or (has_two_rings and states_field(document, net.base))
        if not is_field and has_two_rings:
            document.note(f"digits are taken modulo {net.base}; for GF({net.base}), give --field")
    ring: Ring = "field" if is_field else "integers"
    return net if ring == net.ring else DigitalNet(net.matrices, net.base, ring=ring)


def _has_two_rings(base: int) -> bool:
    prime, *others = prime_factors(base)
    return prime < base and not others


def _size(content: Content, base: int) -> int:
    return int(base**content.m) if isinstance(content, PermutationArray) else content.n


def _first_coordinates(content: Content, d: int) -> Content:
    if d > content.d:
        raise InputError(f"--d {d} asks for more than the {content.d} coordinates in the file")
    if isinstance(content, PermutationArray):
        return PermutationArray(row[:d] for row in content.rows)
    if isinstance(content, Lattice):
        return Lattice(content.generator[:d], content.n)
    return content.restrict(d=d) if isinstance(content, DigitalNet) else content[:, :d]


def _first_points(content: Content, n: int, base: int, flag: str, file: InputDocument) -> Content:
    """Return the first n points. They stay a net or a lattice if n is a power of the base."""
    size = _size(content, base)
    m = digits_for(n, base)
    if n > size:
        raise InputError(f"{flag} asks for {brief(n)} points, but the file has {brief(size)}")
    if n == size:
        return content
    if isinstance(content, PointSet):
        return content.head(n)
    if not isinstance(content, Lattice):
        net = content if isinstance(content, DigitalNet) else content.net(base)
        return net.restrict(m=m) if n == base**m else net.head(n)
    if n == base**m and size % n == 0:
        file.note(f"these are the {n} points of the embedded lattice")
        return Lattice(content.generator, n)
    if flag == "--m":
        raise InputError(f"--m {m}: {base}^{m} does not divide the lattice's {size} points")
    is_sequence = size == base ** digits_for(size, base)
    order = "the radical inverse of i" if is_sequence else f"i, since {size} is no power of {base}"
    file.note(f"the lattice's points are taken in the order of {order}")
    return content.head(n, base)


def _description(whole: Content, n: int, base: int, layout: Layout, document: InputDocument) -> str:
    """Return what a file was taken for, and how many of its points are kept."""
    size = _size(whole, base)
    title = document.title or layout.title
    m = digits_for(size, base)
    is_large_power = size > MAX_POINTS and size == base**m
    points = f"{base}^{m}" if is_large_power else brief(size)
    points = f"{f'the first {n} of ' if n < size else ''}{points} point{'s' if size > 1 else ''}"
    if isinstance(whole, PermutationArray):
        return f"a {whole.m} by {whole.d} permutation array: {points} in base {base}"
    if isinstance(whole, DigitalNet):
        ring = ""
        if _has_two_rings(base):
            ring = f", in GF({base})" if whole.ring == "field" else f", modulo {base}"
        matrices = "1 generator matrix" if whole.d == 1 else f"{whole.d} generator matrices"
        shape = f"{whole.rows} by {whole.m} ({title})"
        return f"{matrices} of {shape}: {points} in base {base}{ring}"
    if isinstance(whole, Lattice):
        title = f"a rank-1 lattice ({title})"
    names = document.names[: whole.d]
    if len(names) > _MOST_NAMES:
        names[3:-3] = ["..."]
    axes = f", columns {', '.join(names)}" if names else f" in dimension {whole.d}"
    return f"{title}: {points}{axes}"
