"""Reading a file within a size limit, and replacing one in a single step."""

from __future__ import annotations

import errno
import os
import secrets
import stat
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

from .aliases import PathLike
from .errors import InputError, LimitError

_REPLACING_PAUSES = (0.01, 0.03, 0.1, 0.3, 1.0)  # seconds
_ACCESS_LIST = "system.posix_acl_access"


def read_bytes(path: PathLike, limit: int) -> bytes:
    """Return the content of a file or pipe of at most `limit` bytes."""
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            chunks = []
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
    """Write a file so that a crash or a full disk leaves the old content or the new, whole.

    A file that is replaced keeps its permissions, and one that may not be written is refused. A
    symbolic link is followed. Other hard links keep the old content.
    """
    try:
        old = _status(path)
        if old and not stat.S_ISREG(old.st_mode):  # a pipe or a device cannot be replaced
            Path(path).write_bytes(content)
        elif old and not os.access(path, os.W_OK):  # a rename would pay no heed to that
            raise PermissionError(errno.EACCES, "the file is read-only")
        else:
            _write_and_replace(Path(os.path.realpath(path)), content, old)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


def _status(path: PathLike) -> os.stat_result | None:
    try:
        return os.stat(path)
    except FileNotFoundError:
        return None


def _write_and_replace(target: Path, content: bytes, old: os.stat_result | None) -> None:
    temporary = target.with_name(f".{secrets.token_hex(8)}.tmp")
    # Whoever has opened a file may go on reading it, so this one is private from its start.
    create = partial(os.open, mode=0o600 if old else 0o666)
    try:
        with open(temporary, "xb", opener=create) as file:
            file.write(content)
            file.flush()
            if old and os.name == "posix":
                _copy_permissions(target, old, file.fileno())
            os.fsync(file.fileno())
        _replace(temporary, target)
        _sync_folder(target.parent)
    finally:
        with suppress(OSError):
            temporary.unlink()


def _copy_permissions(source: Path, old: os.stat_result, descriptor: int) -> None:
    """Give a new, private file the owner, group and mode of the old, as far as that is allowed.

    What cannot be copied leaves the file open to fewer people, never to more.
    """
    with suppress(OSError):  # any member of the group may
        os.fchown(descriptor, -1, old.st_gid)
    mode = old.st_mode & 0o777
    if os.fstat(descriptor).st_gid != old.st_gid:
        # Other people are in this group, so it and the rest get only what both of them had.
        shared = (mode >> 3) & mode & 0o7
        mode = (mode & 0o700) | (shared << 3) | shared
        access_list = None
    else:
        access_list = _access_list(source)
    with suppress(OSError):
        if access_list:
            os.setxattr(descriptor, _ACCESS_LIST, access_list)
        elif _access_list(descriptor):  # which it has inherited from its folder
            os.removexattr(descriptor, _ACCESS_LIST)
        os.fchmod(descriptor, mode)
    with suppress(OSError):  # only root may
        os.fchown(descriptor, old.st_uid, -1)


def _access_list(file: Path | int) -> bytes | None:
    """Return the rights that ``setfacl`` has given to further users and groups, on Linux."""
    try:
        return os.getxattr(file, _ACCESS_LIST)
    except (AttributeError, OSError):
        return None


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
