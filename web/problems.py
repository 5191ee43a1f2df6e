"""The open problems of the catalog, each with a plan for `nnld overnight`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from ..catalogs import ArrayRecord, Key, NetRecord, Record
from ..verify import MAX_M
from .addresses import page_of
from .grids import title_of

_VARIANT_KEYS = {"nets": "family", "perm": "objective", "sets": "sign"}  # in a plan


@dataclass(frozen=True)
class Problem:
    """A question about one cell or a column of cells."""

    name: str  # of the plan's file
    question: str
    links: dict[str, str]  # the pages of its cells
    plan: str


def problems_of(records: Iterable[Record]) -> dict[str, list[Problem]]:
    """Return the problems by topic. Each open cell that a night can work on is in one of them."""
    still_open = [record for record in records if not record.optimal]
    nets = [record for record in still_open if isinstance(record, NetRecord) and record.m <= MAX_M]
    nets.sort(key=lambda net: (net.rho_upper - net.rho, net.m, net.d))
    topics = {title_of(nets[0].key): [*map(_of_net, nets)]} if nets else {}
    # A plan has no key for the base of an array.
    in_base_2 = [r for r in still_open if not isinstance(r, ArrayRecord) or r.base == 2]
    others = [record.key for record in in_base_2 if not isinstance(record, NetRecord)]
    others.sort(key=lambda key: (key.kind != "sets", key.kind, key.variant, key.d, key.m))
    for _, column in groupby(others, key=lambda key: key._replace(m=0)):
        keys = list(column)
        what = {"sets": "bias", "rule": "range", "perm": "value"}[keys[0].kind]
        question = f"Can the {what} be lowered for d={keys[0].d}?"
        topics.setdefault(title_of(keys[0]), []).append(_problem(keys, question))
    return topics


def _of_net(net: NetRecord) -> Problem:
    question = (
        f"Is there an NNLD digital net with d={net.d}, m={net.m} and ρ={net.rho + 1}? "
        f"The best ρ is from {net.rho} to {net.rho_upper}."
    )
    return _problem([net.key], question)


def _problem(keys: list[Key], question: str) -> Problem:
    first, sizes = keys[0], [key.m for key in keys]
    lines = [f"[[{first.kind}]]", f"d = {first.d}", f"m = {sizes if len(sizes) > 1 else first.m}"]
    if first.variant:
        lines.append(f'{_VARIANT_KEYS[first.kind]} = "{first.variant}"')
    size = f"m{first.m:02}" if first.kind == "nets" else ""
    name = "-".join(filter(None, ["plan", first.kind, f"d{first.d:02}", size, first.variant]))
    links = {f"m = {key.m}" if len(keys) > 1 else "Its page": page_of(key) for key in keys}
    return Problem(f"{name}.toml", question, links, "\n".join(lines) + "\n")
