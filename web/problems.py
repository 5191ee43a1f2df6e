"""The open problems of the catalog, each with a plan for `nnld overnight`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from ..catalogs import SIGN_WORDS, VIEWS, Key, Record
from .addresses import page_of
from .grids import heading_of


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
    topics: dict[str, list[Problem]] = defaultdict(list)
    for kind, view in VIEWS.items():
        for question, keys in view.problems(r for r in still_open if r.key.kind == kind):
            topics[heading_of(keys[0]).title].append(_problem(keys, question))
    return topics


def _problem(keys: list[Key], question: str) -> Problem:
    first, sizes = keys[0], [key.m for key in keys]
    size_name, is_single = first.size_name, len(keys) == 1
    lines = [
        f"[[{first.kind}]]",
        f"d = {first.d}",
        f"{size_name} = {first.m if is_single else sizes}",
    ]
    if first.variant:
        word = SIGN_WORDS.get(first.variant, first.variant)
        lines.append(f'{VIEWS[first.kind].variant_name} = "{word}"')
    size = f"{size_name}{first.m:02}" if is_single else ""
    name = "-".join(filter(None, ["plan", first.kind, f"d{first.d:02}", size, first.variant]))
    links = {"Its page" if is_single else f"{size_name} = {key.m}": page_of(key) for key in keys}
    return Problem(f"{name}.toml", question, links, "\n".join(lines) + "\n")
