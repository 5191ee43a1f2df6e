"""Generator matrices as blocks of digits, parted by blank lines or labels (MatBuilder, UTK)."""

from __future__ import annotations

import re
from typing import NamedTuple

from ....common import MAX_DIGITS, InputError, brief, integer, located
from ...nets import DigitalNet
from ..digits import net_of_digits
from ..document import HEAD, InputDocument, Layout, Sureness
from ..lines import Line, content_lines
from ..numbers import is_missing, is_number
from ..statements import Remark, comments, confirm, stated_base

_DIGIT_ROW = re.compile(r'^[ \t,;"]*+[0-9][0-9 \t,;"]*+(?:#|$)', re.MULTILINE)
_SPACED_ROW = re.compile(r'^[ \t,;"]*+[0-9]++[ \t,;"]++[0-9][0-9 \t,;"]*+(?:#|$)', re.MULTILINE)
_DECIMAL_COMMA = re.compile(r'[01],[0-9]++(?:"|[ \t;]++[01],[0-9])')  # as in 0,25;0,5


class Block(NamedTuple):
    """The rows of one matrix, and the line of the first."""

    line: int
    rows: list[list[int]]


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
    *heights, last = (len(block.rows) for block in blocks)
    width = len(blocks[0].rows[0])
    if len(set(heights)) != 1 or min(heights[0], width) < 2:
        return Sureness.NO
    if last != heights[0]:  # a last matrix that is too short may have been cut
        return Sureness.POSSIBLE.only_if(last < heights[0] == width)
    return Sureness.POSSIBLE if len(labels) == 1 else Sureness.LIKELY  # one may head a table


def read(document: InputDocument) -> DigitalNet:
    blocks, labels = digit_blocks(document.text, stated_base(document, of_digits=True))
    digits = stacked(blocks)
    forms = [re.sub("[0-9]+", "0", text) for _, text in labels]
    if labels and labels[-1][0] > blocks[-1].line and forms[-1] in ("0", *forms[:-1]):
        raise InputError(
            f"line {labels[-1][0]}: the file is cut short: no matrix follows this line"
        )
    if len(blocks) > 1 or not labels:  # a lone "d = 2" is a label, and no promise
        confirm([*comments(document.text), *labels], document, dimensions=[len(blocks)])
    if labels:
        document.note(f"line {labels[0][0]} is a label: {brief(labels[0][1])}")
    return net_of_digits(digits, document)


def digit_blocks(text: str, base: int | None) -> tuple[list[Block], list[Remark]]:
    """Return the blocks of equally long rows of digits, and the labels between them."""
    blocks: list[Block] = []
    labels: list[Remark] = []
    is_spaced, after_label = bool(_SPACED_ROW.search(text, 0, HEAD)), True
    for line in content_lines(text):
        if _is_label(line, is_spaced):
            labels.append((line.number, " ".join(line.words)))
            after_label = True
            continue
        is_packed = len(line.words) == 1 and (base or 2) <= 10  # digits with no spaces between
        row = (line._replace(words=list(line.words[0])) if is_packed else line).integers()
        if line.after_gap or after_label:
            blocks.append(Block(line.number, []))
        blocks[-1].rows.append(row)
        after_label, width = False, len(blocks[0].rows[0])
        with located(f"line {line.number}"):
            integer("the number of rows", len(blocks[-1].rows), most=MAX_DIGITS)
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


def stacked(blocks: list[Block]) -> list[list[list[int]]]:
    """Return the digits of blocks, which must be equally high."""
    for line, rows in blocks:
        if len(rows) != len(blocks[0].rows):
            raise InputError(
                f"line {line}: this matrix has {len(rows)} rows, the first {len(blocks[0].rows)}"
            )
    return [block.rows for block in blocks]


LAYOUT = Layout("matrices", "blocks of digits", sureness, read)
