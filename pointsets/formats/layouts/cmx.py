"""Pirsic's libseq matrices, as HIntLib ships them in .cmx files."""

from __future__ import annotations

from ....common import MAX_BASE, MAX_DIGITS, MAX_DIMENSION, InputError, brief, integer, located
from ...nets import DigitalNet, Ring, prime_factors
from ..document import InputDocument, Layout, Sureness
from ..lines import Line, content_lines, first_words
from ..numbers import parse_natural

_LIMITS = {
    "C_MATRIX_RING_CARD": MAX_BASE,
    "DIGIT_ACCURACY": MAX_DIGITS,
    "MAX_DIMENSION": MAX_DIMENSION,
}


def sureness(document: InputDocument) -> Sureness:
    return Sureness.SURE.only_if(first_words(document, 1) == [["C_MATRIX"]])


def read(document: InputDocument) -> DigitalNet:
    header: dict[str, str] = {}
    matrices: list[list[list[int]]] = []
    for line in content_lines(document.text):
        key, *rest = line.words
        if key == "DIMENSION":
            if rest != [str(len(matrices))]:
                raise InputError(f"line {line.number}: expected DIMENSION {len(matrices)}")
            if len(matrices) == document.options.d:
                break
            matrices.append([])
        elif not matrices:
            header[key] = " ".join(rest)
        elif key not in ("END_DIMENSION", "END_C_MATRIX"):
            matrices[-1].append(_row(line))
    base, rows, d = (_value(header, key) for key in _LIMITS)
    wanted = min(document.options.d or d, d)
    if not wanted <= len(matrices) <= d:
        raise InputError(f"the header promises {d} matrices, but {len(matrices)} follow")
    for j, matrix in enumerate(matrices[:wanted]):
        if len(matrix) != rows:
            raise InputError(
                f"the header promises {rows} rows, but DIMENSION {j} has {len(matrix)}"
            )
    ring: Ring = "integers"
    if header.get("C_MATRIX_RING_NAME", "").startswith("GF") and prime_factors(base) != [base]:
        ring = "field"
        document.note(f"the digits of GF({base}) are taken modulo its Conway polynomial")
    return DigitalNet(matrices[:wanted], base, ring=ring)


def _row(line: Line) -> list[int]:
    *digits, last = line.words
    if last != "END_LINE":
        raise InputError(f"line {line.number}: the row ends in {brief(last)}, not in END_LINE")
    return line._replace(words=digits).integers()


def _value(header: dict[str, str], key: str) -> int:
    if key not in header:
        raise InputError(f"the header does not give {key}")
    with located(key):
        return integer("the value", parse_natural(header[key]), most=_LIMITS[key])


LAYOUT = Layout("cmx", "Pirsic's .cmx", sureness, read, serves=("matrices",))
