"""Generator matrices alone: as blocks of digits, as Pirsic's .cmx, or as integer columns.

MatBuilder and UTK part the blocks by blank lines or labels.
"""

from __future__ import annotations

import re
from functools import partial

from ....common import MAX_DIGITS, InputError, brief, integer, located
from ...nets import DigitalNet
from ..digits import ColumnFormat, matrix_columns, net_of_columns, net_of_digits
from ..document import HEAD, InputDocument, Layout, Sureness
from ..lines import Line, Parameters, content_lines, first_words
from ..numbers import is_missing, is_number, parse_natural
from ..statements import Remark, comments, confirm, stated_base

_DIGIT_ROW = re.compile(r'^[ \t,;"]*+[0-9][0-9 \t,;"]*+(?:#|$)', re.MULTILINE)
_SPACED_ROW = re.compile(r'^[ \t,;"]*+[0-9]++[ \t,;"]++[0-9][0-9 \t,;"]*+(?:#|$)', re.MULTILINE)
_DECIMAL_COMMA = re.compile(r'[01],[0-9]++(?:"|[ \t;]++[01],[0-9])')  # as in 0,25;0,5
_CMX_SIZES = ("C_MATRIX_RING_CARD", "DIGIT_ACCURACY", "MAX_DIMENSION")

Blocks = dict[int, list[list[int]]]
"""The rows of each matrix, by the line of the first."""


def sureness(document: InputDocument) -> Sureness:
    """Two or more blocks of digits are matrices, unless the caller picks a set between # lines."""
    head = document.head
    is_set = document.options.part is not None and "\n#" in head
    if is_set or document.options.box or not _DIGIT_ROW.search(head) or _DECIMAL_COMMA.search(head):
        return Sureness.NO
    try:
        blocks, labels = digit_blocks(document.text, None)
    except InputError:
        return Sureness.NO
    *heights, last = map(len, blocks.values())
    width = len(blocks[min(blocks)][0])
    if len(set(heights)) != 1 or min(heights[0], width) < 2:
        return Sureness.NO
    if last != heights[0]:  # a last matrix that is too short may have been cut
        are_square = heights[0] == width
        return Sureness.POSSIBLE.only_if(are_square and last < heights[0])
    return Sureness.POSSIBLE if len(labels) == 1 else Sureness.LIKELY  # one may head a table


def read(document: InputDocument) -> DigitalNet:
    blocks, labels = digit_blocks(document.text, stated_base(document))
    digits = stacked(blocks)
    forms = [re.sub("[0-9]+", "0", text) for _, text in labels]
    if labels and labels[-1][0] > max(blocks) and forms[-1] in ("0", *forms[:-1]):
        raise InputError(
            f"line {labels[-1][0]}: the file is cut short: no matrix follows this line"
        )
    if len(blocks) > 1 or not labels:  # a lone "d = 2" is a label, and no promise
        confirm([*comments(document.text), *labels], document, dimensions=[len(blocks)])
    if labels:
        document.note(f"line {labels[0][0]} is a label: {brief(labels[0][1])}")
    return net_of_digits(digits, document)


def digit_blocks(text: str, base: int | None) -> tuple[Blocks, list[Remark]]:
    """Return the blocks of equally long rows of digits, and the labels between them."""
    blocks: Blocks = {}
    labels: list[Remark] = []
    is_spaced = bool(_SPACED_ROW.search(text, 0, HEAD))
    after_label = True
    width = 0
    for line in content_lines(text):
        if _is_label(line, is_spaced):
            labels.append((line.number, " ".join(line.words)))
            after_label = True
            continue
        is_packed = len(line.words) == 1 and (base or 2) <= 10  # digits with no spaces between
        row = (line._replace(words=list(line.words[0])) if is_packed else line).integers()
        if line.after_gap or after_label:
            rows = blocks[line.number] = []
        rows.append(row)
        after_label = False
        width = width or len(row)
        with located(f"line {line.number}"):
            integer("the number of rows", len(rows), most=MAX_DIGITS)
            if len(row) != width:
                raise InputError(f"{len(row)} digits here, but {width} in the first row")
            if base and max(row) >= base:
                raise InputError(f"{brief(max(row))} is not a digit in base {base}")
    if not blocks:
        raise InputError("line 1: the file holds no rows of digits")
    return blocks, labels


def _is_label(line: Line, is_spaced: bool) -> bool:
    """A label starts with no number, or is a lone number among rows that have several."""
    first = line.words[0]
    if is_spaced and len(line.words) == 1 and re.fullmatch(r"(0|[1-9][0-9]{0,4})\.?", first):
        return True
    return not is_number(first) and not is_missing(first)


def stacked(blocks: Blocks) -> list[list[list[int]]]:
    """Return the digits of blocks, which must be equally high."""
    height = len(blocks[min(blocks)])
    for line, rows in blocks.items():
        if len(rows) != height:
            raise InputError(f"line {line}: this matrix has {len(rows)} rows, the first {height}")
    return list(blocks.values())


def _cmx_sureness(document: InputDocument) -> Sureness:
    return Sureness.SURE.only_if(first_words(document, 1) == [["C_MATRIX"]])


def _cmx(document: InputDocument) -> DigitalNet:
    """Pirsic's libseq matrices, as HIntLib ships them in .cmx files."""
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
        elif line.words[-1] == "END_LINE":
            matrices[-1].append(line._replace(words=line.words[:-1]).integers())
        elif key not in ("END_DIMENSION", "END_C_MATRIX"):
            raise InputError(f"line {line.number}: the row does not end in END_LINE")
    with located(f"the header must give {', '.join(_CMX_SIZES)}"):
        base, rows, d = (parse_natural(header.get(key, "")) for key in _CMX_SIZES)
    wanted = min(document.options.d or d, d)
    if not wanted <= len(matrices) <= d:
        raise InputError(f"the header promises {d} matrices, but {len(matrices)} follow")
    for j, matrix in enumerate(matrices[:wanted]):
        if len(matrix) != rows:
            raise InputError(f"the header promises {rows} rows; DIMENSION {j} has {len(matrix)}")
    is_field = header.get("C_MATRIX_RING_NAME", "").startswith("GF")
    return DigitalNet(matrices[:wanted], base, ring="field" if is_field else "integers")


def _col(order: ColumnFormat, document: InputDocument) -> DigitalNet:
    """A line of integer columns for each matrix, in either bit order."""
    # In col-msb the place of the top row is told from all matrices, whatever d is.
    file = Parameters(document.afresh(d=None) if order == "col-msb" else document)
    columns = matrix_columns(file.axes(None), 2**MAX_DIGITS)
    return net_of_columns(columns, order, document)


def _col_sureness(document: InputDocument) -> Sureness:
    return Sureness.MARKED.only_if(document.suffix == ".col")


LAYOUTS = [
    Layout("matrices", "blocks of digits", sureness, read),
    Layout("cmx", "Pirsic's .cmx", _cmx_sureness, _cmx, serves=("matrices",)),
    Layout("col", "the Magic Point Shop's integer columns", _col_sureness, partial(_col, "col")),
    Layout("col-msb", "integer columns", lambda document: Sureness.NO, partial(_col, "col-msb")),
]
