"""Nested brackets, as JSON, Mathematica, NumPy, R, Sage and Julia print points and matrices."""

from __future__ import annotations

import re

from ....common import MAX_JSON_BYTES, LimitError
from ...pointset import PointSet
from ..dialects import DISPLAY, plain_brackets, unnumbered
from ..document import InputDocument, Layout, Sureness
from ..nesting import as_text_array, parse_brackets
from ..numeric import MEANINGS, content_of
from ..options import Content
from ..statements import comments, confirm, refuse

# At the start of a line or after "x =": a type or a call, brackets, and then a number or a call.
_OPENING = re.compile(
    r"(?:^|=|<-|^Out\[[0-9]+\]:)[ \t]*+"
    r"(?:(?:np\.)?(?:array|matrix|tensor|GF)|structure\(c|[A-Z]\w*+(?:\{[\w{}, ]{1,99})?(?=\[))?"
    r"""[\[{(][\[{(\s"']{0,200}+(?:[-+.]?[0-9]|array|tensor|np\.|Fraction|Rational|\Z)"""
    r"|\A\s*+[\[{]\s*+[\[\]{(]",
    re.MULTILINE,
)
_ROW_OF_TABLE = re.compile(r'^[ \t,;"]*+[-+.]?[0-9][-+0-9.eE/]*+(?:[\s,;"]|$)', re.MULTILINE)


def sureness(document: InputDocument) -> Sureness:
    """Brackets in a comment or in the title of a table do not count."""
    head = re.sub("#.*", "", document.head)
    if re.search(r"[\[(][02][\])] *[-+.0-9=:]", head) and unnumbered(document):
        return Sureness.NO  # these brackets number rows; R's lone [1] starts a vector
    if DISPLAY.search(head):
        return Sureness.MARKED
    opening = _OPENING.search(head)
    if not opening or _ROW_OF_TABLE.search(head, 0, opening.start()):
        return Sureness.NO
    if re.sub("#.*", "", document.text[-1000:]).rstrip(" \t\n,;").endswith(("]", "}", ")")):
        return Sureness.MARKED
    # It may have been cut short, unless rows of a table follow a title such as "[1] Hammersley".
    is_nested = re.search(r"[\[{(]\s*[\[{(]", opening[0])
    return Sureness.POSSIBLE.only_if(is_nested or not _ROW_OF_TABLE.search(head))


def read(document: InputDocument) -> Content:
    if len(document.text) > MAX_JSON_BYTES:
        raise LimitError(f"text in brackets is larger than the limit of {MAX_JSON_BYTES} bytes")
    text, promised = plain_brackets(document.text)
    array = as_text_array(parse_brackets(text, document.notes))
    # Julia prints a stack of one slice like a matrix, and a list of vectors with its length alone.
    shapes = (array.shape[: len(promised)], (1, *array.shape))
    if promised not in shapes:
        refuse(f"the file promises the shape {promised}", array.shape, document)
    content = content_of(array, document, document.options.part)
    if isinstance(content, PointSet):
        confirm(comments(document.text), document, points=[content.n])
    if document.options.d is None:
        confirm(comments(document.text), document, dimensions=[content.d])
    return content


LAYOUTS = [Layout("brackets", "nested brackets", sureness, read, serves=(*MEANINGS, "json"))]
