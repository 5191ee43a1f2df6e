"""Joe and Kuo's table: lines "j degree a m_1 ...", numbered from 2, or from 0 or 1."""

from __future__ import annotations

import re
from itertools import islice

from ....common import InputError
from ...nets import DigitalNet
from ..document import InputDocument, Layout, Sureness
from ..lines import Parameters, content_lines, declares, first_words
from .sobol import net_of_directions

_TITLE = re.compile(r'^[ \t"]*+d[ \t,;"]+s[ \t,;"]+a[ \t,;"]+m_?i?\b.*', re.M | re.I)


def sureness(document: InputDocument) -> Sureness:
    lines = first_words(document, 3)
    if declares(document, "soboljk") or (lines and _TITLE.match(" ".join(lines[0]))):
        return Sureness.SURE
    if _starts_with_identity(lines):
        del lines[0]
    # The first two primitive polynomials are x + 1 and x^2 + x + 1.
    starts = [line[1:4] for line in lines[:2]]
    has_both = starts == [["1", "0", "1"], ["2", "1", "1"]]
    return Sureness.LIKELY.only_if(has_both and [len(line) for line in lines[:2]] == [4, 5])


def _starts_with_identity(lines: list[list[str]]) -> bool:
    """Return whether a line is there for the first coordinate, which has no polynomial.

    It has no degree or degree 0, or it repeats the only polynomial of degree 1.
    """
    if not lines or lines[0][0] not in ("0", "1"):
        return False
    degrees = [line[1:2] for line in lines[:2]]
    return degrees[0] in ([], ["0"], ["-"]) or degrees == [["1"], ["1"]]


def read(document: InputDocument) -> DigitalNet:
    text = _TITLE.sub("", document.text, count=1)
    file = Parameters(document, text)
    starts = [line.words for line in islice(content_lines(text), 2)]
    if not starts and document.options.d != 1:
        raise InputError("the file is cut short: it holds no direction numbers")
    first = starts[0][0] if starts else "2"
    if first not in ("0", "1", "2"):
        raise InputError("the lines of direction numbers must be numbered from 0, 1 or 2")
    if has_identity := _starts_with_identity(starts):
        file.take()
        document.notes.append(f"the line numbered {first} is taken for the identity matrix")
    elif first != "2":
        document.notes.append(f"the identity matrix is put before the line numbered {first}")
    second = int(first) + 1 if has_identity else int(first)
    return net_of_directions(file.axes(None, implicit=1), document.options.m, second)


LAYOUT = Layout("soboljk", "Joe and Kuo's direction numbers", sureness, read)
