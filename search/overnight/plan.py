"""Which cells a run works on."""

from __future__ import annotations

import tomllib
from collections.abc import Iterable
from itertools import product

import msgspec

from ...catalogs import MAX_COUNT_M, MAX_RULE_D, MAX_RULE_M, Family, Key, Objective
from ...common import InputError, PathLike, Sizes, integer, parse_sizes
from ...pointsets import read_text
from ..arrays.best import check_array_size
from ..nets.job import check_net_size

_MAX_PLAN_BYTES = 2**20


class _Table(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    pass


class Arrays(_Table, frozen=True):
    """A ``[[perm]]`` table."""

    m: Sizes
    d: Sizes
    objective: Objective | list[Objective] = "spectrum"


class Nets(_Table, frozen=True):
    """A ``[[nets]]`` table."""

    m: Sizes
    d: Sizes
    family: Family | list[Family] = "any"


class Counts(_Table, frozen=True):
    """A ``[[count]]`` table."""

    m: Sizes


class Rules(_Table, frozen=True):
    """A ``[[rule]]`` table."""

    m: Sizes
    d: Sizes


class Plan(_Table, frozen=True):
    """The cells to work on, as tables of sizes."""

    perm: list[Arrays] = []
    nets: list[Nets] = []
    count: list[Counts] = []
    rule: list[Rules] = []

    def cells(self) -> list[Key]:
        """Return each cell once, small ones first; refuse sizes that no search can take."""
        keys = set()
        for arrays in self.perm:
            for m, d, objective in product(*_sizes(arrays), _listed(arrays.objective)):
                check_array_size(m, d, objective)
                keys.add(Key("perm", d, m, objective))
        for nets in self.nets:
            for m, d, family in product(*_sizes(nets), _listed(nets.family)):
                check_net_size(m, d)
                keys.add(Key("nets", d, m, family))
        for m in (m for counts in self.count for m in parse_sizes("m", counts.m)):
            keys.add(Key("count", 2, integer("m", m, most=MAX_COUNT_M)))
        for m, d in (pair for rules in self.rule for pair in product(*_sizes(rules))):
            m, d = integer("m", m, most=MAX_RULE_M), integer("d", d, most=MAX_RULE_D)
            keys.add(Key("rule", d, m))
        return sorted(keys, key=lambda key: (key.m, key))


def _listed(value: str | Iterable[str]) -> list[str]:
    return [value] if isinstance(value, str) else list(value)


def _sizes(table: Arrays | Nets | Rules) -> tuple[list[int], list[int]]:
    return parse_sizes("m", table.m), parse_sizes("d", table.d)


def default_plan() -> Plan:
    """Return the plan that covers the shipped catalog. A run skips the cells that are settled."""
    families: list[Family] = ["any", "nonsingular"]
    net_sizes = {2: 8, 3: 14, 4: 12, 5: 11, 6: 10, 7: 10, 8: 10}
    rule_sizes = {1: 20, 2: 20, 3: 16, 4: 14, 5: 12, 6: 10}
    return Plan(
        perm=[Arrays("1..32", "2..8"), Arrays("1..12", [3, 4], ["bias", "star"])],
        nets=[Nets(f"1..{m}", d, families) for d, m in net_sizes.items()],
        count=[Counts(f"1..{MAX_COUNT_M}")],
        rule=[Rules(f"4..{m}", d) for d, m in rule_sizes.items()],
    )


def read_plan(path: PathLike) -> Plan:
    """Read a plan from a TOML file."""
    text = read_text(path, _MAX_PLAN_BYTES)
    try:
        plan = msgspec.convert(tomllib.loads(text), Plan)
        if not plan.cells():
            raise InputError("the plan has no [[perm]], [[nets]], [[count]] or [[rule]] table")
    except (ValueError, msgspec.ValidationError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from None
    return plan
