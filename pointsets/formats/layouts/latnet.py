"""LatNet Builder's output with # comments, one of which names the kind: "Parameters for ..."."""

from __future__ import annotations

import re

from ....common import MAX_DIGITS, InputError, integer
from ...lattices import Lattice
from ...nets import DigitalNet
from ..document import InputDocument, Layout, Sureness
from ..lines import Parameters, keyword, starts_with_whole_numbers
from ..options import Format
from .lddata import lattice_of, matrix_sizes, net_of_lines, polynomial_lattice
from .sobol import net_of_directions

_KIND = re.compile(
    r"^[^\w\n#]*+#+ *(?:Parameters|Initial direction numbers) (?:m_ ?\{[jc, ]*\} )?for (.*)", re.M
)
_SCRAMBLED = re.compile(r"^[^\w\n]*+(?:Columns of )?scrambled (?:gen\. )?matrices", re.M | re.I)
_LDDATA: tuple[Format, ...] = ("dnet", "lattice", "plattice", "soboljk", "sobol")


def sureness(document: InputDocument) -> Sureness:
    """LDData's files may have the same comment, below their keyword."""
    is_named = _KIND.search(document.head) and keyword(document) not in _LDDATA
    return Sureness.SURE.only_if(is_named and starts_with_whole_numbers(document))


def read(document: InputDocument) -> DigitalNet | Lattice:
    if not (found := _KIND.search(document.head)):
        raise InputError("no comment '# Parameters for ...' names the kind of LatNet Builder file")
    kind, file = found[1].lower(), Parameters(document)
    if "sobol" in kind:
        return _sobol(file, document, "jk" in kind, preamble=document.head[: found.start()])
    if "lattice" in kind and "polynomial" not in kind:
        return lattice_of(file)
    d, factor = _components(file, document)
    if "polynomial" in kind:
        return interlaced(polynomial_lattice(file, 2, d, document.notes, factor), factor, document)
    size, rows = matrix_sizes(file)
    _skip_to_scrambled(file, d, document)
    net = net_of_lines(file.axes(d, factor=factor), 2, size, rows)
    file.confirm_points(net.n)
    return interlaced(net, factor, document)


def _components(file: Parameters, document: InputDocument) -> tuple[int, int]:
    """Return the number of matrices, and the interlacing factor."""
    d = file.value("the dimension")
    if not re.search("# *interlacing factor", document.head, re.IGNORECASE):
        return d, 1
    factor = file.value("the interlacing factor", most=MAX_DIGITS)
    return file.value("the number of components", least=d * factor, most=d * factor), factor


def _skip_to_scrambled(file: Parameters, d: int, document: InputDocument) -> None:
    """Pass over the original and the scrambling matrices, if their products follow them."""
    if not (title := _SCRAMBLED.search(document.text)):
        return
    title_line, skipped = document.text.count("\n", 0, title.start()) + 1, 0
    while file.upcoming and file.upcoming.number < title_line:
        file.take()
        skipped += 1
    if skipped not in (0, 2 * d):
        raise InputError(
            f"line {title_line}: the header promises {d} original and {d} scrambling matrices "
            f"before the scrambled ones, but there are {skipped} in all"
        )
    if skipped:
        document.note("of the three blocks of matrices, the scrambled ones are read")


def _sobol(
    file: Parameters, document: InputDocument, is_numbered: bool, preamble: str
) -> DigitalNet:
    """Some versions give the dimension only in a comment, and some have no line for k."""

    def is_header_value(comment: str) -> bool:
        # The first line of direction numbers is "1", or "2 1 0 1" if the lines are numbered.
        line = file.upcoming
        if line is None or len(line.words) != 1:
            return False
        return is_numbered or line.words != ["1"] or bool(re.search(comment, line.comment))

    d, factor = _components(file, document) if is_header_value("dimension") else (None, 1)
    m = document.options.m
    if is_header_value(r"\bk\b"):
        k = file.value("the number of columns", most=MAX_DIGITS)
        file.confirm_points(2**k)
        m = m or k
    elif m is None and (size := re.search(r"(?:-s|--size\S{0,20}) +2\^([0-9]{1,3})\b", preamble)):
        m = integer("m", int(size[1]))
        document.note(f"m = {m} is taken from the command line in the file")
    lines = file.axes(d, implicit=1, factor=factor)
    return interlaced(
        net_of_directions(lines, document, 2 if is_numbered else None, m), factor, document
    )


def interlaced(net: DigitalNet, factor: int, document: InputDocument) -> DigitalNet:
    """Return the components; or if asked, each `factor` of them with their rows taken in turn."""
    if factor > 1 and not document.options.interlace:
        document.note(
            f"these are the {net.d} components of an interlaced net; --interlace joins them"
        )
        return net
    if net.d % factor:
        raise InputError(f"{net.d} components cannot be interlaced by the factor {factor}")
    stacks = net.matrices.reshape(-1, factor, net.rows, net.m).transpose(0, 2, 1, 3)
    return DigitalNet(stacks.reshape(-1, factor * net.rows, net.m))


LAYOUT = Layout("latnet", "LatNet Builder's output", sureness, read, serves=_LDDATA)
