"""The envelope of every file that nnld stores: a format version, a digest, and the content.

The digest shows damage, or an edit by hand, even in a claim that `check` cannot recompute.
"""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any, Generic, TypeVar

import msgspec

from ...common import MAX_JSON_BYTES, InputError, read_bytes, write_atomically
from ...pointsets import decode, format_json, parse_json
from ..base import digest_of

FORMAT = 3
"""What is written. Each format only adds fields that have defaults, so all are read by one type."""

T = TypeVar("T")


class Document(msgspec.Struct, Generic[T], frozen=True, forbid_unknown_fields=True):
    """A stored file. The digest is the SHA-256 of `content` as compact JSON with sorted keys."""

    format: int
    digest: str
    content: T


def _matches(document: Document[Any], plain: Any) -> bool:
    return document.digest == digest_of(plain["content"])


def write_document(path: Path, content: Any) -> None:
    """Store `content`; a failure leaves any earlier file as it was."""
    document = msgspec.to_builtins(Document(FORMAT, digest_of(content), content), str_keys=True)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, format_json(document).encode())


def read_document(path: Path, kind: Any, *, trusting: bool = False) -> Any:
    """Return the content of a file as the type `kind`; `trusting` ignores the digest."""
    content = read_bytes(path, MAX_JSON_BYTES)
    # A sound file is read in one quick pass. Any other is read again below, to name its fault.
    with suppress(msgspec.MsgspecError, RecursionError, UnicodeError):
        document = msgspec.json.decode(content, type=Document[kind])
        is_known = 1 <= document.format <= FORMAT
        if is_known and (trusting or _matches(document, msgspec.json.decode(content))):
            return document.content
    try:
        plain = parse_json(decode(content))
        version = plain.get("format") if isinstance(plain, dict) else None
        if not (isinstance(version, int) and version > FORMAT):
            document = msgspec.convert(plain, Document[kind], str_keys=True)
            if document.format < 1:
                raise InputError(f"there is no format {version}")
            if not trusting and not _matches(document, plain):
                raise InputError("the content does not match its digest")
            return document.content
    except (InputError, msgspec.ValidationError) as error:
        raise InputError(f"{path}: damaged ({error}); restore it or move it away") from None
    raise InputError(f"{path}: format {version} is newer than format {FORMAT}; upgrade nnld")
