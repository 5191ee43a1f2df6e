"""From the options of a command or a plan to the key of a cell."""

from __future__ import annotations

import re
from typing import Any

from ..common import MAX_BASE, InputError, choice, flag, integer
from .keys import IN_BASE, Key, Kind
from .kinds import KINDS
from .kinds.nets import Family
from .kinds.perm import Objective
from .record import SignLike, as_sign

MAX_SIZE = 10**9
"""Of any d, m or n that may be asked about."""

_VARIANT_OPTIONS = {"objective": "objective", "family": "nonsingular", "sign": "sign"}
"""For each `variant_name` of a kind, the option that gives the variant."""


def cell_key(
    kind: Kind,
    *,
    d: int | None = None,
    m: int | None = None,
    n: int | None = None,
    base: int | None = None,
    objective: Objective | None = None,
    nonsingular: bool = False,
    sign: SignLike | None = None,
    variant: str | None = None,
    prefix: str = "--",
) -> Key:
    """Return the cell that some options name. None and False mean that one is not given.

    An option that is missing, or that the kind does not take, is refused by name. One that only
    states what is true of the kind, such as base 2 for nets, is accepted. Whether a search or a
    record can have the size is not checked here.

    `variant` is the last part of a key, such as "bias-base3", "nonsingular" or "closed-npld". It
    stands in place of `base`, `objective`, `nonsingular` and `sign`. `prefix` goes before the name
    of an option in a message: a plan passes "".

    >>> print(cell_key("perm", m=7, d=4, objective="bias", base=3))
    perm d=4 m=7 bias-base3
    >>> cell_key("nets", m=8, d=3, objective="bias")
    Traceback (most recent call last):
    nnld.common.errors.InputError: --objective does not apply to nets
    """
    kind = choice("kind", kind, Kind)
    given = {
        "base": base,
        "objective": objective,
        "nonsingular": "nonsingular" if flag("nonsingular", nonsingular) else None,
        "sign": sign,
    }
    own = _VARIANT_OPTIONS.get(KINDS[kind].variant_name, "")
    for name, value in given.items():
        if value is not None and name not in ("base", own):
            raise InputError(f"{prefix}{name} does not apply to {kind}")
        if value is not None and variant:
            raise InputError(f"give {prefix}variant or {prefix}{name}, not both")
    d = _dimension(kind, d, prefix)
    size = _size(kind, m, n, prefix)

    if variant:
        if not own:
            raise InputError(f"{prefix}variant does not apply to {kind}")
        word, base = _word_and_base(variant, prefix)
        word = _variant(kind, f"{prefix}variant", word)
        return Key(kind, d, size, word, base=_base(kind, f"{prefix}variant with base", base))
    option = own if variant is None else "variant"  # the one that the caller has to offer
    word = _variant(kind, f"{prefix}{option}", given.get(own))
    return Key(kind, d, size, word, base=_base(kind, f"{prefix}base", base))


def _word_and_base(variant: str, prefix: str) -> tuple[str, int | None]:
    word, in_base, digits = variant.lower().partition(IN_BASE)
    if not in_base:
        return word, None
    if not re.fullmatch("[0-9]{1,9}", digits):
        raise InputError(f"{prefix}variant must end in a base, as bias-base3 does")
    return word, int(digits)


def _dimension(kind: Kind, d: int | None, prefix: str) -> int:
    only_d = KINDS[kind].only_d
    if d is None:
        if only_d is None:
            raise InputError(f"give the dimension with {prefix}d")
        return only_d
    d = integer(f"{prefix}d", d, most=MAX_SIZE)
    if only_d not in (None, d):
        raise InputError(f"{prefix}d {d} does not apply to {kind}, which is for d={only_d}")
    return d


def _size(kind: Kind, m: int | None, n: int | None, prefix: str) -> int:
    sizes = {"m": m, "n": n}
    name = Key(kind, 1, 1).size_name
    other = "n" if name == "m" else "m"
    if sizes[other] is not None:
        raise InputError(
            f"{prefix}{other} does not apply to {kind}; give the size with {prefix}{name}"
        )
    size = sizes[name]
    if size is None:
        raise InputError(f"give the size with {prefix}{name}")
    least = 0 if kind == "sets" else 1  # a single point is a one-sided set
    return integer(f"{prefix}{name}", size, least=least, most=MAX_SIZE)


def _variant(kind: Kind, option: str, word: Any) -> str:
    match KINDS[kind].variant_name:
        case "objective":
            return "spectrum" if word is None else choice(option, word, Objective)
        case "family":
            return "any" if word is None else choice(option, word, Family)
        case "sign" if word is None:
            raise InputError(f"give the sign with {option} nnld or {option} closed-npld")
        case "sign":
            return as_sign(option, word)
    return ""


def _base(kind: Kind, option: str, base: int | None) -> int:
    if base is None:
        return 2
    base = integer(option, base, least=2, most=MAX_BASE)
    if base != 2 and not KINDS[kind].serves_any_base:
        raise InputError(
            f"{option} {base} does not apply to {kind}; only permutation arrays serve base {base}"
        )
    return base


def require_applicable(kind: Kind | None, **filters: Any) -> None:
    """Refuse a given filter that says nothing about the records of a kind."""
    if kind is None:
        return
    applies = {
        "m": Key(kind, 1, 1).size_name == "m",
        "objective": KINDS[kind].variant_name == "objective",
        "sign": KINDS[kind].variant_name == "sign",
        "family": kind == ("perm" if filters.get("family") == "perm" else "nets"),
        "base": KINDS[kind].serves_any_base or filters.get("base") == 2,
        "t": KINDS[kind].has_rho,
        "min_rho": KINDS[kind].has_rho,
    }
    for name, value in filters.items():
        if value is not None and not applies[name]:
            given = f" {value}" if name in ("family", "base") else ""
            advice = "; its cells go by --n" if name == "m" else ""
            raise InputError(f"--{name.replace('_', '-')}{given} does not apply to {kind}{advice}")
