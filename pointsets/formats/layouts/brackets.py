"""Nested brackets, as JSON, Mathematica, NumPy, R, Sage and Julia print points and matrices.

`_plain_brackets` rewrites each program's dialect as plain brackets, and `_parse_brackets` makes
nested lists of those.
"""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from ....common import MAX_JSON_BYTES, MAX_JSON_DEPTH, InputError, LimitError, brief
from ...pointset import PointSet
from ..columns import unnumbered
from ..document import InputDocument, Layout, Sureness
from ..numbers import is_missing, is_number
from ..numeric import MEANINGS, Numbers, content_of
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

_JULIA_TITLE = re.compile(r"\s*+([0-9]{1,9}(?:\u00d7[0-9]{1,9})*+)(?:-element)? [A-Za-z].*:$", re.M)
_NUMPY_SHAPE = re.compile(r",\s*+shape=\(([0-9, ]{1,40})\)")
_R_STRUCTURE = re.compile(
    r"structure\(c\(([^()]*+)\),\s*\.?dim = (?:c\(([0-9L,\s]{1,40})\)|([0-9]{1,4}):([0-9]{1,4}))\)",
    re.IGNORECASE,
)
_SLICE = re.compile(r"^[ \t]*(?:, , .*|\[\[[0-9]+\]\]|\[:, :, [0-9]+\] =)[ \t]*$", re.MULTILINE)
_R_ROW = re.compile(r"[ \t]*\[([0-9]{1,9})(,?)\](.*)")
_SAGE_LINE = re.compile(r"(?:\[[^\[\],]*+\][ ,]*+)++")

_DISPLAY = re.compile(
    r"^[ \t]*(?:\[1,\] +[-0-9]|\[:, :, 1\] =)|\A\s*+(?:\[\[1\]\]\s*+)?\[1\] +[-0-9]", re.M
)
"""Finds R's row labels or Julia's slices, whose brackets hold no data."""

# Each is a sign by which to skip the search, a pattern, and what replaces it.
_SPELLINGS = [
    ("#", r"#.*", ""),
    ("%", r"(?m)^%.*", ""),
    ("(*", r"\(\*[^*]*+\*\)", ""),  # Mathematica: comments, long lines, exponents, precisions
    ("\\\n", r"\\\n", ""),
    ("`", r"`+[0-9.]*", ""),
    ("*^", r"\*\^", "e"),
    ("Out[", r"Out\[[0-9]+\](?://\w+)?[=:]", ""),
    ("/", r"(?<=[0-9]) +/ +", "/"),
    ("Fraction", r"Fraction\(([0-9]+), *([0-9]+)\)", r"\1/\2"),
    ("Rational", r"Rational\[([0-9]+), *([0-9]+)\]", r"\1/\2"),
    ("np.", r"np\.(?:float|u?int)[0-9]+\(([^()]*+)\)", r"\1"),
    ("=", r",\s*+(?:dtype|order|device|grad_fn|requires_grad)=[^\s,()]*", ""),
    ("{", r"\b(?:Rational|Vector|Matrix|Array|Tuple)\{[\w{}, ]{1,99}(?=\[)", ""),  # Julia's types
    ("[", r"(?:Float|U?Int)[0-9]+(?=\[)|(?:Bool|Any|BigFloat)(?=\[)", ""),
]

Nested = list[Any]
"""A list of the texts of numbers, or of such lists."""

_CLOSING = {"[": "]", "{": "}", "(": ")"}
_TOKEN = re.compile(
    r"(?P<call>(?:np\.)?(?:array|matrix|tensor|GF))?(?P<open>[\[{(])"
    r"(?:(?P<numbers>[^\[\]{}()]*+)(?P<end>[\]})]))?|(?P<close>[\]})])"
)
_BETWEEN = " \t\n,"
_UNQUOTE = str.maketrans("\"',", "   ")
_NUMPY_LINE = 50  # NumPy fills a line to more characters than this before it wraps a row


def sureness(document: InputDocument) -> Sureness:
    """Brackets in a comment or in the title of a table do not count."""
    head = re.sub("#.*", "", document.head)
    if not any(bracket in head for bracket in "[({"):
        return Sureness.NO
    if re.search(r"[\[(][02][\])] *[-+.0-9=:]", head) and unnumbered(document):
        return Sureness.NO  # these brackets number rows; R's lone [1] starts a vector
    if _DISPLAY.search(head):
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
    text, promised = _plain_brackets(document.text)
    array = as_text_array(_parse_brackets(text, document.notes))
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


def _plain_brackets(text: str) -> tuple[str, tuple[int, ...]]:
    """Return a text for `_parse_brackets`, and the start of its shape if the text states that."""
    shape: list[str] = []
    title = _JULIA_TITLE.match(text)
    if title:
        shape = title[1].split("\u00d7")
        text = text[title.end() :]
        shape = shape[2:] + shape[:2]  # its slices run along the last index
    if "shape=" in text and (stated := _NUMPY_SHAPE.search(text)):
        shape = stated[1].replace(",", " ").split()
        text = _NUMPY_SHAPE.sub("", text)
    for sign, pattern, replacement in _SPELLINGS:
        if sign in text:
            text = re.sub(pattern, replacement, text)
    if "structure(" in text:
        text = _R_STRUCTURE.sub(_from_structure, text)
    if _DISPLAY.search(text):
        slices = [_from_display(part) for part in _SLICE.split(text) if part.strip()]
        text = "\n\n".join(slices)
    return _from_side_by_side(text) or text, tuple(map(int, shape))


def _from_structure(match: re.Match[str]) -> str:
    """Rewrite an array from R's dput, in which the first index runs fastest."""
    values = [value.strip() for value in match[1].replace("L", "").split(",")]
    if match[2]:
        shape = [*map(int, re.findall("[0-9]+", match[2]))]
    else:  # 3:2 is short for c(3, 2)
        first, last = int(match[3]), int(match[4])
        shape = [*range(first, last + 1)] or [*range(first, last - 1, -1)]
    if not 1 <= len(shape) <= 3 or len(values) != math.prod(shape):
        raise InputError(f"the file promises the shape {brief(shape)} but has {len(values)} values")
    array = np.array(values, dtype=object).reshape(shape, order="F")
    return str((np.moveaxis(array, -1, 0) if array.ndim == 3 else array).tolist())


def _from_display(text: str) -> str:
    """Rewrite a matrix or vector as R or Julia shows it. R goes on below with further columns."""
    rows: dict[int, list[str]] = {}
    vector = []
    for line in filter(str.strip, text.split("\n")):
        if (labelled := _R_ROW.match(line)) and labelled[2]:
            rows.setdefault(int(labelled[1]), []).append(labelled[3])
        elif labelled:
            vector.append(labelled[3])
        elif is_number(line.split()[0]):
            rows[len(rows) + 1] = [line]
        elif any(map(is_number, line.split())):  # else it names the columns
            raise InputError(f"{brief(line.strip())} is no row of numbers")
    if list(rows) != [*range(1, len(rows) + 1)] or (rows and vector):
        raise InputError("the row labels do not run [1,], [2,], ...: rows are missing")
    return f"[{' '.join(vector)}]" if vector else _bracketed([*map(" ".join, rows.values())])


def _from_side_by_side(text: str) -> str | None:
    """Rewrite a list of matrices from Sage, which prints them beside each other; else None."""
    lines = text.strip().split("\n")
    if len(lines) > 3 and lines[0].strip() + lines[-1].strip() in ("[]", "()"):
        lines = [line.strip() for line in lines[1:-1]]
    elif len(lines) > 1 and all(line[:3] in ("[ [", "( [", "") for line in lines):
        lines = [line.strip()[1:-1].strip() for line in lines]
    else:
        return None
    if "," in lines[0] or not all(_SAGE_LINE.fullmatch(line) for line in lines if line):
        return None
    matrices = []
    for band in "\n".join(lines).split("\n\n"):
        rows = [re.findall(r"\[(.*?)\]", line) for line in band.split("\n")]
        if len(set(map(len, rows))) > 1:
            raise InputError("the matrices that stand side by side are not equally high")
        matrices += [_bracketed(list(matrix)) for matrix in zip(*rows, strict=True)]
    return "\n".join(matrices)


def _bracketed(rows: list[str]) -> str:
    return "[" + "\n".join(f"[{row}]" for row in rows) + "]"


def _parse_brackets(text: str, notes: list[str]) -> Nested:
    """Return the one list that a text holds, or else the list of those that it holds.

    Blank lines and labels between outermost rows part them into matrices, as Sage prints them.
    """
    blocks: list[Nested] = [[]]
    opened: list[tuple[re.Match[str], Nested]] = []
    position = 0

    def fault(cause: str) -> InputError:
        return InputError(f"line {text.count(chr(10), 0, position) + 1}: {cause}")

    for token in _TOKEN.finditer(text):
        gap = text[position : token.start()]
        if gap.strip(_BETWEEN):
            if opened or not _is_label(gap, is_first=position == 0):
                raise fault(f"{brief(gap.strip(_BETWEEN))} stands where a bracket should")
            if not notes and gap.strip(" \t\n,;"):
                notes.append(f"the label {brief(gap.strip())} is skipped")
        if not opened and blocks[-1] and (gap.count("\n") > 1 or gap.strip(" \t\n,;")):
            blocks.append([])
        position = token.end()
        if token["open"] and not token["end"]:
            opened.append((token, []))
            if len(opened) > MAX_JSON_DEPTH:
                raise LimitError(f"brackets nest deeper than the limit of {MAX_JSON_DEPTH} levels")
            continue
        if token["end"]:
            start = token
            value = _flat_list(token["numbers"], is_outermost=not opened)
        elif opened:
            start, value = opened.pop()
        else:
            raise fault(f"{token[0]} closes no bracket")
        if _CLOSING[start["open"]] != token[0][-1]:
            raise fault(f"{start['open']} is closed by {token[0][-1]}")
        is_wrapper = start["call"] and len(value) == 1  # array([...]) is the list within
        (opened[-1][1] if opened else blocks[-1]).append(value[0] if is_wrapper else value)
    if opened or not blocks[0]:
        raise fault("the text is cut short: it ends before its brackets close")
    if text[position:].strip(" \t\n,;"):
        raise fault(f"{brief(text[position:].strip())} follows the last bracket")
    if all(len(block) == 1 for block in blocks):
        blocks = [[block[0] for block in blocks]]
    whole = blocks if len(blocks) > 1 else blocks[0]
    return whole[0] if len(whole) == 1 else whole


def _is_label(gap: str, *, is_first: bool) -> bool:
    """Return whether text between outermost lists only names the next: no sum, factor or row."""
    after, *lines = ("\n" + gap if is_first else gap).split("\n")
    before = lines[-1].strip() if lines else ""
    starts = [line.replace(",", " ").split()[:1] for line in lines]
    return (
        not after.strip(" \t,;")
        and (not before or before.endswith(("=", ":", "<-")))
        and not any(is_number(word) or is_missing(word) for start in starts for word in start)
    )


def _flat_list(text: str, *, is_outermost: bool) -> Nested:
    """Return the numbers within one pair of brackets. Julia and MATLAB part rows by semicolons."""
    if ";;;" in text:
        return [[*map(_numbers, page.split(";"))] for page in text.split(";;;") if page.strip()]
    if ";" in text:
        return [_numbers(row) for row in re.split("[;\n]", text) if row.strip()]
    if is_outermost and "\n" in text.strip() and not re.search(r",[ \t]*\n", text):
        lines = [line for line in text.split("\n") if line.strip()]
        if len(lines[0]) < _NUMPY_LINE and len(_numbers(lines[0])) > 1:  # and so may line ends
            return [*map(_numbers, lines)]
    return _numbers(text)


def _numbers(text: str) -> list[str]:
    """Return the words between spaces or commas. One left out between two commas is empty."""
    words = text.translate(_UNQUOTE).split()
    if text.count(",") >= len(words) and re.search(r"(^|,)\s*,", text):
        return [part.strip() for part in text.split(",")]
    return words


def as_text_array(nested: Any) -> Numbers:
    """Return nested lists as an array of texts, if they are not ragged."""
    array = np.array(nested, dtype=object)  # it stops at the depth where lists are ragged
    sizes = [len(item) if isinstance(item, list) else None for item in array.flat]
    if len(set(sizes)) > 1:
        k = next(k for k, size in enumerate(sizes) if size != sizes[0])
        raise InputError(
            f"ragged lists: at depth {array.ndim}, item {k + 1} is {brief(array.flat[k])}, "
            f"of another length than the first, {brief(array.flat[0])}"
        )
    return np.array([*map(str, array.flat)], dtype=object).reshape(array.shape)


LAYOUTS = [Layout("brackets", "nested brackets", sureness, read, serves=(*MEANINGS, "json"))]
