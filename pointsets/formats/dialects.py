"""How programs print arrays, rewritten as plain nested brackets or as a plain table."""

from __future__ import annotations

import math
import re

import numpy as np

from ...common import InputError, brief
from .document import HEAD, InputDocument
from .numbers import is_number

_JULIA_TITLE = re.compile(r"\s*+([0-9]{1,9}(?:\u00d7[0-9]{1,9})*+)(?:-element)? [A-Za-z].*:$", re.M)
_NUMPY_SHAPE = re.compile(r",\s*+shape=\(([0-9, ]{1,40})\)")
_R_STRUCTURE = re.compile(
    r"structure\(c\(([^()]*+)\),\s*\.?dim = (?:c\(([0-9L,\s]{1,40})\)|([0-9]{1,4}):([0-9]{1,4}))\)",
    re.IGNORECASE,
)
_SLICE = re.compile(r"^[ \t]*(?:, , .*|\[\[[0-9]+\]\]|\[:, :, [0-9]+\] =)[ \t]*$", re.MULTILINE)
_R_ROW = re.compile(r"[ \t]*\[([0-9]{1,9})(,?)\](.*)")
_SAGE_LINE = re.compile(r"(?:\[[^\[\],]*+\][ ,]*+)++")

DISPLAY = re.compile(
    r"^[ \t]*(?:\[1,\] +[-0-9]|\[:, :, 1\] =)|\A\s*+(?:\[\[1\]\]\s*+)?\[1\] +[-0-9]", re.M
)
"""Finds R's row labels or Julia's slices, whose brackets hold no data."""

_NUMBERED = re.compile(
    r"^[ \t]*+(?!#)[A-Za-z_ #\[(]{0,20}+([0-9]{1,9})"
    r"(?:(?:[\])]? *+(?:[:=]|->)|[\])])(?=[ \t\[({])|(?=[ \t,;\"]++[\[({]))[ \t,;\"]*+"
    r"[\[({]? *+([-+.]?[0-9][^\[\](){}\"\n]*+)(?:[\])}]\"?[ \t,;]*+)?$",
    re.MULTILINE,
)
"""Finds a row after its number: "0 : [ 0.1 0.2 ]", "1) 0.1 0.2" or "x[2] = (0.1, 0.2)"."""

_BARE_ROW = re.compile(r"^[ \t]*+[01]?\.[0-9]", re.MULTILINE)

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


def unnumbered(document: InputDocument) -> str | None:
    """Return a table without the numbers and brackets of its rows, if they are numbered in turn."""
    text, is_forced = document.text, document.options.index
    last = next((x for x in text[-HEAD:].split("\n")[::-1] if re.match(r" *+(?![#%]).*\d", x)), "")
    if is_forced is False or not _NUMBERED.match(last) or _BARE_ROW.search(text):
        return None
    numbers = [int(row[1]) for row in _NUMBERED.finditer(text)]
    is_in_turn = numbers in ([*range(len(numbers))], [*range(1, len(numbers) + 1)])
    document.advise("if no numbered row is missing, give --index", index=True)
    return _NUMBERED.sub(r"\2", text) if is_in_turn or is_forced else None


def plain_brackets(text: str) -> tuple[str, tuple[int, ...]]:
    """Return a text for `parse_brackets`, and the start of its shape if the text states that."""
    shape: list[str] = []
    title = _JULIA_TITLE.match(text)
    if title:
        shape, text = title[1].split("\u00d7"), text[title.end() :]
        shape = shape[2:] + shape[:2]  # its slices run along the last index
    if "shape=" in text and (stated := _NUMPY_SHAPE.search(text)):
        shape, text = stated[1].replace(",", " ").split(), _NUMPY_SHAPE.sub("", text)
    for sign, pattern, replacement in _SPELLINGS:
        if sign in text:
            text = re.sub(pattern, replacement, text)
    if "structure(" in text:
        text = _R_STRUCTURE.sub(_from_structure, text)
    if DISPLAY.search(text):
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
