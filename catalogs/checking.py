"""Recomputing everything that one record states."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar, cast

import msgspec

from ..common import CheckError, InputError, Ints, brief, worker_count
from ..pointsets import PointSet, Rule
from .kinds import KINDS, Record
from .kinds.nets import NetRecord, proofs_of
from .kinds.rule import RuleRecord, nudged_record, rule_record
from .kinds.sets import measure_set
from .record import Origin, Sign
from .storage import is_verified, note_verified

T = TypeVar("T")


@dataclass(frozen=True)
class Checked:
    """A record that `check_record` has accepted, here or in a worker. Only these are stored."""

    record: Record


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

    Examples
    --------
    >>> from nnld.catalogs import Catalog
    >>> check_record(Catalog().count(3)).record.total
    11
    """
    return _check(record, workers, is_known=lambda statement: False)


def check_once(record: Record, workers: int | None, trusted: Record | None = None) -> Checked:
    """Do `check_record`, but skip what was verified here before or is also stated by `trusted`."""
    return _check(record, workers, _is_known_by(trusted))


def check_shape(record: Record) -> None:
    """Raise `CheckError` unless a record can be ranked. It may still be false."""
    try:
        KINDS[record.key.kind].check_shape(record)
    except (CheckError, InputError) as error:
        raise CheckError(f"{record.key}: {error}") from None


def seconds_to_check_once(record: Record, trusted: Record | None) -> float:
    """Return roughly how long one core takes for `check_once`."""
    kind = KINDS[record.key.kind]
    is_known = _is_known_by(trusted)(kind.witness(record))
    return 0.0 if is_known else kind.check_seconds(record)


def _is_known_by(trusted: Record | None) -> Callable[[object], bool]:
    given = []
    if trusted is not None:
        witness = KINDS[trusted.key.kind].witness(trusted)
        given = [witness, *(proof for proof, _ in _proofs(trusted))]
    return lambda statement: statement in given or is_verified(statement)


def as_record(name: str, value: T) -> T:
    """Return a record of any kind, or raise `InputError`."""
    if not isinstance(value, Record):
        raise InputError(f"{name} must be a record of the catalog, not {brief(value)}")
    return cast(T, value)


def rests_on_trust(record: Record) -> bool:
    """Return whether the record has a bound that `check_record` cannot recompute."""
    return KINDS[record.key.kind].rests_on_trust(record)


def _check(record: Record, workers: int | None, is_known: Callable[[object], bool]) -> Checked:
    record = as_record("record", record)
    workers = worker_count(workers)
    kind = KINDS[record.key.kind]
    try:
        # A record that was built in Python has not met the limits of its fields yet.
        msgspec.json.decode(msgspec.json.encode(record), type=Record)
        kind.check_shape(record)
        witness = kind.witness(record)
        if not is_known(witness):
            kind.check_witness(record, workers)
            note_verified(witness)
        kind.check_bounds(record)
        for proof, check_proof in _proofs(record):
            if not is_known(proof):
                check_proof(proof)
                note_verified(proof)
    except (CheckError, InputError, msgspec.ValidationError) as error:
        raise CheckError(f"{record.key}: {error}") from None
    return Checked(record)


def _proofs(record: Record) -> list[tuple[Any, Callable[[Any], object]]]:
    return proofs_of(record) if isinstance(record, NetRecord) else []


# A search has just measured what follows, and a check would only repeat the same computation.


def checked_rule(
    rule: Rule, made_by: Origin, *, time_limit: float | None = None, workers: int | None = None
) -> Checked:
    """Measure a rule, or raise `UndecidedError`."""
    return _measured(rule_record(rule, made_by, time_limit=time_limit, workers=workers))


def checked_nudges(
    record: RuleRecord, steps: Ints, *, time_limit: float | None = None, workers: int | None = None
) -> Checked:
    """Measure a verified rule after these (n, d) steps, or raise `UndecidedError`."""
    return _measured(nudged_record(record, steps, time_limit, workers))


def checked_set(
    points: PointSet, sign: Sign, made_by: Origin, deadline: float, workers: int | None
) -> Checked | None:
    """Verify and measure 2^m points, as `measure_set` does. None if they lack the sign."""
    record = measure_set(points, sign, made_by, deadline, workers)
    return None if record is None else _measured(record)


def _measured(record: Record) -> Checked:
    note_verified(KINDS[record.key.kind].witness(record))
    return Checked(record)
