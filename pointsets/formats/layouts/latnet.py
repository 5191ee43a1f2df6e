"""LatNet Builder's output. A comment names its kind, "Parameters for ...", or labels its values."""

from __future__ import annotations

import re

from ....common import MAX_DIGITS, InputError, brief, integer
from ...lattices import Lattice
from ...nets import DigitalNet
from ..document import InputDocument, Layout, Sureness
from ..lines import Line, Parameters, content_lines, keyword, starts_with_whole_numbers
from ..numbers import parse_natural
from ..options import Format
from .lddata import lattice_of, net_of_header, polynomial_lattice
from .matrices import digit_blocks, stacked
from .sobol import net_of_directions

_KIND = re.compile(
    r"^[^\w\n#]*+#+ *(?:Parameters|Initial direction numbers) (?:m_ ?\{[jc, ]*\} )?for (.*)", re.M
)
_SCRAMBLED = re.compile(r"^[^\w\n]*+(?:Columns of )?scrambled (?:gen\. )?matrices", re.M | re.I)
_SIZE = re.compile(r"(?:-s|--size\S{0,20}) +2\^([0-9]{1,3})\b")
_VALUE = re.compile(r'^[ \t"]*+([^/\n]++)//[ \t]*([A-Za-z][A-Za-z ]*).*', re.MULTILINE)
_FIRST_MATRIX = re.compile(r'^[ \t"]*+(?://dim|Coordinate)', re.MULTILINE)
_SIGN = re.compile(r"\s*+(?:.*// *(?:Number of columns|Construction method)|Explicit Digital Net)")
_SERVED: tuple[Format, ...] = ("matrices", "dnet", "lattice", "plattice", "soboljk", "sobol")


def sureness(document: InputDocument) -> Sureness:
    """LDData's files may have the same comment, below their keyword."""
    is_named = _KIND.search(document.head) and keyword(document) not in _SERVED
    is_whole = starts_with_whole_numbers(document)
    return Sureness.SURE.only_if(_SIGN.match(document.head) or (is_named and is_whole))


def read(document: InputDocument) -> DigitalNet | Lattice:
    if _SIGN.match(document.head):
        return _labelled(document)
    found = _KIND.search(document.head)
    if not found:
        raise InputError("no comment '# Parameters for ...' names the kind of LatNet Builder file")
    kind = found[1].lower()
    file = Parameters(document)
    if "sobol" in kind:
        net = _sobol(file, "jk" in kind, preamble=document.head[: found.start()])
    elif "polynomial" in kind:
        net = polynomial_lattice(file, 2, _components(file))
    elif "lattice" in kind:
        return lattice_of(file)
    else:
        net = net_of_header(file, 2, _components(file), _scrambled_axes)
    return _interlaced(net, file.factor, document)


def _components(file: Parameters) -> int:
    """Return the number of matrices, and set the file's interlacing factor."""
    d = file.value("the dimension")
    if not re.search("# *interlacing factor", file.document.head, re.IGNORECASE):
        return d
    file.factor = file.value("the interlacing factor", most=MAX_DIGITS)
    return file.value("the number of components", least=d * file.factor, most=d * file.factor)


def _scrambled_axes(file: Parameters, d: int) -> list[Line]:
    """Pass over the original and the scrambling matrices, if their products follow them."""
    text = file.document.text
    skipped = 0
    title = _SCRAMBLED.search(text)
    title_line = text.count("\n", 0, title.start()) + 1 if title else 0
    while file.upcoming and file.upcoming.number < title_line:
        file.take()
        skipped += 1
    if skipped not in (0, 2 * d):
        raise InputError(
            f"line {title_line}: the header promises {d} original and {d} scrambling matrices "
            f"before the scrambled ones, but there are {skipped} in all"
        )
    if skipped:
        file.document.note("of the three blocks of matrices, the scrambled ones are read")
    return file.axes(d)


def _sobol(file: Parameters, is_numbered: bool, preamble: str) -> DigitalNet:
    """Some versions give the dimension only in a comment, and some have no line for k."""

    def is_header_value(comment: str) -> bool:
        # The first line of direction numbers is "1", or "2 1 0 1" if the lines are numbered.
        line = file.upcoming
        if line is None or len(line.words) != 1:
            return False
        return is_numbered or line.words != ["1"] or bool(re.search(comment, line.comment))

    d, m = _components(file) if is_header_value("dimension") else None, None
    if is_header_value(r"\bk\b"):
        m = file.value("the number of columns", most=MAX_DIGITS)
        file.confirm(points=[2**m])
    elif not file.document.options.m and (size := _SIZE.search(preamble)):
        m = integer("m", int(size[1]))
        file.document.note(f"m = {m} is taken from the command line in the file")
    return net_of_directions(file.axes(d, implicit=1), file.document, 2 if is_numbered else None, m)


def _labelled(document: InputDocument) -> DigitalNet | Lattice:
    """The older files and the screen output, with lines like "4 // Number of rows"."""
    values = {label.strip().lower(): text.strip() for text, label in _VALUE.findall(document.text)}
    body = _VALUE.sub("", document.text)

    def confirm(label: str, found: int) -> None:
        if label in values and parse_natural(values[label]) != found:
            raise InputError(f"the {label} is given as {values[label]}, but is {brief(found)}")

    if values.get("construction method") == "Ordinary":
        n = parse_natural(values.get("number of points") or values.get("modulus", ""))
        lattice = Lattice([line.only_integer() for line in content_lines(body)], n)
        confirm("dimension of points", lattice.d)
        return lattice
    start = _FIRST_MATRIX.search(body)
    if not start:
        raise InputError("no generator matrices follow the header; read the run's output.txt")
    # Direction numbers or polynomials may come first; the matrices say the same.
    skipped_lines = "\n" * body.count("\n", 0, start.start())
    net = DigitalNet(stacked(digit_blocks(skipped_lines + body[start.start() :], 2)[0]))
    components = re.findall(r"Component ([0-9]+):", body) or ["1"]
    stated = parse_natural(values.get("interlacing factor", components[-1]))
    factor = integer("the interlacing factor", stated, most=MAX_DIGITS)
    confirm("number of columns", net.m)
    confirm("number of rows", net.rows)
    confirm("number of points", net.n)
    # Where the components have no line of their own, the "dimension" counts them.
    confirm("number of components", net.d)
    confirm("dimension of points", net.d // factor if "number of components" in values else net.d)
    return _interlaced(net, factor, document)


def _interlaced(net: DigitalNet, factor: int, document: InputDocument) -> DigitalNet:
    """Return the components; or if asked, each `factor` of them with their rows taken in turn."""
    if factor > 1 and not document.options.interlace:
        document.note("these are the components of an interlaced net; --interlace joins them")
        return net
    if net.d % factor:
        raise InputError(f"{net.d} components cannot be interlaced by the factor {factor}")
    stacks = net.matrices.reshape(-1, factor, net.rows, net.m).transpose(0, 2, 1, 3)
    return DigitalNet(stacks.reshape(-1, factor * net.rows, net.m))


LAYOUTS = [Layout("latnet", "LatNet Builder's output", sureness, read, _SERVED)]
