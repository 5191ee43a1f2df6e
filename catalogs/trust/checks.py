"""Recomputing everything that one record states."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar, cast

import msgspec

from ...common import CheckError, InputError, brief, worker_count
from ..base import Checked
from ..kinds import KINDS, Record
from ..storage import is_verified, note_verified

T = TypeVar("T")


def check_record(record: Record, *, workers: int | None = None) -> Checked:
    """Recompute every figure of a record, and replay its proofs.

    A bound that is reported, streamed or derived comes with nothing to recompute, and is only
    compared with the witness. `Catalog.check` compares it with the other cells too.

    Parameters
    ----------
    record : Record
        Of any kind.
    workers : int, optional
        The cores to use, by default all.

    Returns
    -------
    Checked
        The record, marked so that `Catalog.add` need not verify it again.

    Raises
    ------
    CheckError
        If a statement is wrong. The message names it.
    InputError
        If `record` is no record.

    Examples
    --------
    >>> from nnld.catalogs import Catalog
    >>> check_record(Catalog().count(3)).record.total
    11
    """
    return _check(record, workers, is_known=lambda statement: False)


def check_once(record: Record, workers: int | None, trusted: Record | None = None) -> Checked:
    """Do `check_record`, but skip what was verified here before or is also stated by `trusted`."""
    given = []
    if trusted is not None:
        kind = KINDS[trusted.key.kind]
        given = [kind.witness(trusted), *(proof for proof, _ in kind.proofs(trusted))]
    return _check(record, workers, lambda statement: statement in given or is_verified(statement))


def as_record(name: str, value: T) -> T:
    """Return a record of any kind, or raise `InputError`."""
    if not isinstance(value, Record):
        raise InputError(f"{name} must be a record of the catalog, not {brief(value)}")
    return cast(T, value)


def rests_on_trust(record: Record) -> bool:
    """Return whether the record has a bound that `check_record` cannot recompute."""
    return KINDS[record.key.kind].rests_on_trust(record)


def _check(record: Record, workers: int | None, is_known: Callable[[object], bool]) -> Checked:
    record, workers = as_record("record", record), worker_count(workers)
    kind = KINDS[record.key.kind]
    try:
        # A record that was built in Python has not met the limits of its fields yet.
        msgspec.json.decode(msgspec.json.encode(record), type=Record)
        witness = kind.witness(record)
        if not is_known(witness):
            kind.check_witness(record, workers)
            note_verified(witness)
        kind.check_bounds(record)
        for proof, check_proof in kind.proofs(record):
            if not is_known(proof):
                check_proof(proof)
                note_verified(proof)
    except (CheckError, InputError, msgspec.ValidationError) as error:
        raise CheckError(f"{record.key}: {error}") from None
    return Checked(record)
