"""What a text says about itself: sizes and a base in its remarks, and marks of omission."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from ...common import MAX_BASE, InputError, brief
from ..nets import digits_for
from .document import InputDocument

Remark = tuple[int, str]
"""The number of a line, and a comment or a title on it."""

_COMMENT = re.compile(r"(?:[#%]|(?<![0-9])//).*")  # Julia writes 1//3
_MOST_REMARKS = 10_000  # that are searched
_LONGEST_REMARK = 1000  # characters of each that are searched

# A size is 1024, 1,024, 2^10 or "2^10 = 1024", and no part of a decimal, a range or a formula.
_SIZE = (
    r"(?P<size>[0-9]{1,3}(?:\^|\*\*)[0-9]{1,3}|[0-9]{1,3}(?:,[0-9]{3})+|[0-9]{1,30})"
    r"(?: *= *-?[0-9]+)?+(?!\w|[.,][0-9]|\.\.| *[-+*/^x\u00d7] *[0-9]| to )"
)
_IS = r" *[=:] *"
_NO_WORD_BEFORE = r"(?<![\w/^*-])"
# In prose a size must open a clause, and its noun close it: not "a subset of 64 points".
_OPENS = r"(?:^|[#%/,:;(]|\b(?:in|with|has|set of) ) *(?<![0-9],)"
_CLOSES = r"(?= *(?:$|[,.:;)#]|in ))"
_WORDINGS = {
    "points": [
        _NO_WORD_BEFORE
        + r"(?:n|n_?(?:points|pts|samples)|(?:num(?:ber of |_))?points)"
        + _IS
        + _SIZE,
        _OPENS + _SIZE + r" +(?:(?-i:[A-Z])[\w']+ |[0-9]+-dimensional )?points" + _CLOSES,
    ],
    "dimensions": [
        _NO_WORD_BEFORE + r"(?:d|s|n?dims?|dimensions?)" + _IS + _SIZE,
        _OPENS + _SIZE + r" *(?:# *)?dim(?:ension)?s?" + _CLOSES,
        r"^\W*(?:an? |[0-9]+ )?" + _SIZE + r"-dimensional (?:point|lattice|net)",
        r"(?:^\W*|points in )dimension " + _SIZE + _CLOSES,
    ],
    # As Octave and Julia print them.
    "rows": [r"^\W*rows" + _IS + _SIZE, r"^(?P<size>[0-9]{1,9})(?:\u00d7[0-9]+|-element) \S+.*:$"],
    "columns": [r"^\W*columns" + _IS + _SIZE, r"^[0-9]+\u00d7(?P<size>[0-9]{1,9}) \S+.*:$"],
}
_SUBSET_SIZE = r"\bk" + _IS + _SIZE  # "n=9, k=6" heads 6 points that were chosen from 9

_BASE = r"\b(?:base|radix)[-_ =:]+" + _SIZE + r"(?! and \d|, \d+(?! ?\w))"  # not "base 2 and 3"
_BASE_AFTER = r"(?m)^ *" + _SIZE + r" *# *(?:base|b) *$"
_FIELD = r"(?:\bGF\(|\bF_\{?|\], *order=|field of size )" + _SIZE
_LETTER = _NO_WORD_BEFORE + r"(?:(?:[bpq]|prime)" + _IS + r"|-[bp] |mod(?:ulo)? |Z_\{?)" + _SIZE
_WORD = re.compile("[A-DF-Za-df-z]")  # in each of those, and seldom in a row of numbers

_DOTS = re.compile(
    r"(?<![^\s,;\[({])(?:\.\.\.?|[\u2026\u22ee\u22ef\u22f1]|<<[0-9]+>>)(?![^\s,;\])}])"
)
_PROSE = re.compile(r"\b(?!array|GF|tensor|matrix|dtype|shape|u?int|float)[^\W\d]")
_SIGNS_OF_OMISSION = ("..", "\u2026", "\u22ee", "\u22ef", "\u22f1", "<<", "max.print")


def comments(text: str) -> Iterator[Remark]:
    """Yield each comment, from its #, % or // to the end of its line."""
    line = 1
    counted = 0
    # A search for # alone is several times as fast, and a long table seldom has the others.
    pattern = _COMMENT if "%" in text or "/" in text else re.compile("#.*")
    for match in pattern.finditer(text):
        line += text.count("\n", counted, match.start())
        counted = match.start()
        yield line, match[0]


def confirm(remarks: Iterable[Remark], document: InputDocument, **found: Sequence[int]) -> None:
    """Refuse a file whose remarks give another size than its body has.

    Each keyword is one of points, dimensions, rows and columns. Its value lists the size of the
    body, and then other numbers that a remark could fairly mean. Remarks that give several sizes,
    such as the labels "d = 1" and "d = 2", promise none.
    """
    if document.options.ignore_counts:
        return
    searched = islice(remarks, _MOST_REMARKS)
    lines = {text[:_LONGEST_REMARK].strip().replace('"', ""): line for line, text in searched}
    for quantity, sizes in found.items():
        stated = _stated(lines, _WORDINGS[quantity])
        if len(stated) != 1 or stated.keys() & {0, *sizes}:  # "d = 0" can only be a label
            continue
        if quantity == "points" and sizes[0] in _stated(lines, [_SUBSET_SIZE]):
            continue
        ((size, line),) = stated.items()
        if "rows" in found and size in (*found["points"], *found["dimensions"]):
            document.advise("if each column is a point, give --transpose", transpose=True)
        refuse(
            f"line {line}: the file promises {brief(size)} {quantity}", brief(sizes[0]), document
        )


def refuse(promise: str, found: object, document: InputDocument) -> None:
    """Refuse a file for a promise that it does not keep, unless the caller overrules promises."""
    if not document.options.ignore_counts:
        advice = "if it is whole and the remark is wrong, give --ignore-counts"
        document.advise(advice, ignore_counts=True)
        raise InputError(f"{promise} but has {found}")


def lines_with_words(text: str) -> str:
    """Return the lines that could state a base or a field. Rows of numbers are slow to search."""
    return "\n".join(filter(_WORD.search, text.split("\n")))


def stated_base(document: InputDocument, n: int = 1) -> int | None:
    """Return the base that the caller gives or the file states. The two must agree.

    A letter may mean anything, so above n points "p = 3" states a base only if n is a power of it.
    """
    given = document.options.base
    remarks = {document.remarks.replace('"', ""): 0}
    for wording in [] if document.options.ignore_counts else [_BASE, _BASE_AFTER, _FIELD, _LETTER]:
        base, *others = _stated(remarks, [wording]) or [0]
        if others or not 2 <= base <= MAX_BASE:
            continue
        if wording in (_BASE, _BASE_AFTER) or n in (1, base ** digits_for(n, base)):
            if given not in (None, base):
                document.advise("if the remark is wrong, give --ignore-counts", ignore_counts=True)
                raise InputError(f"the file says it is in base {base}, but --base is {given}")
            return base
    return given


def states_field(document: InputDocument, base: int) -> bool:
    """Return whether a file says that its digits are in GF(base)."""
    orders = _stated({document.remarks: 0}, [_FIELD])
    return orders.keys() == {base} and not document.options.ignore_counts


def _stated(lines: dict[str, int], wordings: list[str]) -> dict[int, int]:
    """Return each size that is stated in one of the wordings, with its line."""
    stated = {}
    for wording in wordings:
        for text, line in lines.items():
            for match in re.finditer(wording, text, re.IGNORECASE):
                base, _, power = match["size"].replace(",", "").replace("**", "^").partition("^")
                stated[int(base) ** int(power or 1)] = line
    return stated


def refuse_omissions(text: str) -> None:
    """Refuse numbers that were printed with some left out. Dots in comments and prose are fine."""
    if not any(sign[0] in text and sign in text for sign in _SIGNS_OF_OMISSION):  # [0] is fast
        return
    for number, line in enumerate(text.split("\n"), 1):
        bare = _COMMENT.sub("", line)
        if (_DOTS.search(bare) and not _PROSE.search(bare)) or "max.print" in bare:
            raise InputError(
                f"line {number}: the text is cut short: it was printed with '...' or the like in "
                "the place of some values; save all of them, as CSV or .npy"
            )
