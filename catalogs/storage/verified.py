"""The statements that have been verified on this machine, so that each is verified only once.

This cache is kept apart from every catalog: a folder that is copied or edited brings no trust with
it. It has an empty file for each statement, and may be deleted at any time.
"""

from __future__ import annotations

import os
from pathlib import Path

from ... import __version__
from ..base import digest_of

_unwritten: set[str] = set()  # where the cache cannot be written, the process remembers


def _path(digest: str) -> Path:
    shared = os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    cache = Path(os.environ.get("NNLD_CACHE") or Path(shared, "nnld")).expanduser()
    return cache / f"verified-{__version__}" / digest  # a new version may have mended a check


def is_verified(statement: object) -> bool:
    """Return whether `note_verified` has been called with an equal statement."""
    digest = digest_of(statement)
    try:
        return digest in _unwritten or _path(digest).exists()
    except (OSError, RuntimeError):  # the second, if there is no home folder
        return False


def note_verified(statement: object) -> None:
    """Remember a statement, which is a struct or JSON data, as verified."""
    digest = digest_of(statement)
    try:
        path = _path(digest)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    except (OSError, RuntimeError):
        _unwritten.add(digest)
