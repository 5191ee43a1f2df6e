"""Reading a file of points, with the flags for that, and checking a file that is to be written."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any, get_args

import typer
from typer import Option
from typer.core import TyperCommand

from ..common import InputError, integer, parse_sizes
from ..pointsets import (
    Format,
    PointSet,
    ReadOptions,
    Separator,
    Source,
    Stack,
    layout_for,
    read,
)
from .output import note, print_lines

File = Annotated[
    Path,
    typer.Argument(help="Points, matrices or an array, in any known layout; - is standard input."),
]

_READING = "Options for reading a file"
_Flag = partial(Option, rich_help_panel=_READING)


class FileCommand(TyperCommand):
    """A command whose help has its own options first, and those for reading a file after them.

    typer groups options only if rich prints the help, and loading rich slows every start.
    """

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": [], _READING: []}
        for parameter in self.get_params(ctx):
            usual = "Arguments" if parameter.param_type_name == "argument" else "Options"
            entry = parameter.get_help_record(ctx)
            if entry:
                sections[getattr(parameter, "rich_help_panel", None) or usual].append(entry)
        for title, entries in sections.items():
            with formatter.section(title):
                formatter.write_dl(entries)


@dataclass(frozen=True)
class Reader:
    """Reads files, and says what each was taken for and what was skipped or assumed.

    The fields are the options of a command, and those of `ReadOptions`.
    """

    format: Annotated[
        Format | None,
        _Flag(
            metavar="NAME",
            help=f"The layout, if FILE does not show it: {', '.join(get_args(Format))}.",
        ),
    ] = None
    base: Annotated[int | None, _Flag(help="The base, where FILE does not state it.")] = None
    m: Annotated[int | None, _Flag("--m", help="Take the first base^m points.")] = None
    n: Annotated[int | None, _Flag("--n", help="Take the first n points.")] = None
    d: Annotated[int | None, _Flag("--d", help="Take the first d coordinates.")] = None
    box: Annotated[
        str | None,
        _Flag(metavar="A:B,...", help="The sides of the points' box, or one for all axes."),
    ] = None
    denominator: Annotated[
        int | None, _Flag(metavar="Q", help="Snap rounded points to multiples of 1/Q.")
    ] = None
    field: Annotated[
        bool | None, _Flag(help="Whether digits are in GF(base), and not modulo the base.")
    ] = None
    header: Annotated[bool | None, _Flag(help="Whether the table starts with a header.")] = None
    index: Annotated[bool | None, _Flag(help="Whether the first column holds names.")] = None
    separator: Annotated[Separator | None, _Flag(help="What divides the fields.")] = None
    part: Annotated[
        int | None, _Flag("--set", metavar="K", help="Which of several sets; 0 joins them.")
    ] = None
    interlace: Annotated[
        bool, _Flag("--interlace", help="Interlace a LatNet Builder net's components.")
    ] = False
    transpose: Annotated[
        bool | None, _Flag(help="Whether points, or matrices, are stored column by column.")
    ] = None
    key: Annotated[
        str | None, _Flag(metavar="NAME", help="Which array of a .npz, .mat or JSON file.")
    ] = None
    stack: Annotated[
        Stack | None, _Flag(help="Which of an array's three indices counts the sets.")
    ] = None
    ignore_counts: Annotated[
        bool, _Flag("--ignore-counts", help="Ignore the sizes and the base that comments state.")
    ] = False

    def __post_init__(self) -> None:
        ReadOptions(**asdict(self))  # a bad flag is refused once, and not for each file

    def source(self, path: Path) -> Source:
        """Return what a file holds."""
        with self.opened(path, on_stdout=False) as source:
            return source

    def points(self, path: Path, *, on_stdout: bool) -> tuple[PointSet, Source]:
        """Return the points of a file too."""
        with self.opened(path, on_stdout=on_stdout) as source:
            return source.points(), source

    @contextmanager
    def opened(self, path: Path, *, on_stdout: bool) -> Iterator[Source]:
        """Yield a file for a last check. If that refuses it, stdout stays empty.

        With `on_stdout`, what the file was taken for is the first line of the command's text.
        """
        source = read(path, **asdict(self))
        is_accepted = False
        try:
            yield source
            is_accepted = True
        finally:
            if on_stdout and is_accepted:
                print_lines([f"read as {source.read_as}"])
            else:
                note(f"{source.name}: read as {source.read_as}")
            for remark in source.notes:
                note(f"note: {source.name}: {remark}")


def read_noting(path: Path, **options: Any) -> Source:
    """Read a file for a command that has no flags for reading, and say on stderr what it is."""
    way_out = "to read the file another way, rewrite it with nnld convert and its flags"
    try:
        source = Reader(**options).source(path)
    except InputError as error:
        raise type(error)(f"{error}; {way_out}") from None
    if source.notes:
        note(f"note: {way_out}")
    return source


def require_file_target(output: Path) -> None:
    """Refuse a path that cannot be a file, before the work that it is to hold is done."""
    if output.is_dir():
        raise InputError(f"{output}: this is a folder; give the name of a file")
    if not output.parent.is_dir():
        raise InputError(f"{output}: there is no folder {output.parent}")


def check_points_target(output: Path, source: Path | None) -> None:
    """Refuse a file that could not hold the points that a search finds, before the search."""
    if source and output.exists() and source.exists() and output.samefile(source):
        raise InputError(
            f"{output}: this is the input, whose points would be lost; name a new file"
        )
    require_file_target(output)
    layout = layout_for(output)
    if layout not in ("table", "npy"):
        raise InputError(f"{output}: the format {layout} cannot hold any points; use .txt or .npy")


def axes_from(name: str, text: str, d: int) -> list[int]:
    """Return coordinates such as "1,3" or "all", counted from 0, in the order given."""
    parts = [f"1..{d}"] if text == "all" else text.split(",")
    return [integer(name, j, most=d) - 1 for part in parts for j in parse_sizes(name, part)]
