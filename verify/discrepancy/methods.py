"""The names of the verifier's methods, and a record of those that ran."""

from __future__ import annotations

from contextvars import ContextVar
from typing import Literal

Method = Literal["sweep"]

_records: ContextVar[tuple[list[Method], ...]] = ContextVar("records", default=())


def note_method(method: Method) -> None:
    """Tell whoever keeps a record that a method runs."""
    for record in _records.get():
        if method not in record:
            record.append(method)
