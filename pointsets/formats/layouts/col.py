"""Base-2 matrices with no header: a line of integer columns for each, in either bit order."""

from __future__ import annotations

from functools import partial

from ....common import MAX_DIGITS
from ...nets import DigitalNet
from ..digits import ColumnFormat, matrix_columns, net_of_columns
from ..document import InputDocument, Layout, Sureness
from ..lines import Parameters


def read(order: ColumnFormat, document: InputDocument) -> DigitalNet:
    # In col-msb the place of the top row is told from all matrices, whatever d is.
    file = Parameters(document.afresh(d=None) if order == "col-msb" else document)
    columns = matrix_columns(file.axes(None), 2**MAX_DIGITS)
    return net_of_columns(columns, order, document)


def sureness(document: InputDocument) -> Sureness:
    return Sureness.MARKED.only_if(document.suffix == ".col")


LAYOUTS = [
    Layout("col", "the Magic Point Shop's integer columns", sureness, partial(read, "col")),
    Layout("col-msb", "integer columns", lambda document: Sureness.NO, partial(read, "col-msb")),
]
