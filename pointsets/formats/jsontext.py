"""JSON: parsed within limits, and laid out so that a diff is readable."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

import msgspec

from ...common import MAX_JSON_DEPTH, InputError, LimitError

_LINE = 400


def parse_json(content: bytes | str, *, keep_decimals: bool = False) -> Any:
    """Return the value of a JSON text. With `keep_decimals`, a decimal stays a string."""
    too_deep = LimitError(f"JSON is nested deeper than the limit of {MAX_JSON_DEPTH} levels")
    try:
        value = msgspec.json.Decoder(float_hook=str if keep_decimals else None).decode(content)
    except RecursionError:
        raise too_deep from None
    except (msgspec.DecodeError, UnicodeError) as error:
        raise InputError(str(error)) from None
    level = [value]
    for _ in range(MAX_JSON_DEPTH + 1):
        inner = (x.values() if type(x) is dict else x for x in level if type(x) in (dict, list))
        level = [item for items in inner for item in items]
    if level:
        raise too_deep
    return value


def format_json(value: Any) -> str:
    """Return JSON with a line for each key, and for each row of a table."""
    return "".join([*_pieces(value, "", is_row=False), "\n"])


def _pieces(value: Any, indent: str, *, is_row: bool) -> Iterator[str]:
    """Yield the text of a value in pieces, so that a large one is copied only once."""
    line = _one_line(value, is_row=is_row)
    if line is not None:
        yield line
        return
    is_object = isinstance(value, dict)
    inner = indent + " "
    opening, closing = "{}" if is_object else "[]"
    for k, (key, item) in enumerate(value.items() if is_object else enumerate(value)):
        yield f"{',' if k else opening}\n{inner}"
        if is_object:
            yield f"{json.dumps(key)}: "
        yield from _pieces(item, inner, is_row=not is_object)
    yield f"\n{indent}{closing}"


def _one_line(value: Any, *, is_row: bool) -> str | None:
    """Return the line for a plain value, a row of a table, or a short flat list or object."""
    if not isinstance(value, dict | list | tuple):
        return json.dumps(value)
    separators = (",", ":") if is_row else (", ", ": ")
    if is_row and not isinstance(value, dict):
        return json.dumps(value, separators=separators)
    items = value.values() if isinstance(value, dict) else value
    if len(items) > _LINE or any(isinstance(item, dict | list | tuple) for item in items):
        return None
    line = json.dumps(value, separators=separators)
    return line if len(line) <= _LINE else None
