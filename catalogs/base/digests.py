"""The digest that guards a stored file, names a verified statement, and cites a record."""

from __future__ import annotations

import hashlib
import json
from typing import Any

import msgspec


def digest_of(value: Any) -> str:
    """Return the SHA-256 of a struct or of plain data, as compact JSON with sorted keys."""
    plain = msgspec.to_builtins(value, str_keys=True)
    text = json.dumps(plain, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()
