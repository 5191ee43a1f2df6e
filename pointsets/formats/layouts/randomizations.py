"""LDData's kinds that describe a randomization, and no points."""

from __future__ import annotations

from ....common import InputError
from ..document import InputDocument
from ..lines import keyword

_KINDS = {
    "shiftmod1": "a shift modulo 1",
    "dshift": "a digital shift",
    "lmscramble": "a left matrix scramble",
    "nuscramble": "a nested uniform scramble",
}


def refuse(document: InputDocument) -> None:
    """Refuse a file that declares one of these kinds, unless the caller says that it is a table."""
    kind = keyword(document)
    if kind in _KINDS and document.options.format != "table":
        raise InputError(
            f"this is LDData's {kind}, {_KINDS[kind]}, and no point set; if the first line is only "
            "a remark above points, give --format table"
        )
