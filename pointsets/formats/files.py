"""From the name of a file to its bytes and its text.

This is the one place where gzip is unpacked, bytes are decoded and line ends are unified.
"""

from __future__ import annotations

import codecs
import gzip
import io
import os
import sys
import zlib

from ...common import MAX_FILE_BYTES, InputError, LimitError, PathLike, located, read_bytes

_CHUNK = 1 << 24

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
WORKBOOK = "a workbook; save the sheet as CSV"
_BINARY = {
    (b"PK\x03\x04",): "a zip file or a workbook; unpack it, or save it as CSV",
    (b"\x1f\x8b",): "a gzip file; unpack it",
    (b"BZh91AY", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"): "packed by bzip2, xz or zstd; unpack it",
    (b"\xd0\xcf\x11\xe0",): WORKBOOK,
    (b"\x89HDF",): "an HDF5 file; save the points as CSV or .npy",
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): (
        "a pickle, and nothing is unpickled; save the points as CSV or .npy"
    ),
}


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


def read_text(path: PathLike, limit: int = MAX_FILE_BYTES) -> str:
    """Return the text of a file of at most `limit` bytes. See `decode`."""
    content = read_bytes(path, limit)
    with located(str(path)):
        return decode(content)


def decode(content: bytes) -> str:
    """Return text with ``\\n`` line ends, from UTF-8, UTF-16, UTF-32 or a legacy code page.

    Numbers are the same in all code pages, so taking the wrong one can only garble a comment.
    """
    for starts, kind in _BINARY.items():
        if content.startswith(starts):
            raise InputError(f"this is {kind}")
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and len(content) > 1 and 0 in content[:2]:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"the file starts as {encoding} text but is not; is it cut?") from None
        text = content.decode("latin-1")
    if "\0" in text:
        raise InputError("this is no text file: it holds zero bytes")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Joining files leaves marks at the start of lines, and DOS ends a file with Ctrl-Z.
    return (
        text.replace("\u00a0", " ").replace("\n\ufeff", "\n").lstrip("\ufeff").removesuffix("\x1a")
    )
