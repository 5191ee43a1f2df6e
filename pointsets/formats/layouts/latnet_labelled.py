"""LatNet Builder's older files and its screen output, with lines like "4 // Number of rows"."""

from __future__ import annotations

import re

from ....common import MAX_DIGITS, InputError, brief, integer
from ...lattices import Lattice
from ...nets import DigitalNet
from ..document import InputDocument, Layout, Sureness
from ..lines import content_lines
from ..numbers import parse_natural
from .latnet import interlaced
from .matrices import digit_blocks, stacked

_VALUE = re.compile(r'^[ \t"]*+([^/\n]++)//[ \t]*([A-Za-z][A-Za-z ]*).*', re.MULTILINE)
_FIRST_MATRIX = re.compile(r'^[ \t"]*+(?://dim|Coordinate)', re.MULTILINE)
_SIGN = re.compile(r"// *(?:Number of columns|Construction method)|^Explicit Digital Net", re.M)


def sureness(document: InputDocument) -> Sureness:
    return Sureness.SURE.only_if(_SIGN.search(document.head.lstrip().partition("\n")[0]))


def read(document: InputDocument) -> DigitalNet | Lattice:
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
    if not (start := _FIRST_MATRIX.search(body)):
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
    return interlaced(net, factor, document)


LAYOUT = Layout(
    "latnet",
    "LatNet Builder's older output",
    sureness,
    read,
    serves=("latnet", "lattice", "matrices"),
)
