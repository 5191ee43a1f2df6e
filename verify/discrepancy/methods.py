"""The names of the verifier's methods, and a record of those that ran."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal

Method = Literal[
    "small-planes", "small-branch", "table", "plain", "multipliers", "screen", "branch", "sweep",
    "subsets", "annealing", "likely-boxes", "factors",
]  # fmt: skip
"""docs/verifier.md has a row for each."""

_records: ContextVar[tuple[list[Method], ...]] = ContextVar("records", default=())


@contextmanager
def methods_used() -> Iterator[list[Method]]:
    """Record which methods decide the signs and extremes that are asked for within.

    Yields
    ------
    list of str
        It gets the name of each method when that first runs. "How the verifier works" explains the
        names. Calls that your own threads make are not recorded.

    Examples
    --------
    >>> from nnld import is_nnld, sobol_net
    >>> with methods_used() as methods:
    ...     is_nnld(sobol_net(14, 4))
    False
    >>> methods
    ['likely-boxes']
    """
    record: list[Method] = []
    token = _records.set((*_records.get(), record))
    try:
        yield record
    finally:
        _records.reset(token)


def note_method(method: Method) -> None:
    """Tell whoever keeps a record that a method runs."""
    for record in _records.get():
        if method not in record:
            record.append(method)
