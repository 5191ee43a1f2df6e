"""JSON: a list, or an object with "pi", "matrices" or "points" as the commands print it."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ....common import MAX_JSON_BYTES, InputError, LimitError, brief
from ...arrays import PermutationArray
from ...nets import DigitalNet
from ..digits import net_of_digits
from ..document import InputDocument, Layout, Sureness
from ..jsontext import parse_json
from ..numeric import MEANINGS, content_of
from ..options import Content
from ..statements import refuse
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
        if document.options.format in (None, "json") and not document.options.box:
            with suppress(InputError):  # even [[1, 1]], which could be a point
                return PermutationArray(parse_json(document.text))
        return brackets.read(document)
    value = parse_json(document.text)
    is_record = isinstance(value.get("content"), dict)  # the catalog keeps the content apart
    fields = value["content"] if is_record else value
    sizes = {key: size for key, size in fields.items() if type(size) is int}
    document.remarks = "\n".join(f"{key} = {size}" for key, size in sizes.items())
    document.title = "JSON"
    content = _content(fields, document)
    for key in ("n", "m") if document.options.d else ("n", "m", "d"):
        if key in sizes and getattr(content, key, sizes[key]) != sizes[key]:
            refuse(f"the file promises {key} = {sizes[key]}", getattr(content, key), document)
    return content


def _content(fields: dict[str, Any], document: InputDocument) -> Content:
    key = document.options.key
    listed: Any = fields.get("matrices")
    is_array = key is None and isinstance(fields.get("pi"), list)
    is_net = key is None and isinstance(listed, list)
    if (is_array or is_net) and (document.options.part or 1) > 1:
        raise InputError(f"there is no set {document.options.part}: the file holds 1")
    if is_array:
        document.options = replace(document.options, format="array")  # there is no other reading
        return PermutationArray(fields["pi"])
    if is_net:
        with suppress(TypeError, ValueError):  # the catalog keeps a row as a string of digits
            listed = [
                [[*map(int, r)] if isinstance(r, str) else r for r in rows] for rows in listed
            ]
        base = fields["base"] if "base" in fields else net_of_digits(listed, document).base
        return DigitalNet(listed, base, ring=fields.get("ring", "integers"))
    exact = parse_json(document.text, keep_decimals=True).get(key or "points")
    if not isinstance(exact, list):
        for name in [name for name in fields if isinstance(fields[name], list)][:3]:
            document.advise(f"for the list {brief(name)}, give --key {name}", key=name)
        wanted = f"the key {brief(key)}" if key else '"points", "pi" or "matrices"'
        raise InputError(f"JSON must hold a list, or an object with a list under {wanted}")
    return content_of(brackets.as_text_array(exact), document, document.options.part)


LAYOUTS = [Layout("json", "JSON", sureness, read, serves=(*MEANINGS, "json"))]
