"""From a name to bytes: a file or standard input, unpacked if it is gzip."""

from __future__ import annotations

import gzip
import io
import os
import sys
import zlib

from ...common import InputError, LimitError, PathLike, located, read_bytes

_CHUNK = 1 << 24


def load(path: PathLike, limit: int) -> tuple[str, bytes]:
    """Return a name for messages, and a content of at most `limit` bytes. "-" is standard input."""
    is_stdin = os.fspath(path) == "-"
    name = "standard input" if is_stdin else os.fspath(path)
    raw = _standard_input(limit) if is_stdin else read_bytes(path, limit)
    with located(name):
        return name, _gunzip(raw, limit) if raw.startswith(b"\x1f\x8b") else raw


def _standard_input(limit: int) -> bytes:
    content = io.BytesIO()
    try:
        while content.tell() <= limit and (chunk := sys.stdin.buffer.read(_CHUNK)):
            content.write(chunk)
    except (AttributeError, OSError, ValueError):
        raise InputError("standard input is closed, or cannot be read as bytes") from None
    if content.tell() > limit:
        raise LimitError(f"standard input is larger than the limit of {limit} bytes")
    return content.getvalue()


def _gunzip(packed: bytes, limit: int) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(packed)) as stream:
            # The size that gzip records cannot be trusted. A seek measures it, and keeps nothing.
            if stream.seek(limit + 1) > limit:
                raise LimitError(f"unpacked, the file is larger than the limit of {limit} bytes")
            stream.seek(0)
            return stream.read()
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"this gzip file is damaged or cut short: {error}") from None
