"""JSON: parsed within limits, and laid out so that a diff is readable."""

from __future__ import annotations

import json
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
    return _layout(value, "", is_row=False) + "\n"


def _layout(value: Any, indent: str, *, is_row: bool) -> str:
    inner = indent + " "
    if not isinstance(value, dict | list | tuple):
        return json.dumps(value)
    items = list(value.values() if isinstance(value, dict) else value)
    is_flat = not any(isinstance(item, dict | list | tuple) for item in items)
    line = json.dumps(value, separators=(",", ":") if is_row else (", ", ": "))
    if (is_row and not isinstance(value, dict)) or (is_flat and len(line) <= _LINE):
        return line
    if isinstance(value, dict):
        lines = [f"{json.dumps(k)}: {_layout(v, inner, is_row=False)}" for k, v in value.items()]
    else:
        lines = [_layout(item, inner, is_row=True) for item in items]
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    return f"{opening}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{closing}"
