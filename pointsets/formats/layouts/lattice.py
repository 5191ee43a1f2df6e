"""LDData's lattice: s, n, and the generating vector."""

from __future__ import annotations

from ...lattices import Lattice
from ..document import InputDocument, Layout, Sureness
from ..lines import Parameters, declares, keyword


def sureness(document: InputDocument) -> Sureness:
    return Sureness.SURE.only_if(declares(document, "lattice"))


def read(document: InputDocument) -> Lattice:
    if keyword(document) != "lattice":
        document.notes.append(
            "the first two numbers are taken for the dimension and the number of points; "
            "if they belong to the generating vector, give --format vector"
        )
    return lattice_of(Parameters(document))


def lattice_of(file: Parameters) -> Lattice:
    """Return the lattice of the values s and n, and of a line for each axis."""
    d, n = file.value("the dimension"), file.value("the number of points")
    vector = [line.only_integer() for line in file.axes(d)]
    file.confirm_points(n)
    return Lattice(vector, n)


LAYOUT = Layout("lattice", "LDData's lattice", sureness, read)
