"""From the options of a command or a plan to the key of a cell."""

from __future__ import annotations

from typing import Any

from ..common import MAX_BASE, InputError, choice, flag, integer
from .keys import Key, Kind
from .kinds import KINDS
from .kinds.nets import Family
from .kinds.perm import Objective
from .record import SignLike, as_sign

MAX_SIZE = 10**9
"""Of any d, m or n that may be asked about."""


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
    family = "nonsingular" if flag("nonsingular", nonsingular) else None
    # For each sort of variant: the option that gives it, and its value.
    options = {
        "objective": ("objective", objective),
        "family": ("nonsingular", family),
        "sign": ("sign", sign),
    }
    option, word = options.pop(KINDS[kind].variant_name, ("", None))
    for other, value in options.values():
        if value is not None:
            raise InputError(f"{prefix}{other} does not apply to {kind}")

    base_option = "base"
    if variant:
        if not option:
            raise InputError(f"{prefix}variant does not apply to {kind}")
        if word is not None or base is not None:
            other = "base" if word is None else option
            raise InputError(f"give {prefix}variant or {prefix}{other}, not both")
        spelt = Key(kind, 1, 1, variant.lower())
        word, base = spelt.plain_variant, spelt.base
        if spelt != Key(kind, 1, 1, word, base=base) and spelt.variant != f"{word}-base2":
            raise InputError(f"{prefix}variant must end in a base, as bias-base3 does")
        option, base_option = "variant", "variant with base"
    elif variant is not None and option:  # the caller has this option in place of the others
        option = "variant"

    return Key(
        kind,
        _dimension(kind, d, prefix),
        _size(kind, m, n, prefix),
        _variant(kind, f"{prefix}{option}", word),
        base=_base(kind, f"{prefix}{base_option}", base),
    )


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
    size = sizes.pop(name)
    for other, value in sizes.items():
        if value is not None:
            raise InputError(
                f"{prefix}{other} does not apply to {kind}; give the size with {prefix}{name}"
            )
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
    view = KINDS[kind]
    applies = {
        "m": Key(kind, 1, 1).size_name == "m",
        "objective": view.variant_name == "objective",
        "family": filters.get("family") == kind
        or (view.variant_name == "family" and filters.get("family") != "perm"),
        "base": view.serves_any_base or filters.get("base") == 2,
        "t": view.has_rho,
        "min_rho": view.has_rho,
    }
    for name, value in filters.items():
        if value is not None and not applies[name]:
            given = f" {value}" if name in ("family", "base") else ""
            advice = "; its cells go by --n" if name == "m" else ""
            raise InputError(f"--{name.replace('_', '-')}{given} does not apply to {kind}{advice}")
