"""A file that is being read, and what a layout must offer in order to read it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property
from typing import Any

from .files import decode
from .options import Content, Format, ReadOptions

HEAD = 100_000  # characters


@dataclass
class InputDocument:
    """The unpacked bytes of a file, how the caller wants them read, and what was found so far.

    `title` says what the file is taken for, where the title of its layout does not. `remarks`
    is the text that may state a base, and `names` are those of the columns that are read.
    """

    raw: bytes
    suffix: str
    options: ReadOptions
    title: str = ""
    remarks: str = ""
    names: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    advice: dict[str, dict[str, Any]] = field(default_factory=dict)

    def note(self, text: str) -> None:
        """Tell the user what was skipped or assumed, and the flag for another reading."""
        self.notes.append(text)

    def advise(self, wording: str, **options: Any) -> None:
        """Offer a way out, should the file be refused. It is shown only if it works."""
        self.advice[wording] = options

    def afresh(self, **options: Any) -> InputDocument:
        """Return the same file, unread, with some options changed."""
        return InputDocument(self.raw, self.suffix, replace(self.options, **options))

    @cached_property
    def text(self) -> str:
        """The content as text. For a binary file, asking is an error."""
        return decode(self.raw)

    @cached_property
    def head(self) -> str:
        """The start of the text, from which most layouts are told."""
        return self.text[:HEAD]


class Sureness(IntEnum):
    """How sure a layout is that a file is its own."""

    NO = 0
    FALLBACK = 1  # any text may be a table
    POSSIBLE = 2  # it has the shape of a damaged file of this layout
    LIKELY = 3  # its numbers have the right shape
    MARKED = 4  # its suffix or its punctuation is that of this layout
    SURE = 5  # it names its own layout

    def only_if(self, condition: object) -> Sureness:
        """Return this degree if the condition holds, and else NO."""
        return self if condition else Sureness.NO


@dataclass(frozen=True)
class Layout:
    """One way in which files are laid out.

    `name` is its value of ``--format``, and `title` is what messages call it. `serves` holds other
    values of ``--format`` under which it still takes a file that is marked as its own: JSON, for
    example, can hold an "array".
    """

    name: Format
    title: str
    sureness: Callable[[InputDocument], Sureness]
    read: Callable[[InputDocument], Content]
    serves: tuple[Format, ...] = ()
