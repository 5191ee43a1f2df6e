"""Reading a file within a size limit, and replacing one in a single step."""

from __future__ import annotations

import os
import secrets
import time
from contextlib import suppress
from pathlib import Path

from .aliases import PathLike
from .errors import InputError, LimitError

_REPLACING_PAUSES = (0.01, 0.03, 0.1, 0.3, 1.0)  # seconds


def read_bytes(path: PathLike, limit: int) -> bytes:
    """Return the content of a file or pipe of at most `limit` bytes."""
    try:
        with open(path, "rb") as file:
            size, chunks = os.fstat(file.fileno()).st_size, []
            received = 0
            while max(size, received) <= limit and (chunk := file.read(1 << 24)):
                chunks.append(chunk)
                received += len(chunk)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if max(size, received) > limit:
        raise LimitError(f"{path}: the file is larger than the limit of {limit} bytes")
    return b"".join(chunks)


def write_atomically(path: PathLike, content: bytes) -> None:
    """Write a file so that a crash or a full disk leaves the old content or the new, whole."""
    if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device cannot be replaced
        Path(path).write_bytes(content)
        return
    target = Path(path).resolve()
    temporary = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        with open(temporary, "xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        _replace(temporary, target)
        _sync_folder(target.parent)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def _replace(source: Path, target: Path) -> None:
    """Rename, with patience: Windows refuses for as long as any reader has the target open."""
    for pause in _REPLACING_PAUSES:
        with suppress(PermissionError):
            return os.replace(source, target)
        time.sleep(pause)
    return os.replace(source, target)


def _sync_folder(folder: Path) -> None:
    """Make a rename outlast a power cut, if the file system can; the write is done either way."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
