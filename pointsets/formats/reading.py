"""Reading any file: unpack it, choose its layout, read it, and keep what was asked for."""

from __future__ import annotations

from dataclasses import fields
from pathlib import Path
from typing import Any, cast

from ...common import MAX_FILE_BYTES, InputError, PathLike, brief, located, path_of
from ..pointset import PointSet
from .document import InputDocument
from .layouts import layout_of
from .options import OptionValue, ReadOptions, Source
from .selecting import source_of
from .unpacking import load

_TRIAL_BYTES = 2**22  # a larger file takes over a second to read, so advice on it is not tried
_MOST_STEPS = 3  # pieces of advice in a row, such as --header, --index and then --d


def read_points(path: PathLike, **options: OptionValue) -> PointSet:
    """Return the points of a file in any layout. `read` also tells what it was taken for.

    Parameters
    ----------
    path, **options
        As for `read`.

    Returns
    -------
    PointSet
        The points, exactly as the file gives them.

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
            return source_of(name, layout, document)
        except InputError as error:
            advice = next(filter(None, (_working(document, k) for k in range(_MOST_STEPS))), [])
            message = "; ".join([str(error), *advice])
            if layout and not any("format" in document.advice[wording] for wording in advice):
                message += f" (read as {document.title or layout.title})"
            raise type(error)(message) from None


def _working(refused: InputDocument, further_steps: int) -> list[str]:
    """Return the advice on a refused file that gets it read, at once or after further advice."""
    working = []
    for wording, options in refused.advice.items():
        trial = refused.afresh(**options)
        if trial.options == refused.options:
            continue
        try:
            if len(trial.raw) <= _TRIAL_BYTES:
                source_of("", layout_of(trial), trial)
        except InputError:
            if not (further_steps and _working(trial, further_steps - 1)):
                continue
        working.append(wording)
    return working
