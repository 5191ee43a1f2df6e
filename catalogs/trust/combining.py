"""The better of two records for one cell: the better witness with the better bounds."""

from __future__ import annotations

import warnings
from typing import TypeVar

from ...common import CheckError
from ..kinds import KINDS, Record

R = TypeVar("R", bound=Record)


class CatalogWarning(UserWarning):
    """A record or a bound was set aside, because it is damaged, wrong, or beaten by a witness.

    Examples
    --------
    To have an error instead:

    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", CatalogWarning)
    """


def warn(message: str) -> None:
    """Issue a `CatalogWarning`."""
    warnings.warn(message, CatalogWarning, stacklevel=2)


def combine(old: R | None, new: R) -> R:
    """Return the best of both records. In a tie `old` stays, so the result then equals it.

    A reported bound that a witness beats is dropped, with a warning.
    """
    return new if old is None else KINDS[new.key.kind].combine(old, new, warn)


def adds_to(old: Record | None, new: Record) -> bool:
    """Return whether `new`, if it is true, improves on `old` or contradicts it."""
    if old is None:
        return True
    try:
        return bool(KINDS[new.key.kind].combine(old, new, lambda message: None) != old)
    except CheckError:
        return True


def is_improvement(before: Record | None, after: Record) -> bool:
    """Return whether a record has a better witness or a tighter bound than an earlier one."""
    merit = KINDS[after.key.kind].merit
    return before is None or merit(combine(before, after)) != merit(before)


def as_stored(record: R) -> R:
    """Return a record in the form that a file holds: nothing in it rests on another cell."""
    stored: R = KINDS[record.key.kind].as_stored(record)
    return stored
