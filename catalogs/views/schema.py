"""The JSON Schema of a catalog file. ``catalogs/schema.json`` is its published copy."""

from __future__ import annotations

from typing import Any

import msgspec

from ..kinds import Record
from ..storage import Document


def json_schema() -> dict[str, Any]:
    """Return the schema, derived from the types that read the files."""
    document: Any = Document
    (envelope,), parts = msgspec.json.schema_components([document[Record]])
    root = parts.pop(envelope["$ref"].rpartition("/")[2]) | {"title": "nnld catalog file"}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **root, "$defs": parts}
