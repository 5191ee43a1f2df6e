"""Where a claim comes from."""

from __future__ import annotations

import datetime
from functools import cache

import msgspec

from ... import __version__


# Defaults are left out of a file, so that an origin without them keeps the digest that was cited.
class Origin(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """A file's own account of how a claim was made. Nothing checks it, and nothing rests on it.

    Attributes
    ----------
    command : str
        What makes it again.
    versions : dict
        Of nnld and the packages that it ran on.
    seed, steps : int or None
        The seed and the effort of a search that draws random numbers.
    date : str or None
        The day, in UTC.
    started_from : str or None
        The digest of the record that the search set out to improve.
    """

    command: str
    versions: dict[str, str]
    seed: int | None = None
    steps: int | None = None
    date: str | None = None
    started_from: str | None = None


NO_ORIGIN = Origin("", {})


def origin(
    command: str,
    *,
    seed: int | None = None,
    steps: int | None = None,
    started_from: str | None = None,
) -> Origin:
    """Return the origin of a claim that `command` makes now."""
    today = datetime.datetime.now(datetime.UTC).date().isoformat()
    return Origin(command, _versions(), seed, steps, today, started_from)


@cache
def _versions() -> dict[str, str]:
    from importlib.metadata import version

    return {"nnld": __version__} | {name: version(name) for name in ("numba", "numpy", "ortools")}
