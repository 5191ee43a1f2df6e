"""A generating vector with no header: bare, or as lines "index value" (Kuo, Nuyens)."""

from __future__ import annotations

from ....common import MAX_DIMENSION, InputError
from ...lattices import Lattice
from ..document import InputDocument, Layout, Sureness
from ..lines import content_lines, declares, first_words
from ..numeric import lattice_of_rows
from ..statements import comments, confirm
from . import latnet, latnet_labelled


def sureness(document: InputDocument) -> Sureness:
    """Only under --format lattice: numbers that cannot be LDData's s, n and vector."""
    options = document.options
    if options.format != "lattice" or declares(document, "lattice"):
        return Sureness.NO
    if latnet.sureness(document) or latnet_labelled.sureness(document):
        return Sureness.NO
    lines = first_words(document, MAX_DIMENSION + 3)
    if len(lines) < 3 or len(lines[0]) > 1:
        return Sureness.MARKED.only_if(lines)
    s, n, third = (line[0] for line in lines[:3])
    if s != "1":  # a vector most often starts with 1, so a 1 in third place shows a header
        return Sureness.MARKED.only_if(s != str(len(lines) - 2) and third != "1")
    # Three numbers from 1 on may be a lattice of dimension 1, if the options allow for that.
    asked = (options.base or 2) ** (options.m or 0)
    is_lattice = len(lines) == 3 and options.d in (None, 1) and n.isdecimal() and len(n) < 99
    return Sureness.MARKED.only_if(not (is_lattice and int(n) % asked == 0))


def read(document: InputDocument) -> Lattice:
    rows = [line.integers() for line in content_lines(document.text, MAX_DIMENSION)]
    if not rows:
        raise InputError("line 1: the file is empty")
    lattice = lattice_of_rows(rows, document)
    if document.options.d is None:
        confirm(comments(document.text), document, dimensions=[lattice.d])
    return lattice


LAYOUT = Layout("vector", "a generating vector", sureness, read, serves=("lattice",))
