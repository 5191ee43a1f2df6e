"""LDData's dnet: b, s, k or b^k, r, and a line of integer columns for each matrix."""

from __future__ import annotations

from ....common import MAX_BASE, MAX_DIGITS, InputError, brief
from ...nets import DigitalNet
from ..digits import column_digits, matrix_columns
from ..document import InputDocument, Layout, Sureness
from ..lines import Line, Parameters, declares


def sureness(document: InputDocument) -> Sureness:
    return Sureness.SURE.only_if(declares(document, "dnet"))


def read(document: InputDocument) -> DigitalNet:
    file = Parameters(document)
    base, d = file.value("the base", least=2, most=MAX_BASE), file.value("the dimension")
    size, rows = matrix_sizes(file)
    net = net_of_lines(file.axes(d), base, size, rows)
    file.confirm_points(net.n)
    return net


def matrix_sizes(file: Parameters) -> tuple[int, int]:
    """Return the next two header values: k or b^k, and r."""
    return file.value("the number of columns"), file.value("the number of digits", most=MAX_DIGITS)


def net_of_lines(lines: list[Line], base: int, size: int, rows: int) -> DigitalNet:
    """Return the net with a line of columns for each matrix, checked against the header."""
    columns = matrix_columns(lines, base**rows)
    if size not in (len(columns[0]), base ** len(columns[0])):
        raise InputError(
            f"line {lines[0].number}: {len(columns[0])} columns do not fit the header's "
            f"{brief(size)}, which must be k or {base}^k"
        )
    return DigitalNet(column_digits(columns, base, rows), base)


LAYOUT = Layout("dnet", "LDData's dnet", sureness, read)
