"""Which cells a run works on."""

from __future__ import annotations

import tomllib
from collections.abc import Iterable, Iterator
from itertools import product

import msgspec

from ...catalogs import MAX_COUNT_M, MAX_RULE_D, MAX_RULE_M, Family, Key, Objective, Sign
from ...common import (
    InputError,
    PathLike,
    Sizes,
    brief,
    choice,
    integer,
    items,
    parse_sizes,
    path_of,
)
from ...pointsets import read_text
from ..arrays.best import check_array_size
from ..nets.job import check_net_size
from ..sets.searching import check_set_size

_MAX_PLAN_BYTES = 2**20


class _Section(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    def _keys(self) -> Iterator[Key]:
        """Yield the cells of this section; refuse sizes that its search cannot take."""
        raise NotImplementedError


class Arrays(_Section, frozen=True):
    """The ``[[perm]]`` section of a plan: permutation arrays."""

    m: Sizes
    d: Sizes
    objective: Objective | list[Objective] = "spectrum"

    def _keys(self) -> Iterator[Key]:
        objectives = _words("objective", self.objective, Objective)
        for m, d, objective in product(_sizes("m", self.m), _sizes("d", self.d), objectives):
            check_array_size(m, d, objective)
            yield Key("perm", d, m, objective)


class Nets(_Section, frozen=True):
    """The ``[[nets]]`` section of a plan: NNLD nets in base 2."""

    m: Sizes
    d: Sizes
    family: Family | list[Family] = "any"

    def _keys(self) -> Iterator[Key]:
        families = _words("family", self.family, Family)
        for m, d, family in product(_sizes("m", self.m), _sizes("d", self.d), families):
            check_net_size(m, d)
            yield Key("nets", d, m, family)


class Counts(_Section, frozen=True):
    """The ``[[count]]`` section of a plan: counts of two-dimensional NNLD nets."""

    m: Sizes

    def _keys(self) -> Iterator[Key]:
        for m in _sizes("m", self.m, MAX_COUNT_M):
            yield Key("count", 2, m)


class Rules(_Section, frozen=True):
    """The ``[[rule]]`` section of a plan: rules for the face bracket."""

    m: Sizes
    d: Sizes

    def _keys(self) -> Iterator[Key]:
        for m, d in product(_sizes("m", self.m, MAX_RULE_M), _sizes("d", self.d, MAX_RULE_D)):
            yield Key("rule", d, m)


class Sets(_Section, frozen=True):
    """The ``[[sets]]`` section of a plan: NNLD and closed NPLD sets of any points."""

    m: Sizes
    d: Sizes
    sign: Sign | list[Sign] = msgspec.field(default_factory=lambda: ["nnld", "npld"])

    def _keys(self) -> Iterator[Key]:
        signs = _words("sign", self.sign, Sign)
        for m, d, sign in product(_sizes("m", self.m), _sizes("d", self.d), signs):
            check_set_size(m, d)
            yield Key("sets", d, m, sign)


def _one_or_more(name: str, value: object) -> list[object]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        return [value]
    if values := items(name, value):
        return values
    raise InputError(f"{name} is an empty list")


def _sizes(name: str, sizes: Sizes, most: int | None = None) -> list[int]:
    values = parse_sizes(name, sizes) if isinstance(sizes, str) else _one_or_more(name, sizes)
    return [integer(name, value, most=most) for value in values]


def _words(name: str, words: object, literal: object) -> list[str]:
    return [choice(name, str(word).lower(), literal) for word in _one_or_more(name, words)]


_SECTIONS: dict[str, type[_Section]] = {
    "perm": Arrays,
    "nets": Nets,
    "count": Counts,
    "rule": Rules,
    "sets": Sets,
}


def _section(name: str, value: object, kind: type[_Section]) -> _Section:
    if isinstance(value, kind):
        return value
    if not isinstance(value, dict):
        raise InputError(f"each item of {name} must be a dictionary, not {brief(value)}")
    try:
        return kind(**value)
    except TypeError as error:
        raise InputError(f"{name}: {error}") from None


class Plan(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """The cells of the catalog that a run works on.

    Each parameter is a list of sections, as in a plan's file. A section is a dictionary, and
    stands for every combination of its values. A size is a number, a list, or a text such as
    ``"4..12"``.

    Parameters
    ----------
    perm : list of dict, optional
        Permutation arrays: `m`, `d`, and `objective`, which is "spectrum" (the default), "bias",
        "star", or a list of these.
    nets : list of dict, optional
        NNLD nets in base 2: `m`, `d`, and `family`, which is "any" (the default), "nonsingular",
        or a list of both.
    count : list of dict, optional
        Counts of two-dimensional NNLD nets: `m`.
    rule : list of dict, optional
        Rules for the face bracket: `m` and `d`.
    sets : list of dict, optional
        One-sided sets: `m`, `d`, and `sign`, which is "nnld", "npld", or by default both.

    Raises
    ------
    InputError
        If a section lacks a key or has an unknown one.

    Examples
    --------
    >>> plan = Plan(nets=[{"m": "9..10", "d": 3}], count=[{"m": 4}])
    >>> [str(cell) for cell in plan.cells()]
    ['count d=2 m=4', 'nets d=3 m=9 any', 'nets d=3 m=10 any']
    """

    perm: list[Arrays] = []
    nets: list[Nets] = []
    count: list[Counts] = []
    rule: list[Rules] = []
    sets: list[Sets] = []

    def __post_init__(self) -> None:
        for name, kind in _SECTIONS.items():
            sections = [_section(name, value, kind) for value in items(name, getattr(self, name))]
            msgspec.structs.force_setattr(self, name, sections)

    def cells(self) -> list[Key]:
        """Return the key of each cell of the plan once, in the order of m.

        Raises
        ------
        InputError
            If a size or a word is one that its search cannot take.
        """
        sections = [*self.perm, *self.nets, *self.count, *self.rule, *self.sets]
        keys = {key for section in sections for key in section._keys()}
        return sorted(keys, key=lambda key: (key.m, key))


def default_plan() -> Plan:
    """Return the plan that covers the shipped catalog, with nets up to m = 16.

    A run skips the cells that are settled.

    Returns
    -------
    Plan

    Examples
    --------
    >>> sorted({cell.kind for cell in default_plan().cells()})
    ['count', 'nets', 'perm', 'rule', 'sets']
    """
    rule_sizes = {1: 20, 2: 20, 3: 20, 4: 17, 5: 14, 6: 12, 7: 9, 8: 9}  # the largest m for each d
    set_sizes = {3: 14, 4: 12, 5: 10, 6: 10}
    return Plan(
        perm=[Arrays("1..32", "2..8"), Arrays("1..12", [3, 4], ["bias", "star"])],
        nets=[Nets("1..16", "2..8")],
        count=[Counts(f"1..{MAX_COUNT_M}")],
        rule=[Rules(f"4..{m}", d) for d, m in rule_sizes.items()],
        sets=[Sets(f"1..{m}", d) for d, m in set_sizes.items()],
    )


def read_plan(path: PathLike) -> Plan:
    r"""Read a plan from a TOML file. Letter case does not matter.

    Parameters
    ----------
    path : str or path
        A file of ``[[perm]]``, ``[[nets]]``, ``[[count]]``, ``[[rule]]`` and ``[[sets]]``
        sections, with the keys that `Plan` describes.

    Returns
    -------
    Plan

    Raises
    ------
    InputError
        If the file cannot be read, is no plan, has no cell, or asks for a size that no search
        can take.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "plan.toml")
    ...     _ = path.write_text("[[nets]]\nm = '9..12'\nd = [3, 4]\n")
    ...     len(read_plan(path).cells())
    8
    """
    text = read_text(path_of("path", path), _MAX_PLAN_BYTES)
    try:
        plan = msgspec.convert(tomllib.loads(text.lower()), Plan)
        if not plan.cells():
            names = ", ".join(f"[[{name}]]" for name in _SECTIONS)
            raise InputError(f"the plan has no section; use {names}")
    except (ValueError, msgspec.ValidationError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from None
    return plan
