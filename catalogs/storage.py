"""Files: the envelope of all that nnld stores, locks, and the cache of what has been verified.

The digest in the envelope shows damage, or an edit by hand, even in a claim that `check` cannot
recompute.

The cache has an empty file for each statement that has been verified on this machine, and may be
deleted at any time. It is kept apart from every catalog: a folder that is copied or edited brings
no trust with it.
"""

from __future__ import annotations

import logging
import os
import secrets
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, Generic, TypeVar, get_args

import msgspec

from .. import __version__
from ..common import MAX_JSON_BYTES, InputError, read_bytes, write_atomically
from ..pointsets import decode, format_json, parse_json
from .keys import Kind
from .record import digest_of

SHIPPED = Path(__file__).with_name("data")

FORMAT = 3
"""What is written. Each format only adds fields that have defaults, so all are read by one type."""

LOCK_SECONDS = 30.0
"""How long a writer waits by default. Another one holds the lock for milliseconds."""

_SILENT_SECONDS = 1.0  # of waiting, after which the user is told

_unwritten: set[str] = set()  # where the cache cannot be written, the process remembers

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


def files_in(folder: Path, kind: Kind | None = None) -> list[Path]:
    """Return the record files of a folder."""
    kinds = [kind] if kind else get_args(Kind)
    found = (path for name in kinds for path in (folder / name).glob("*.json"))
    # Hidden files are not ours: macOS, for one, writes "._name" beside copied files.
    return sorted((path for path in found if not path.name.startswith(".")), key=str)


class LockError(InputError):
    """A lock is held for too long, or the file system has none."""


def has_locks() -> bool:
    """Return whether locks are in use: the user may have turned them off."""
    return os.environ.get("NNLD_LOCKS") != "off"


@contextmanager
def locked(path: Path, seconds: float = LOCK_SECONDS) -> Iterator[None]:
    """Hold the lock `path`, and make its folder if need be; raise `LockError` after `seconds`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with ExitStack() as held:
        if has_locks() and not _acquire(held, path, min(seconds, _SILENT_SECONDS)):
            _require_locks(path.parent)
            if seconds > _SILENT_SECONDS:
                logging.getLogger("nnld").warning(f"waiting up to {seconds:.0f} s for {path}")
            if not _acquire(held, path, max(seconds - _SILENT_SECONDS, 0)):
                raise LockError(f"{path}: another process holds this lock, and may have hung")
        yield


def _acquire(held: ExitStack, path: Path, seconds: float) -> bool:
    from filelock import FileLock, Timeout

    try:
        held.enter_context(FileLock(path, timeout=seconds))
    except (Timeout, NotImplementedError):
        return False
    except OSError as error:
        if error.filename:  # the file could not be opened, which is no fault of its lock
            raise
        return False
    return True


def _require_locks(folder: Path) -> None:
    """Try a lock that nobody can hold. Some versions of filelock take ENOLCK for a held lock."""
    probe = folder / f".{secrets.token_hex(8)}.lock"
    with ExitStack() as held:
        works = _acquire(held, probe, 0)
    with suppress(OSError):
        probe.unlink()
    if not works:
        raise LockError(
            f"{folder}: this file system has no locks; give --catalog a folder on a local disk, "
            "or set NNLD_LOCKS=off if only one process writes here at a time"
        )


def _cache_path(digest: str) -> Path:
    shared = os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    cache = Path(os.environ.get("NNLD_CACHE") or Path(shared, "nnld")).expanduser()
    return cache / f"verified-{__version__}" / digest  # a new version may have mended a check


def is_verified(statement: object) -> bool:
    """Return whether `note_verified` has been called with an equal statement."""
    digest = digest_of(statement)
    try:
        return digest in _unwritten or _cache_path(digest).exists()
    except (OSError, RuntimeError):  # the second, if there is no home folder
        return False


def note_verified(statement: object) -> None:
    """Remember a statement, which is a struct or JSON data, as verified."""
    digest = digest_of(statement)
    try:
        path = _cache_path(digest)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    except (OSError, RuntimeError):
        _unwritten.add(digest)
