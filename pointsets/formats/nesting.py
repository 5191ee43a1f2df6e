"""Nested brackets of any kind, to nested lists of the numbers' texts."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ...common import MAX_JSON_DEPTH, InputError, LimitError, brief
from .numbers import is_missing, is_number
from .numeric import Numbers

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


def parse_brackets(text: str, notes: list[str]) -> Nested:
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
            start, value = token, _flat_list(token["numbers"], is_outermost=not opened)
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
