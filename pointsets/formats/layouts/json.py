"""JSON: a list, or an object with "pi", "matrices" or "points" as the commands print it."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

from ....common import MAX_JSON_BYTES, InputError, LimitError
from ...arrays import PermutationArray
from ...nets import DigitalNet
from ..document import InputDocument, Layout, Sureness
from ..jsontext import parse_json
from ..nesting import as_text_array
from ..numeric import MEANINGS, content_of
from ..options import Content
from . import brackets

_OBJECT = re.compile(r'\s*+\{\s*+(?:"[^"]*"\s*:|\})')
_ROWS_OF_SYMBOLS = re.compile(r"\s*+\[\s*+\[\s*+[0-9]++\s*+[,\]][\[\]0-9,\s]*+")


def sureness(document: InputDocument) -> Sureness:
    """Other lists are left to the layout of brackets, which takes any dialect."""
    is_own = _OBJECT.match(document.head) or _ROWS_OF_SYMBOLS.fullmatch(document.text)
    return Sureness.SURE.only_if(is_own)


def read(document: InputDocument) -> Content:
    if len(document.text) > MAX_JSON_BYTES:
        raise LimitError(f"JSON is larger than the limit of {MAX_JSON_BYTES} bytes")
    if not _OBJECT.match(document.head):
        if document.options.format in (None, "json"):
            with suppress(InputError):  # even [[1, 1]], which could be a point
                return PermutationArray(parse_json(document.text))
        return brackets.read(document)
    value = parse_json(document.text)
    is_record = isinstance(value.get("content"), dict)  # the catalog keeps the content apart
    fields = value["content"] if is_record else value
    content = _content(fields, document)
    for key in ("n", "m", "d"):
        stated, found = fields.get(key), getattr(content, key, None)
        if (
            type(stated) is int
            and found not in (None, stated)
            and not document.options.ignore_counts
        ):
            raise InputError(
                f"the file promises {key} = {stated} but has {found}; "
                "if it is whole and that key means something else, give --ignore-counts"
            )
    return content


def _content(fields: dict[str, Any], document: InputDocument) -> Content:
    key = document.options.key
    if key is None and isinstance(fields.get("pi"), list):
        return PermutationArray(fields["pi"])
    if key is None and isinstance(listed := fields.get("matrices"), list):
        with suppress(TypeError, ValueError):  # the catalog keeps a row as a string of digits
            listed = [
                [[*map(int, r)] if isinstance(r, str) else r for r in rows] for rows in listed
            ]
        return DigitalNet(listed, fields.get("base", 2), ring=fields.get("ring", "integers"))
    exact = parse_json(document.text, keep_decimals=True).get(key or "points")
    if not isinstance(exact, list):
        raise InputError(
            'JSON must hold a list, or an object with "points", "pi" or "matrices"; '
            "name the key of another list with --key"
        )
    return content_of(as_text_array(exact), document, document.options.part)


LAYOUT = Layout("json", "JSON", sureness, read, serves=(*MEANINGS, "json"))
